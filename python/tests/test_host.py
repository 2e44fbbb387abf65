"""What the package must not assume of the process that it runs in."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from waiting import DEADLINE

import latrect
from latrect import _native

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses bash and /proc")
ROWS = "1 0\n2 1\n3 10\n"


def launcher(rest):
    line = f'exec "$0" -m latrect {rest}'
    return subprocess.run(["bash", "-c", line, sys.executable], capture_output=True, text=True)


def python(program):
    return subprocess.run(
        [sys.executable, "-c", program],
        stdout=subprocess.PIPE,
        text=True,
        check=True,
        timeout=DEADLINE,
    ).stdout


@pytest.mark.parametrize("closing", ["2>&-", "<&- 2>&-", "<&- >&- 2>&-"])
def test_no_file_takes_the_place_of_standard_error(closing):
    assert launcher(f"table 3 --check --store s -o b.txt {closing}").returncode == 0
    assert Path("b.txt").read_text() + Path("s/latrect-lock").read_text() == ROWS


@pytest.mark.parametrize("closing", [">&-", "1</dev/null"])
def test_a_closed_standard_output_is_a_failure(closing):
    ran = launcher(f"table 3 --store s {closing}")
    assert ran.returncode == 3
    assert "standard output" in ran.stderr
    assert not Path("s").exists()


def test_the_early_check_does_not_open_a_fifo():
    os.mkfifo("pipe")
    line = ["latrect.cluster", "table", "3", "--store", "store"]
    check = f"print(_native.parse_cluster_command({[*line, '-o', 'pipe']}).table[0])"
    # With no reader, opening it would block.
    assert python("import signal; from latrect import _native; signal.alarm(10); " + check) == "3\n"
    for mistake in (["-o", "missing/b.txt"], ["--from", "4"]):
        with pytest.raises(SystemExit, match=r"^2$"):
            _native.parse_cluster_command([*line, *mistake])
    assert _native.parse_cluster_command([*line, "-o", "b.txt"]).table[0] == 3
    assert os.listdir() == ["pipe"]


FORKS_DURING_A_CALL = """
import os, signal, time, latrect

def fork(fraction):
    if not os.path.exists("s/latrect-store"):
        return
    if child := os.fork():
        print(child, flush=True)
        {then}
    os.close(1)
    time.sleep(60)
    os._exit(0)

try:
    latrect.table(2**26, start=2**26, store="s", progress=fork)
except KeyboardInterrupt:
    pass
"""


@pytest.mark.parametrize("then", ["raise KeyboardInterrupt", "os._exit(0)"])
def test_a_forked_child_does_not_keep_the_store_locked(then):
    child = int(python(FORKS_DURING_A_CALL.format(then=then)))
    try:
        # Mending the marker takes the lock.
        Path("s/latrect-store").write_text("")
        assert launcher("table 3 --store s").stdout == ROWS
    finally:
        os.kill(child, signal.SIGKILL)


def test_a_call_under_an_address_space_limit_maps_no_arena_for_each_thread():
    program = """
import re, resource, latrect
mapped = lambda: 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1])
before = mapped()
resource.setrlimit(resource.RLIMIT_AS, (before + 2**30, resource.RLIM_INFINITY))
print(latrect.table(10**5, threads=8)[-1], (mapped() - before) >> 20)
"""
    term, megabytes = map(int, python(program).split())
    assert term == latrect.value(10**5)
    assert megabytes < 128
