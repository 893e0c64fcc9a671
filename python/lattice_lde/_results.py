"""Results with named fields."""

import math
from collections.abc import Collection, Iterator, KeysView
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ._values import Shape, spell

if TYPE_CHECKING:
    import pandas

# One value, or an array in the shape of the parameters. A number is a float, or with `bits` or
# `digits` a Decimal.
Field: TypeAlias = Any

TEXT_FIELDS = {"kind", "method", "pattern", "phase", "transition", "warnings", "wave"}
TEXT_FIELDS |= {"phase_below", "phase_above"}
SHOWN_DIGITS = 10
SHOWN_VALUES = 6


class Result:
    """The fields that `lde` prints, inputs included, as attributes or by `result["name"]`.

    Iterating gives a dict for each point, so `pandas.DataFrame(result)` has a row for each.

    >>> import lattice_lde as lde
    >>> states = lde.System("ising").solve(kappa=[0.2, 0.23])
    >>> states.shape, states.order, states.phi.round(4).tolist()
    ((2,), 7, [0.0, 0.579])
    >>> [point["kappa"] for point in states]
    [0.2, 0.23]
    """

    def __init__(self, fields: dict[str, Field], shape: Shape, inputs: Collection[str]) -> None:
        self._fields, self._shape, self._inputs = fields, shape, inputs

    @property
    def shape(self) -> Shape:
        """The shape to which the parameters broadcast."""
        return self._shape

    def keys(self) -> KeysView[str]:
        """The names of the fields."""
        return self._fields.keys()

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each point. For a long scan it is quicker than `pandas.DataFrame(result)`."""
        import pandas

        return pandas.DataFrame(self._columns())

    def _columns(self) -> dict[str, Any]:
        return {
            name: np.broadcast_to(np.asarray(value), self._shape).flatten()
            for name, value in self._fields.items()
        }

    def __getitem__(self, name: str) -> Field:
        return self._fields[name]

    def __contains__(self, name: object) -> bool:
        return name in self._fields

    def __getattr__(self, name: str) -> Field:
        fields = self.__dict__.get("_fields", {})
        if name not in fields:
            raise AttributeError(f"there is no field {name}; the fields are {', '.join(fields)}")
        return fields[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __len__(self) -> int:
        return math.prod(self._shape)

    def __iter__(self) -> Iterator[dict[str, Field]]:
        columns = [column.tolist() for column in self._columns().values()]
        return (dict(zip(self._fields, row, strict=True)) for row in zip(*columns, strict=True))

    def __repr__(self) -> str:
        settings, lines = [], {}
        for name, value in self._fields.items():
            error = self._fields.get(f"{name}_error")
            if isinstance(value, np.ndarray):
                lines[name] = _array(value)
            elif name in self._inputs:
                settings.append(f"{name}={_single(value)}")
            elif isinstance(error, float):
                lines[name] = _with_error(value, error)
            elif name.removesuffix("_error") not in lines and value != "":
                lines[name] = _single(value)
        width = max(map(len, lines), default=0)
        body = [f"  {name:{width}}  {shown}" for name, shown in lines.items()]
        return "\n".join([f"{type(self).__name__}({', '.join(settings)})", *body])


def _single(value: object) -> str:
    return f"{value:.{SHOWN_DIGITS}g}" if isinstance(value, float) else spell(value)


def _with_error(value: float, error: float) -> str:
    if not error > 0:
        return _single(value)
    digits = math.floor(math.log10(abs(value) or error)) - math.floor(math.log10(error)) + 2
    return f"{value:#.{min(max(digits, 1), 15)}g} ± {error:.2g}"


def _array(values: Any) -> str:
    flat, half = values.reshape(-1), SHOWN_VALUES // 2
    ends = flat if flat.size <= SHOWN_VALUES else np.concatenate([flat[:half], flat[-half:]])
    shown = [f"{each:.6g}" if isinstance(each, float) else spell(each) or "''" for each in ends]
    if flat.size > SHOWN_VALUES:
        shown.insert(half, "…")
    return f"[{', '.join(shown)}]" + (f" in the shape {values.shape}" if values.ndim > 1 else "")


class Estimate(Result):
    """The model's own observables. The true value should lie within twice its error.

    `specific_heat` is -κ² d²f/dκ², which leaves out the source and the site terms. `heat_capacity`
    has them. A cell of several sites has `result["phi.A"]` and so on, and a wave gives
    `structure_factor`. With a time axis there is no `xi`, and two components have `density` and
    `phase_cost`.
    """

    f: Field
    f_error: Field
    phi: Field
    phi_error: Field
    chi: Field
    chi_error: Field
    energy: Field
    energy_error: Field
    specific_heat: Field
    specific_heat_error: Field
    xi: Field
    xi_error: Field
    entropy: Field
    entropy_error: Field
    heat_capacity: Field
    heat_capacity_error: Field
    internal_energy: Field
    internal_energy_error: Field
    order_parameter: Field
    order_parameter_error: Field
    phase: Field
    warnings: Field


class Evaluation(Result):
    """The explicit expansions at given trial parameters."""

    f: Field
    phi: Field
    chi: Field


class Potential(Result):
    """Γ(m) + J m and J(m), summed to the system's order."""

    m: Field
    potential: Field
    source_at_m: Field


class State(Result):
    """The optimised state of the truncation. Each trial parameter, such as `j`, is a field too."""

    f: Field
    phi: Field
    chi: Field
    phi_diff: Field
    chi_diff: Field
    energy: Field
    specific_heat: Field
    error: Field
    kind: Field
    warnings: Field


class CriticalPoint(Result):
    """A critical point of the truncation, in `kappa_c` or the like, with any `exact` form."""

    transition: Field
    warnings: Field
    drift: Field


class PhaseTransition(Result):
    """The model's own transition, in `kappa_c` and `kappa_c_error` or the like."""

    transition: Field
    latent_heat: Field
    latent_heat_error: Field
    phase_below: Field
    phase_above: Field
    pattern: Field
    wave: Field
    warnings: Field


class Exponents(Result):
    """The exponents of the truncation, which are those of mean-field theory."""

    beta: Field
    gamma: Field
    gamma_broken: Field
    delta: Field
    scaling: Field
    error: Field


class Extrapolation(Result):
    """The model's own critical point and exponents."""

    kappa_c: Field
    kappa_c_error: Field
    gamma: Field
    gamma_error: Field
    beta: Field
    beta_error: Field
    delta: Field
    delta_error: Field
    nu: Field
    nu_error: Field
    eta: Field
    eta_error: Field
    g4: Field
    g4_error: Field
    pattern: Field
    wave: Field
    method: Field
    warnings: Field


class MagnetTransition(Result):
    """Where a magnet orders, and how. Temperatures are in kelvin."""

    critical_temperature: Field
    critical_temperature_error: Field
    mean_field_temperature: Field
    curie_weiss_temperature: Field
    pattern: Field
    wave: Field
    warnings: Field


class MagnetState(Result):
    """A magnet at a temperature and a field, per magnetic atom.

    The magnetisation is in μ_B, the susceptibility in μ_B/T, the energy in meV, and the heat
    capacity and the entropy in k_B.
    """

    order_parameter: Field
    order_parameter_error: Field
    magnetisation: Field
    magnetisation_error: Field
    susceptibility: Field
    susceptibility_error: Field
    energy: Field
    energy_error: Field
    heat_capacity: Field
    heat_capacity_error: Field
    entropy: Field
    entropy_error: Field
    phase: Field
    warnings: Field
