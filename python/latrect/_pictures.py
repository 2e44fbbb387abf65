"""The command's pictures, for notebooks and files."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import SupportsFloat, SupportsIndex

from . import _arguments, _native
from ._arguments import AnyPath, Size
from ._errors import TooLargeError
from ._integers import integer
from ._progress import Progress, Watcher


@dataclass(frozen=True, repr=False)
class Picture:
    """A picture that shows in a notebook.

    Attributes:
        svg: The text of its SVG file.
        png: The bytes of its PNG file, or None for a drawing.
    """

    svg: str
    png: bytes | None = None

    def save(self, path: AnyPath) -> None:
        """Writes the file that ``path`` ends in: .svg, or for a plot also .png."""
        file = Path(os.fsdecode(path))
        contents = {".svg": self.svg.encode(), ".png": self.png}.get(file.suffix.lower())
        if contents is None:
            raise ValueError(f"{file} must end in {self._endings()}")
        file.write_bytes(contents)

    def __repr__(self) -> str:
        return f"<latrect.Picture: save() it as {self._endings()}>"

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_png_(self) -> bytes | None:
        return self.png

    def _endings(self) -> str:
        return ".svg" if self.png is None else ".svg or .png"


def plot(
    n: SupportsIndex,
    *,
    start: SupportsIndex | None = None,
    spectrum: bool = False,
    highest: SupportsFloat | None = None,
    engine: str = "auto",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    store: AnyPath | None = None,
    progress: Progress = None,
) -> Picture:
    """How F approaches its asymptotic law from ``start`` to ``n``, and the remainder.

    With ``spectrum``, it is the remainder's Fourier transform against ln n instead, with the zeros
    of ζ marked, and ``start`` and ``highest`` are those of :func:`spectrum`. The other arguments
    and the exceptions are those of :func:`table`.
    """
    first, last = _arguments.picture_range(n, start)
    frequency = None
    if _arguments.flag("spectrum", spectrum):
        given = _native.DEFAULT_FREQUENCY if highest is None else highest
        frequency = _arguments.real("highest", given)
    elif highest is not None:
        raise ValueError("highest is a frequency, and needs spectrum=True")
    settings = _arguments.settings(engine=engine, threads=threads, memory=memory, store=store)
    with Watcher(progress) as watcher:
        svg, png = _native.plot(watcher, settings, first, last, frequency)
    return Picture(svg.decode(), png)


def draw(n: SupportsIndex, k: SupportsIndex | None = None) -> Picture:
    """Each shape of rectangle on the n×n or n×k grid, up to 30 a side, with its placements."""
    sides = {"n": n, "k": n if k is None else k}
    for name, side in sides.items():
        if integer(name, side) > _native.MAX_DRAWING_N:
            raise TooLargeError(f"{name} must be at most {_native.MAX_DRAWING_N} in a drawing")
    width, height = (_arguments.index(*side, _native.MAX_TABLE_N) for side in sides.items())
    return Picture(_native.draw(width, height))
