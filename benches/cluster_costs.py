#!/usr/bin/env python3
"""Times each kind of cluster task on one thread, and prints the estimates of docs/cluster.md.

It needs the installed package, half a minute and 2 GiB of memory. A step's time near 2^33 comes
from `cargo bench -p latrect-benches --bench kernels`.
"""

import argparse
import math
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import latrect
from latrect import _native
from latrect.cluster._table import FAN_IN, PARTS_A_SLOT

T = TypeVar("T")

# What the planner picks for these tables in tasks of 8 GiB: window, transform, kept τ and round.
LAYOUT = (2**22, 2**29, 2**28, 2**26)
SPAN, ROUND = LAYOUT[1] // 2, LAYOUT[3]
WORKERS = 64
SAMPLE = (2**24, 2**24 + 2**20)
SAMPLE_LAYOUT = (2**20, 2**26, 0, 2**20)


def timed(work: Callable[[], T]) -> tuple[float, T]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def points(start: int, span: int) -> int:
    """The points of all transforms in the squaring of one span."""
    products = math.ceil((start + span) / span) + math.ceil(start / 2 / span) + 1
    return 2 * products * 2 * span


@dataclass
class Rates:
    """Nanoseconds, and bytes, for each m unless the name says otherwise."""

    checkpoint: float
    stride_task: float
    addend: float
    finish: float
    point: float
    strided_bytes: float


def measure() -> Rates:
    (start, end), layout = SAMPLE, SAMPLE_LAYOUT
    with tempfile.TemporaryDirectory() as folder:
        latrect.table(start - 1, start=start - 1, store=folder, progress=False)

        def strides(parts: int, ends: tuple[int, int] = SAMPLE) -> list[bytes]:
            ranges = _native.split_round(layout, ends, parts)
            return [_native.advance_banks(folder, layout, ends, banks) for banks in ranges]

        passing, _ = timed(lambda: strides(1, (start, start + 16)))
        few_seconds, few = timed(lambda: strides(1))
        many_seconds, many = timed(lambda: strides(64))
        adding, _ = timed(lambda: _native.add_partials(layout, SAMPLE, many[:FAN_IN]))
        (square,) = _native.square_span(layout, SAMPLE)
        finishing, _ = timed(lambda: _native.write_kernels(folder, layout, SAMPLE, square, few))
    # With no τ kept, as for most of a large table.
    span = layout[1] // 2
    squaring, _ = timed(lambda: _native.square_span(layout, (4 * span, 5 * span)))
    each = 1e9 / (end - start)
    return Rates(
        checkpoint=passing * 1e9 / start,
        stride_task=(many_seconds - few_seconds) / (len(many) - len(few)) * each,
        addend=adding / FAN_IN * each,
        finish=finishing * each,
        point=squaring * 1e9 / points(4 * span, span),
        strided_bytes=sum(map(len, many)) / len(many) / (end - start),
    )


def table(rates: Rates, step: float, n: int) -> None:
    starts = range(0, n, ROUND)
    parts = PARTS_A_SLOT * WORKERS
    tasks = sum(len(_native.split_round(LAYOUT, (at, at + ROUND), parts)) for at in starts)
    # A tree of additions reads its own results again.
    reads = tasks * ROUND * FAN_IN / (FAN_IN - 1)
    nanoseconds = {
        "steps": step * 2 / 3 * math.pow(n, 1.5),
        "stride tasks": rates.stride_task * tasks * ROUND,
        "checkpoints": rates.checkpoint * sum(starts),
        "squaring": rates.point * sum(points(start, SPAN) for start in range(0, n, SPAN)),
        "additions": rates.addend * reads,
        "finish": rates.finish * n,
    }
    print(f"table 2^{n.bit_length() - 1} on {WORKERS} workers")
    for name, part in {**nanoseconds, "in all": sum(nanoseconds.values())}.items():
        print(f"  {name}: {part / 3.6e12:.3g} core-hours")
    print(f"  traffic: {rates.strided_bytes * reads / 1e12:.3g} TB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", type=float, help="nanoseconds a step")
    step, rates = parser.parse_args().step, measure()
    print(rates)
    table(rates, step, 2**32)
    table(rates, step, 2**34)


if __name__ == "__main__":
    main()
