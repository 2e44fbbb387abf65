#!/usr/bin/env python3
"""Times each kind of cluster task on one thread, and prints the estimates of docs/cluster.md.

It needs the installed package, about ten minutes, 8 GiB of memory and 2 GB of disk.
"""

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

# What the planner picks for these tables on workers of 16 GiB: window, transform and kept τ.
TASK_MEMORY = 8 * 2**30
SIZES = (2**20, 2**27, 2**29)
ROUND = SIZES[1] // 2
WORKERS = 64
SAMPLE = (2**27, 2**27 + 2**23)


def timed(work: Callable[[], T]) -> tuple[float, T]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def steps(end: int) -> float:
    return 2 / 3 * math.pow(end, 1.5)


def products(start: int) -> int:
    """The squaring's block products in the round from `start`."""
    return math.ceil((start + ROUND) / ROUND) + math.ceil(start / 2 / ROUND) + 1


@dataclass
class Rates:
    """Seconds, and bytes, for each m unless the name says otherwise."""

    step: float
    stride_task: float
    addend: float
    finish: float
    product: float
    strided_bytes: float
    square_bytes: float


def measure() -> Rates:
    start, end = SAMPLE
    length = end - start
    with tempfile.TemporaryDirectory() as folder:
        latrect.table(start - 1, start=start - 1, store=folder, progress=False)

        def strides(parts: int) -> list[bytes]:
            ranges, _ = _native.split_round(SIZES, SAMPLE, parts)
            return [_native.advance_banks(folder, SIZES, SAMPLE, banks) for banks in ranges]

        few_seconds, few = timed(lambda: strides(1))
        many_seconds, many = timed(lambda: strides(64))
        adding, _ = timed(lambda: _native.add_partials(SIZES, SAMPLE, many[:FAN_IN]))
        square = _native.square_share(SIZES, SAMPLE, 0, 1)
        finishing, _ = timed(lambda: _native.write_kernels(folder, SIZES, SAMPLE, [square], few))
    stride_task = (many_seconds - few_seconds) / (len(many) - len(few))
    # Six products and their inverse transform, at the true length, in the middle of 2^34.
    span = (2**33, 2**33 + ROUND)
    squaring, _ = timed(lambda: _native.square_share(SIZES, span, 2, products(span[0]) // 6))
    return Rates(
        step=(few_seconds - len(few) * stride_task) / (steps(end) - steps(start)),
        stride_task=stride_task / length,
        addend=adding / FAN_IN / length,
        finish=finishing / length,
        product=squaring / 6,
        strided_bytes=sum(map(len, many)) / len(many) / length,
        square_bytes=len(square) / length,
    )


def table(rates: Rates, n: int) -> None:
    stride_tasks = squares = product_count = 0
    for start in range(0, n, ROUND):
        ranges, shares = _native.split_round(SIZES, (start, start + ROUND), PARTS_A_SLOT * WORKERS)
        stride_tasks += len(ranges)
        squares += shares
        product_count += products(start)
    # A tree of additions reads its own results again.
    reads = ROUND * FAN_IN / (FAN_IN - 1)
    seconds = {
        "steps": rates.step * steps(n),
        "stride tasks": rates.stride_task * stride_tasks * ROUND,
        "squaring": rates.product * product_count,
        "additions": rates.addend * (stride_tasks + squares) * reads,
        "finish": rates.finish * n,
    }
    traffic = (rates.strided_bytes * stride_tasks + rates.square_bytes * squares) * reads
    print(f"table 2^{n.bit_length() - 1} on {WORKERS} workers")
    for name, part in {**seconds, "in all": sum(seconds.values())}.items():
        print(f"  {name}: {part / 3600:.3g} core-hours")
    print(f"  traffic: {traffic / 1e12:.3g} TB")
    print(f"  a round's tasks before additions: {len(ranges) + shares} at the end")


def value(n: int) -> None:
    """Every share has the same cost, so a few thin ones stand for all."""
    cut, tail_seconds, _ = _native.split_value(n, 1024, TASK_MEMORY)
    shares, indices = 2**21, (2**21 // 7, 2**21 // 2, 2**21 - 2**21 // 7)
    seconds, _ = timed(lambda: [_native.value_share(n, cut, index, shares) for index in indices])
    print(f"value 2^{n.bit_length() - 1}, cut at {cut}")
    print(f"  above the cut: {seconds / len(indices) * shares / 3600:.0f} core-hours")
    print(f"  below it, by the planner: {tail_seconds / 3600:.2g} core-hours")


def main() -> None:
    rates = measure()
    print(rates)
    table(rates, 2**32)
    table(rates, 2**34)
    value(2**45)


if __name__ == "__main__":
    main()
