"""Tables and single values."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from . import _arguments, _arrays, _native
from ._arguments import AnyPath, Size
from ._integers import entries, integer, is_one
from ._progress import Progress, Watcher

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

SEQUENCES = dict(_native.SEQUENCES)
"""The name of each sequence, with its A-number in the OEIS."""

# How many integers an iterator makes at a time.
BATCH = 4096


class Table(Sequence[int]):
    """The terms for consecutive n, read-only and otherwise like a list.

    Positions count from 0, so ``table(5)[0]`` is F(1), and :meth:`at` goes by n. A term takes 16
    bytes, or 20 beyond 2**62 points, and becomes an ``int`` only when it is asked for.
    """

    __slots__ = ("_first", "_height", "_mod", "_sequence", "_terms")

    def __init__(
        self,
        terms: _native.Terms,
        first: int,
        sequence: str | None = None,
        height: int | None = None,
        mod: int | None = None,
    ) -> None:
        self._terms = terms
        self._first = first
        self._sequence = sequence
        self._height = height
        self._mod = mod

    @property
    def sequence(self) -> str | None:
        """As it was given to :func:`table`. A pickle of version 0.1.0 does not have it."""
        return self._sequence

    @property
    def height(self) -> int | None:
        """The height of the grids, or None if they are square."""
        return self._height

    @property
    def mod(self) -> int | None:
        """The modulus, or None if the terms are whole."""
        return self._mod

    @property
    def indices(self) -> range:
        """The n of each term."""
        return range(self._first, self._first + len(self))

    @overload
    def at(self, n: Iterable[SupportsIndex]) -> NDArray[Any]: ...

    @overload
    def at(self, n: SupportsIndex) -> int: ...

    def at(self, n: Any) -> int | NDArray[Any]:
        """The term for ``n``, or for a list or an array of n the exact array of their terms.

        Raises ``IndexError`` if the table lacks one.
        """
        if not is_one(n):
            ns = _arrays.integers("n", n)
            for extreme in (ns.min(), ns.max()) if ns.size else ():
                self._term(int(extreme))
            positions = ns.astype("=i8") - self._first
            return _arrays.exact(self._terms.select(positions.tobytes())).reshape(ns.shape)
        return self._term(integer("n", n))

    def to_pandas(self) -> Any:
        """A ``Series`` named "value" and indexed by n, as exact as ``numpy.array(table)``."""
        import pandas as pd

        index = pd.RangeIndex(self.indices.start, self.indices.stop, name="n")
        terms = self.__array__()
        return pd.Series(terms, index, terms.dtype, "value")

    def to_arrow(self) -> Any:
        """A ``pyarrow.Table`` with the columns ``n`` and ``value``, which Parquet can hold.

        The values have the first type that holds them all: ``int64``, ``uint64``,
        ``decimal128(38, 0)`` or ``decimal256(76, 0)``.
        """
        import numpy as np
        import pyarrow as pa

        ns = np.arange(self.indices.start, self.indices.stop, dtype=np.int64)
        return pa.table({"n": ns, "value": _arrays.arrow_column(*self._terms.words())})

    def __len__(self) -> int:
        return len(self._terms)

    @overload
    def __getitem__(self, position: SupportsIndex) -> int: ...

    @overload
    def __getitem__(self, position: slice) -> list[int]: ...

    def __getitem__(self, position: SupportsIndex | slice) -> int | list[int]:
        if isinstance(position, slice):
            return self._take(range(len(self))[position])
        position = operator.index(position)
        if not -len(self) <= position < len(self):
            raise IndexError("table position out of range")
        return self._terms.take(position % len(self), 1, 1)[0]

    def __iter__(self) -> Iterator[int]:
        return self._batches(range(len(self)))

    def __reversed__(self) -> Iterator[int]:
        return self._batches(range(len(self))[::-1])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table | list):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """The terms as ``int64`` if all fit, and as Python integers if not.

        Left to itself, NumPy would round a mix of ``int64`` and ``uint64`` to ``float64``.
        """
        import numpy as np

        if copy is False:
            raise ValueError("a table cannot become an array without a copy")
        terms: NDArray[Any]
        try:
            terms = np.fromiter(self, np.int64, len(self))
        except OverflowError:
            terms = np.array(self[:], dtype=object)
        if dtype is None:
            return terms
        wanted = np.dtype(dtype)
        if wanted.kind in "iu" and int(terms.max(initial=0)) > np.iinfo(wanted.name).max:
            raise OverflowError(f"the table has terms too large for {wanted}; use dtype=object")
        return terms.astype(wanted, copy=False)

    # pandas.DataFrame takes any sequence but a list for an array, and uses these four. Before
    # pandas 3 it wants a real array if `dtype` is object, so only `reshape` settles the type.
    dtype = None
    ndim = 1

    @property
    def shape(self) -> tuple[int]:
        """That of the array."""
        return (len(self),)

    def reshape(self, *shape: Any) -> NDArray[Any]:
        """The exact array of the terms, in another shape."""
        return self.__array__().reshape(*shape)

    def __sizeof__(self) -> int:
        return super().__sizeof__() + self._terms.nbytes()

    def __reduce__(self) -> tuple[type[Table], tuple[Any, ...]]:
        return Table, (self._terms, self._first, self._sequence, self._height, self._mod)

    def __repr__(self) -> str:
        shown = self[:] if len(self) <= 10 else [*self[:5], "...", self[-1]]
        return f"Table([{', '.join(map(str, shown))}], {self._describe_indices()})"

    def _term(self, n: int) -> int:
        if n not in self.indices:
            raise IndexError(f"n is not in the table, which has {self._describe_indices()}")
        return self._terms.take(n - self._first, 1, 1)[0]

    def _describe_indices(self) -> str:
        return f"n = {self._first}..{self.indices[-1]}" if self else "no terms"

    def _take(self, positions: range) -> list[int]:
        step = positions.step if len(positions) > 1 else 1
        return self._terms.take(max(positions.start, 0), step, len(positions))

    def _batches(self, positions: range) -> Iterator[int]:
        for start in range(0, len(positions), BATCH):
            yield from self._take(positions[start : start + BATCH])


def table(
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
    progress: Progress = None,
) -> Table:
    """The exact terms from ``start`` to ``n``, both included.

    >>> table(6, start=4)
    Table([44, 130, 313], n = 4..6)

    Args:
        n: The last index, up to 2**35.
        start: The first index. By default it is the sequence's first.
        height: Counts on the n×height grids, and not on square ones. It may reach 2**48.
        sequence: A name or an A-number from :data:`SEQUENCES`.
        mod: Gives remainders modulo this number, which is at least 2.
        engine: "auto", "staircase" or "sieve".
        threads: By default, every core, or fewer if memory is short.
        memory: A cap, in bytes or as "8G". By default, what the machine allows.
        check: Recomputes the last term by floor sums.
        store: A folder that keeps the table, so that only what it lacks is computed.
        progress: True or False to show or hide a bar, or a function of the fraction done. By
            default a bar shows in a terminal or a notebook.

    Raises:
        TypeError, ValueError: An argument is bad, or the folder is not a store or cannot be made
            one.
        TooLargeError: ``n`` is past the limit.
        MemoryError: The job does not fit the memory.
        OSError: Another run is writing the store, or the disk fails.
        DamagedStoreError: A file of the store was damaged again after it was recomputed.
        ArithmeticError: The check found a difference, or a self-check failed twice.
    """
    first_index = _native.first_index(_arguments.text("sequence", sequence))
    first, last = _arguments.rows(n, start, first_index)
    settings = _arguments.settings(
        sequence=sequence,
        height=_arguments.row_height(height, last),
        engine=engine,
        threads=threads,
        memory=memory,
        check=check,
        store=store,
    )
    modulus = _arguments.modulus(mod)
    with Watcher(progress) as watcher:
        terms = _native.table(watcher, settings, first, last, modulus)
    mod = None if mod is None else integer("mod", mod)
    return Table(terms, first, sequence, settings["height"], mod)


def value(
    n: SupportsIndex,
    k: SupportsIndex | None = None,
    *,
    sequence: str = "rectangles",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    check: bool = False,
    store: AnyPath | None = None,
    checkpoint: AnyPath | None = None,
    progress: Progress = None,
) -> int:
    """The exact term for ``n``, up to 2**48, with no table up to it.

    >>> value(2**16)
    35182910663019639384
    >>> value(1920, 1080)
    4734736753128

    Args:
        k: Counts on the n×k grid, in time that follows the shorter side. It may reach 2**48.
        check: Computes the term again, by a second route.
        store: Is read if it has the term, and is never changed.
        checkpoint: A file that keeps the finished parts, so that the same call goes on after any
            interruption. One for another ``n``, or any other file, is a ``ValueError``.

    The other arguments and the exceptions are those of :func:`table`.
    """
    settings = _arguments.settings(
        sequence=_arguments.text("sequence", sequence),
        height=None if k is None else _arguments.index("k", k, _native.MAX_VALUE_N),
        threads=threads,
        memory=memory,
        check=check,
        store=store,
        checkpoint=checkpoint,
    )
    index = _arguments.index("n", n, _native.MAX_VALUE_N)
    with Watcher(progress) as watcher:
        return _native.values(watcher, settings, [index])[0]


def values(
    ns: Iterable[SupportsIndex | Sequence[SupportsIndex]],
    *,
    sequence: str = "rectangles",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    check: bool = False,
    store: AnyPath | None = None,
    checkpoint: AnyPath | None = None,
    progress: Progress = None,
) -> list[int]:
    """The term for each of ``ns``, in their order. They share one table, and any common layers.

    >>> values([5, 3])
    [130, 10]

    A pair ``(n, k)`` asks for that grid.

    >>> values([(1920, 1080), 5])
    [4734736753128, 130]

    The other arguments and the exceptions are those of :func:`value`. A checkpoint serves one n.
    """
    if is_one(ns):
        raise TypeError(f"ns must be an iterable of integers, not {type(ns).__name__}")
    sequence = _arguments.text("sequence", sequence)
    settings = _arguments.settings(
        sequence=sequence,
        threads=threads,
        memory=memory,
        check=check,
        store=store,
        checkpoint=checkpoint,
    )
    grids = [_arguments.grid_sides(asked) for asked in entries(ns)]
    with Watcher(progress) as watcher:
        return _native.values_on_grids(watcher, settings, grids)
