from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "MAX_CASES",
    "VERSION",
    "Magnet",
    "NoSolutionError",
    "System",
    "Table",
    "command",
    "evaluate",
    "expand",
    "extrapolate_series",
    "merge",
    "run",
]

_Definition: TypeAlias = tuple[str, bool]
_Path: TypeAlias = str | PathLike[str]
_Progress: TypeAlias = Callable[[str, float], object]

MAX_CASES: int
VERSION: str

class NoSolutionError(ValueError): ...

@final
class System:
    def __new__(
        cls,
        model: tuple[_Definition, int | None],
        lattice: _Definition | None,
        extent: tuple[int | None, int | None, list[str] | None],
        order: int | None,
        expansion: _Path | None,
        cache: bool,
        folder: _Path | None,
    ) -> System: ...
    def raised(self, for_estimate: bool) -> System: ...
    @property
    def definitions(self) -> tuple[_Definition, _Definition | None]: ...
    @property
    def summary(self) -> tuple[str, str, int, int]: ...
    @property
    def nt(self) -> int | None: ...
    @property
    def components(self) -> int: ...
    @property
    def names(self) -> tuple[list[str], list[str]]: ...

@final
class Magnet:
    def __new__(cls, settings: dict[str, Any], progress: _Progress) -> Magnet: ...
    @property
    def reading(self) -> str: ...
    @property
    def warnings(self) -> list[str]: ...
    def run(
        self,
        paramagnet: bool,
        given: Sequence[tuple[str, Sequence[str]]],
        count: int,
        progress: _Progress,
    ) -> Table: ...

@final
class Table:
    def column(self, name: str, is_decimal: bool) -> list[Any]: ...
    @property
    def names(self) -> list[str]: ...
    @property
    def results(self) -> list[str]: ...
    @property
    def messages(self) -> list[tuple[bool, str]]: ...

def command(arguments: Sequence[str]) -> int: ...
def evaluate(
    system: System,
    quantity: str,
    given: Sequence[tuple[str, NDArray[np.float64]]],
    results: NDArray[np.float64],
    progress: _Progress,
) -> list[str]: ...
def run(
    system: System,
    calculation: str,
    settings: dict[str, Any],
    given: Sequence[tuple[str, Sequence[str]]],
    count: int,
    progress: _Progress,
) -> Table: ...
def extrapolate_series(
    chi: _Path | Sequence[str] | Sequence[tuple[int, str]] | dict[str, str],
    chi4: _Path | Sequence[str] | Sequence[tuple[int, str]] | dict[str, str] | None,
    settings: dict[str, Any],
    progress: _Progress,
) -> Table: ...
def expand(
    lattice: _Definition,
    extent: tuple[int | None, int | None, list[str] | None],
    order: int,
    kind: str,
    shard: str,
    out: _Path,
    progress: _Progress,
) -> Table: ...
def merge(shards: Sequence[_Path], out: _Path, progress: _Progress) -> Table: ...
