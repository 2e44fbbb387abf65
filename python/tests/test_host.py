"""What the package must not assume of the process that it runs in."""

import errno
import io
import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from waiting import DEADLINE, running, wait_until

import latrect
from latrect import _native, _progress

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


class Logger:
    def write(self, _text):
        pass


def closed_file():
    file = io.StringIO()
    file.close()
    return file


@pytest.mark.parametrize("stderr", [Logger(), closed_file(), None], ids=type)
@pytest.mark.parametrize("progress", [None, True])
def test_standard_error_may_be_anything(monkeypatch, published, stderr, progress):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stderr)
        patch.setattr(_progress, "DELAY", 0)
        with _progress.Watcher(progress) as watcher:
            watcher.update(0.5)
            watcher.update(0.6)
        assert latrect.value(2**16, progress=progress) == published[16]


def test_a_notice_to_a_closed_standard_error_is_dropped():
    program = """
import os, sys, latrect
latrect.table(5, store="s")
os.remove("s/latrect-store")
sys.stderr.close()
print(latrect.table(5, store="s")[-1])
"""
    assert python(program) == "130\n"


@pytest.mark.parametrize("warning", [signal.SIGUSR1, signal.SIGALRM] if os.name == "posix" else [])
def test_the_script_cleans_up_and_ends_by_a_warning(warning):
    with running(["latrect", "table", "2^26", "--from", "2^26", "-o", "b.txt"]) as process:
        wait_until(lambda: any(name.endswith(".partial") for name in os.listdir()))
        process.send_signal(warning)
        assert (process.wait(DEADLINE), os.listdir()) == (-warning, [])


def test_ctrl_c_interrupts_a_call_after_the_import_of_dask_jobqueue():
    program = """
import os, signal, sys, latrect
module = {"__name__": "dask_jobqueue.runner", "signal": signal, "sys": sys}
exec("signal.signal(signal.SIGINT, lambda *_: sys.exit())", module)
for progress in (lambda _: os.kill(os.getpid(), signal.SIGINT), lambda _: sys.exit()):
    try:
        latrect.value(2**36, progress=progress)
    except BaseException as ending:
        print(type(ending).__name__)
"""
    assert python(program).split() == ["KeyboardInterrupt", "SystemExit"]


def test_a_failed_last_save_is_an_os_error_with_the_value(published):
    latrect.value(2**16, checkpoint="whole")
    program = """
import os, resource, latrect
resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize("whole") - 1, resource.RLIM_INFINITY))
try:
    latrect.value(2**16, checkpoint="c")
except OSError as error:
    print(error.errno, error.finished_value)
"""
    assert python(program) == f"{errno.EFBIG} {published[16]}\n"


TINY_CALLS = """[
    latrect.value(30), latrect.value(1920, 1080, check=True), latrect.values([8000, 0]),
    list(latrect.table(1024, check=True)), list(latrect.table(900, height=77)),
    latrect.kernels(1024).Y.tolist(), latrect.grid(32, 32).tolist(),
]"""


def test_tiny_calls_start_no_thread_and_fit_a_small_stack():
    # No thread can start with a stack of this size.
    program = f"""
import os, threading, latrect
os.environ["RUST_MIN_STACK"] = str(2**60)
threading.stack_size(2**17)
threading.Thread(target=lambda: print({TINY_CALLS})).start()
"""
    # A low cap on memory takes the way of the long calls.
    capped = {
        name: partial(getattr(latrect, name), memory="1G")
        for name in ("value", "values", "table", "kernels", "grid")
    }
    assert python(program) == f"{eval(TINY_CALLS, {'latrect': SimpleNamespace(**capped)})}\n"


def test_a_tiny_call_reports_and_is_refused_as_a_long_one(monkeypatch):
    fractions = []
    assert (latrect.value(5, progress=fractions.append), fractions) == (130, [1.0])
    with pytest.raises(MemoryError):
        latrect.value(5, memory=1)
    monkeypatch.setenv("LATRECT_ISA", "sse")
    with pytest.raises(ValueError, match="LATRECT_ISA=sse"):
        latrect.value(5)
