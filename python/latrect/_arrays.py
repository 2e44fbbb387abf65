"""Exact NumPy and Arrow arrays, from Python's integers and from the extension's bytes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, SupportsIndex

from ._integers import entries, integer, is_one

if TYPE_CHECKING:
    from numpy.typing import NDArray


def exact(numbers: list[int]) -> NDArray[Any]:
    """As ``int64`` if all fit, and as Python integers if not."""
    import numpy as np

    try:
        return np.array(numbers, dtype=np.int64)
    except OverflowError:
        return np.array(numbers, dtype=object)


def integers(name: str, values: Iterable[SupportsIndex]) -> NDArray[Any]:
    """The exact array of an argument. One that is an array already keeps its shape."""
    import numpy as np

    if is_one(values):
        raise TypeError(f"{name} must be an iterable of integers, not {type(values).__name__}")
    if not hasattr(values, "__array__"):
        return exact([integer("n", value) for value in values])
    array = np.asanyarray(values)
    if array.dtype.kind in "iu" and type(array) is np.ndarray:
        return array
    return integers(name, entries(array.ravel())).reshape(array.shape)


def of_signed_words(words: bytearray) -> NDArray[Any]:
    """The exact array of signed numbers of 16 bytes, with the lowest byte first."""
    import numpy as np

    low, high = np.frombuffer(words, dtype="<i8").reshape(-1, 2).T
    if np.array_equal(high, low >> 63):
        return np.array(low, dtype=np.int64)
    wide: NDArray[Any] = high.astype(object) * 2**64 + low.astype(np.uint64).astype(object)
    return wide


def arrow_column(low: bytearray, high: bytearray) -> Any:
    """The Arrow array of terms, from 16 low bytes of each, and 4 high bytes of each or of none."""
    import numpy as np
    import pyarrow as pa

    words, top = np.frombuffer(low, dtype="<u8").reshape(-1, 2), np.frombuffer(high, dtype="<u4")
    if top.any():
        fits_38_digits = False
    elif words[:, 1].any():
        upper = words[:, 1].max()
        fits_38_digits = int(upper) * 2**64 + int(words[words[:, 1] == upper, 0].max()) < 10**38
    else:
        is_signed = int(words[:, 0].max(initial=0)) < 2**63
        return pa.array(words[:, 0].astype(np.int64 if is_signed else np.uint64))
    if fits_38_digits:
        return pa.Array.from_buffers(pa.decimal128(38, 0), len(words), [None, pa.py_buffer(low)])
    wide = np.zeros((len(words), 4), dtype="<u8")
    wide[:, :2], wide[: len(top), 2] = words, top
    return pa.Array.from_buffers(pa.decimal256(76, 0), len(words), [None, pa.py_buffer(wide)])


def term_words(column: Any) -> tuple[bytes, bytes] | None:
    """The reverse of :func:`arrow_column`, for any NumPy or Arrow column whose type is exact.

    It is ``None`` for all else, and if an entry is missing, negative or wider than 160 bits.
    """
    import numpy as np

    kind: Any = getattr(column, "type", None)
    words = np.zeros((len(column), 4), dtype="<u8")
    if getattr(kind, "scale", None) == 0 and kind.bit_width >= 128 and not column.null_count:
        array = column.combine_chunks() if hasattr(column, "chunks") else column
        width = kind.bit_width // 64
        held = np.frombuffer(array.buffers()[1], "<u8", (array.offset + len(array)) * width)
        words[:, :width] = held.reshape(-1, width)[array.offset :]
        is_negative = (words[:, width - 1] >> 63).any()
    else:
        array = np.asanyarray(column)
        if type(array) is not np.ndarray or array.dtype.kind not in "iu" or array.ndim != 1:
            return None
        words[:, 0], is_negative = array, (array < 0).any()
    if is_negative or words[:, 3].any() or (words[:, 2] >> 32).any():
        return None
    return words[:, :2].tobytes(), words[:, 2].astype("<u4").tobytes()
