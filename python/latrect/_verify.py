"""Recomputing the values of a file, a store or a collection."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple, SupportsIndex

from . import _arguments, _native, _sources
from ._arguments import AnyPath, Size
from ._progress import Progress, Watcher
from ._table import Table


class Mismatch(NamedTuple):
    """A wrong value. Lines, or the entries of a collection, count from 1, and a store gives 0."""

    line: int
    n: int
    found: int
    expected: int


@dataclass(frozen=True)
class Report:
    """What :func:`verify` found. It is true if ``ok`` is, and prints as the command's report.

    Attributes:
        ok: Whether every value is right and nothing is damaged.
        sequence: The sequence that the values were held to.
        checked: How many values were recomputed.
        wrong: How many of them are wrong.
        first_wrong: The first ten of those.
        diagnosis: Their likely cause, such as shifted indices, or None.
        damage: The damaged or missing parts of a store.
        warnings: Remarks that do not make the values wrong.
    """

    ok: bool
    sequence: str
    checked: int
    wrong: int
    first_wrong: list[Mismatch]
    diagnosis: str | None
    damage: list[str]
    warnings: list[str]
    _text: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return self._text


def verify(
    path: AnyPath | IO[Any] | Iterable[Any],
    *,
    sequence: str | None = None,
    column: str | SupportsIndex | None = None,
    offset: SupportsIndex | None = None,
    height: SupportsIndex | None = None,
    mod: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    progress: Progress = None,
) -> Report:
    """Recompute every value in a file, a store or a collection.

    >>> verify([0, 1, 10]).ok, verify({3: 11}).first_wrong
    (True, [Mismatch(line=1, n=3, found=11, expected=10)])

    Args:
        path: A path, which every ``str`` and ``bytes`` is; an open file; terms in order; a
            mapping or pairs of n and its term; or a frame with the columns "n" and "value".
        sequence: By default, what a label in the file or else its name says, or else "rectangles".
        column: The column to check: its name, or its number from 1.
        offset: The n of the first value, for values without indices.
        height: The values count on the n×height grids.
        mod: The values are remainders modulo this number.

    A :class:`Table` supplies its own ``sequence``, ``height`` and ``mod`` where none is given. The
    other arguments are those of :func:`table`. Wrong values raise nothing: they are in the report.

    Raises:
        OSError: There is no such file.
        TypeError, ValueError: A line does not fit the file's shape, or there are no values.
        MemoryError: The job does not fit the memory.
        ArithmeticError: A self-check of the recomputation failed twice.
    """
    if isinstance(path, Table):
        sequence = path.sequence if sequence is None else sequence
        height = path.height if height is None else height
        mod = path.mod if mod is None else mod
    settings = _arguments.settings(
        sequence=sequence,
        column=column,
        offset=offset,
        height=None if height is None else _arguments.index("height", height, _native.MAX_VALUE_N),
        mod=mod,
        threads=threads,
        memory=memory,
    )
    with Watcher(progress) as watcher:
        if isinstance(path, str | bytes | os.PathLike):
            os.stat(path)
            fields = _native.verify_path(watcher, settings, os.fsdecode(path))
        elif (offset is None or isinstance(path, Table)) and (table := _sources.as_table(path)):
            fields = _native.verify_table(watcher, settings, table._terms, table.indices.start)
        elif not hasattr(path, "read"):
            fields = _native.verify_bytes(watcher, settings, _sources.terms_reader(path))
        elif name := _sources.path_behind(path):
            fields = _native.verify_path(watcher, settings, name)
        else:
            fields = _native.verify_bytes(watcher, settings, _sources.file_reader(path))
    fields["first_wrong"] = [Mismatch(*wrong) for wrong in fields["first_wrong"]]
    fields["_text"] = fields.pop("text")
    return Report(**fields)
