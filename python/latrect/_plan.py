"""What a call would need, with none of its work."""

from dataclasses import dataclass
from typing import Literal, SupportsIndex

from . import _arguments, _native
from ._arguments import AnyPath, Size

Function = Literal["table", "iter_table", "kernels", "value", "grid"]


@dataclass(frozen=True)
class Plan:
    """The needs of one call on this machine.

    Attributes:
        seconds: The estimated time.
        memory_bytes: The peak memory, from above; for a refused call, the least that would do.
        disk_bytes: The room that the store or the checkpoint would take in addition, from above.
        threads: The number of worker threads.
        refusal: The ``MemoryError`` or ``OSError`` that the call would raise at once, or ``None``.
    """

    seconds: float
    memory_bytes: int
    disk_bytes: int
    threads: int
    refusal: Exception | None


def plan(
    function: Function,
    n: SupportsIndex,
    k: SupportsIndex | None = None,
    *,
    start: SupportsIndex | None = None,
    height: SupportsIndex | None = None,
    sequence: str = "rectangles",
    engine: str = "auto",
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    check: bool = False,
    store: AnyPath | None = None,
    checkpoint: AnyPath | None = None,
) -> Plan:
    """What the ``function`` of this name would need for these arguments.

    >>> plan("table", 10**9, memory="1G").refusal is None
    False

    It computes no term of the call and writes no file. For a long call it times a small one of the
    same kind, which takes about half a second. Bad arguments raise as they would in the call.
    """
    first_index = _native.first_index(_arguments.text("sequence", sequence))
    match function:
        case "table" | "iter_table" if k is None:
            numbers = list(_arguments.rows(n, start, first_index))
            height = _arguments.row_height(height, numbers[1])
        case "kernels" if k is None and height is None:
            numbers = list(_arguments.rows(n, start, 1))
        case "value" if start is None and height is None:
            numbers = [_arguments.index("n", n, _native.MAX_VALUE_N)]
            height = None if k is None else _arguments.index("k", k, _native.MAX_VALUE_N)
        case "grid" if k is not None and start is None and height is None:
            numbers = [_arguments.index("a side", side, _native.MAX_TABLE_N) for side in (n, k)]
        case "table" | "iter_table" | "kernels" | "value" | "grid":
            raise TypeError(f"give k, start and height only as {function}() takes them")
        case _:
            names = "table, iter_table, kernels, value and grid"
            raise ValueError(f"there is no plan of {function!r}, only of {names}")
    settings = _arguments.settings(
        sequence=sequence,
        height=height,
        engine=engine,
        threads=threads,
        memory=memory,
        check=check,
        store=store,
        checkpoint=checkpoint,
    )
    return Plan(*_native.plan(settings, function, numbers))
