"""``python -m latrect.cluster``."""

import argparse
import logging
import math
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

import dask
from distributed import Client, KilledWorker, LocalCluster

from .. import _arguments, _native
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

EXAMPLES = """\
Examples:
  python -m latrect.cluster value 2^30 --workers 2
  python -m latrect.cluster table 2^26 --from 2^26 --store DIR
  python -m latrect.cluster value 2^40 --checkpoint FILE --scheduler tcp://HOST:8786
"""

STATUSES = """\
Exit status: 0 done; 1 a check found a wrong value; 2 bad arguments, a folder that is not a store,
or a limit passed; 3 the run failed (disk, memory, a locked or damaged store, an unfit or lost
cluster); 130 interrupted.
"""

# A signal that follows another within this many seconds is the same one, sent to the group too.
ECHO_SECONDS = 1.0


def parsed_by(parse: Callable[[str], int]) -> Callable[[str], int]:
    def convert(text: str) -> int:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"{text}: {error}") from None

    return convert


def parser() -> argparse.ArgumentParser:
    number, size = parsed_by(_native.parse_number), parsed_by(_native.parse_size)
    common = argparse.ArgumentParser(add_help=False)
    where = common.add_mutually_exclusive_group()
    where.add_argument("--scheduler", metavar="ADDRESS", help="use this cluster")
    where.add_argument(
        "--workers", type=number, metavar="W", help="start W local workers (default: every core)"
    )
    common.add_argument("--memory", type=size, metavar="SIZE", help="what one task may use")
    common.add_argument("--sequence", default="rectangles", metavar="NAME")
    common.add_argument("-q", "--quiet", action="store_true", help="show no progress or notices")

    top = argparse.ArgumentParser(
        prog="python -m latrect.cluster",
        description=EXAMPLES,
        epilog=STATUSES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = top.add_subparsers(dest="command", required=True)
    values = commands.add_parser("value", parents=[common], help="print single values")
    values.add_argument("n", type=number, nargs="+")
    values.add_argument(
        "--checkpoint",
        metavar="FILE",
        help="keep the finished parts of one n in FILE, and go on from them",
    )
    values.add_argument(
        "--check",
        action="store_true",
        help="compute again by a second route; exit 1 on a difference",
    )
    tables = commands.add_parser("table", parents=[common], help="grow a store and print from it")
    tables.add_argument("n", type=number, metavar="N")
    tables.add_argument("--store", required=True, metavar="DIR", help="a folder the workers share")
    tables.add_argument("--from", type=number, dest="start", metavar="A", help="print from A on")
    tables.add_argument("--format", help="as for latrect table")
    tables.add_argument("--mod", metavar="M", help="as for latrect table")
    tables.add_argument("-o", "--output", metavar="FILE", help="as for latrect table")
    return top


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


def run_value(options: argparse.Namespace) -> int:
    _native.require_squares(options.sequence)
    for n in options.n:
        _arguments.index("n", n, _native.MAX_VALUE_N)
    progress = False if options.quiet else None
    if options.checkpoint is not None and len(set(options.n)) > 1:
        raise ValueError("a checkpoint holds one value; ask for one n at a time")
    with ExitStack() as stack:
        connect = cache(lambda: stack.enter_context(connected(options.scheduler, options.workers)))
        for n in options.n:
            term = value_on(
                connect,
                n,
                options.sequence,
                options.memory,
                options.check,
                options.checkpoint,
                progress,
            )
            if options.check and not options.quiet:
                say(f"check passed: a second route gives the same F({n})")
            print(term, flush=True)
    return 0


def run_table(options: argparse.Namespace) -> int:
    """Grows the store on the cluster, and leaves the printing to the command."""
    passed_on = {
        "store": options.store,
        "sequence": options.sequence,
        "from": options.start,
        "format": options.format,
        "mod": options.mod,
        "output": options.output,
    }
    printing = ["latrect", "table", str(options.n), *["--quiet"] * options.quiet]
    printing += [
        f"--{flag}={setting}" for flag, setting in passed_on.items() if setting is not None
    ]
    if status := _native.check_arguments(printing):
        return status
    progress = False if options.quiet else None
    with connected(options.scheduler, options.workers) as client:
        table(client, options.n, store=options.store, memory=options.memory, progress=progress)
    return _native.main(printing)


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
        return 1
    is_foreseen = isinstance(
        error, ValueError | MemoryError | OSError | RuntimeError | KilledWorker
    )
    say(error if is_foreseen else repr(error))
    return 2 if isinstance(error, ValueError) else 3


def main() -> int:
    options = parser().parse_args()
    listen_for_signals()
    # Dask logs tracebacks for what is reported here in a line.
    logging.disable(logging.ERROR)
    # Notices come as warnings.
    warnings.showwarning = say  # type: ignore[assignment]
    warnings.simplefilter("ignore" if options.quiet else "always", RuntimeWarning)
    try:
        if options.workers is not None and not 1 <= options.workers <= 1024:
            raise ValueError("--workers must be from 1 to 1024")
        return run_value(options) if options.command == "value" else run_table(options)
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except Exception as error:
        return report(error)


if __name__ == "__main__":
    sys.exit(main())
