#!/usr/bin/env python3
"""Times latrect, beside the peer programs whose paths are given, and prints Markdown tables.

    benches/compare.py table --reference PATH --baseline PATH --chart docs/times.svg
    benches/compare.py value --peer PATH
    benches/compare.py release --release PATH
    benches/compare.py estimates | staircase | outputs | cluster

The table peers take `K K 1` and the one-value peer takes `K`, for N = 2^K. Each must print its
result and compute that size alone. Results are compared with ours. LATRECT_ISA chooses the
back end. It needs a Unix system.
"""

import argparse
import json
import math
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

RELEASE_BUILD = Path(__file__).parents[1] / "target/release/latrect"


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    peak_mib: float
    processor_seconds: float
    output: str


def run(command: Sequence[object], isa: str = "") -> Run:
    words = [str(word) for word in command]
    started = time.perf_counter()
    environment = {**os.environ, "LATRECT_ISA": isa} if isa else None
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=environment) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"failed: {shlex.join(words)}")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(time.perf_counter() - started, peak, usage.ru_utime + usage.ru_stime, output)


def best(
    *commands: Sequence[object], repeats: int = 3, prepare: Callable[[], None] = lambda: None
) -> list[Run]:
    """The fastest run of each. They take turns, so that a drift in speed hits them alike."""

    def prepared(command: Sequence[object]) -> Run:
        prepare()
        return run(command)

    rounds = [[prepared(command) for command in commands] for _ in range(repeats)]
    return [min(runs) for runs in zip(*rounds, strict=True)]


def last_term(latrect: Path, n: int, *flags: object) -> list[object]:
    return [latrect, "table", n, "--from", n, *flags]


def agree(ours: Run, *others: Run) -> None:
    if any(ours.output.split()[-1] not in other.output.split() for other in others):
        sys.exit(f"results differ: {ours} {others}")


def row(*cells: object) -> None:
    texts = (f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def work(n: int) -> float:
    return n * math.log2(n) ** 2


def table(options: argparse.Namespace) -> None:
    """Both engines on one and two threads, beside the peers, which are scaled from 2^18."""
    names = ["sieve", "sieve, 2 threads", "staircase", "staircase, 2 threads"]
    peers = {name: path for name in ("reference", "baseline") if (path := vars(options)[name])}
    times: dict[str, dict[int, float]] = {name: {} for name in [*names, *peers]}
    header("N", *times)
    for k in (10, 12, 14, 16, 18, 20, 21, 23):
        engines = ["sieve", "staircase"] if k <= 20 else ["sieve"]
        flags = [("--engine", engine, "--threads", count) for engine in engines for count in (1, 2)]
        runs = dict(
            zip(names, best(*(last_term(options.latrect, 2**k, *f) for f in flags)), strict=False)
        )
        for name, path in peers.items():
            if k <= 18:
                runs[name] = run([path, k, k, 1])
        agree(*runs.values())
        for name, timed in runs.items():
            times[name][2**k] = timed.seconds
        row(f"2^{k}", *(runs[name].seconds if name in runs else "" for name in times))
    if reference := times.get("reference"):
        reference = {2**k: reference[2**18] * work(2**k) / work(2**18) for k in (18, 20, 23)}
        header("N", *(f"reference / {name}" for name in names))
        for k in (18, 20, 23):
            ours = (times[name].get(2**k) for name in names)
            row(f"2^{k}", *(reference[2**k] / seconds if seconds else "" for seconds in ours))
    if options.chart:
        chart(times, options.chart)


def chart(times: dict[str, dict[int, float]], path: Path) -> None:
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams["svg.fonttype"] = "none"
    figure = Figure(figsize=(8, 7), layout="constrained")
    panels = figure.subplot_mosaic("tt;ls", height_ratios=(3, 2))
    panels["t"].set(ylabel="seconds", title="The table F(1..N) on one thread")
    panels["l"].set(ylabel="ns / (N·log2²N)")
    panels["s"].set(ylabel="ns / N^1.5")
    for name, seconds in times.items():
        if "threads" not in name:
            (line,) = panels["t"].plot(list(seconds), list(seconds.values()), "o-", label=name)
            is_quasi_linear = name in ("reference", "staircase")
            scaled = [
                1e9 * s / (work(n) if is_quasi_linear else n**1.5) for n, s in seconds.items()
            ]
            panel = panels["l" if is_quasi_linear else "s"]
            panel.plot(list(seconds), scaled, "o-", color=line.get_color(), label=name)
    for panel in panels.values():
        panel.set_xscale("log", base=2)
        panel.set(yscale="log", xlabel="N")
        panel.grid(alpha=0.3)
        panel.legend()
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def staircase(options: argparse.Namespace) -> None:
    """How evenly the staircase follows N·log2²N, on two threads."""
    header("N", "seconds", "ns / (N·log2²N)", "peak MiB")
    sizes = {"2^16": 2**16, **{f"2^{k}+1": 2**k + 1 for k in range(16, 23)}, "2^23": 2**23}
    flags = ("--engine", "staircase", "--threads", 2)
    runs = best(*(last_term(options.latrect, n, *flags) for n in sizes.values()))
    for (name, n), timed in zip(sizes.items(), runs, strict=True):
        row(name, timed.seconds, timed.seconds * 1e9 / work(n), timed.peak_mib)


def value(options: argparse.Namespace) -> None:
    """Single values, beside the one-value peer."""
    header("n", "1 thread", "2 threads", "peer", "peer / 1 thread")
    for k in (20, 22, 24):
        one, two = best(*([options.latrect, "value", 2**k, "--threads", t] for t in (1, 2)))
        theirs = [run([options.peer, k])] if options.peer else []
        agree(one, two, *theirs)
        against = [cell for peer in theirs for cell in (peer.seconds, peer.seconds / one.seconds)]
        row(f"2^{k}", one.seconds, two.seconds, *against)


def outputs(options: argparse.Namespace) -> None:
    """Start-up, back ends, writing, verifying and the Python package."""
    latrect = options.latrect
    header("job", "seconds", "peak MiB")

    def show(name: str, timed: Run) -> None:
        row(name, timed.seconds, timed.peak_mib)

    show("`table 10000`", *best([latrect, "table", 10000], repeats=20))
    isas = [isa for isa in ("avx512", "avx2", "portable") if has_back_end(latrect, isa)]
    rounds = [[run(last_term(latrect, 2**23), isa) for isa in isas] for _ in range(3)]
    for isa, runs in zip(isas, zip(*rounds, strict=True), strict=True):
        show(f"`table 2^23 --from 2^23`, {isa}", min(runs))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "b085582.txt")
        jobs: dict[str, list[object]] = {
            "`table 1e7 --from 1e7`": last_term(latrect, 10**7),
            "`table 1e7 -o FILE`": [latrect, "table", "1e7", "-o", file],
            "`verify FILE`": [latrect, "verify", file],
            "`latrect.table(10**7)`": [
                sys.executable,
                "-c",
                "import latrect; latrect.table(10**7)",
            ],
        }
        for name, timed in zip(jobs, best(*jobs.values(), repeats=5), strict=True):
            show(name, timed)


