"""``python -m latrect.cluster``. Its arguments are defined in Rust, beside those of ``latrect``."""

import atexit
import logging
import os
import signal
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

import dask
from distributed import Client, KilledWorker, LocalCluster

from .. import _native
from .._progress import STDERR_ERRORS, Progress
from ._table import table
from ._value import value_on

LOOPBACK = "127.0.0.1"

# At their defaults, Dask's monitors take a twentieth of a two-core machine.
LOCAL_SETTINGS = {
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "500ms",
    "distributed.worker.memory.monitor-interval": "1s",
    "distributed.worker.profile.enabled": False,
}

# A signal that follows another within this many seconds is the same one, sent to the group too.
ECHO_SECONDS = 1.0
STOPS = ("SIGINT", "SIGTERM", "SIGHUP")
# The signals by which batch systems warn of the end.
WARNINGS = ("SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGALRM")


@contextmanager
def connected(scheduler: str | None, workers: int | None) -> Iterator[Client]:
    if scheduler is not None:
        with Client(scheduler) as client:
            yield client
        return
    with (
        dask.config.set(LOCAL_SETTINGS),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=LOOPBACK,
            # The status pages have servers of their own, which default to every interface.
            dashboard_address=f"{LOOPBACK}:0",
            worker_dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


class Signals:
    """Makes each signal that would end the run a ``KeyboardInterrupt``, unless it is ignored."""

    def __init__(self) -> None:
        self._heard: list[tuple[int, float]] = []
        numbers = signal.Signals.__members__
        stops = [numbers[name] for name in STOPS if name in numbers]
        self._warnings = [
            numbers[name]
            for name in WARNINGS
            if name in numbers and signal.getsignal(numbers[name]) == signal.SIG_DFL
        ]
        for number in stops + self._warnings:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._interrupt)

    def _interrupt(self, number: int, _: object) -> None:
        now = time.monotonic()
        # The kernel repeats SIGXCPU every second, which must not cut the saving short.
        is_repeated = number == getattr(signal, "SIGXCPU", None)
        if not self._heard or not (is_repeated or now - self._heard[-1][1] <= ECHO_SECONDS):
            self._heard.append((number, now))
            raise KeyboardInterrupt

    def release_warnings(self) -> None:
        for number in self._warnings:
            signal.signal(number, signal.SIG_DFL)

    def die_by_first(self) -> int:
        """Returns the exit status only where the process cannot die by a signal."""
        first = self._heard[0][0] if self._heard else signal.SIGINT
        if os.name == "posix":
            # Dask and multiprocessing remove their scratch files at the exit, which a signal skips.
            atexit._run_exitfuncs()
            signal.signal(first, signal.SIG_DFL)
            signal.raise_signal(first)
        return 128 + first


def progress_of(request: _native.ClusterRequest, done: int = 0) -> Progress:
    """For the table, or for the value that follows ``done`` others."""
    if request.status:
        return lambda fraction: _native.log_status((done + fraction) / max(len(request.ns), 1))
    return False if request.quiet else None


def run(request: _native.ClusterRequest, signals: Signals) -> int:
    if request.status:
        _native.log_status(0.0)
    cluster = connected(request.scheduler, request.workers)
    if request.table is not None:
        last, store, printing = request.table
        with cluster as client:
            table(client, last, store=store, memory=request.memory, progress=progress_of(request))
        # The command listens for itself.
        signals.release_warnings()
        return _native.main(printing)
    with ExitStack() as stack:
        connect = cache(lambda: stack.enter_context(cluster))
        settings = request.sequence, request.memory, request.check, request.checkpoint
        for done, n in enumerate(request.ns):
            try:
                term = value_on(connect, n, *settings, progress_of(request, done))
            except OSError as failure:
                if hasattr(failure, "finished_value"):
                    # The failure's message has the value too.
                    with suppress(OSError):
                        for _ in request.ns:
                            print_term(failure.finished_value)
                raise
            if request.check and not request.quiet:
                say(f"check passed: a second route gives the same F({n})")
            print_term(term)
    _native.finish_status(True)
    return 0


def print_term(term: int) -> None:
    """If the term cannot be printed, the error gives it."""
    try:
        print(term, flush=True)
    except OSError as failure:
        # Python would try the write again at the exit, and then change the status.
        sys.stdout = None
        action = f"the finished value is {term}; cannot write to standard output"
        raise OSError(failure.errno, f"{action}: {failure.strerror}") from None


def say(message: object, *_: object) -> None:
    """Writes a line to standard error, which may well be closed."""
    with suppress(*STDERR_ERRORS):
        # One write, so that it does not mix with the status lines.
        sys.stderr.write(f"latrect: {message}\n")


def report(error: Exception) -> int:
    """Prints an error and returns its exit status. Nothing but a failed check may give 1."""
    if type(error) is ArithmeticError:
        say(error)
        return _native.EXIT_WRONG
    is_foreseen = isinstance(
        error, ValueError | MemoryError | OSError | RuntimeError | KilledWorker
    )
    say(error if is_foreseen else repr(error))
    return _native.EXIT_INVALID if isinstance(error, ValueError) else _native.EXIT_FAILED


def main() -> int:
    request = _native.parse_cluster_command(sys.argv)
    signals = Signals()
    # Dask logs tracebacks for what is reported here in a line.
    logging.disable(logging.ERROR)
    # Notices come as warnings.
    warnings.showwarning = say  # type: ignore[assignment]
    warnings.simplefilter("ignore" if request.quiet else "always", RuntimeWarning)
    try:
        try:
            return run(request, signals)
        finally:
            _native.finish_status(False)
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        say("interrupted")
        return signals.die_by_first()
    except Exception as error:
        return report(error)


if __name__ == "__main__":
    sys.exit(main())
