"""Where known terms come from: open files, and collections in memory."""

import io
import operator
import os
from collections.abc import Callable, ItemsView, Iterable, Iterator, Mapping, Set
from itertools import islice
from typing import Any

from . import _arrays, _native
from ._integers import entries, integer, is_one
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


def indexed(given: Any) -> tuple[Iterable[Any], Iterable[Any]] | None:
    """The indices and their terms, if ``given`` says which are which."""
    if isinstance(given, Mapping):
        return given.keys(), given.values()
    if hasattr(given, "columns"):
        names = list(getattr(given, "column_names", given.columns))
        if names == ["value"] and hasattr(given, "reset_index"):
            given, names = given.reset_index(), [given.index.name, "value"]
        if set(names) != {"n", "value"}:
            raise TypeError(
                "a frame must have just the columns n and value; "
                "pass those, or one column such as frame.set_index('n')['F']"
            )
        return given["n"], given["value"]
    is_series_by_n = getattr(getattr(given, "index", None), "name", None) == "n"
    return (given.index, given) if is_series_by_n else None


def as_table(given: Any) -> Table | None:
    """``given``, or its columns as a table, which spares making each term a Python integer."""
    if isinstance(given, Table):
        return given
    if isinstance(given, Mapping) or not (known := indexed(given)):
        return None
    import numpy as np

    ns = np.asanyarray(known[0])
    if not (ns.size and ns.dtype.kind in "iu" and 0 <= ns[0] <= ns[-1] <= _native.MAX_VALUE_N):
        return None
    words = _arrays.term_words(known[1]) if (np.diff(ns) == 1).all() else None
    return None if words is None else Table(_native.Terms(*words), int(ns[0]))


def rows(terms: Any) -> Iterable[Any]:
    """Each term, or each pair of n and its term."""
    if known := indexed(terms):
        return zip(*map(entries, known), strict=True)
    if hasattr(terms, "items") and hasattr(terms, "index"):
        # A pandas Series, whose index is n unless it is the default, which numbers the rows.
        labels = terms.index
        if labels.name is not None or not all(map(operator.eq, labels, range(len(labels)))):
            return zip(entries(labels), entries(terms), strict=True)
    is_unordered = isinstance(terms, Set) and not isinstance(terms, ItemsView)
    if is_unordered or is_one(terms) or isinstance(terms, memoryview):
        raise TypeError(
            "verify takes a path, an open file, a mapping or terms in order, "
            f"not {type(terms).__name__}"
        )
    return entries(terms)


def lines(terms: Iterable[Any]) -> Iterator[str]:
    for line, entry in enumerate(terms, 1):
        if type(entry) is int:
            yield f"{entry}\n"
        elif isinstance(entry, tuple | list) or getattr(entry, "ndim", 0) == 1:
            if len(entry) != 2:
                raise ValueError(f"entry {line} is neither a term nor a pair of n and its term")
            n = integer(f"the index of entry {line}", entry[0])
            yield f"{n} {integer(f'the term of entry {line}', entry[1])}\n"
        else:
            yield f"{integer(f'entry {line}', entry)}\n"


def terms_reader(terms: Any) -> Callable[[], bytes]:
    """One line for each entry, so that a line's number is the entry's."""
    unread = lines(rows(terms))
    return lambda: "".join(islice(unread, CHUNK_LINES)).encode()
