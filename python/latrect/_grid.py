"""The counts on every grid up to a size, as a NumPy array."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _arguments, _native
from ._arguments import Size
from ._errors import TooLargeError
from ._kernels import exact_array
from ._progress import Progress, Watcher

if TYPE_CHECKING:
    from numpy.typing import NDArray


def grid(
    n: SupportsIndex,
    k: SupportsIndex,
    *,
    sequence: str = "rectangles",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    check: bool = False,
    progress: Progress = None,
) -> NDArray[Any]:
    """The n×k array whose ``[i, j]`` counts the rectangles on (i + 1)×(j + 1) points.

    >>> grid(3, 4).tolist()
    [[0, 0, 0, 0], [0, 1, 3, 6], [0, 3, 10, 20]]

    It has the type ``int64`` if all its entries fit, and holds Python integers if not. There may be
    up to 2**35 of them. ``sequence`` is "rectangles" or "oblique". The other arguments and the
    exceptions are those of :func:`table`.
    """
    rows = _arguments.index("n", n, _native.MAX_TABLE_N)
    columns = _arguments.index("k", k, _native.MAX_TABLE_N)
    if rows * columns > _native.MAX_TABLE_N:
        raise TooLargeError("n * k must be at most 2**35")
    sequence = _arguments.text("sequence", sequence)
    settings = _arguments.settings(sequence=sequence, threads=threads, memory=memory, check=check)
    with Watcher(progress) as watcher:
        low, high = _native.grid(watcher, settings, rows, columns)
    return exact_array(low, high).reshape(rows, columns)
