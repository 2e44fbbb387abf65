"""A store grown on a cluster, one round of m at a time.

In a round, ranges of y go from one checkpoint in the store to the next, and one last task turns
their sums and the squaring into segments. That task overlaps the next round, and the squaring runs
ahead, one task for each span. The client orders the rounds itself, so the scheduler holds at most
two of them, and a lost result never has to be recomputed from a checkpoint that is gone.
"""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, SupportsIndex

from distributed import Client, Future

from .. import _arguments, _native
from .._arguments import AnyPath, Size
from .._errors import DamagedStoreError
from .._progress import Progress, Watcher
from ._client import fit_workers, slots, task_memory, using
from ._tasks import TaskGroup
from ._worker import DoubtfulSumsError

PARTS_A_SLOT = 2
# No task takes in more partial sums of one kind than this.
FAN_IN = 4

# A span's squaring takes about an eighth of the work of its rounds, but on one core.
SLOTS_A_SPAN_AHEAD = 6

# A squaring starts first, since it is the longest task and the others even out around it.
STRIDES, SQUARING, FINISHING = range(3)

Ends = tuple[int, int]
Layout = tuple[int, int, int, int]


class Squares:
    """The squarings of the current span and of the next few."""

    def __init__(self, tasks: TaskGroup, layout: Layout, spans: list[Ends]) -> None:
        self._tasks, self._layout, self._spans = tasks, layout, spans
        self._started: dict[Ends, Future[Any]] = {}

    def of_round(self, span: Ends, number: int) -> Future[Any]:
        ahead = 1 + slots(self._tasks.client) // SLOTS_A_SPAN_AHEAD
        wanted = self._spans[self._spans.index(span) :][: 1 + ahead]
        self._started = {each: self._started.get(each) or self._start(each) for each in wanted}
        return self._tasks.pick(self._started[span], number)

    def forget(self, span: Ends) -> None:
        self._started.pop(span, None)

    def _start(self, span: Ends) -> Future[Any]:
        return self._tasks.submit("square_span", self._layout, span, priority=SQUARING)


@dataclass
class Round:
    """The tasks of one round. They all run a second time if their sums fail a check."""

    tasks: TaskGroup
    squares: Squares
    folder: str
    layout: Layout
    ends: Ends
    # The span whose kernels it writes, and its number there. Without one, the store has them.
    span: tuple[Ends, int] | None
    is_last: bool
    _is_second_try: bool = False
    _strided: list[Future[Any]] = field(default_factory=list)
    _square: Future[Any] | None = None
    _finishing: list[Future[Any]] = field(default_factory=list)

    def advance(self, cost: float = 0.0) -> None:
        """Starts the squaring and the strides, and waits for the checkpoint at the round's end."""
        self._square = self.squares.of_round(*self.span) if self.span else None
        place, parts = (self.folder, self.layout, self.ends), slots(self.tasks.client)
        self._strided = self._added(
            [
                self.tasks.submit("advance_banks", *place, banks, self.is_last, priority=STRIDES)
                for banks in _native.split_round(self.layout, self.ends, PARTS_A_SLOT * parts)
            ]
        )
        try:
            self.tasks.wait(self._strided, cost)
        except DoubtfulSumsError as failure:
            self._try_again(failure)

    def start_writing(self) -> None:
        """Call this once the store has no gap below the round."""
        if self.span:
            arguments = (self.folder, self.layout, self.ends, self._square, self._strided)
            self._finishing = [self.tasks.submit("write_kernels", *arguments, priority=FINISHING)]
        # The cluster keeps a result for as long as its future lives.
        self._strided, self._square = [], None

    def finish_writing(self) -> None:
        """The checkpoint at the round's start must stay until this returns."""
        try:
            self.tasks.wait(self._finishing)
        except DoubtfulSumsError as failure:
            self._try_again(failure)
            self.start_writing()
            self.finish_writing()
        self._finishing = []

    def _try_again(self, failure: DoubtfulSumsError) -> None:
        where = f"n = {self.ends[0]}..{self.ends[1] - 1}"
        if self._is_second_try:
            raise ArithmeticError(f"the round of {where} failed twice: {failure}") from None
        self._is_second_try = True
        self.tasks.watcher.notice(f"{failure}; recomputing the round of {where}")
        if self.span:
            self.squares.forget(self.span[0])
        self.advance()

    def _added(self, partials: list[Future[Any]]) -> list[Future[Any]]:
        while len(partials) > FAN_IN:
            groups = [partials[at : at + FAN_IN] for at in range(0, len(partials), FAN_IN)]
            partials = [
                self.tasks.submit("add_partials", self.layout, self.ends, group, priority=FINISHING)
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
    with TaskGroup(client, watcher, sum(cost for _, cost, _ in rounds)) as tasks:
        spans = [span[0] for *_, span in rounds if span and span[1] == 0]
        squares, previous = Squares(tasks, layout, spans), None
        for ends, cost, span in rounds:
            current = Round(tasks, squares, folder, layout, ends, span, ends == rounds[-1][0])
            current.advance(cost)
            if previous is not None:
                previous.finish_writing()
            writer.drop_checkpoints_below(ends[0])
            current.start_writing()
            previous = current
        if previous is not None:
            previous.finish_writing()
    writer.drop_spare_checkpoints()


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
            worker has a thread. More than three quarters of that is lowered, with a warning.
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
    folder = _arguments.fixed_store(store)
    memory = _arguments.size("memory", memory)
    with Watcher(progress) as watcher, using(client):
        # An unfit cluster is refused before the folder is made.
        fit_workers(client, watcher)
        with closing(_native.StoreWriter(folder, watcher)) as writer:
            workers = fit_workers(client, watcher, folder)
            memory = task_memory(workers, watcher, memory, on_every_thread=True)
            while True:
                try:
                    return grow(client, writer, folder, n, memory, watcher)
                except DamagedStoreError as damage:
                    writer.mend(damage.file_name, watcher)
