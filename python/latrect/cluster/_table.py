"""A store grown on a cluster, one round of m at a time.

In a round, ranges of y go from one checkpoint in the store to the next, shares of the squaring
run beside them, and one last task turns their sums into segments. That task overlaps the next
round. The client orders the rounds itself, so the scheduler holds at most two of them, and a lost
result never has to be recomputed from a checkpoint that is gone.
"""

from __future__ import annotations

import os
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, SupportsIndex

from distributed import Client, Future

from .. import _arguments, _native
from .._arguments import AnyPath, Size
from .._errors import DamagedStoreError
from .._progress import Progress, Watcher
from ._client import slots, task_memory, using
from ._tasks import TaskGroup
from ._worker import DoubtfulSumsError

PARTS_A_SLOT = 2
# No task takes in more partial sums of one kind than this.
FAN_IN = 4

# Strides come before the squaring, which then fills the wait for the last of them.
SQUARING, STRIDES, FINISHING = range(3)


@dataclass
class Round:
    """The tasks of one span of m. They all run a second time if their sums fail a check."""

    tasks: TaskGroup
    folder: str
    layout: tuple[int, int, int]
    span: tuple[int, int]
    writes_kernels: bool
    _is_second_try: bool = False
    _strided: list[Future[Any]] = field(default_factory=list)
    _squares: list[Future[Any]] = field(default_factory=list)
    _finishing: list[Future[Any]] = field(default_factory=list)

    def advance(self, cost: float = 0.0) -> None:
        """Starts the strides and the squaring, and waits for the checkpoint at the span's end."""
        parts = PARTS_A_SLOT * slots(self.tasks.client)
        ranges, shares = _native.split_round(self.layout, self.span, parts)
        submit, place = self.tasks.submit, (self.layout, self.span)
        strided = [
            submit("advance_banks", self.folder, *place, banks, priority=STRIDES)
            for banks in ranges
        ]
        squares = [
            submit("square_share", *place, index, shares, priority=SQUARING)
            for index in range(shares if self.writes_kernels else 0)
        ]
        self._strided, self._squares = self._added(strided), self._added(squares)
        # The cluster keeps a result for as long as its future lives.
        del strided, squares
        try:
            self.tasks.wait(self._strided, cost)
        except DoubtfulSumsError as failure:
            self._try_again(failure)

    def start_writing(self) -> None:
        """Call this once the store has no gap below the span."""
        if self.writes_kernels:
            arguments = (self.folder, self.layout, self.span, self._squares, self._strided)
            self._finishing = [self.tasks.submit("write_kernels", *arguments, priority=FINISHING)]
        self._strided, self._squares = [], []

    def finish_writing(self) -> None:
        """The checkpoint at the span's start must stay until this returns."""
        try:
            self.tasks.wait(self._finishing)
        except DoubtfulSumsError as failure:
            self._try_again(failure)
            self.start_writing()
            self.finish_writing()
        self._finishing = []

    def _try_again(self, failure: DoubtfulSumsError) -> None:
        where = f"n = {self.span[0]}..{self.span[1] - 1}"
        if self._is_second_try:
            raise ArithmeticError(f"the round of {where} failed twice: {failure}") from None
        self._is_second_try = True
        self.tasks.watcher.notice(f"{failure}; recomputing the round of {where}")
        self.advance()

    def _added(self, partials: list[Future[Any]]) -> list[Future[Any]]:
        while len(partials) > FAN_IN:
            groups = [partials[at : at + FAN_IN] for at in range(0, len(partials), FAN_IN)]
            partials = [
                self.tasks.submit("add_partials", self.layout, self.span, group, priority=FINISHING)
                for group in groups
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
    layout, rounds = writer.plan(n, memory)
    with TaskGroup(client, watcher, sum(cost for *_, cost in rounds)) as tasks:
        previous = None
        for span, writes_kernels, cost in rounds:
            current = Round(tasks, folder, layout, span, writes_kernels)
            current.advance(cost)
            if previous is not None:
                previous.finish_writing()
            writer.drop_checkpoints_below(span[0])
            current.start_writing()
            previous = current
        if previous is not None:
            previous.finish_writing()
    writer.keep_latest_checkpoint()


def table(
    client: Client,
    n: SupportsIndex,
    *,
    store: AnyPath,
    memory: Size | None = None,
    progress: Progress = None,
) -> None:
    """Grow ``store`` to ``n``, up to 2**35, on the client's workers.

    It is the store of ``latrect table --store``, so ``latrect.table(n, start=a, store=store)``
    reads any part of it. After an interruption, the same call goes on from the last round.

    Args:
        client: A client of the cluster.
        n: The last index.
        store: A folder that the client and every worker see under the same path.
        memory: What one task may use, in bytes or as "8G". By default, half of what the smallest
            worker has a thread.
        progress: As for :func:`latrect.table`.

    Raises:
        TypeError, ValueError: An argument is bad, the client is asynchronous, or the folder is not
            a store or cannot be made one.
        MemoryError: The workers are too small.
        OSError: Another run is writing the store, the disk fails, or a worker cannot see it.
        DamagedStoreError: A file of the store was damaged again after it was recomputed.
        ConnectionError: The scheduler is lost.
        ArithmeticError: A self-check failed twice.
        RuntimeError: The scheduler or a worker lacks latrect, or a worker has another version.
        distributed.KilledWorker: One task's workers died again and again.
    """
    n = _arguments.index("n", n, _native.MAX_TABLE_N)
    folder = os.path.abspath(os.fsdecode(store))
    memory = _arguments.size("memory", memory)
    with Watcher(progress) as watcher, using(client):
        # An unfit cluster is refused before the folder is made.
        task_memory(client, watcher, memory)
        with closing(_native.StoreWriter(folder, watcher)) as writer:
            memory = task_memory(client, watcher, memory, folder)
            while True:
                try:
                    return grow(client, writer, folder, n, memory, watcher)
                except DamagedStoreError as damage:
                    watcher.notice(f"{damage}; recomputing it")
                    writer.discard(damage.file_name)
