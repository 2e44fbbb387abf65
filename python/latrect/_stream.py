"""A table that is computed as it is read."""

from collections.abc import Generator
from contextlib import closing
from typing import SupportsIndex

from . import _arguments, _native
from ._arguments import AnyPath, Settings, Size
from ._progress import Progress, Watcher

# A long table takes a while to its first term, so shorter ones go ahead of it. Each is this many
# times shorter than the next, and together they add at most a fifteenth to the work.
GROWTH = 16
# A table this short is there at once.
SHORT = 2**16


def iter_table(
    n: SupportsIndex,
    *,
    start: SupportsIndex | None = None,
    height: SupportsIndex | None = None,
    sequence: str = "rectangles",
    mod: SupportsIndex | None = None,
    engine: str = "auto",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    check: bool = False,
    store: AnyPath | None = None,
    progress: Progress = False,
) -> Generator[int, None, None]:
    """The terms of :func:`table`, one at a time, with only a few blocks of them in memory.

    >>> next(term for term in iter_table(10**8) if term > 1000)
    1192

    The work starts with the first term that is asked for, waits while the reader is behind, and
    stops when the iterator is closed or dropped. A failed ``check`` raises after the terms that it
    covers. There is no bar unless ``progress`` asks for one.
    """
    first_index = _native.first_index(_arguments.text("sequence", sequence))
    first, last = _arguments.rows(n, start, first_index)
    # The working directory may change between two terms.
    folder = None if store is None else _arguments.fixed_store(store)
    settings = _arguments.settings(
        sequence=sequence,
        height=_arguments.row_height(height, last),
        engine=engine,
        threads=threads,
        memory=memory,
        check=check,
        store=folder,
    )
    modulus = _arguments.modulus(mod)
    _native.TermStream.vet(settings, first, last, modulus)
    return terms(settings, first, last, modulus, Watcher(progress))


def terms(
    settings: Settings, first: int, last: int, modulus: str | None, watcher: Watcher
) -> Generator[int, None, None]:
    if last > SHORT and first <= last // GROWTH:
        yield from terms(settings, first, last // GROWTH, modulus, Watcher(False))
        first = last // GROWTH + 1
    with watcher, closing(_native.TermStream(settings, first, last, modulus)) as stream:
        while (block := stream.next_block(watcher)) is not None:
            yield from block.take(0, 1, len(block))
