#!/usr/bin/env python3
"""Predicts how jobs scale to more cores than this machine has, and prints a Markdown table.

    benches/scaling.py [--latrect PATH] [--threads 8 64] ["JOB"...]

A job runs under ptrace, one thread at a time, as if each thread had a core. Every thread keeps a
virtual time, which its own processor clock advances. The thread that is furthest behind takes the
next turn, and one that is woken takes on the time of its waker. So the last virtual time is the
longest chain of dependent work. Memory bandwidth and shared caches are left out.

It needs Linux and two cores: one for the threads' turns, and one to watch them.
"""

import argparse
import contextlib
import ctypes
import heapq
import os
import signal
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

from compare import RELEASE_BUILD, header, row

JOBS = ("table 2^25", "table 2^20 --from 2^20 --engine staircase", "value 2^28")

# The longest turn, which is also how far a thread can run ahead of one that it depends on.
TURN_SECONDS = 300e-6

libc = ctypes.CDLL(None)
TRACE_ME, CONTINUE, CONTINUE_TO_SYSCALL, SET_OPTIONS, GET_EVENT_MESSAGE = 0, 7, 24, 0x4200, 0x4201
EVENT_CLONE, EVENT_EXIT = 3, 6
OPTIONS = 1 << EVENT_CLONE | 1 << EVENT_EXIT | 1 << 20  # The last kills the job if we die.
ALL_THREADS = 0x40000000


def ptrace(request: int, thread: int, data: int = 0) -> None:
    libc.ptrace(*map(ctypes.c_long, (request, thread, 0, data)))


def event_message(thread: int) -> int:
    message = ctypes.c_ulong()
    ptrace(GET_EVENT_MESSAGE, thread, ctypes.addressof(message))
    return message.value


def wait(thread: int) -> int:
    return os.waitpid(thread, ALL_THREADS)[1]


@dataclass
class Thread:
    """A stopped or sleeping thread of the job."""

    id: int
    clock: float = 0.0
    files: dict[str, int] = field(default_factory=dict)

    def read(self, name: str) -> bytes:
        if name not in self.files:
            self.files[name] = os.open(f"/proc/{self.id}/task/{self.id}/{name}", os.O_RDONLY)
        return os.pread(self.files[name], 100, 0)

    def state(self) -> bytes:
        return self.read("stat").rpartition(b") ")[2][:1]

    def seconds_used(self) -> float:
        """The processor time since the last call."""
        before, self.clock = self.clock, int(self.read("schedstat").split()[0]) / 1e9
        return self.clock - before

    def close(self) -> None:
        for file in self.files.values():
            os.close(file)


