"""The remainder of F against its asymptotic law, and its spectrum."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsFloat, SupportsIndex

from . import _arguments, _arrays, _native, _sources
from ._arguments import AnyPath, Size
from ._integers import entries, integer, is_one
from ._progress import Progress, Watcher
from ._table import Table

if TYPE_CHECKING:
    from numpy.typing import NDArray

A = Decimal(_native.A)
"""The A of the law F(n) ≈ A·n⁴·ln n + B·n⁴, to 50 places."""
B = Decimal(_native.B)
"""The B of that law, to 50 places."""


def _index_bytes(ns: NDArray[Any]) -> bytes:
    for extreme in (ns.min(initial=0), ns.max(initial=0)):
        _arguments.index("n", extreme, _native.MAX_VALUE_N)
    return ns.astype("=u8").tobytes()


def _term_bytes(term: SupportsIndex) -> bytes:
    number = integer("a term", term)
    if not 0 <= number < 2**256:
        raise ValueError("a term must be from 0 to 2**256 - 1")
    return number.to_bytes(32, "little")


def _of_known_terms(given: Any) -> bytearray | None:
    """The remainders, if ``given`` has indices and their terms."""
    if isinstance(given, Table):
        is_of_f = (given.sequence or "rectangles").lower() in ("rectangles", "a085582")
        if not (is_of_f and given.height is None and given.mod is None):
            raise ValueError("a remainder needs a table of F: no other sequence, height or mod")
    if (table := _sources.as_table(given)) is not None:
        return _native.remainder_of_table(table._terms, table.indices.start)
    if not (known := _sources.indexed(given)):
        return None
    indices = _index_bytes(_arrays.integers("ns", known[0]))
    return _native.remainder_of(indices, b"".join(map(_term_bytes, entries(known[1]))))


def remainder(
    ns: SupportsIndex | Iterable[SupportsIndex] | Mapping[Any, SupportsIndex],
    *,
    engine: str = "auto",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    check: bool = False,
    store: AnyPath | None = None,
    progress: Progress = None,
) -> Any:
    """F(n) − A·n⁴·ln n − B·n⁴ for each of ``ns``, as an array of ``float64`` in their order.

    >>> remainder(range(1, 4)).round(3).tolist()
    [0.085, 0.361, 0.868]
    >>> round(remainder(1000)), remainder({1000: 1156071168968}).round().tolist()
    (-57105, [-57105.0])

    The error is below 10**-11 · n**2.5 for every n up to 2**48. The same formula in floats loses
    the remainder from about n = 2**28 on.

    Args:
        ns: A range, a list or an array of n, or one n, which gives a ``float``. Or known terms,
            which are taken on trust: a mapping from n to F(n), a :class:`Table`, a frame with the
            columns "n" and "value", or a pandas Series whose index is named "n".
        store: Dense n come from a table, which adds to the store what it lacks. Sparse n are read
            from it where it has them, as by :func:`values`.

    The other arguments and the exceptions are those of :func:`table`.
    """
    import numpy as np

    settings = _arguments.settings(
        engine=engine, threads=threads, memory=memory, check=check, store=store
    )
    with Watcher(progress) as watcher:
        if (known := _of_known_terms(ns)) is not None:
            return np.frombuffer(known)
        if isinstance(ns, range) and ns:
            first, last = (_arguments.index("n", n, _native.MAX_VALUE_N) for n in (ns[0], ns[-1]))
            if ns.step == 1 or first == last:
                return np.frombuffer(_native.remainder_range(watcher, settings, first, last))
            ns = first + ns.step * np.arange(len(ns), dtype=np.int64)
        given: Any = [ns] if is_one(ns) else ns
        indices = _arrays.integers("ns", given)
        found = np.frombuffer(_native.remainder_at(watcher, settings, _index_bytes(indices)))
        return found.reshape(indices.shape) if given is ns else float(found[0])


class _Curve(NamedTuple):
    frequency: NDArray[Any]
    amplitude: NDArray[Any]


class Spectrum(_Curve):
    """A term a·n**2.5·cos(t·ln n + φ) of the remainder is a peak of amplitude a at frequency t.

    It unpacks as the curve ``frequency, amplitude``.

    Attributes:
        phase: The φ at each frequency, from −π to π.
    """

    phase: NDArray[Any]


def spectrum(
    n: SupportsIndex,
    *,
    start: SupportsIndex | None = None,
    lowest: SupportsFloat | None = None,
    highest: SupportsFloat | None = None,
    engine: str = "auto",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    check: bool = False,
    store: AnyPath | None = None,
    progress: Progress = None,
) -> Spectrum:
    """The Fourier transform of the remainder over n**2.5, against ln n, which :func:`plot` draws.

    >>> frequency, amplitude = spectrum(10**4, highest=18)
    >>> round(frequency[amplitude.argmax()])
    14

    Args:
        n: The last index, at least 100.
        start: The first index, up to n/2. By default it is n/1000, held within 5 and 200.
        lowest: The frequency to start at, from 0. By default it is 3.
        highest: The frequency to end at, from ``lowest + 1`` to 1000. By default it is 70.

    The other arguments and the exceptions are those of :func:`table`.
    """
    import numpy as np

    first, last = _arguments.picture_range(n, start)
    settings = _arguments.settings(
        engine=engine, threads=threads, memory=memory, check=check, store=store
    )
    frequencies = _arguments.frequencies(lowest, highest)
    with Watcher(progress) as watcher:
        waves = _native.spectrum(watcher, settings, first, last, frequencies)
    frequency, amplitude, phase = np.frombuffer(waves).reshape(-1, 3).T.copy()
    found = Spectrum(frequency, amplitude)
    found.phase = phase
    return found
