"""The one conversion by which terms and indices come in, of whatever type they are."""

import numbers
import operator
import sys
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

# The bits of precision in a float of so many bytes. NumPy's wider floats have mostly been doubles.
PRECISION = {2: 11, 4: 24}


class InexactError(TypeError, ValueError):
    """A number that is no integer, or may have been rounded to one."""


def integer(name: str, value: Any) -> int:
    """The integer that ``value`` surely stands for."""
    if type(value) is int:
        return value
    # An Arrow scalar.
    number = value.as_py() if hasattr(value, "as_py") else value
    is_truth = type(number).__name__ in ("bool", "bool_")
    if isinstance(number, Decimal):
        if not number.is_finite() or number != number.to_integral_value():
            raise InexactError(f"{name} is {number}, which is not an integer")
        # Arithmetic that passes the context's precision drops digits, and raises the exponent.
        exponent: Any = number.as_tuple().exponent
        if exponent > 0 and number.adjusted() >= sys.float_info.dig:
            raise InexactError(f"{name} is {number}, which may be rounded; pass integers")
        return int(number)
    if hasattr(number, "__index__") and not is_truth:
        return operator.index(number)
    if is_truth or not isinstance(number, numbers.Real):
        raise TypeError(f"{name} must be an integer, not {type(number).__name__}")
    real: Any = number
    if not isinstance(number, numbers.Rational):
        width = getattr(real, "itemsize", 8) if value is number else value.type.bit_width // 8
        if abs(float(real)) >= 2 ** PRECISION.get(width, sys.float_info.mant_dig):
            raise InexactError(f"{name} is the float {real}, which may be rounded; pass integers")
    if real != real or real != int(real):
        raise InexactError(f"{name} is {real}, which is not an integer")
    return int(real)


def is_one(given: Any) -> bool:
    """Whether ``given`` is a single number, or at least no collection of them."""
    is_text = isinstance(given, str | bytes | bytearray)
    return is_text or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0


def entries(column: Any) -> Iterable[Any]:
    """The entries of any collection. pandas and Arrow would give a float32 as a double."""
    found: Iterable[Any] = column
    if hasattr(column, "__array__"):
        import numpy as np

        array = np.asanyarray(column)
        found = array if array.dtype.kind == "f" else array.tolist()
    return iter(found)
