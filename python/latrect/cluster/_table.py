"""A store grown on a cluster, one round of m at a time.

In a round, ranges of y go from one checkpoint in the store to the next, shares of the squaring
run beside them, and one last task turns their sums into segments. That task overlaps the next
round. The client orders the rounds itself, so the scheduler holds at most two of them, and a lost
result never has to be recomputed from a checkpoint that is gone.
"""

import os
from contextlib import closing
from dataclasses import dataclass
from typing import Any, SupportsIndex

from distributed import Client, Future

from .. import _arguments, _native
from .._arguments import AnyPath
from .._errors import DamagedStoreError
from .._progress import Progress, Watcher
from ._tasks import Tracker, slots, submit, task_memory

PARTS_A_SLOT = 2
# No task takes in more partial sums of one kind than this.
FAN_IN = 4

# Strides come before the squaring, which then fills the wait for the last of them.
SQUARING, STRIDES, FINISHING = range(3)


@dataclass
class Round:
    """The tasks of one span of m."""

    client: Client
    folder: str
    sizes: tuple[int, int, int]
    span: tuple[int, int]

    def start(self, writes_kernels: bool) -> tuple[list[Future[Any]], list[Future[Any]]]:
        """Submits the stride tasks and the squaring's shares."""
        parts = PARTS_A_SLOT * slots(self.client)
        ranges, shares = _native.split_round(self.sizes, self.span, parts)
        place = (self.sizes, self.span)
        strided = [
            submit(self.client, "advance_banks", self.folder, *place, banks, priority=STRIDES)
            for banks in ranges
        ]
        squares = [
            submit(self.client, "square_share", *place, index, shares, priority=SQUARING)
            for index in range(shares if writes_kernels else 0)
        ]
        return self._added(strided), self._added(squares)

    def finish(self, strided: list[Future[Any]], squares: list[Future[Any]]) -> Future[Any]:
        arguments = (self.folder, self.sizes, self.span, squares, strided)
        return submit(self.client, "write_kernels", *arguments, priority=FINISHING)

    def _added(self, partials: list[Future[Any]]) -> list[Future[Any]]:
        while len(partials) > FAN_IN:
            groups = [partials[at : at + FAN_IN] for at in range(0, len(partials), FAN_IN)]
            partials = [
                submit(self.client, "add_partials", self.sizes, self.span, g, priority=FINISHING)
                for g in groups
            ]
        return partials


def grow(
    client: Client,
    writer: _native.StoreWriter,
    folder: str,
    n: int,
    memory: int | None,
    watcher: Watcher,
) -> None:
    sizes, rounds = writer.plan(n, memory)
    tracker = Tracker(watcher, sum(cost for *_, cost in rounds))
    strided: list[Future[Any]] = []
    squares: list[Future[Any]] = []
    finishing: list[Future[Any]] = []
    try:
        for span, writes_kernels, cost in rounds:
            current = Round(client, folder, sizes, span)
            strided, squares = current.start(writes_kernels)
            tracker.wait(strided, cost)
            tracker.wait(finishing)
            writer.drop_checkpoints_below(span[0])
            finishing = [current.finish(strided, squares)] if writes_kernels else []
        tracker.wait(finishing)
    finally:
        client.cancel([*strided, *squares, *finishing])
    writer.keep_latest_checkpoint()


def table(
    client: Client,
    n: SupportsIndex,
    *,
    store: AnyPath,
    memory: int | None = None,
    progress: Progress = None,
) -> None:
    """Grow ``store`` to ``n``, up to 2**35, on the client's workers.

    It is the store of ``latrect table --store``, so ``latrect.table(n, start=a, store=store)``
    reads any part of it. After an interruption, the same call goes on from the last round.

    Args:
        client: A client of the cluster.
        n: The last index.
        store: A folder that the client and every worker see under the same path.
        memory: The bytes that one task may use. By default, half of what a worker has a thread.
        progress: As for :func:`latrect.table`.

    Raises:
        TypeError, ValueError: An argument is bad, or the folder is not a store.
        MemoryError: The workers are too small.
        OSError: The store cannot be written, or a worker cannot see it.
        RuntimeError: A worker has another version of latrect.
    """
    n = _arguments.index("n", n, _native.MAX_TABLE_N)
    folder = os.path.abspath(os.fsdecode(store))
    watcher = Watcher(progress)
    # Unfit workers are refused before the folder is made.
    task_memory(client, memory)
    with watcher, closing(_native.StoreWriter(folder)) as writer:
        memory = task_memory(client, memory, folder)
        while True:
            try:
                return grow(client, writer, folder, n, memory, watcher)
            except DamagedStoreError as damage:
                watcher.notice(f"{damage}; recomputing it")
                writer.discard(damage.file_name)