class Simulation:
    def __init__(self, command: list[str], cores: list[int]) -> None:
        self.watching_core, self.working_core = cores[:2]
        self.process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, preexec_fn=lambda: ptrace(TRACE_ME, 0)
        )
        wait(self.process.pid)
        ptrace(SET_OPTIONS, self.process.pid, OPTIONS)
        self.threads: dict[int, Thread] = {}
        self.sleeping: set[int] = set()
        self.ready: list[tuple[float, int]] = []
        # The start and the end of each turn, in virtual time.
        self.turns: list[tuple[float, float]] = []
        self.make_ready(self.process.pid, 0.0)
        os.sched_setaffinity(0, [self.watching_core])
        self.turn_cost = statistics.median(self.empty_turn() for _ in range(101))

    def empty_turn(self) -> float:
        """The time that a thread is charged for being started and stopped."""
        main = self.threads[self.process.pid]
        libc.tgkill(main.id, main.id, signal.SIGSTOP)
        ptrace(CONTINUE, main.id)
        wait(main.id)
        return main.seconds_used()

    def make_ready(self, id: int, now: float) -> None:
        self.threads.setdefault(id, Thread(id)).seconds_used()
        os.sched_setaffinity(id, [self.working_core])
        heapq.heappush(self.ready, (now, id))

    def put_to_sleep(self, thread: Thread) -> None:
        """Sends a thread back into the system call that it slept in. It stops when that returns."""
        os.sched_setaffinity(thread.id, [self.watching_core])
        ptrace(CONTINUE_TO_SYSCALL, thread.id)
        wait(thread.id)
        ptrace(CONTINUE_TO_SYSCALL, thread.id)
        self.sleeping.add(thread.id)

    def woken(self) -> list[int]:
        os.sched_yield()
        flags = os.WSTOPPED | os.WNOHANG | os.WNOWAIT | ALL_THREADS
        stopped = os.waitid(os.P_ALL, 0, flags)
        if not stopped or stopped.si_pid not in self.sleeping:
            return []
        wait(stopped.si_pid)
        self.sleeping.remove(stopped.si_pid)
        return [stopped.si_pid, *self.woken()]

    def take_turn(self, thread: Thread, now: float) -> bool:
        """Runs a thread until it sleeps, wakes another or has had its time. False ends the job."""
        ptrace(CONTINUE, thread.id)
        deadline = time.perf_counter() + TURN_SECONDS
        woken: list[int] = []
        while (state := thread.state()) == b"R" and time.perf_counter() < deadline and not woken:
            woken = self.woken()
        if state != b"t":
            libc.tgkill(self.process.pid, thread.id, signal.SIGSTOP)
        event = wait(thread.id) >> 16
        end = now + max(thread.seconds_used() - self.turn_cost, 1e-6)
        self.turns.append((now, end))
        if event == EVENT_CLONE:
            woken.append(event_message(thread.id))
            wait(woken[-1])
        for id in woken + self.woken():
            self.make_ready(id, end)
        if event == EVENT_EXIT:
            return self.let_exit(thread)
        if state == b"S" and not event:
            self.put_to_sleep(thread)
        else:
            heapq.heappush(self.ready, (end, thread.id))
        return True

    def let_exit(self, thread: Thread) -> bool:
        if event_message(thread.id) != 0:
            sys.exit(f"failed: {self.process.args!r}")
        if thread.id == self.process.pid:
            return False
        self.threads.pop(thread.id).close()
        ptrace(CONTINUE, thread.id)
        wait(thread.id)
        return True

    def run(self) -> list[tuple[float, float]]:
        while True:
            while not self.ready:
                for id in self.woken():
                    self.make_ready(id, self.turns[-1][1])
            now, id = heapq.heappop(self.ready)
            if not self.take_turn(self.threads[id], now):
                break
        self.process.kill()
        for thread in self.threads.values():
            thread.close()
            ptrace(CONTINUE, thread.id)
        with contextlib.suppress(ChildProcessError):
            while True:
                ptrace(CONTINUE, os.waitpid(-1, ALL_THREADS)[0])
        return self.turns


def seconds_alone(turns: list[tuple[float, float]]) -> float:
    """The virtual time in which at most one thread works."""
    changes = sorted(change for start, end in turns for change in ((start, 1), (end, -1)))
    alone, working, before = 0.0, 0, 0.0
    for now, change in changes:
        alone += now - before if working <= 1 else 0.0
        working, before = working + change, now
    return alone


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("jobs", nargs="*", default=JOBS)
    parser.add_argument("--latrect", type=Path, default=RELEASE_BUILD)
    parser.add_argument("--threads", type=int, nargs="+", default=[8, 64])
    options = parser.parse_args()
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        sys.exit("this needs two cores")
    header("job", "threads", "work, s", "chain, s", "on one thread alone", "predicted speed-up")
    for job in options.jobs:
        on_one_core = 0.0
        for threads in [1, *options.threads]:
            command = [str(options.latrect), *job.split(), "--threads", str(threads)]
            turns = Simulation(command, cores).run()
            work, chain = sum(end - start for start, end in turns), max(end for _, end in turns)
            on_one_core = on_one_core or chain
            alone = f"{seconds_alone(turns) / on_one_core:.1%}"
            row(f"`{job}`", threads, work, chain, alone, on_one_core / chain)


if __name__ == "__main__":
    main()
