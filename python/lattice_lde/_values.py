"""Numbers and arrays on their way in."""

import math
import numbers
import operator
from collections.abc import Iterable, Mapping, Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Number: TypeAlias = float | str | Decimal | Fraction
Values: TypeAlias = ArrayLike | Number | list[Any] | None
Listed: TypeAlias = Number | Iterable[Number]
Shape: TypeAlias = tuple[int, ...]

# NumPy refuses a deeper list, such as one that holds itself.
MAX_DIMENSIONS = 64
# The library's limits on the size of a number, and on its digits.
MAX_BITS = 1024
MAX_DIGITS = 2480


def fraction(spelled: str) -> Fraction:
    """Reads `p/q` of any length. Python's `int` stops at 4,300 digits, but Decimal does not."""
    top, _, bottom = spelled.partition("/")
    return Fraction(int(Decimal(top)), int(Decimal(bottom or 1)))


def spell(value: object) -> str:
    """`str`, for integers and fractions of any length too."""
    if isinstance(value, bool) or not isinstance(value, numbers.Rational):
        return str(value)
    top, bottom = (Decimal(int(part)) for part in (value.numerator, value.denominator))
    return str(top) if bottom == 1 else f"{top}/{bottom}"


def _binary(name: str, value: Any) -> str:
    """Every digit of a float of mpmath, SymPy or gmpy2. Their `str` has only the current ones."""
    sign, mantissa, exponent, bits = (int(part) for part in value._mpf_)
    if mantissa == 0:
        return repr(float(value))
    if abs(exponent + bits) > MAX_BITS:
        raise ValueError(f"{name} must be 0, or between 1e-300 and 1e300 in magnitude")
    top, bottom = mantissa << max(exponent, 0), 1 << max(-exponent, 0)
    with localcontext(Context(prec=MAX_DIGITS)):
        return ("-" if sign else "") + str(Decimal(top) / Decimal(bottom))


def text(name: str, value: object) -> str:
    """A number as the library reads it. A float stands for its shortest decimal."""
    if isinstance(value, str):
        return value
    if not isinstance(value, bool):
        if isinstance(value, float | np.float32 | np.float16):
            return repr(float(value))
        if hasattr(value, "_mpf_") and not isinstance(value, numbers.Rational):
            return _binary(name, value)
        if isinstance(value, Decimal | numbers.Real):
            return spell(value)
    raise ValueError(f"{name} must be a real number, not {value!r}")


def optional_text(name: str, value: object) -> str | None:
    return None if value is None else text(name, value)


def extrapolation_settings(
    kappa_c: Number | None, theta: Number | None, methods: bool, sequence: bool
) -> dict[str, Any]:
    return {
        "kappa_c": optional_text("kappa_c", kappa_c),
        "theta": optional_text("theta", theta),
        "methods": methods,
        "sequence": sequence,
    }


def count(name: str, value: Any) -> int:
    """A whole number that the native module can take. The library checks its limits."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    if not 0 <= operator.index(value) < 2**31:
        raise ValueError(f"{name} = {spell(value):.30} is outside the limits")
    return operator.index(value)


def period(nt: Any) -> int | None:
    """N_t as the native module takes it: 0 for an infinite time, and None for no time axis."""
    if nt is None:
        return None
    if isinstance(nt, float | str) and nt in (math.inf, "inf"):
        return 0
    if count("nt", nt) == 0:
        raise ValueError("nt = 0 is outside the limits: it is 2 or more, or math.inf")
    return count("nt", nt)


def _has_masked_values(value: object, depth: int = 0) -> bool:
    """NumPy drops the masks of arrays inside a list."""
    if isinstance(value, str) or not isinstance(value, Sequence) or depth > MAX_DIMENSIONS:
        return np.ma.is_masked(value)
    kinds = set(map(type, value))
    if not any(issubclass(kind, Sequence | np.ndarray) for kind in kinds - {str}):
        return False
    return any(_has_masked_values(item, depth + 1) for item in value)


def array(name: str, value: object) -> NDArray[Any]:
    if _has_masked_values(value):
        raise ValueError(f"{name} has masked values: fill them, or leave them out")
    try:
        found = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a regular array: {error}") from None
    if found.dtype.kind not in "iufOU":
        raise ValueError(f"{name} must be real numbers, not {found.dtype}")
    if name == "nt" and found.dtype.kind == "f" and np.isposinf(found).any():
        raise ValueError("nt must be finite here: for an infinite time, leave it out of the call")
    return found


class Given:
    """The parameters of one call, and the shape to which they broadcast."""

    def __init__(self, keywords: Mapping[str, Values], more: Mapping[str, Values] | None) -> None:
        self.arrays: dict[str, NDArray[Any]] = {}
        for name, value in [*keywords.items(), *(more or {}).items()]:
            key = str(name).strip().lower()
            if key in self.arrays:
                raise ValueError(f"the parameter {key} is given twice")
            if value is not None:
                self.arrays[key] = array(key, value)
        try:
            self.shape: Shape = np.broadcast_shapes(*(each.shape for each in self.arrays.values()))
        except ValueError:
            shapes = ", ".join(f"{name} {each.shape}" for name, each in self.arrays.items())
            raise ValueError(f"these shapes do not broadcast together: {shapes}") from None
        self.size = math.prod(self.shape)

    def scanned(self) -> list[str]:
        """The names of those that are arrays."""
        return [name for name, values in self.arrays.items() if values.shape]

    def are_plain(self) -> bool:
        """Whether they are all integers or floats."""
        return all(each.dtype.kind in "iuf" for each in self.arrays.values())

    def doubles(self) -> list[tuple[str, NDArray[np.float64]]]:
        """Contiguous and aligned, and not copied if they already are."""
        return [
            (name, np.require(self._flat(each), np.float64, ["C", "A"]))
            for name, each in self.arrays.items()
        ]

    def texts(self) -> list[tuple[str, list[str]]]:
        return [
            (name, [text(name, value) for value in self._flat(each).tolist()])
            for name, each in self.arrays.items()
        ]

    def _flat(self, values: NDArray[Any]) -> NDArray[Any]:
        """One value for all the points, or one for each."""
        return (values if values.size == 1 else np.broadcast_to(values, self.shape)).reshape(-1)


def words(name: str, given: Listed | None) -> list[str] | None:
    """The text of each entry of a list, or of a string with commas."""
    if given is None:
        return None
    if isinstance(given, str):
        return given.split(",")
    return [text(name, each) for each in (given if isinstance(given, Iterable) else [given])]
