"""One value on a cluster."""

import math
from collections.abc import Callable
from contextlib import closing
from typing import SupportsIndex

from distributed import Client

from .. import _arguments, _native
from .._arguments import AnyPath, Size
from .._progress import Progress, Watcher
from ._client import fit_workers, require_usable, slots, task_memory, using
from ._tasks import TaskGroup

# Parts are long enough to hide Dask's overhead, and short enough to lose little with a worker.
SHORTEST_SECONDS = 0.05
LONGEST_SECONDS = 60
PARTS_A_SLOT = 32
MOST_PARTS = 2**15
ANY_MEMORY = 2**62


def value(
    client: Client,
    n: SupportsIndex,
    *,
    sequence: str = "rectangles",
    memory: Size | None = None,
    check: bool = False,
    checkpoint: AnyPath | None = None,
    progress: Progress = None,
) -> int:
    """The exact term for ``n``, up to 2**48, computed by the client's workers.

    Args:
        client: A client of the cluster.
        n: The index.
        sequence, check, progress: As for :func:`latrect.value`.
        checkpoint: The file of :func:`latrect.value`. Only the client needs to see it.
        memory: As for :func:`latrect.cluster.table`, whose exceptions this raises too.
    """
    require_usable(client)
    return value_on(lambda: client, n, sequence, memory, check, checkpoint, progress)


def value_on(
    connect: Callable[[], Client],
    n: SupportsIndex,
    sequence: str,
    memory: Size | None,
    check: bool,
    checkpoint: AnyPath | None,
    progress: Progress,
) -> int:
    """A checkpoint that is finished, or refused, needs no cluster."""
    n = _arguments.index("n", n, _native.MAX_VALUE_N)
    _native.require_squares(_arguments.text("sequence", sequence))
    memory, check = _arguments.size("memory", memory), _arguments.flag("check", check)
    file = _arguments.optional_path("checkpoint", checkpoint)
    with (
        Watcher(progress) as watcher,
        closing(_native.ValueTally(n, check, file, watcher)) as tally,
    ):
        if tally.missing(1, ANY_MEMORY, math.inf):
            client = connect()
            with using(client):
                workers = fit_workers(client, watcher)
                memory = task_memory(workers, watcher, memory, on_every_thread=False)
                complete(client, tally, n, memory, watcher)
        return tally.finish(sequence)


def complete(
    client: Client, tally: _native.ValueTally, n: int, memory: int | None, watcher: Watcher
) -> None:
    workers = slots(client)
    seconds = sum(cost for *_, cost in tally.missing(workers, memory, math.inf))
    part_seconds = min(seconds / (PARTS_A_SLOT * workers), LONGEST_SECONDS)
    missing = tally.missing(
        workers, memory, max(part_seconds, SHORTEST_SECONDS, seconds / MOST_PARTS)
    )
    with TaskGroup(client, watcher, seconds) as tasks:
        # The tails are long, so they go first.
        missing.sort(key=lambda entry: not entry[1])
        parts = {
            tasks.submit(
                "value_part", n, part, memory if is_tail else None, priority=int(is_tail)
            ): part
            for part, is_tail, _ in missing
        }
        costs = {future: cost for future, (*_, cost) in zip(parts, missing, strict=True)}
        try:
            for finished in tasks.poll(costs):
                sums = map(str, client.gather(finished) if finished else [])
                if failed_save := tally.record(
                    list(zip(map(parts.pop, finished), sums, strict=True))
                ):
                    watcher.notice(failed_save)
        finally:
            try:
                tally.save()
            except OSError:
                # With every part done, `finish` tries again, and its error has the value.
                if parts:
                    raise
