#!/usr/bin/env python3
"""Models the inner loops of the NEON and the portable back end with llvm-mca, as a Markdown table.

    eval "$(scripts/toolchain aarch64-unknown-linux-gnu)"
    benches/model_neon.py --mca llvm-mca-22

The model knows the processor's pipelines, but no cache and no mispredicted branch. The status is 1
if a NEON loop has a scalar product or moves a lane to or from a general register.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

PROCESSORS = ("apple-m1", "neoverse-n1", "neoverse-v2")
BACK_ENDS = ("portable", "neon")
# The sieve's widths, with the cells that one turn of the loop steps: rows × rings × columns.
WIDTHS = {
    "grouped_16": 2 * 16 * 8,
    "grouped_8": 2 * 16 * 8,
    "grouped_4": 2 * 16 * 8,
    "full": 16 * 8,
    "wide": 16 * 4,
}
# `umaddl` is left out, since it finds an entry of an array.
SCALAR_PRODUCT = re.compile(r"(?:mul|madd|msub|mneg|[su]mul[lh]|smaddl|[su]msubl) [xw]\d")
LANE_TRANSFER = re.compile(
    r"(?:[fsu]?mov|dup|ins) (?:[xw]\d+, [vds]\d|[vds]\d+\S*, [xw]\d)|[su]cvtf \S+ [xw]|fcvt\w+ [xw]"
)
BRANCH = re.compile(r"(b|b\.\w+|[ct]bn?z) (?:.*, )?(\.LBB\w+)")

Loop = list[str]


@dataclass
class Block:
    lines: list[str]
    successors: list[int]


def compiled_core() -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "core.s")
        command = (
            "cargo rustc --locked --release -p latrect-core --target aarch64-unknown-linux-gnu"
        )
        subprocess.run([*command.split(), "--", f"--emit=asm={path}"], check=True)
        return path.read_text()


def function(assembly: str, path: list[str]) -> list[str]:
    """The labels and instructions of the function whose path has these parts, in this order."""
    name = r"\w*?".join(f"{len(part)}{part}" for part in path)
    found = re.search(rf"^_\w*{name}\w*:\n(.*?)^\.Lfunc_end", assembly, re.M | re.S)
    if not found:
        sys.exit(f"the assembly has no function {'::'.join(path)}")
    lines = (" ".join(line.split("//")[0].split()) for line in found[1].splitlines())
    return [line for line in lines if line.startswith(".LBB") or line[:1].isalpha()]


def basic_blocks(lines: list[str]) -> list[Block]:
    bodies: list[list[str]] = [[]]
    labels = {}
    for line in lines:
        is_label = line.endswith(":")
        if bodies[-1] and (is_label or BRANCH.fullmatch(bodies[-1][-1])):
            bodies.append([])
        if is_label:
            labels[line[:-1]] = len(bodies) - 1
        else:
            bodies[-1].append(line)
    blocks = []
    for index, body in enumerate(bodies):
        last = body[-1] if body else "nop"
        branch = BRANCH.fullmatch(last)
        # A call that ends a block is a panic.
        goes_on = last.split()[0] not in ("b", "bl", "br", "brk", "ret") and index + 1 < len(bodies)
        blocks.append(Block(body, [index + 1] * goes_on + ([labels[branch[2]]] if branch else [])))
    return blocks


def components(blocks: list[Block], among: set[int]) -> Iterator[set[int]]:
    """The strongly connected components that have a cycle."""
    reach: dict[int, set[int]] = {}
    for start in among:
        reach[start], stack = set(), [start]
        while stack:
            new = among.intersection(blocks[stack.pop()].successors) - reach[start]
            reach[start] |= new
            stack += new
    left = set(among)
    while left:
        start = min(left)
        component = {other for other in reach[start] if start in reach[other]}
        left -= component | {start}
        if component:
            yield component


def inner_loops(blocks: list[Block], among: set[int]) -> Iterator[Loop]:
    for loop in components(blocks, among):
        outside = (block for index, block in enumerate(blocks) if index not in loop)
        entries = loop & {index for block in outside for index in block.successors}
        nested = list(inner_loops(blocks, loop - (entries or {min(loop)})))
        yield from nested or [[line for index in sorted(loop) for line in blocks[index].lines]]


def loops_of(assembly: str, *path: str) -> list[Loop]:
    """A function's innermost loops, longest first."""
    blocks = basic_blocks(function(assembly, list(path)))
    return sorted(inner_loops(blocks, set(range(len(blocks)))), key=len, reverse=True)