def release(options: argparse.Namespace) -> None:
    """The headline jobs, in turns with an earlier build."""
    if not options.release:
        sys.exit("this suite needs --release PATH")
    builds = (options.latrect, options.release)
    header("job", "seconds", "processor", "peak MiB", "release", "processor", "peak MiB", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        places = {"FILE": Path(folder, "table.txt"), "DIR": Path(folder, "store")}
        run(last_term(options.release, 2**25, "--store", places["DIR"]))
        jobs = [
            ("table 2^25 -o FILE --threads 2", 3),
            ("table 2^25 --store DIR -o /dev/null --threads 2", 5),
            ("table 2^25 --from 2^25 --threads 2", 2),
            ("table 2^25 --from 2^25 --threads 64", 2),
            ("table 2^23 --from 2^23 --threads 1", 7),
            ("table 2^20 --from 2^20 --engine staircase --threads 1", 4),
            ("value 2^27 --threads 2", 3),
            ("value 2^29 --threads 2", 2),
            ("value 2^25x2^24 --threads 2", 3),
        ]
        for job, repeats in jobs:
            words = [places.get(word, word) for word in job.split()]
            # Replacing the file of an earlier run would time the system's deletion of it.
            clear = partial(places["FILE"].unlink, missing_ok=True)
            commands = ([build, *words] for build in builds)
            ours, theirs = best(*commands, repeats=repeats, prepare=clear)
            if ours.output != theirs.output:
                sys.exit(f"results differ: {ours} {theirs}")
            figures = (
                x for t in (ours, theirs) for x in (t.seconds, t.processor_seconds, t.peak_mib)
            )
            row(f"`{job}`", *figures, theirs.seconds / ours.seconds)


def estimates(options: argparse.Namespace) -> None:
    """What `--dry-run` says, beside what the job then takes."""
    header("job", "seconds, estimated", "measured", "MiB, estimated", "measured")
    for job in (
        "table 2^24 --from 2^24",
        "table 1e8 --from 1e8",
        "table 2^20 --from 2^20 --engine staircase",
        "value 2^28",
    ):
        command = [options.latrect, *job.split()]
        needs, timed = json.loads(run([*command, "--dry-run"]).output), run(command)
        row(
            f"`{job}`",
            needs["seconds"],
            timed.seconds,
            needs["memory_bytes"] / 2**20,
            timed.peak_mib,
        )


def has_back_end(latrect: Path, isa: str) -> bool:
    environment = {**os.environ, "LATRECT_ISA": isa}
    return (
        subprocess.run([latrect, "value", "0"], env=environment, capture_output=True).returncode
        == 0
    )


def cluster(options: argparse.Namespace) -> None:
    """Two one-thread workers, their start included, against two threads."""
    header("job", "2 threads", "2 workers", "ratio")
    for job in ("value 2^30", "table 2^26 --from 2^26"):
        rounds = []
        for _ in range(2):
            with tempfile.TemporaryDirectory() as folder:
                store = ["--store", folder] if "table" in job else []
                threads = run([options.latrect, *job.split(), "--threads", 2])
                module = [sys.executable, "-m", "latrect.cluster"]
                workers = run([*module, *job.split(), *store, "--workers", 2])
            agree(threads, workers)
            rounds.append((threads.seconds, workers.seconds))
        alone, spread = map(min, zip(*rounds, strict=True))
        row(f"`{job}`", alone, spread, spread / alone)


def main() -> None:
    every = (table, staircase, value, release, estimates, outputs, cluster)
    suites = {suite.__name__: suite for suite in every}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suite", choices=suites)
    parser.add_argument("--latrect", type=Path, default=RELEASE_BUILD)
    parser.add_argument("--release", type=Path, help="an earlier build of latrect")
    parser.add_argument("--reference", type=Path, help="the paper's O(N log² N) program")
    parser.add_argument("--baseline", type=Path, help="the authors' O(N^1.5) program")
    parser.add_argument("--peer", type=Path, help="the authors' one-value program")
    parser.add_argument("--chart", type=Path, help="an SVG file for the table suite's times")
    options = parser.parse_args()
    suites[options.suite](options)


if __name__ == "__main__":
    main()
