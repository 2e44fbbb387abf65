#!/usr/bin/env python3
"""Times every feature through the command, Python and Rust, beside the square table or value.

    cargo build --release -p latrect -p latrect-benches --bins --examples
    pip install . pandas pyarrow
    benches/features.py [--seed S] [--only TEXT]

All runs are on one thread, at a small and a large size that the seed draws. Each cell has the least
milliseconds of a few runs, and their ratio to the square table or value in the same column.
"""

import argparse
import math
import os
import random
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

BUILD = Path(__file__).parents[1] / "target/release"

# Each feature's command line and Python expression, for the size n. The first is the yardstick.
# `latrect-feature` has the Rust calls, under the same names.
TABLES = {
    "table": ("table {n}", "table(n)"),
    "table, checked": ("table {n} --check", "table(n, check=True)"),
    "table, staircase": ("table {n} --engine staircase", "table(n, engine='staircase')"),
    "table, oblique": ("table {n} --sequence oblique", "table(n, sequence='oblique')"),
    "table, modulus": ("table {n} --mod 10^9+7", "table(n, mod=10**9 + 7)"),
    "table, JSON lines": ("table {n} -o new --format jsonl", ""),
    "table, Euclid": ("table {n} --sequence euclid-total", "table(n, sequence='euclid-total')"),
    "table, triangle": ("table {n} --sequence triangle", "table(n, sequence='triangle')"),
    "table, height 100": ("table {n} --height 100", "table(n, height=100)"),
    "table, height n": ("table {n} --height {n}", "table(n, height=n)"),
    "table, into a store": ("table {n} --store new", "table(n, store='new')"),
    "table, from a store": ("table {n} --store filled", "table(n, store='filled')"),
    "table, streamed": ("", "sum(1 for _ in iter_table(n))"),
    "table to a list": ("", "list(known)"),
    "table to pandas": ("", "known.to_pandas()"),
    "table to Arrow": ("", "known.to_arrow()"),
    "table at every n": ("", "known.at(ns)"),
    "grid": ("", "grid(isqrt(n), isqrt(n))"),
    "kernels": ("kernels {n}", "kernels(n)"),
    "staircase sum": ("", "triangle(Atom(1, 1), Atom(1, 1), isqrt(n), n)"),
    "remainder": ("remainder {n}", "remainder(range(1, n + 1))"),
    "remainder of a table": ("", "remainder(known)"),
    "remainder from Arrow": ("", "remainder(arrow)"),
    "spectrum": ("remainder {n} --spectrum", "spectrum(n)"),
    "plot": ("plot {n} -o new.png", "plot(n).png"),
    "verify a file": ("verify table.txt", "verify('table.txt')"),
    "verify a store": ("verify filled", "verify('filled')"),
    "verify a table": ("", "verify(known)"),
    "verify from Arrow": ("", "verify(arrow)"),
    "values 1..n": ("value 1..{n}", "values(ns)"),
}
VALUES = {
    "value": ("value {n}", "value(n)"),
    "value, checked": ("value {n} --check", "value(n, check=True)"),
    "value, checkpoint": ("value {n} --checkpoint new", "value(n, checkpoint='new')"),
    "value, grid": ("value {n}x{k}", "value(n, k)"),
    "value, Euclid": ("value {n} --sequence A049817", "value(n, sequence='A049817')"),
    "value, Euclid total": ("value {n} --sequence A367690", "value(n, sequence='A367690')"),
    "value, remainder": ("remainder {n} --from {n}", "remainder(n)"),
}


def least_seconds(call: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < 5 and sum(times) < 0.3:
        shutil.rmtree("new", ignore_errors=True)
        Path("new").unlink(missing_ok=True)
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return min(times)


def command(line: str) -> None:
    words = [str(BUILD / "latrect"), *line.split(), "--threads", "1", "--quiet"]
    subprocess.run(words, stdout=subprocess.DEVNULL, check=True)


def python_names(n: int, has_table: bool) -> dict[str, object]:
    """What the Python expressions use, with every function on one thread."""
    import numpy as np

    import latrect

    functions = "table iter_table grid kernels remainder spectrum plot verify value values"
    names: dict[str, object] = {
        name: partial(getattr(latrect, name), threads=1) for name in functions.split()
    }
    names |= {"n": n, "k": n - n // 50, "isqrt": math.isqrt, "Atom": latrect.staircase.Atom}
    names["triangle"] = partial(latrect.staircase.triangle, threads=1)
    if has_table:
        known = latrect.table(n)
        names |= {"known": known, "arrow": known.to_arrow(), "ns": np.arange(1, n + 1)}
    return names


def compare(features: dict[str, tuple[str, str]], n: int, only: str) -> None:
    if features is TABLES:
        shutil.rmtree("filled", ignore_errors=True)
        command(f"table {n} --store filled -o table.txt")
    names, yardstick = python_names(n, features is TABLES), None
    print(f"\n| n = {n} | command | Python | Rust |\n|---|---|---|---|")
    for name, (line, expression) in features.items():
        if yardstick and only not in name:
            continue
        rust = subprocess.check_output([str(BUILD / "examples/latrect-feature"), name, str(n)])
        times = [
            least_seconds(partial(command, line.format(**names))) if line else 0,
            least_seconds(partial(eval, expression, names)) if expression else 0,
            float(rust or 0),
        ]
        yardstick = yardstick or times
        pairs = zip(times, yardstick, strict=True)
        cells = (f"{1e3 * own:.1f} ({own / base:.1f}×)" if own else "" for own, base in pairs)
        print("|", " | ".join([name, *cells]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="only the features with this in their name")
    options = parser.parse_args()
    draw = random.Random(options.seed)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        # `value` takes up to 2^20 indices.
        for features, bits in [(TABLES, 11), (TABLES, 19), (VALUES, 14), (VALUES, 24)]:
            compare(features, draw.randrange(2**bits, 2 ** (bits + 1)), options.only)


if __name__ == "__main__":
    main()
