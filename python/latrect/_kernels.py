"""The paper's coefficients as NumPy arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex

from . import _arguments, _native
from ._arguments import AnyPath, Size
from ._progress import Progress, Watcher

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Kernels(NamedTuple):
    """Sums over the tuples a > b ≥ 1, x > y ≥ 1 with a·x + b·y = m.

    An array has the type ``int64`` if all its entries fit, and holds Python integers if not.

    Attributes:
        m: The thresholds.
        h: The number of tuples.
        c: The sum of their gaps (a − b)·(x − y).
        X: 4·h* + 2·⌊(m − 1)/2⌋, where h* counts the tuples with coprime a and b.
        Y: 4·c*, where c* sums the gaps of those tuples.
    """

    m: NDArray[Any]
    h: NDArray[Any]
    c: NDArray[Any]
    X: NDArray[Any]
    Y: NDArray[Any]

    @property
    def h_star(self) -> NDArray[Any]:
        """The primitive count h*."""
        counts: NDArray[Any] = (self.X - 2 * ((self.m - 1).clip(0) // 2)) // 4
        return counts

    @property
    def c_star(self) -> NDArray[Any]:
        """The primitive gap sum c*, in the type of ``Y``."""
        gaps: NDArray[Any] = self.Y // 4
        return gaps

    def to_pandas(self, *, primitive: bool = False) -> Any:
        """A ``DataFrame`` with a column for each field. ``primitive`` adds h_star and c_star."""
        import pandas as pd

        more = ("h_star", "c_star") if _arguments.flag("primitive", primitive) else ()
        return pd.DataFrame({name: getattr(self, name) for name in (*self._fields, *more)})


def exact_array(low: bytearray, high: bytearray) -> NDArray[Any]:
    """Joins each entry's low 63 bits to the rest, which ``high`` has up to the last wide entry."""
    import numpy as np

    narrow = np.frombuffer(low, dtype=np.int64)
    if not high:
        return narrow
    wide = narrow.astype(object)
    upper = np.frombuffer(high, dtype=np.int64).astype(object)
    wide[: len(upper)] += upper * 2**63
    return wide


def kernels(
    n: SupportsIndex,
    *,
    start: SupportsIndex | None = None,
    engine: str = "auto",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    check: bool = False,
    store: AnyPath | None = None,
    progress: Progress = None,
) -> Kernels:
    """The exact kernels for m from ``start``, by default 1, to ``n``.

    >>> kernels(8).h.tolist()
    [0, 0, 0, 0, 1, 0, 2, 2]

    ``check`` holds the kernels up to ``n`` to the F(n + 1) that floor sums give.
    A ``store`` is filled as for a table, and the kernels are rebuilt from it.
    The other arguments and the exceptions are those of :func:`table`.
    """
    # NumPy takes longer to import than the command takes to print a small table.
    import numpy as np

    first, last = _arguments.rows(n, start, 1)
    settings = _arguments.settings(
        engine=engine, threads=threads, memory=memory, check=check, store=store
    )
    with Watcher(progress) as watcher:
        columns = _native.kernels(watcher, settings, first, last)
    thresholds = np.arange(first, last + 1, dtype=np.int64)
    return Kernels(thresholds, *(exact_array(low, high) for low, high in columns))
