"""What the client learns of its cluster, and what it refuses."""

import os
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from distributed import Client, TimeoutError
from distributed.comm.core import CommClosedError

from .. import _native
from .._progress import Watcher
from ._worker import Description, describe_self, require_version, version

# The rest of a worker's memory is for results that await their next task, and for Dask.
TASK_SHARE_OF_MEMORY = 0.5
# Dask pauses a worker at 80% of its memory, and kills it at 95%.
MOST_SHARE_OF_MEMORY = 0.75
POLL_SECONDS = 0.1
# How long the workers first have to answer a question.
PATIENCE_SECONDS = 2.0
# How long a cluster may be without workers before the caller is told.
VACANCY_SECONDS = 10.0


def is_connected(client: Client) -> bool:
    stream = client.scheduler_comm
    return client.status == "running" and stream is not None and not stream.closed()


def require_connection(client: Client) -> None:
    if not is_connected(client):
        raise CommClosedError


def require_usable(client: Client) -> None:
    if not isinstance(client, Client):
        raise TypeError(f"client must be a distributed.Client, not {type(client).__name__}")
    if client.asynchronous:
        raise TypeError(
            "this call would block the event loop of an asynchronous client; give it a thread, "
            "as in `await asyncio.to_thread(latrect.cluster.value, client, n)`"
        )


@contextmanager
def using(client: Client) -> Iterator[None]:
    """Refuses an unusable client, and raises ``ConnectionError`` if its scheduler is lost."""
    require_usable(client)
    try:
        require_connection(client)
        yield
    except Exception as error:
        if is_connected(client) and not isinstance(error, CancelledError | CommClosedError):
            raise
        raise ConnectionError(
            "the connection to the scheduler is lost, or it has dropped the tasks; "
            "run this again once the cluster is back"
        ) from error


def slots(client: Client) -> int:
    """How many tasks the cluster runs at once, as of now."""
    return max(1, sum(client.nthreads().values()))


class Attendance:
    """Gives one notice for each long spell in which the cluster has no worker."""

    def __init__(self, client: Client, watcher: Watcher) -> None:
        self._client, self._watcher = client, watcher
        self._asked_at = self._staffed_at = time.monotonic()
        self._has_told = False

    def check(self) -> None:
        now = time.monotonic()
        if now - self._asked_at < VACANCY_SECONDS / 5:
            return
        self._asked_at = now
        if self._client.nthreads():
            self._staffed_at, self._has_told = now, False
        elif not self._has_told and now - self._staffed_at >= VACANCY_SECONDS:
            self._has_told = True
            # The time also keeps Python from hiding a later notice as a repeat.
            since = time.strftime("%F %T", time.localtime(time.time() - (now - self._staffed_at)))
            self._watcher.notice(
                f"the cluster has had no worker since {since}; waiting for one. "
                "If its jobs have reached their time limit, start new ones"
            )


def ask_workers(client: Client, question: Callable[..., Any], argument: object) -> dict[str, Any]:
    """The answer or the exception of each worker that lives, by its address."""
    patience = PATIENCE_SECONDS
    while True:
        require_connection(client)
        try:
            answers = client.run(question, argument, on_error="return", callback_timeout=patience)
        except TimeoutError:
            # Dask keeps calling a worker that has just died, but leaves it out the next time.
            patience *= 2
        else:
            return {at: answer for at, answer in answers.items() if not isinstance(answer, OSError)}


def require_fit_scheduler(client: Client) -> None:
    """The scheduler unpickles the tasks, though it runs none, so its version does not matter."""
    try:
        client.run_on_scheduler(version)
    except (ImportError, AttributeError) as error:
        raise RuntimeError(
            f"the scheduler cannot import latrect: {error}; install one version everywhere"
        ) from error
    except ValueError:
        # The scheduler's configuration blocks such calls.
        pass


def describe_workers(client: Client, watcher: Watcher, marker: str | None) -> dict[str, Any]:
    """Waits for a first worker. An adaptive cluster starts one only once there is a task."""
    attendance = Attendance(client, watcher)
    while not (answers := ask_workers(client, describe_self, marker)):
        bait = client.submit(os.getpid, pure=False)
        while not bait.done():
            require_connection(client)
            attendance.check()
            watcher.update(0.0)
            time.sleep(POLL_SECONDS)
    return answers


def fit_workers(client: Client, watcher: Watcher, store: str | None = None) -> list[Description]:
    """Refuses a cluster that cannot do the work."""
    require_fit_scheduler(client)
    marker = None if store is None else os.path.join(store, _native.STORE_MARKER)
    answers = describe_workers(client, watcher, marker)
    for address, answer in answers.items():
        if isinstance(answer, BaseException):
            raise RuntimeError(f"the worker {address} cannot run latrect: {answer}") from answer
        require_version(answer.version, version(), f"the worker {address}")
        if not answer.sees_marker:
            raise OSError(f"the worker {address} cannot see {store}; use a shared file system")
    return list(answers.values())


def task_memory(
    workers: list[Description], watcher: Watcher, asked: int | None, *, on_every_thread: bool
) -> int | None:
    """The bytes that one task may use. A value has large tasks on only a thread or two."""
    limits = {name: limit for worker in workers for name, limit in worker.limits.items()}
    if not limits:
        return asked
    threads: Counter[str] = Counter()
    for worker in workers:
        threads.update(dict.fromkeys(worker.limits, worker.threads))
    a_thread = min(limit // threads[name] for name, limit in limits.items())
    if asked is None:
        return int(a_thread * TASK_SHARE_OF_MEMORY)
    most = int((a_thread if on_every_thread else min(limits.values())) * MOST_SHARE_OF_MEMORY)
    if asked > most:
        watcher.notice(
            f"the smallest worker has no room for tasks of {asked >> 20} MiB; "
            f"planning for {most >> 20} MiB"
        )
    return min(asked, most)
