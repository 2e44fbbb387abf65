"""Checks of the arguments that the functions share."""

import os
from typing import Any, SupportsFloat, SupportsIndex

from . import _native
from ._errors import TooLargeError
from ._integers import integer

AnyPath = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Size = SupportsIndex | str
# What the native functions read their settings from.
Settings = dict[str, Any]


def index(name: str, value: SupportsIndex, limit: int) -> int:
    """An integer from 0 to ``limit``, which is a power of two."""
    number = integer(name, value)
    if number < 0:
        raise ValueError(f"{name} must not be negative")
    if number > limit:
        raise TooLargeError(f"{name} must be at most 2**{limit.bit_length() - 1}")
    return number


def rows(n: SupportsIndex, start: SupportsIndex | None, first: int) -> tuple[int, int]:
    """The first and the last index of a table."""
    last = index("n", n, _native.MAX_TABLE_N)
    if start is not None:
        first = integer("start", start)
        if not 0 <= first <= last:
            raise ValueError(f"start must be from 0 to n = {last}")
    return first, last


def picture_range(n: SupportsIndex, start: SupportsIndex | None) -> tuple[int | None, int]:
    """The first index of a plot or a spectrum if it is given, and the last."""
    first = None if start is None else index("start", start, _native.MAX_TABLE_N)
    return first, index("n", n, _native.MAX_TABLE_N)


def real(name: str, value: SupportsFloat) -> float:
    if not isinstance(value, SupportsFloat):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    return float(value)


def frequencies(
    lowest: SupportsFloat | None, highest: SupportsFloat | None
) -> tuple[float | None, float | None]:
    """The ends of a spectrum, as far as they are given."""
    return (
        None if lowest is None else real("lowest", lowest),
        None if highest is None else real("highest", highest),
    )


def grid_sides(asked: Any) -> tuple[int, int | None]:
    """An n with no height, or a pair (n, k)."""
    if type(asked) is int and 0 <= asked <= _native.MAX_VALUE_N:
        return asked, None
    if not (isinstance(asked, tuple | list) or getattr(asked, "ndim", 0) == 1):
        return index("n", asked, _native.MAX_VALUE_N), None
    if len(asked) != 2:
        raise ValueError(f"a grid is a pair (n, k), not {len(asked)} numbers")
    n, k = asked
    return index("n", n, _native.MAX_VALUE_N), index("k", k, _native.MAX_VALUE_N)


def row_height(height: SupportsIndex | None, last: int) -> int | None:
    """The height of a table that ends at ``last``, whose terms must fit 160 bits."""
    if height is None:
        return None
    number = index("height", height, _native.MAX_VALUE_N)
    if number * last > 2**76:
        raise TooLargeError("n * height must be at most 2**76 in a table; single values go further")
    return number


def text(name: str, value: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    return value


def flag(name: str, value: bool) -> bool:
    if not (isinstance(value, int) or getattr(value, "dtype", None) == "bool"):
        raise TypeError(f"{name} must be True or False, not {type(value).__name__}")
    return bool(value)


def modulus(mod: SupportsIndex | None) -> str | None:
    """In decimal. Every term is below 2**256, so any larger modulus acts as that one does."""
    return None if mod is None else str(min(max(integer("mod", mod), 0), 2**256))


def path(name: str, value: AnyPath) -> str:
    if not (decoded := os.fsdecode(value)):
        raise ValueError(f"the path of the {name} is empty")
    return decoded


def optional_path(name: str, value: AnyPath | None) -> str | None:
    return None if value is None else path(name, value)


def fixed_store(store: AnyPath) -> str:
    """The same folder from any working directory. ``abspath`` would misread ``link/..``."""
    return os.path.join(os.getcwd(), path("store", store))


def size(name: str, value: Size | None) -> int | None:
    """A number of bytes, which may be written as the command takes it."""
    if value is None:
        return None
    number = _native.parse_size(value) if isinstance(value, str) else integer(name, value)
    if not 0 < number < 2**63:
        raise ValueError(f"{name} must be a positive number of bytes")
    return number


def settings(
    *,
    sequence: str | None = None,
    height: int | None = None,
    engine: str = "auto",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    check: bool = False,
    store: AnyPath | None = None,
    checkpoint: AnyPath | None = None,
    column: str | SupportsIndex | None = None,
    offset: SupportsIndex | None = None,
    mod: SupportsIndex | None = None,
) -> Settings:
    count = None if threads is None else integer("threads", threads)
    if count is not None and not 1 <= count <= 1024:
        raise ValueError("threads must be from 1 to 1024")
    if not (column is None or isinstance(column, str)):
        column = str(integer("column", column))
    return {
        "sequence": None if sequence is None else text("sequence", sequence),
        "height": height,
        "engine": text("engine", engine),
        "threads": count,
        "memory": size("memory", memory),
        "check": flag("check", check),
        "store": optional_path("store", store),
        "checkpoint": optional_path("checkpoint", checkpoint),
        "column": column,
        "offset": None if offset is None else index("offset", offset, _native.MAX_VALUE_N),
        "modulus": modulus(mod),
    }
