"""A user's own series on its way in. Whatever knows its powers is read by them."""

import csv
import io
import numbers
import os
from collections.abc import ItemsView, Iterable, Mapping, Set
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from ._definitions import Path
from ._values import Number, text

Series: TypeAlias = Path | Iterable[Number] | Mapping[int, Number] | Iterable[tuple[int, Number]]
# A path, the coefficients of successive powers, pairs of a power and a coefficient, or a table.
Native: TypeAlias = Path | list[str] | list[tuple[int, str]] | dict[str, str]

# Far more than the library uses, so that it sees how a list ends. An iterator may never do so.
MAX_TERMS = 1000
MAX_PAIRS = 100_001


def coefficients(name: str, series: Any) -> Native:
    """The series as the native module takes it."""
    if isinstance(series, str | os.PathLike):
        return series
    if isinstance(series, np.poly1d):
        series = series.coefficients[::-1]
    elif hasattr(series, "convert") and hasattr(series, "domain") and hasattr(series, "coef"):
        series = series.convert(kind=np.polynomial.Polynomial).coef
    elif hasattr(series, "all_coeffs"):
        series = series.all_coeffs()[::-1]
    elif hasattr(series, "to_series") and hasattr(series, "coords"):
        series = series.to_series()
    if hasattr(series, "columns") and hasattr(series, "itertuples"):
        return {"table": _table(name, series)}
    if hasattr(series, "items"):
        series = series.items()
    elif isinstance(series, Set) and not isinstance(series, ItemsView):
        raise ValueError(f"{name} is a set, which has no order: give a list, or a dict by power")
    is_scalar = isinstance(series, np.ndarray) and series.ndim == 0
    if not isinstance(series, Iterable) or isinstance(series, bytes | bytearray) or is_scalar:
        raise ValueError(f"{name} must be a list of coefficients or a path, not {series!r:.60}")
    rest = iter(series)
    terms = list(islice(rest, MAX_TERMS))
    if terms and all(_is_pair(term) for term in terms):
        return [_pair(name, *term) for term in [*terms, *islice(rest, MAX_PAIRS)]]
    return [text(f"term {n} of {name}", term) for n, term in enumerate(terms)]


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _is_pair(term: object) -> bool:
    is_row = isinstance(term, np.ndarray) and term.shape == (2,)
    return is_row or (isinstance(term, tuple | list) and len(term) == 2)


def _pair(name: str, key: Any, coefficient: object) -> tuple[int, str]:
    # JSON has only strings for keys.
    power = int(key) if isinstance(key, str) and key.isascii() and key.isdigit() else key
    if not (_is_number(power) and 0 <= power < MAX_PAIRS and power == int(power)):
        raise ValueError(f"{name} has the key {key!r:.30}, which is no power from 0 to 100000")
    return int(power), text(f"term {int(power)} of {name}", coefficient)


def _table(name: str, frame: Any) -> str:
    """A DataFrame with its index, as the CSV file that the library would read."""
    saved = io.StringIO()
    writer = csv.writer(saved, lineterminator="\n")
    # A title that is a number would be taken for data.
    titles = [frame.index.name or "index", *frame.columns]
    writer.writerow(title if isinstance(title, str) else f"column_{title}" for title in titles)
    for row in frame.itertuples():
        writer.writerow(text(name, cell) if _is_number(cell) else cell for cell in row)
    return saved.getvalue()
