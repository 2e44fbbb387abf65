"""One value on a cluster."""

import math
from typing import SupportsIndex

from distributed import Client

from .. import _arguments, _native
from .._progress import Progress, Watcher
from ._tasks import Tracker, slots, submit, task_memory

# Parts are long enough to hide Dask's overhead, and short enough to lose little with a worker.
SHORTEST_SECONDS = 0.05
LONGEST_SECONDS = 60
PARTS_A_SLOT = 32
MOST_PARTS = 2**15


def value(
    client: Client,
    n: SupportsIndex,
    *,
    sequence: str = "rectangles",
    memory: int | None = None,
    progress: Progress = None,
) -> int:
    """The exact term for ``n``, up to 2**48, computed by the client's workers.

    Args:
        client: A client of the cluster.
        n: The index.
        sequence, progress: As for :func:`latrect.table`.
        memory: The bytes that one task may use. By default, half of what a worker has a thread.

    Raises:
        TypeError, ValueError: An argument is bad.
        MemoryError: The workers are too small.
        RuntimeError: A worker has another version of latrect.
    """
    n = _arguments.index("n", n, _native.MAX_VALUE_N)
    _native.first_index(_arguments.text("sequence", sequence))
    with Watcher(progress) as watcher:
        memory = task_memory(client, memory)
        cut, tail_seconds, seconds = _native.split_value(n, slots(client), memory)
        wanted = max(PARTS_A_SLOT * slots(client), seconds / LONGEST_SECONDS)
        count = math.ceil(min(wanted, seconds / SHORTEST_SECONDS, MOST_PARTS))
        tail = submit(client, "value_tail", n, cut, memory, priority=1)
        shares = [submit(client, "value_share", n, cut, index, count) for index in range(count)]
        try:
            tracker = Tracker(watcher, tail_seconds + seconds)
            tracker.wait(shares, seconds)
            tracker.wait([tail], tail_seconds)
            parts = client.gather([tail, *shares])
        finally:
            client.cancel([tail, *shares])
        return _native.join_value(n, sequence, [str(part) for part in parts])
