"""A model on a lattice, and what it can compute."""

import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, cast

import numpy as np

from . import _native
from ._call import AnyResult, cells, report, result, warn
from ._definitions import Definition, Path, definition
from ._progress import Progress, showing
from ._results import (
    CriticalPoint,
    Estimate,
    Evaluation,
    Exponents,
    Extrapolation,
    Field,
    PhaseTransition,
    Potential,
    Result,
    State,
)
from ._values import (
    Given,
    Listed,
    Number,
    Values,
    array,
    count,
    extrapolation_settings,
    optional_text,
    period,
    text,
    words,
)

More: TypeAlias = Mapping[str, Values] | None
Names: TypeAlias = str | Iterable[str]
Box: TypeAlias = Mapping[str, tuple[float, float]] | None

TIME_PARAMETERS = ("anisotropy", "mu")
# Where doubles would lose digits and little time is at stake, floats come from this precision.
CAREFUL_BITS = 256


def _names(vary: Names) -> list[str]:
    return vary.split(",") if isinstance(vary, str) else list(vary)


def _search(
    vary: Names, scheme: str, quantity: str | None, terms: int | None, box: Box
) -> dict[str, Any]:
    if not isinstance(box, Mapping | None):
        raise ValueError(f"box must be a dict such as {{'j': (-3, 3)}}, not {box!r}")
    settings = {"vary": _names(vary), "scheme": scheme, "quantity": quantity, "terms": terms}
    return {**settings, "box": list((box or {}).items())}


