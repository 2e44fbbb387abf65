"""What runs on the workers."""

import os
import threading
import time
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from distributed import Reschedule, get_worker

import latrect

from .. import _native
from .._errors import DamagedStoreError

# The waits, in seconds, before a task that met a system error is tried again.
PAUSES = (0.1, 1.0)
# The tasks whose inputs are the results of other tasks.
TAKERS_OF_SUMS = ("add_partials", "write_kernels")

_lock = threading.Lock()
_running: Counter[str] = Counter()
_stopped: deque[str] = deque(maxlen=1024)


class DoubtfulSumsError(ArithmeticError):
    """A failed self-check whose cause may lie in the task's inputs, so only fresh ones can help."""


class TaskWatcher:
    """Sends a task's notices to the client, and ends the task once nobody wants it."""

    def __init__(self, group: str) -> None:
        self._group = group
        self._worker = get_worker()
        self._key = self._worker.get_current_task()

    def update(self, _fraction: float) -> None:
        # Dask only marks a running task as cancelled, as it does when the client dies.
        task = self._worker.state.tasks.get(self._key)
        is_cancelled = task is None or task.state == "cancelled"
        is_closing = self._worker.status.name in ("closing", "closed")
        if is_cancelled or is_closing or self._group in _stopped:
            # Rescheduling is not a failure, so the scheduler can still run the task again.
            raise Reschedule

    def notice(self, message: str) -> None:
        self._worker.log_event(self._group, f"the worker {self._worker.address}: {message}")


@contextmanager
def counted(group: str) -> Iterator[None]:
    with _lock:
        _running[group] += 1
    try:
        yield
    finally:
        with _lock:
            _running[group] -= 1
            if not _running[group]:
                del _running[group]


def stop(group: str) -> int:
    """Ends the group's tasks, and returns how many still run. After 0, none does any more work.

    A task is counted before it looks for the stop, so it either sees the stop or is seen here.
    """
    with _lock:
        if group not in _stopped:
            _stopped.append(group)
        return _running[group]


def require_version(theirs: str, ours: str, worker: str) -> None:
    if theirs != ours:
        raise RuntimeError(
            f"{worker} has latrect {theirs}, and the client has {ours}; "
            "install one version everywhere"
        )


def call(client_version: str, function: str, *arguments: object, group: str = "") -> Any:
    """Runs a native function. It checks the version too, for workers that join later.

    Dask's own retries are not used, since they would also repeat a failed self-check, in silence.
    """
    require_version(version(), client_version, "a worker")
    watcher, pauses = TaskWatcher(group), list(PAUSES)
    with counted(group):
        while True:
            watcher.update(0.0)
            try:
                return getattr(_native, function)(*arguments, watcher)
            except ArithmeticError as failure:
                kind = DoubtfulSumsError if function in TAKERS_OF_SUMS else ArithmeticError
                raise kind(f"the worker {get_worker().address}: {failure}") from None
            except (OSError, MemoryError) as failure:
                if isinstance(failure, DamagedStoreError) or not pauses:
                    raise
            time.sleep(pauses.pop(0))


def version() -> str:
    return latrect.__version__


class Description(NamedTuple):
    version: str
    threads: int
    # The bytes of each limit on its memory. Workers that share a limit give it the same name.
    limits: dict[str, int]
    sees_marker: bool


def describe_self(marker: str | None, dask_worker: Any) -> Description:
    threads = dask_worker.state.nthreads
    # Dask's own figure misses nested cgroups, and limits on the address space.
    limits = dict(_native.memory_limits(threads))
    if dask_worker.memory_manager.memory_limit:
        limits[dask_worker.address] = dask_worker.memory_manager.memory_limit
    return Description(version(), threads, limits, marker is None or os.path.exists(marker))
