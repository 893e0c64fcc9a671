"""Expansion files, and a user's own series."""

import os
from collections.abc import Iterable

from . import _native
from ._call import report, result
from ._definitions import Definition, Path, definition
from ._progress import Progress, showing
from ._results import Extrapolation, Result
from ._series import Series, coefficients
from ._values import Listed, Number, count, extrapolation_settings, period, words


def expand(
    out: Path,
    *,
    lattice: Definition = "hypercubic",
    dim: int | None = None,
    nt: float | None = None,
    shells: Listed | None = None,
    order: int = 7,
    kind: str = "scalar",
    shard: str = "1/1",
    progress: Progress = True,
) -> Result:
    """Writes a lattice's expansion, or share `"I/N"` of it, to a file.

    It serves every model of its `kind`: scalar, vector, zero-field, two-point, scalar-pairs,
    vector-pairs or charged. `nt` and `shells` are as for a `System`.

    >>> import lattice_lde as lde, os, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = os.path.join(folder, "bcc.lde")
    ...     written = lde.expand(path, lattice="bcc", order=9)
    ...     lde.System("ising", expansion=path, order=2).series("chi")
    [Fraction(1, 1), Fraction(8, 1), Fraction(56, 1)]
    """
    extent = None if dim is None else count("dim", dim), period(nt), words("shells", shells)
    named, order = definition("lattice", lattice), count("order", order)
    with showing(progress) as callback:
        table = _native.expand(named, extent, order, str(kind), str(shard), out, callback)
    return result(Result, table, ())


def merge(shards: Iterable[Path], out: Path, *, progress: Progress = True) -> Result:
    """Joins all the shards of an expansion into the file that a single run would write."""
    paths = [shards] if isinstance(shards, str | os.PathLike) else list(shards)
    with showing(progress) as callback:
        return result(Result, _native.merge(paths, out, callback), ())


def extrapolate(
    chi: Series,
    chi4: Series | None = None,
    *,
    order: int | None = None,
    kappa_c: Number | None = None,
    theta: Number | None = None,
    methods: bool = False,
    sequence: bool = False,
    progress: Progress = True,
) -> Extrapolation:
    """The critical point and exponents of your own series, or of one in a file.

    A list starts at power 0. A dict, pairs, a pandas Series or DataFrame, and a polynomial of NumPy
    or SymPy are read by their own powers.

    It takes 11 terms or more, and uses up to 49, or those through `order`. Give them exactly if
    you can: the approximants amplify rounding. The result's `reading` says how many terms were
    read, and for which powers. The rest is as for `System.extrapolate`.

    >>> import lattice_lde as lde, math
    >>> found = lde.extrapolate([math.comb(2 * n, n) for n in range(15)])
    >>> round(found.kappa_c, 9), round(found.gamma, 9)
    (0.25, 0.5)
    """
    settings = extrapolation_settings(kappa_c, theta, methods, sequence) | {"order": order}
    series = coefficients("chi", chi), None if chi4 is None else coefficients("chi4", chi4)
    with showing(progress) as callback:
        table = _native.extrapolate_series(*series, settings, callback)
    report(table, is_scan=False)
    return result(Extrapolation, table, None if methods or sequence else ())
