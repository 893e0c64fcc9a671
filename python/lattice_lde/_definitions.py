"""Models and lattices as names, paths or dicts. The library reads a dict as it would a file."""

import json
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from ._values import text

Path: TypeAlias = str | os.PathLike[str]
Definition: TypeAlias = Path | Mapping[str, Any]

# The formats nest three deep, so anything past this holds itself.
MAX_DEPTH = 8


def definition(name: str, given: Definition) -> tuple[str, bool]:
    """A name or a path, or else TOML text if the flag is set."""
    if isinstance(given, Mapping):
        return "\n".join(_entries(given, 0)), True
    if isinstance(given, str | os.PathLike):
        return os.fspath(given), False
    raise ValueError(f"{name} must be a name, a path or a dict, not {given!r}")


def _entries(table: Mapping[str, Any], depth: int) -> list[str]:
    return [
        f"{_quoted(str(key))} = {_toml(str(key), value, depth + 1)}"
        for key, value in table.items()
        if value is not None
    ]


def _toml(key: str, value: object, depth: int) -> str:
    if depth > MAX_DEPTH:
        raise ValueError(f"{key} is nested too deeply")
    if isinstance(value, np.ndarray):
        return _toml(key, value.tolist(), depth)
    if isinstance(value, Mapping):
        return "{" + ", ".join(_entries(value, depth)) + "}"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(_toml(key, item, depth + 1) for item in value) + "]"
    return _quoted(text(key, value))


def _quoted(word: str) -> str:
    return json.dumps(word, ensure_ascii=False)
