"""Recomputing the values of a file."""

import os
from dataclasses import dataclass, field
from typing import NamedTuple, SupportsIndex

from . import _arguments, _native
from ._arguments import AnyPath
from ._progress import Progress, Watcher


class Mismatch(NamedTuple):
    """A wrong value. Lines count from 1, and a store gives 0."""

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
    path: AnyPath,
    *,
    sequence: str | None = None,
    threads: SupportsIndex | None = None,
    progress: Progress = None,
) -> Report:
    """Recompute every value in a b-file, CSV file, list, packed table or store.

    By default ``sequence`` is what the file's name says, or else "rectangles". The other arguments
    are those of :func:`table`. Wrong values raise nothing: they are in the report.

    Raises:
        OSError: There is no such file.
        ValueError: Some part of the file cannot be read, or it holds no values.
        MemoryError: The job is too large.
    """
    path = os.fsdecode(path)
    os.stat(path)
    settings = _arguments.settings(sequence=sequence, threads=threads)
    with Watcher(progress) as watcher:
        fields = _native.verify(watcher, settings, path)
    fields["first_wrong"] = [Mismatch(*wrong) for wrong in fields["first_wrong"]]
    fields["_text"] = fields.pop("text")
    return Report(**fields)
