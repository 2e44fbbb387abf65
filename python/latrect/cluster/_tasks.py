"""What runs on the workers, and what the client learns of them."""

import contextlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from distributed import Client, Future, TimeoutError, wait

import latrect

from .. import _native
from .._arguments import integer
from .._progress import Watcher

# The rest of a worker's memory is for results that wait, and for Dask.
TASK_SHARE_OF_MEMORY = 0.5
RETRIES = 2


def require_version(theirs: str, ours: str, worker: str) -> None:
    if theirs != ours:
        raise RuntimeError(
            f"{worker} has latrect {theirs}, and the client has {ours}; "
            "install one version everywhere"
        )


def call(version: str, function: str, *arguments: object) -> Any:
    """Runs a native function. It checks the version too, for workers that join later."""
    require_version(latrect.__version__, version, "a worker")
    return getattr(_native, function)(*arguments)


def submit(client: Client, function: str, *arguments: object, priority: int = 0) -> Future[Any]:
    # Keys are fresh, so that nothing is inherited from the failed tasks of a client that died.
    key = f"{function}-{os.urandom(12).hex()}"
    future: Future[Any] = client.submit(
        call, latrect.__version__, function, *arguments, key=key, priority=priority, retries=RETRIES
    )
    return future


def describe(marker: str | None, dask_worker: Any) -> tuple[str, int, bool]:
    """A worker's version, its memory for each thread, and whether it sees ``marker``."""
    memory = (dask_worker.memory_manager.memory_limit or 0) // dask_worker.state.nthreads
    return latrect.__version__, memory, marker is None or os.path.exists(marker)


def slots(client: Client) -> int:
    """How many tasks the cluster runs at once, as of now."""
    return max(1, sum(client.nthreads().values()))


def task_memory(client: Client, memory: int | None, store: str | None = None) -> int | None:
    """Refuses workers that cannot take part, and returns the bytes that one task may use."""
    if not isinstance(client, Client):
        raise TypeError(f"client must be a distributed.Client, not {type(client).__name__}")
    if memory is not None and not 0 < integer("memory", memory) < 2**63:
        raise ValueError("memory must be a positive number of bytes")
    client.wait_for_workers(1)
    marker = None if store is None else os.path.join(store, _native.STORE_MARKER)
    limits = []
    for address, answer in client.run(describe, marker, on_error="return").items():
        if isinstance(answer, OSError):
            # It has just died, and Dask will replace it.
            continue
        if isinstance(answer, BaseException):
            raise RuntimeError(f"the worker {address} cannot run latrect: {answer}") from answer
        version, limit, sees_store = answer
        require_version(version, latrect.__version__, f"the worker {address}")
        if not sees_store:
            raise OSError(f"the worker {address} cannot see {store}; use a shared file system")
        if limit:
            limits.append(int(limit * TASK_SHARE_OF_MEMORY))
    return min(limits, default=None) if memory is None else int(memory)


@dataclass
class Tracker:
    """Waits for tasks, and reports their costs as progress."""

    watcher: Watcher
    total_cost: float
    done_cost: float = 0.0

    def wait(self, futures: Iterable[Future[Any]], cost: float = 0.0) -> None:
        """Returns once all are done, without fetching them. Raises the first error."""
        pending = set(futures)
        cost_each = cost / max(1, len(pending))
        while pending:
            with contextlib.suppress(TimeoutError):
                wait(pending, timeout=0.25 + len(pending) / 1000)
            finished = {future for future in pending if future.done()}
            for future in finished:
                if future.status != "finished":
                    future.result()
            pending -= finished
            self.done_cost += cost_each * len(finished)
            self.watcher.update(min(1.0, self.done_cost / max(self.total_cost, 1e-9)))
