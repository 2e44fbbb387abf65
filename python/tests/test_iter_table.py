import itertools
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from waiting import DEADLINE, running, wait_until

import latrect


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (0, {}),
        (9, {"sequence": "A122225"}),
        (3000, {"engine": "staircase", "mod": 7}),
        (2**16 + 1, {"check": True}),
        # The stages end at 4100, 65600 and n.
        *((1_049_600, {"start": start, "threads": 1}) for start in (0, 65_600, 65_601)),
        (100_000, {"store": "store", "memory": "100M"}),
    ],
)
@pytest.mark.filterwarnings("error")
def test_it_gives_the_table(n, options):
    assert list(latrect.iter_table(n, **options)) == latrect.table(n, **options)


def test_the_first_terms_need_only_a_short_table():
    terms = latrect.iter_table(10**8, store="store")
    assert not Path("store").exists()
    assert list(itertools.islice(terms, 5)) == [0, 1, 10, 44, 130]
    terms.close()
    assert 5 <= latrect.verify("store").checked <= 2**16
    assert list(terms) == []


@pytest.mark.parametrize("is_closed", [True, False])
def test_it_waits_for_its_reader_and_ends_with_it(is_closed):
    script = f"""
import latrect, sys
terms = latrect.iter_table(10**9, start=10**9 // 16**3 + 1, threads=2)
for step in (lambda: 0, lambda: next(terms)):
    print(step(), flush=True), input()
{"terms.close()" if is_closed else "del terms"}
print(flush=True), input()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with running([sys.executable, "-c", script], **pipes) as process:
        child = psutil.Process(process.pid)

        def is_idle():
            used = child.cpu_times()
            time.sleep(0.2)
            return child.cpu_times() == used

        process.stdout.readline()
        wait_until(is_idle)
        process.stdin.write(b"\n")
        assert int(process.stdout.readline()) == latrect.value(10**9 // 16**3 + 1)
        wait_until(is_idle)
        # Millions of terms are still to come, and nothing computes them.
        assert child.num_threads() > 1
        process.stdin.write(b"\n")
        process.stdout.readline()
        wait_until(lambda: child.num_threads() == 1)
        process.stdin.write(b"\n")
        assert process.wait(DEADLINE) == 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_an_open_iterator_holds_up_neither_an_exit_nor_a_forked_child():
    script = """
import latrect, os
terms = latrect.iter_table(10**6, start=10**5, store="store")
next(terms)
if os.fork() == 0:
    try:
        list(terms)
    except RuntimeError as error:
        print(error)
else:
    os.wait()
"""
    assert b"forked" in subprocess.check_output([sys.executable, "-c", script], timeout=DEADLINE)


@pytest.mark.parametrize(
    ("error", "arguments"),
    [
        (TypeError, {"n": 5.5}),
        (TypeError, {"progress": "yes"}),
        (ValueError, {"engine": "fast"}),
        (ValueError, {"mod": 1}),
        (latrect.TooLargeError, {"n": 2**35 + 1}),
        (MemoryError, {"n": 10**9, "memory": "100M"}),
        (MemoryError, {"n": 3 * 10**6, "height": 4000, "memory": "40M"}),
    ],
)
def test_it_refuses_before_the_first_term(error, arguments):
    with pytest.raises(error):
        latrect.iter_table(**{"n": 5, **arguments})


@pytest.mark.parametrize("options", [{}, {"height": 4000, "check": True}, {"store": "store"}])
def test_the_least_memory_that_it_accepts_serves_every_stage(options):
    options = {"n": 70_000, "threads": 1, **options}
    least = latrect.plan("iter_table", memory=1, **options).memory_bytes
    with pytest.raises(MemoryError):
        latrect.iter_table(memory=least - 1, **options)
    assert list(latrect.iter_table(memory=least, **options)) == latrect.table(**options)