class System:
    """A model on a lattice, to some order.

    `model` and `lattice` are names, paths of TOML files, or dicts with the keys of those files.
    `components` is the N of "vector", "phi4" or another real field.
    The default lattice is the hypercubic one, in `dim` = 3. Without an `order` it is 7, but
    `estimate`, `transition` and `extrapolate` then take a higher one that answers within seconds.

    `shells` are the weights of the bonds by distance, such as `[1, 0.2]`, or `[1, "j2"]` with a
    coupling that is then a parameter.

    `nt` makes the last axis of the hypercubic lattice a periodic time, or with `math.inf` an
    infinite one. It is enough to give a method `anisotropy`, `mu` or `nt`.

    The lattice is expanded when that is first needed. `expansion` names a file to use instead.
    `cache` is False, or a folder in place of the usual one. `progress` is False, or a function of
    a label and a fraction in place of the line on standard error.

    The methods take the model's parameters as keywords, and arrays broadcast. A parameter named
    like another keyword goes in the dict `set`. With `bits` or `digits`, the results are Decimals,
    checked at a second precision.

    >>> import lattice_lde as lde
    >>> lde.System({"name": "three", "values": [-1, 0, 1]}, lattice="bcc", order=9)
    System('three', lattice='bcc', dim=3, order=9)
    """

    def __init__(
        self,
        model: Definition,
        lattice: Definition | None = None,
        dim: int | None = None,
        order: int | None = None,
        *,
        components: int | None = None,
        nt: float | None = None,
        shells: Listed | None = None,
        expansion: Path | None = None,
        cache: bool | Path = True,
        progress: Progress = True,
    ) -> None:
        self.__setstate__(
            {
                "model": definition("model", model),
                "components": None if components is None else count("components", components),
                "lattice": None if lattice is None else definition("lattice", lattice),
                "dim": None if dim is None else count("dim", dim),
                "nt": period(nt),
                "shells": words("shells", shells),
                "order": None if order is None else count("order", order),
                "expansion": None if expansion is None else os.path.abspath(expansion),
                "cache": cache if isinstance(cache, bool) else os.path.abspath(cache),
                "progress": progress,
            }
        )

    def __getstate__(self) -> dict[str, Any]:
        return {**self._state, "progress": bool(self._progress)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        order, cache = state["order"], state["cache"]
        self._native = _native.System(
            (state["model"], state.get("components")),
            state["lattice"],
            (state["dim"], state.get("nt"), state.get("shells")),
            order,
            state["expansion"],
            cache is not False,
            None if isinstance(cache, bool) else cache,
        )
        self._raised = {
            name: self._native.raised(name == "estimate")
            for name in (("estimate", "extrapolate") if order is None else ())
        }
        self._progress: Progress = state["progress"]
        model, lattice = self._native.definitions
        self._state = {**state, "model": model, "lattice": lattice}

    def __repr__(self) -> str:
        order = "" if self._state["order"] is None else f", order={self.order}"
        more = order + (f", components={self.components}" if self.components > 1 else "")
        more += "" if self.nt is None else f", nt={self.nt}"
        more += f", shells={self._state['shells']}" if self._state.get("shells") else ""
        return f"System({self.model!r}, lattice={self.lattice!r}, dim={self.dim}{more})"

    @property
    def model(self) -> str:
        """The model's name."""
        return self._native.summary[0]

    @property
    def components(self) -> int:
        """The number of components of the field. It is 0 for self-avoiding walks."""
        return self._native.components

    @property
    def lattice(self) -> str:
        """The lattice's name."""
        return self._native.summary[1]

    @property
    def dim(self) -> int:
        """The dimension of space."""
        return self._native.summary[2]

    @property
    def nt(self) -> float | None:
        """The number of sites along time, which may be infinite. It is None with no time axis."""
        return math.inf if self._native.nt == 0 else self._native.nt

    @property
    def order(self) -> int:
        """The order R."""
        return self._native.summary[3]

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the physical parameters."""
        return tuple(self._native.names[0])

    @property
    def trial_parameters(self) -> tuple[str, ...]:
        """The names of the trial parameters."""
        return tuple(self._native.names[1])

    def estimate(
        self, *, wave: Listed | None = None, set: More = None, **parameters: Values
    ) -> Estimate:
        """The model's own f, phi, chi, energy, entropy, heat capacity and xi, with errors.

        A `temperature` divides the whole action, and kappa is then 1 by default. A `wave`, in the
        reciprocal vectors of the cell, adds the `structure_factor`. A value that the series cannot
        tell is NaN, with a warning.

        >>> import lattice_lde as lde
        >>> scan = lde.System("ising", dim=2).estimate(kappa=[0.3, 0.6])
        >>> scan.phase.tolist(), scan.phi.round(3).tolist()
        (['symmetric', 'ordered'], [0.0, 0.974])
        """
        if wave is not None and "wave" in self.parameters:
            parameters["wave"], wave = cast(Values, wave), None
        settings = {"wave": words("wave", wave)}
        return self._run(Estimate, "estimate", Given(parameters, set), settings)

    def transition(
        self,
        *,
        for_: str | None = None,
        tricritical: str | None = None,
        between: tuple[float, float] | None = None,
        set: More = None,
        **parameters: Values,
    ) -> PhaseTransition:
        """The model's own transition with its error, its kind, and any latent heat.

        It solves for the parameter that `critical` does, or `for_` any other, "temperature" too.
        An array of a second parameter gives a line. `tricritical` names a second one to solve
        for, where the kind changes. `between` takes the first transition from one value to another.

        >>> import lattice_lde as lde
        >>> line = lde.System("spin1").transition(alpha=[0.655, 3])
        >>> line.kappa_c.round(3).tolist(), line.transition.tolist()
        ([0.388, 1.018], ['continuous', 'first-order'])
        """
        settings = {"for_": for_, "tricritical": tricritical, "between": between}
        return self._run(PhaseTransition, "transition", Given(parameters, set), settings)

    def free_energy(
        self,
        *,
        bits: int | None = None,
        digits: int | None = None,
        set: More = None,
        **parameters: Values,
    ) -> Field:
        """f at the given trial parameters, which default to the physical couplings.

        On floats it runs with SIMD on all cores, for any number of points.

        >>> import lattice_lde as lde
        >>> ising = lde.System("ising")
        >>> ising.free_energy(kappa=0.23, source=0.01, j=[0.0, 0.4]).shape
        (2,)
        >>> ising.free_energy(kappa="0.23", source="0.01", j="0.4", digits=14)
        Decimal('-0.79347293079964')
        """
        return self._explicit("f", Given(parameters, set), bits, digits)

    def phi(
        self,
        *,
        bits: int | None = None,
        digits: int | None = None,
        set: More = None,
        **parameters: Values,
    ) -> Field:
        """The truncation's phi at the given trial parameters. The model's is in `estimate`."""
        return self._of_truncation("phi", Given(parameters, set), bits, digits)

    def chi(
        self,
        *,
        bits: int | None = None,
        digits: int | None = None,
        set: More = None,
        **parameters: Values,
    ) -> Field:
        """The truncation's chi at the given trial parameters. The model's is in `estimate`."""
        return self._of_truncation("chi", Given(parameters, set), bits, digits)

    def evaluate(
        self,
        *,
        by_order: bool = False,
        bits: int | None = None,
        digits: int | None = None,
        set: More = None,
        **parameters: Values,
    ) -> Evaluation:
        """f, phi, chi and any density. `by_order` gives a list of rows, with the term `n` of each.

        >>> import lattice_lde as lde
        >>> lde.System("ising", order=2).evaluate(kappa=0.5, by_order=True).chi.tolist()
        [1.0, 3.0, 7.5]
        """
        settings = {"by_order": by_order, "bits": bits, "digits": digits}
        return self._run(Evaluation, "evaluate", Given(parameters, set), settings, by_order)

    def potential(
        self,
        m: Values,
        *,
        bits: int | None = None,
        digits: int | None = None,
        set: More = None,
        **parameters: Values,
    ) -> Potential:
        """The effective potential and the equation of state at phi = m, as plain sums.

        The result has the shape of the parameters, followed by that of `m`.

        >>> import lattice_lde as lde
        >>> lde.System("ising").potential([0.1, 0.5], kappa=0).source_at_m.round(4).tolist()
        [-0.1003, -0.5493]
        """
        given, fields = Given(parameters, set), array("m", m)
        texts = [text("m", value) for value in fields.reshape(-1).tolist()]
        if not texts:
            # The library wants some m, and then has no case in which to use it.
            given.size, texts = 0, ["0"]
        table = self._table("potential", given, {"m": texts, "bits": bits, "digits": digits})
        shape = given.shape + fields.shape
        return result(Potential, table, shape, bool(bits or digits), given.scanned())

    def solve(
        self,
        *,
        vary: Names = "j",
        scheme: str = "minimum",
        quantity: str | None = None,
        terms: int | None = None,
        box: Box = None,
        epsilon: Number | None = None,
        bits: int | None = None,
        digits: int | None = None,
        set: More = None,
        **parameters: Values,
    ) -> State:
        """The state of the truncation, with the trial parameters in `vary` fixed by a scheme.

        The schemes are minimum, global, pms (of a `quantity`), fac (of some `terms`) and
        mean-field. `box` bounds the search, as in `{"j": (-3, 3)}`. `epsilon` adds finite
        differences. A trial parameter that is given is a start if it is varied, and else fixed.

        >>> import lattice_lde as lde
        >>> lde.System("phi4").solve(alpha=-12.5, vary="j,k", digits=9).phi
        Decimal('0.209281701')
        """
        settings = _search(vary, scheme, quantity, terms, box)
        settings |= {"epsilon": optional_text("epsilon", epsilon), "bits": bits, "digits": digits}
        given = Given(parameters, set)
        return self._run(State, "solve", given, settings, expected=self.trial_parameters)

    def stationary(
        self,
        *,
        vary: Names = "j",
        scheme: str = "minimum",
        quantity: str | None = None,
        terms: int | None = None,
        box: Box = None,
        bits: int | None = None,
        digits: int | None = None,
        set: More = None,
        **parameters: Values,
    ) -> Result:
        """A list of rows, one for each point in the box that meets the scheme's condition.

        >>> import lattice_lde as lde
        >>> lde.System("ising", order=1).stationary(kappa=0.3).kind.tolist()
        ['minimum', 'maximum', 'minimum']
        """
        settings = _search(vary, scheme, quantity, terms, box) | {"bits": bits, "digits": digits}
        return self._run(Result, "stationary", Given(parameters, set), settings, is_list=True)

    def critical(
        self,
        *,
        for_: str | None = None,
        vary: Names = "j",
        latex: bool = False,
        bits: int | None = None,
        digits: int | None = None,
        set: More = None,
        **parameters: Values,
    ) -> CriticalPoint:
        """The critical kappa of the truncation, or alpha if kappa is given or alpha has no default.

        `for_` names another parameter to solve for, such as "mu".

        >>> import lattice_lde as lde
        >>> point = lde.System("ising").critical()
        >>> round(point.kappa_c, 6), point.exact, point.transition
        (0.213594, Fraction(413525, 1936034), 'continuous')
        """
        settings = {"vary": _names(vary), "latex": latex, "bits": bits, "digits": digits}
        given, settings["for_"] = Given(parameters, set), for_
        expected = self._unknown(given) if for_ is None else [f"{for_}_c".lower()]
        return self._run(CriticalPoint, "critical", given, settings, expected=expected)

    def critical_formula(
        self,
        *,
        in_dim: bool = True,
        in_alpha: bool = False,
        latex: bool = False,
        set: More = None,
        **parameters: Values,
    ) -> Result:
        """kappa_c as an `exact` formula in the dimension d, in exp(-alpha) for spin-1, or both.

        >>> import lattice_lde as lde
        >>> "d" in lde.System("ising", order=3).critical_formula().exact
        True
        """
        if not (in_dim or in_alpha):
            raise ValueError("a formula needs in_dim or in_alpha")
        settings = {"dim": in_dim, "alpha": in_alpha, "latex": latex}
        return self._run(Result, "formula", Given(parameters, set), settings)

    def exponents(
        self,
        *,
        for_: str | None = None,
        vary: Names = "j",
        window: Number | None = None,
        bits: int | None = None,
        digits: int | None = None,
        set: More = None,
        **parameters: Values,
    ) -> Exponents:
        """The exponents of the truncation, fitted within `window` of its critical point.

        >>> import lattice_lde as lde
        >>> lde.System("ising").exponents().beta
        0.5
        """
        settings = {"for_": for_, "vary": _names(vary), "window": optional_text("window", window)}
        precision = {"bits": bits, "digits": digits}
        return self._run(Exponents, "exponents", Given(parameters, set), settings | precision)

    def series(
        self,
        quantity: str = "chi",
        *,
        wave: Listed | None = None,
        bits: int | None = None,
        digits: int | None = None,
        set: More = None,
        **parameters: Values,
    ) -> Field:
        """The zero-field coefficients of lnz, chi, chi4 or mu2, as Fractions where they are exact.

        It is a list. If the parameters are arrays, it is an array with the powers on its last axis.
        With a `wave`, in the reciprocal vectors of the cell, chi is that at this q.

        >>> import lattice_lde as lde
        >>> lde.System("ising", dim=2, order=3).series("chi")
        [Fraction(1, 1), Fraction(4, 1), Fraction(12, 1), Fraction(104, 3)]
        """
        if wave is not None and "wave" in self.parameters:
            parameters["wave"], wave = cast(Values, wave), None
        given, is_decimal = Given(parameters, set), bool(bits or digits)
        settings = {"quantity": quantity, "bits": bits, "digits": digits}
        table = self._table("series", given, {**settings, "wave": words("wave", wave)})
        values = []
        for n, value in zip(
            table.column("n", False), table.column("coefficient", is_decimal), strict=True
        ):
            # A case with no answer has a single row.
            values += [None] * (self.order + 1) if n is None else [value]
        found = cells("coefficient", values, is_decimal).reshape(*given.shape, self.order + 1)
        return found if given.shape else found.tolist()

    def extrapolate(
        self,
        *,
        kappa_c: Number | None = None,
        theta: Number | None = None,
        methods: bool = False,
        sequence: bool = False,
        set: More = None,
        **parameters: Values,
    ) -> Extrapolation:
        """The model's own kappa_c, exponents and g4, with errors. It needs order 10 or more.

        A known `kappa_c`, or exponent `theta` of the leading correction, biases them. `methods`
        gives a row for each method instead, and `sequence` one for each order.

        They are those of the order that sets in first, which `pattern` and `wave` name. `kappa=-1`
        looks for it at negative kappa.

        >>> import lattice_lde as lde
        >>> round(lde.System("ising", dim=2).extrapolate().gamma, 2)
        1.75
        """
        settings = extrapolation_settings(kappa_c, theta, methods, sequence)
        given = Given(parameters, set)
        return self._run(Extrapolation, "extrapolate", given, settings, methods or sequence)

    def _unknown(self, given: Given) -> list[str]:
        """The fields that a critical point could have been in."""
        return [f"{name}_c" for name in self.parameters if name not in {*given.arrays, "source"}]

    def _of_truncation(
        self, quantity: str, given: Given, bits: int | None, digits: int | None
    ) -> Field:
        found = self._explicit(quantity, given, bits, digits)
        if not any(name in given.arrays for name in (*self.trial_parameters, "q", "p")):
            cause = f"this is {quantity} of the order-{self.order} truncation, not of the model"
            warn([f"with no trial parameter {cause}; use estimate(), or give j="])
        return found

    def _explicit(self, quantity: str, given: Given, bits: int | None, digits: int | None) -> Field:
        names = {*self.parameters, *self.trial_parameters, *TIME_PARAMETERS}
        is_batch = given.are_plain() and names.issuperset(given.arrays)
        if not is_batch or bits is not None or digits is not None:
            precision = {"bits": bits, "digits": digits}
            return self._run(Evaluation, "evaluate", given, precision)[quantity]
        found = np.empty(given.size)
        with showing(self._progress) as callback:
            messages = _native.evaluate(self._native, quantity, given.doubles(), found, callback)
        if not given.shape and np.isnan(found[0]):
            raise _native.NoSolutionError(messages[-1])
        warn(messages)
        return found.reshape(given.shape) if given.shape else float(found[0])

    def _table(self, calculation: str, given: Given, settings: dict[str, Any]) -> _native.Table:
        if given.size > _native.MAX_CASES:
            raise ValueError(
                f"the limit is {_native.MAX_CASES} points in a call, but for free_energy, phi and "
                "chi on floats"
            )
        if calculation in ("critical", "exponents", "series") and settings["bits"] is None:
            settings = {**settings, "bits": CAREFUL_BITS}
        like = "estimate" if calculation == "transition" else calculation
        system = self._raised.get(like, self._native)
        with showing(self._progress) as callback:
            table = _native.run(system, calculation, settings, given.texts(), given.size, callback)
        # The rows of a potential would not keep their shape without one of its cases.
        report(table, is_scan=bool(given.shape) and calculation != "potential")
        return table

    def _run(
        self,
        kind: type[AnyResult],
        calculation: str,
        given: Given,
        settings: dict[str, Any],
        is_list: bool = False,
        expected: Iterable[str] = (),
    ) -> AnyResult:
        table = self._table(calculation, given, settings)
        is_decimal = bool(settings.get("bits") or settings.get("digits"))
        shape = None if is_list else given.shape
        return result(kind, table, shape, is_decimal, given.scanned(), expected)
