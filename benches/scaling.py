#!/usr/bin/env python3
"""Measures or predicts how jobs scale to many cores, and prints a Markdown table.

    benches/scaling.py ["JOB"...] [--latrect PATH] [--threads 2 8 64] [--predict]

*Work* is the processor time of a plain run. Its speed-up is measured if each thread has a core.

Otherwise a second run predicts it, which needs Linux 6.12. All threads share one core with a
*pacer*, a process that never waits. The scheduler gives equal turns to all who can run, so the
job's time over the pacer's is the mean number of busy threads. The prediction is the work of the
plain run, spread over so many cores. Only that ratio is kept, since the turns slow each thread by
emptying its caches. A thread that is woken loses up to a turn. Memory bandwidth is left out.
"""

import argparse
import ctypes
import os
import platform
import struct
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from compare import RELEASE_BUILD, header, row

JOBS = ("table 2^25", "table 2^20 --engine staircase", "value 2^28")

# The shortest turn that Linux grants.
TURN_NANOSECONDS = 100_000
SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}


@dataclass(frozen=True)
class Usage:
    work: float
    peak_mib: float


def finish(process: subprocess.Popen[bytes], expected_code: int = 0) -> Usage:
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != expected_code:
        sys.exit(f"failed: {process.args!r}")
    peak_mib = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(usage.ru_utime + usage.ru_stime, peak_mib)


def plainly(command: list[str]) -> tuple[float, Usage]:
    """The seconds and the usage of a plain run."""
    started = time.perf_counter()
    usage = finish(subprocess.Popen(command, stdout=subprocess.DEVNULL))
    return time.perf_counter() - started, usage


def take_turns() -> None:
    """Asks for short turns, in the class that yields to any process that wakes."""
    attributes = struct.pack("IIQiIQQQ", 48, os.SCHED_BATCH, 0, 0, 0, TURN_NANOSECONDS, 0, 0)
    if ctypes.CDLL(None).syscall(SCHED_SETATTR[platform.machine()], 0, attributes, 0) != 0:
        raise OSError("cannot set the length of a turn")
    os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


def in_turns(command: list[str]) -> tuple[float, Usage]:
    """The mean number of busy threads, and the usage, of a run beside a pacer."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [max(cores)])
    Path("/proc/self/timerslack_ns").write_text("1")
    pacer = subprocess.Popen(["sh", "-c", "while :; do :; done"], preexec_fn=take_turns)
    try:
        job = subprocess.Popen(command, stdout=subprocess.DEVNULL, preexec_fn=take_turns)
        # The scheduler's own tick is too rare, but it also ends a turn whenever we wake.
        while not os.waitid(os.P_PID, job.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            time.sleep(TURN_NANOSECONDS / 1e9)
    finally:
        pacer.kill()
        os.sched_setaffinity(0, cores)
    usage = finish(job)
    return usage.work / finish(pacer, -9).work, usage


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("jobs", nargs="*", default=JOBS)
    parser.add_argument("--latrect", type=Path, default=RELEASE_BUILD)
    parser.add_argument("--threads", type=int, nargs="+", default=[2, 8, 64])
    parser.add_argument("--predict", action="store_true", help="even what can be measured")
    options = parser.parse_args()
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    header("job", "threads", "work, s", "peak MiB", "measured", "busy threads", "predicted")
    for job in options.jobs:
        alone = 0.0
        for threads in [1, *options.threads]:
            command = [str(options.latrect.absolute()), *job.split(), "--threads", str(threads)]
            # glibc keeps freed memory in up to eight arenas for each core.
            os.environ["MALLOC_ARENA_MAX"] = str(8 * max(threads, cores))
            seconds, plain = plainly(command)
            alone, peak_mib = alone or seconds, plain.peak_mib
            predictions: tuple[object, object] = ("", "")
            if threads > (1 if options.predict else cores) and sys.platform == "linux":
                busy, paced = in_turns(command)
                predictions, peak_mib = (busy, alone * busy / plain.work), paced.peak_mib
            measured = alone / seconds if threads <= cores else ""
            row(f"`{job}`", threads, plain.work, peak_mib, measured, *predictions)


if __name__ == "__main__":
    main()
