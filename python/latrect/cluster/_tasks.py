"""The tasks of one call, from their submission to the end of the last."""

from __future__ import annotations

import operator
import os
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any
from weakref import WeakSet

from distributed import Client, Future

from .._progress import Watcher
from ._client import POLL_SECONDS, Attendance, ask_workers, is_connected, require_connection
from ._worker import call, stop, version


class TaskGroup:
    """Submits tasks, waits for them, and reports their costs as progress and their notices.

    Once the ``with`` block is left, no worker that can be reached is at work on any of them.
    """

    def __init__(self, client: Client, watcher: Watcher, total_cost: float) -> None:
        self.client = client
        self.watcher = watcher
        self._name = f"latrect-{os.urandom(12).hex()}"
        self._total_cost = max(total_cost, 1e-9)
        self._done_cost = 0.0
        self._futures: WeakSet[Future[Any]] = WeakSet()
        self._notices: deque[str] = deque()
        self._attendance = Attendance(client, watcher)

    def __enter__(self) -> TaskGroup:
        self.client.subscribe_topic(self._name, lambda event: self._notices.append(event[1]))
        return self

    def __exit__(self, *_: object) -> None:
        # Without a scheduler, the workers end their tasks by themselves.
        if is_connected(self.client):
            # `cancel` makes the scheduler drop the client if a task on the way has no future left.
            for future in list(self._futures):
                future.release()
            while any(
                isinstance(running, int) and running > 0
                for running in ask_workers(self.client, stop, self._name).values()
            ):
                time.sleep(POLL_SECONDS / 4)
            self.client.unsubscribe_topic(self._name)
        self._pass_notices()

    def submit(self, function: str, *arguments: object, priority: int = 0) -> Future[Any]:
        # Keys are fresh, so that nothing is inherited from the failed tasks of a client that died.
        key = f"{function}-{os.urandom(12).hex()}"
        future: Future[Any] = self.client.submit(
            call, version(), function, *arguments, group=self._name, key=key, priority=priority
        )
        self._futures.add(future)
        return future

    def pick(self, parts: Future[Any], index: int) -> Future[Any]:
        """One entry of a task's list, so that the rest need not travel with it."""
        future: Future[Any] = self.client.submit(operator.getitem, parts, index, pure=False)
        self._futures.add(future)
        return future

    def wait(self, futures: Iterable[Future[Any]], cost: float = 0.0) -> None:
        """Returns once all are done, without fetching them. Raises the first error."""
        futures = list(futures)
        for _ in self.poll({future: cost / len(futures) for future in futures}):
            pass

    def poll(self, pending: dict[Future[Any], float]) -> Iterator[list[Future[Any]]]:
        """Takes futures out of ``pending``, which has their costs, and yields them as they finish.

        Dask's own ``wait`` would leave a coroutine for each future whenever it timed out.
        """
        started = time.monotonic()
        while pending:
            # The pause stays a small share of the wait, and the polling a small share of a core.
            waited = time.monotonic() - started
            time.sleep(min(0.002 + waited / 50, POLL_SECONDS) + len(pending) * 2e-5)
            require_connection(self.client)
            done = [future for future in pending if future.done()]
            finished = [future for future in done if future.status == "finished"]
            self._done_cost += sum(map(pending.pop, finished))
            yield finished
            self._pass_notices()
            for future in done:
                if future.cancelled():
                    raise CancelledError
                if future.status == "error":
                    future.result()
            self._attendance.check()
            self.watcher.update(min(1.0, self._done_cost / self._total_cost))

    def _pass_notices(self) -> None:
        while self._notices:
            self.watcher.notice(self._notices.popleft())
