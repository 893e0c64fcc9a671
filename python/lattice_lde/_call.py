"""From the library's tables and messages to results, warnings and exceptions."""

import os
import re
import sys
import warnings
from collections.abc import Collection, Iterable
from decimal import Decimal
from fractions import Fraction
from types import FrameType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._native import NoSolutionError, Table
from ._results import TEXT_FIELDS, Result
from ._values import Shape, fraction

AnyResult = TypeVar("AnyResult", bound=Result)


class LDEWarning(UserWarning):
    """A reason to doubt a result, or a point of a scan that has none."""


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called into this package."""
    for message in messages:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, LDEWarning, stacklevel=level)


def report(table: Table, is_scan: bool) -> None:
    """A failure is a warning in a scan, and else an exception."""
    for is_failure, message in table.messages:
        if is_failure and not is_scan:
            raise NoSolutionError(message)
    warn(f"no solution: {text}" if is_failure else text for is_failure, text in table.messages)


def cells(name: str, values: list[Any], is_decimal: bool) -> NDArray[Any]:
    """A column as an array, with NaN for a missing number."""
    kinds = {type(value) for value in values} - {type(None)}
    if name == "exact" and kinds <= {str}:
        is_fraction = re.compile(r"-?\d+(/\d+)?").fullmatch
        values = [fraction(each) if each and is_fraction(each) else each for each in values]
        return np.array(values, dtype=object)
    if str in kinds or (not kinds and name in TEXT_FIELDS):
        return np.array([value or "" for value in values], dtype=str)
    missing = Decimal("NaN") if is_decimal else float("nan")
    is_object = Fraction in kinds or (is_decimal and int not in kinds)
    filled = [missing if value is None else value for value in values]
    return np.array(filled, dtype=object if is_object else None)


def result(
    kind: type[AnyResult],
    table: Table,
    shape: Shape | None,
    is_decimal: bool = False,
    scanned: Collection[str] = (),
    expected: Iterable[str] = (),
) -> AnyResult:
    """The table in this shape, or as a list of rows. An input stays single unless it is `scanned`.

    Fields that are `expected` exist even if no case has an answer.
    """
    columns = {name: table.column(name, is_decimal) for name in table.names}
    length = len(next(iter(columns.values()), []))
    inputs = [name for name in columns if name not in table.results and name != "warnings"]
    if not table.results:
        for name in [*scanned, *expected, *kind.__annotations__]:
            columns.setdefault(name, [None] * length)
    shape = (length,) if shape is None else shape
    fields: dict[str, Any] = {}
    for name, values in columns.items():
        if name in inputs and name.removeprefix("parameter.") not in scanned:
            fields[name] = values[0]
        else:
            shaped = cells(name, values, is_decimal).reshape(shape)
            fields[name] = shaped if shape else shaped.item()
    return kind(fields, shape, inputs)
