"""A real magnet, in laboratory units."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._call import AnyResult, report, result, warn
from ._definitions import Definition, Path, definition
from ._progress import Progress, showing
from ._results import Field, MagnetState, MagnetTransition, Result
from ._values import Given, Listed, Values, array, count, words


def _rows(name: str, given: ArrayLike | None, width: int, kind: type) -> list[Any] | None:
    """An array of `width` columns. Offsets of fewer dimensions are filled up with zeros."""
    if given is None:
        return None
    found = array(name, given)
    if found.ndim == 2 and name == "offsets" and found.shape[1] < width:
        found = np.pad(found, [(0, 0), (0, width - found.shape[1])])
    if found.ndim != 2 or found.shape[1] != width or found.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be an array of numbers with {width} columns")
    if kind is int and not (np.abs(found) < 2**31).all() & (found == np.round(found)).all():
        raise ValueError(f"{name} must be whole numbers")
    if name == "pairs" and (found < 0).any():
        raise ValueError("pairs must count the atoms from 0")
    return list(found.astype(kind).tolist())


class Magnet:
    """Classical Heisenberg spins with the exchange of a real material, per magnetic atom.

    Give one of these:

    - a `file`: TB2J's exchange.out, VAMPIRE's .ucf with any `mat`, or a lattice file;
    - a `lattice` and its `exchange`, as "0.606K,0.119K" or as numbers in a `unit`. One constant
      multiplies the lattice's own bonds, and several go by distance;
    - arrays with a row for each bond: `pairs` of atoms counted from 0, the `offsets` of the second
      atom's cell, and the `exchange` in a `unit`. A pair may be listed once or in both directions.
      A `cell` in ångström, `positions` along its edges and `elements` add shells and checks.

    The last two need a `hamiltonian`: "J", "-J", "2J" or "-2J", the factor of S_i·S_j with each
    pair counted once. With a `spin`, a spin has the length √(S(S+1)), and else 1. The `moment` in
    μ_B is by default the file's, or twice that length. Both take one value, or one for each atom.
    `cache` and `progress` are as for a `System`. Print it to see what was read.

    >>> import lattice_lde as lde
    >>> euo = lde.Magnet(lattice="fcc", exchange="0.606K,0.119K", spin="7/2", hamiltonian="-2J")
    >>> round(euo.transition().critical_temperature)
    68
    """

    def __init__(
        self,
        file: Path | None = None,
        mat: Path | None = None,
        *,
        lattice: Definition | None = None,
        dim: int | None = None,
        exchange: Listed | ArrayLike | None = None,
        unit: str | None = None,
        hamiltonian: str | None = None,
        spin: Listed | None = None,
        moment: Listed | None = None,
        pairs: ArrayLike | None = None,
        offsets: ArrayLike | None = None,
        cell: ArrayLike | None = None,
        positions: ArrayLike | None = None,
        elements: Iterable[str] | None = None,
        order: int | None = None,
        cache: bool | Path = True,
        progress: Progress = True,
    ) -> None:
        state: dict[str, Any] = {
            "file": None if file is None else os.path.abspath(file),
            "mat": None if mat is None else os.path.abspath(mat),
            "lattice": None if lattice is None else definition("lattice", lattice),
            "dim": None if dim is None else count("dim", dim),
            "hamiltonian": hamiltonian,
            "spin": words("spin", spin),
            "moment": words("moment", moment),
            "order": None if order is None else count("order", order),
            "cache": cache is not False,
            "folder": None if isinstance(cache, bool) else os.path.abspath(cache),
            "progress": progress,
        }
        given: Any = exchange
        if pairs is None:
            if any(each is not None for each in (offsets, cell, positions, elements)):
                raise ValueError("offsets, cell, positions and elements go only with pairs")
            state["exchange"] = [each + (unit or "") for each in words("exchange", given) or []]
        elif exchange is None or offsets is None or unit is None:
            raise ValueError("pairs need offsets, the exchange and its unit")
        else:
            state["pairs"] = _rows("pairs", pairs, 2, int)
            state["offsets"] = _rows("offsets", offsets, 3, int)
            state["constants"] = array("exchange", exchange).astype(float).reshape(-1).tolist()
            state["unit"] = unit
            state["cell"] = _rows("cell", cell, 3, float)
            state["positions"] = _rows("positions", positions, 3, float)
            state["elements"] = None if elements is None else [str(each) for each in elements]
        self.__setstate__(state)
        warn(self._native.warnings)

    def __getstate__(self) -> dict[str, Any]:
        return {**self._state, "progress": bool(self._state["progress"])}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._state = state
        with showing(state["progress"]) as callback:
            self._native = _native.Magnet(state, callback)

    def __repr__(self) -> str:
        return self.reading

    @property
    def reading(self) -> str:
        """What was read: the Hamiltonian, the atoms, the shells, and the terms left out."""
        return self._native.reading

    def transition(self) -> MagnetTransition:
        """T_c or T_N with its error, the pattern, and the mean-field and Curie–Weiss values."""
        return self._run(MagnetTransition, Given({}, None))

    def state(self, temperature: Values, field: Values = 0) -> MagnetState:
        """The magnet at temperatures in kelvin and fields in tesla. Arrays broadcast.

        A value that the series cannot tell is NaN, with a warning.
        """
        if temperature is None:
            raise ValueError("a state needs a temperature")
        return self._run(MagnetState, Given({"temperature": temperature, "field": field}, None))

    def susceptibility(self, temperature: Values) -> Field:
        """dM/dB of the paramagnet at zero field, in μ_B/T, for a fit.

        It is smooth in the constants and in T, and has a value everywhere above T_c. Below that it
        is NaN, with a warning. `state` gives its error.

        >>> import lattice_lde as lde
        >>> magnet = lde.Magnet(lattice="bcc", exchange="10K", hamiltonian="-J", moment=2)
        >>> magnet.susceptibility([50, 100]).round(4).tolist()
        [0.0356, 0.0121]
        """
        given = Given({"temperature": temperature}, None)
        return self._run(Result, given, paramagnet=True).susceptibility

    def _run(self, kind: type[AnyResult], given: Given, paramagnet: bool = False) -> AnyResult:
        if given.size > _native.MAX_CASES:
            raise ValueError(f"the limit is {_native.MAX_CASES} points in a call")
        with showing(self._state["progress"]) as callback:
            table = self._native.run(paramagnet, given.texts(), given.size, callback)
        report(table, is_scan=bool(given.shape))
        expected = ["susceptibility"] if paramagnet else []
        return result(kind, table, given.shape, scanned=given.scanned(), expected=expected)


def magnet(
    file: Path | None = None,
    mat: Path | None = None,
    *,
    temperature: Values = None,
    field: Values = None,
    **settings: Any,
) -> MagnetTransition | MagnetState:
    """What `lde magnet` gives: the transition, or with a `temperature` the state.

    The other keywords are those of a `Magnet`, which keeps its work for the next call.
    """
    made = Magnet(file, mat, **settings)
    if temperature is None and field is None:
        return made.transition()
    return made.state(temperature, 0 if field is None else field)
