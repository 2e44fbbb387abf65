import os
import signal
import struct
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import latrect

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def test_progress_rises_to_one():
    fractions = []
    latrect.table(4 * 10**6, threads=1, progress=fractions.append)
    assert len(fractions) > 2
    assert fractions == sorted(fractions)
    assert 0 < fractions[-2] <= fractions[-1] == 1


def test_other_threads_run_during_a_call():
    """The call cannot end until this thread has run, since only this thread can stop it."""
    started, stop, outcome = threading.Event(), threading.Event(), []

    def progress(_):
        started.set()
        if stop.is_set():
            raise ZeroDivisionError

    def call():
        with pytest.raises(ZeroDivisionError):
            latrect.value(2**36, progress=progress)
        outcome.append("stopped")

    thread = threading.Thread(target=call)
    thread.start()
    started.wait()
    stop.set()
    thread.join()
    assert outcome == ["stopped"]


@pytest.mark.parametrize(
    "call",
    [
        "value(2**38, progress=p)",
        "table(2**27, start=2**27, progress=p)",
        "table(2**20, engine='staircase', threads=1, progress=p)",
        "table(2**26, start=2**26, store='store', progress=p)",
    ],
)
def test_ctrl_c_raises_and_the_interpreter_goes_on(call):
    script = f"""
import latrect, signal
# Python leaves SIGINT ignored when the tests run as a shell's background job.
signal.signal(signal.SIGINT, signal.default_int_handler)
p = lambda fraction: print(flush=True)
try:
    latrect.{call}
except KeyboardInterrupt:
    print("interrupted", latrect.value(5))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[0].strip() == b"interrupted 130"
        assert process.returncode == 0


@pytest.mark.parametrize(
    "command",
    [
        [sys.executable, "-c", "import latrect; latrect.value(2**36)"],
        ["latrect", "value", "2^36"],
    ],
)
def test_a_terminal_shows_the_time_left(command):
    import fcntl
    import pty
    import termios

    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(command, stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        try:
            while b"left" not in shown:
                shown += os.read(ours, 1000)
        finally:
            process.kill()
    assert b"%" in shown


def test_the_installed_command_exits_130_without_a_partial_file(wait_until):
    # A shell's background job would hand SIGINT down ignored. A handler is not handed down.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(["latrect", "table", "2^26", "-o", "b.txt"])
    signal.signal(signal.SIGINT, before)
    with process:
        wait_until(lambda: any(path.stat().st_size for path in Path().iterdir()))
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert not any(Path().iterdir())