def count(pattern: re.Pattern[str] | str, loop: Loop) -> int:
    return sum(bool(re.match(pattern, line)) for line in loop)


def divisions(loop: Loop) -> int:
    return 2 * count("fdiv v", loop) + count("fdiv d", loop)


def steps(assembly: str, back_end: str) -> Iterator[tuple[str, list[Loop], float]]:
    """Each step's name, its loops, and how many of the table's units one turn of them does."""
    for width, cells in WIDTHS.items():
        loops = loops_of(assembly, "tiling", width, back_end)
        # The step is the loop with the most vector additions. Rings that need no tiles, which are
        # all up to N = 2^26, take its copy that prefetches least.
        loop = max(loops, key=lambda loop: (count("add v", loop), -count("prfm", loop)))
        # A loop that the compiler has not unrolled stores two vectors for only some of the rings.
        rings = min(16, count("stp q", loop) + count("stu?r q", loop) / 2)
        yield f"sieve, `{width}`", [loop], cells * rings / 16 / 128

    # Each lane of a step divides once. The loops that set lanes up divide too. A value's longest
    # loops take two mirror images with each division.
    single = list(filter(divisions, loops_of(assembly, "single", "lanes", "triangles", back_end)))
    column = narrow = wide = single[0]
    # The portable back end has only wide steps. On NEON, those alone multiply integers.
    if back_end == "neon":
        columns = loops_of(assembly, "columns", "mirrored", back_end)
        column = min(filter(divisions, columns), key=divisions)
        narrow = next(loop for loop in single if not count("uml", loop))
    for name, loop in (("column", column), ("narrow", narrow), ("wide", wide)):
        yield f"a value's {name} step", [loop], 2 * divisions(loop)


def cycles(mca: str, processor: str, loop: Loop) -> float:
    text = re.sub(r"\.LBB\w+", "start", "\n".join(["start:", *loop, ""]))
    options = [f"-mcpu={processor}", "-mtriple=aarch64", "-iterations=100", "-all-views=false"]
    report = subprocess.check_output([mca, *options, "-summary-view"], input=text, text=True)
    return int(report.split("Total Cycles:")[1].split()[0]) / 100


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mca", default="llvm-mca", help="the program; LLVM 19 or later")
    parser.add_argument("--assembly", type=Path, help="the core's assembly, if it is at hand")
    parser.add_argument("--show", action="store_true", help="print each NEON loop too")
    arguments = parser.parse_args()
    assembly = arguments.assembly.read_text() if arguments.assembly else compiled_core()

    print("| loop | scalar products | lane transfers |", " | ".join(PROCESSORS), "|")
    print("|---" * (3 + len(PROCESSORS)) + "|")
    status = 0
    for old, new in zip(*(steps(assembly, back_end) for back_end in BACK_ENDS), strict=True):
        cells = [new[0]]
        for pattern in (SCALAR_PRODUCT, LANE_TRANSFER):
            before, after = (sum(count(pattern, loop) for loop in step[1]) for step in (old, new))
            cells.append(f"{before} → {after}")
            status |= after > 0
        for processor in PROCESSORS:
            a, b = (
                sum(cycles(arguments.mca, processor, loop) for loop in loops) / units
                for _, loops, units in (old, new)
            )
            cells.append(f"{a:.1f} → {b:.1f} ({a / b:.2f}×)")
        print("|", " | ".join(cells), "|")
        if arguments.show:
            for loop in new[1]:
                print(*loop, sep="\n")
    return status


if __name__ == "__main__":
    sys.exit(main())
