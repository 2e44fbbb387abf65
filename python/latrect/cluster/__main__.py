"""``python -m latrect.cluster``. Its arguments are defined in Rust, beside those of ``latrect``."""

import logging
import math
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


def run(request: _native.ClusterRequest) -> int:
    progress = False if request.quiet else None
    cluster = connected(request.scheduler, request.workers)
    if request.table is not None:
        last, store, printing = request.table
        with cluster as client:
            table(client, last, store=store, memory=request.memory, progress=progress)
        return _native.main(printing)
    with ExitStack() as stack:
        connect = cache(lambda: stack.enter_context(cluster))
        settings = request.sequence, request.memory, request.check, request.checkpoint
        for n in request.ns:
            term = value_on(connect, n, *settings, progress)
            if request.check and not request.quiet:
                say(f"check passed: a second route gives the same F({n})")
            print(term, flush=True)
    return 0


def say(message: object, *_: object) -> None:
    """Writes a line to standard error, which may well be closed."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"latrect: {message}", file=sys.stderr)


def listen_for_signals() -> None:
    """Makes each signal that asks for a stop a ``KeyboardInterrupt``, unless it is ignored."""
    latest = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal latest
        if time.monotonic() - latest > ECHO_SECONDS:
            latest = time.monotonic()
            raise KeyboardInterrupt

    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, interrupt)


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
    listen_for_signals()
    # Dask logs tracebacks for what is reported here in a line.
    logging.disable(logging.ERROR)
    # Notices come as warnings.
    warnings.showwarning = say  # type: ignore[assignment]
    warnings.simplefilter("ignore" if request.quiet else "always", RuntimeWarning)
    try:
        return run(request)
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        say("interrupted")
        return _native.EXIT_INTERRUPTED
    except Exception as error:
        return report(error)


if __name__ == "__main__":
    sys.exit(main())
