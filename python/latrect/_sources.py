"""Open files and terms in memory, as the bytes of a file that ``verify`` reads."""

import io
import numbers
import operator
import os
import sys
from collections.abc import Callable, ItemsView, Iterable, Iterator, Mapping, Set
from decimal import Decimal
from itertools import islice
from typing import Any

from ._table import Table

# The bytes, or the lines, that are passed on at a time.
CHUNK_BYTES = 1 << 18
CHUNK_LINES = 1 << 13


def is_xz(path: str) -> bool:
    """Python's ``lzma`` also reads older formats, which only it can unpack."""
    with open(path, "rb") as file:
        return file.read(6) == b"\xfd7zXZ\0"


def path_behind(file: Any) -> str | None:
    """The path of an open file that would give all that is there, so that its name can count."""
    raw = getattr(file, "buffer", file)
    # These modules are optional, and whoever has such a file has imported its own.
    kind = f"{type(raw).__module__}.{type(raw).__name__}"
    if kind == "gzip.GzipFile":
        raw = raw.fileobj
    elif kind == "lzma.LZMAFile":
        raw = getattr(raw, "_fp", None)
    raw = getattr(raw, "raw", raw)
    try:
        if type(raw) is io.FileIO and file.readable() and file.tell() == 0:
            path = os.fsdecode(raw.name)
            if os.path.isfile(path) and os.path.samestat(os.stat(path), os.fstat(raw.fileno())):
                return path if kind != "lzma.LZMAFile" or is_xz(path) else None
    except (OSError, TypeError):
        # It is a pipe, or has a number for a name.
        pass
    return None


def file_reader(file: Any) -> Callable[[], bytes]:
    def read() -> bytes:
        chunk = file.read(CHUNK_BYTES)
        return chunk.encode(errors="surrogateescape") if isinstance(chunk, str) else bytes(chunk)

    return read


def exact(number: Any, what: str) -> int:
    """The integer that ``number`` surely stands for."""
    is_truth = type(number).__name__ in ("bool", "bool_")
    if hasattr(number, "__index__") and not is_truth:
        return operator.index(number)
    if isinstance(number, Decimal):
        if not number.is_finite() or number != number.to_integral_value():
            raise ValueError(f"{what} is {number}, which is not an integer")
        # Arithmetic that passes the context's precision drops digits, and raises the exponent.
        exponent: Any = number.as_tuple().exponent
        if exponent > 0 and number.adjusted() >= sys.float_info.dig:
            raise ValueError(f"{what} is {number}, which may be rounded; pass integers")
        return int(number)
    if is_truth or not isinstance(number, numbers.Real):
        raise TypeError(f"{what} must be an integer, not {type(number).__name__}")
    real: Any = number
    if not isinstance(number, numbers.Rational):
        # NumPy's wider floats have mostly been doubles before.
        digits = {2: 11, 4: 24}.get(getattr(real, "itemsize", 8), sys.float_info.mant_dig)
        if abs(float(real)) >= 2**digits:
            raise ValueError(f"{what} is the float {real}, which may be rounded; pass integers")
    if real != real or real != int(real):
        raise ValueError(f"{what} is {real}, which is not an integer")
    return int(real)


def entries(terms: Any, has_offset: bool) -> Iterable[Any]:
    """Each term, or each pair of n and its term."""
    if isinstance(terms, Table) and not has_offset:
        return zip(terms.indices, terms, strict=True)
    if isinstance(terms, Mapping):
        return terms.items()
    if hasattr(terms, "columns"):
        raise TypeError("pass one column of a data frame, such as frame.set_index('n')['value']")
    if hasattr(terms, "items") and hasattr(terms, "index"):
        # A pandas Series, whose index is n unless it is the default, which numbers the rows.
        labels = terms.index
        is_default = labels.name is None and all(map(operator.eq, labels, range(len(labels))))
        return islice(terms, None) if is_default else zip(labels, terms, strict=True)
    is_unordered = isinstance(terms, Set) and not isinstance(terms, ItemsView)
    if is_unordered or isinstance(terms, bytearray | memoryview) or not isinstance(terms, Iterable):
        raise TypeError(
            "verify takes a path, an open file, a mapping or terms in order, "
            f"not {type(terms).__name__}"
        )
    return terms


def lines(terms: Iterable[Any]) -> Iterator[str]:
    for line, entry in enumerate(terms, 1):
        if type(entry) is int:
            yield f"{entry}\n"
        elif isinstance(entry, tuple | list) or getattr(entry, "ndim", 0) == 1:
            if len(entry) != 2:
                raise ValueError(f"entry {line} is neither a term nor a pair of n and its term")
            n = exact(entry[0], f"the index of entry {line}")
            yield f"{n} {exact(entry[1], f'the term of entry {line}')}\n"
        else:
            yield f"{exact(entry, f'entry {line}')}\n"


def terms_reader(terms: Any, has_offset: bool) -> Callable[[], bytes]:
    """One line for each entry, so that a line's number is the entry's."""
    unread = lines(entries(terms, has_offset))
    return lambda: "".join(islice(unread, CHUNK_LINES)).encode()
