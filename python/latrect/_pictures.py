"""The command's pictures, for notebooks and files."""

from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import SupportsFloat, SupportsIndex

from . import _arguments, _native
from ._arguments import AnyPath, Size
from ._errors import TooLargeError
from ._integers import integer
from ._progress import Progress, Watcher

Pixels = SupportsIndex | tuple[SupportsIndex, SupportsIndex]
# A notebook asks for every format that it can get, and a larger PNG would keep it waiting.
_MOST_SHOWN_PIXELS = 4_000_000


@dataclass(frozen=True, repr=False)
class Picture:
    """A picture that shows in a notebook.

    Attributes:
        svg: The text of its SVG file.
    """

    svg: str

    @property
    def png(self) -> bytes:
        """The bytes of its PNG file, which are made from the SVG."""
        return _native.png(self.svg)

    @property
    def size(self) -> tuple[int, int]:
        """Its width and its height in pixels."""
        from xml.etree import ElementTree

        page = ElementTree.fromstring(self.svg).attrib
        return int(page["width"]), int(page["height"])

    def save(self, path: AnyPath) -> None:
        """Writes the file that ``path`` ends in, .svg or .png. It appears whole or not at all."""
        file = Path(_arguments.path("picture", path))
        ending = file.suffix.lower()
        if ending not in (".svg", ".png"):
            raise ValueError(f"{file} must end in .svg or .png")
        _native.save(file, self.svg.encode() if ending == ".svg" else self.png)

    def __repr__(self) -> str:
        return "<latrect.Picture: save() it as .svg or .png>"

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_png_(self) -> bytes | None:
        return self.png if prod(self.size) <= _MOST_SHOWN_PIXELS else None


def _pixels(size: Pixels | None) -> tuple[int, int | None] | None:
    """The width, and the height if it is given."""
    if size is None:
        return None
    if not isinstance(size, tuple | list):
        return _arguments.index("size", size, _native.MAX_TABLE_N), None
    if len(size) != 2:
        raise ValueError(f"size is a width or a pair (width, height), not {len(size)} numbers")
    width, height = (_arguments.index("size", side, _native.MAX_TABLE_N) for side in size)
    return width, height


def plot(
    n: SupportsIndex,
    *,
    start: SupportsIndex | None = None,
    spectrum: bool = False,
    lowest: SupportsFloat | None = None,
    highest: SupportsFloat | None = None,
    size: Pixels | None = None,
    engine: str = "auto",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    store: AnyPath | None = None,
    progress: Progress = None,
) -> Picture:
    """How F approaches its asymptotic law from ``start`` to ``n``, and the remainder.

    With ``spectrum``, it is the remainder's Fourier transform against ln n instead, with the zeros
    of ζ marked, and ``start``, ``lowest`` and ``highest`` are those of :func:`spectrum`. ``size``
    is the width in pixels, or a pair (width, height), each from 100 to 16384. The other arguments
    and the exceptions are those of :func:`table`.
    """
    first, last = _arguments.picture_range(n, start)
    frequencies = None
    if _arguments.flag("spectrum", spectrum):
        frequencies = _arguments.frequencies(lowest, highest)
    elif not (lowest is None and highest is None):
        raise ValueError("a lowest or a highest frequency needs spectrum=True")
    settings = _arguments.settings(engine=engine, threads=threads, memory=memory, store=store)
    with Watcher(progress) as watcher:
        return Picture(_native.plot(watcher, settings, first, last, frequencies, _pixels(size)))


def draw(
    n: SupportsIndex, k: SupportsIndex | None = None, *, size: Pixels | None = None
) -> Picture:
    """Each shape of rectangle on the n×n or n×k grid, up to 30 a side, with its placements.

    ``size`` is that of :func:`plot`.
    """
    sides = {"n": n, "k": n if k is None else k}
    for name, side in sides.items():
        if integer(name, side) > _native.MAX_DRAWING_N:
            raise TooLargeError(f"{name} must be at most {_native.MAX_DRAWING_N} in a drawing")
    width, height = (_arguments.index(*side, _native.MAX_TABLE_N) for side in sides.items())
    return Picture(_native.draw(width, height, _pixels(size)))
