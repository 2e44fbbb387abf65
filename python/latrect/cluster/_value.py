"""One value on a cluster."""

import math
from typing import SupportsIndex

from distributed import Client

from .. import _arguments, _native
from .._arguments import Size
from .._progress import Progress, Watcher
from ._client import slots, task_memory, using
from ._tasks import TaskGroup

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
    memory: Size | None = None,
    progress: Progress = None,
) -> int:
    """The exact term for ``n``, up to 2**48, computed by the client's workers.

    Args:
        client: A client of the cluster.
        n: The index.
        sequence, progress: As for :func:`latrect.table`.
        memory: As for :func:`latrect.cluster.table`, whose exceptions this raises too.
    """
    n = _arguments.index("n", n, _native.MAX_VALUE_N)
    _native.first_index(_arguments.text("sequence", sequence))
    memory = _arguments.size("memory", memory)
    with Watcher(progress) as watcher, using(client):
        memory = task_memory(client, watcher, memory)
        cut, tail_seconds, seconds = _native.split_value(n, slots(client), memory)
        wanted = max(PARTS_A_SLOT * slots(client), seconds / LONGEST_SECONDS)
        count = math.ceil(min(wanted, seconds / SHORTEST_SECONDS, MOST_PARTS))
        with TaskGroup(client, watcher, tail_seconds + seconds) as tasks:
            tail = tasks.submit("value_tail", n, cut, memory, priority=1)
            shares = [tasks.submit("value_share", n, cut, index, count) for index in range(count)]
            tasks.wait(shares, seconds)
            tasks.wait([tail], tail_seconds)
            parts = client.gather([tail, *shares])
        return _native.join_value(n, sequence, [str(part) for part in parts])
