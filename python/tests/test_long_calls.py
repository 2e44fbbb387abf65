import os
import select
import signal
import struct
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from waiting import DEADLINE, running, wait_until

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

    thread = threading.Thread(target=call, daemon=True)
    thread.start()
    has_started = started.wait(DEADLINE)
    stop.set()
    thread.join(DEADLINE)
    assert (has_started, outcome) == (True, ["stopped"])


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
    with running([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=DEADLINE)[0].strip() == b"interrupted 130"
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
    shown = bytearray()

    def shows_the_time_left():
        if select.select([ours], [], [], 0)[0]:
            shown.extend(os.read(ours, 4096))
        return b"left" in shown

    with running(command, stderr=theirs, env=environment):
        os.close(theirs)
        wait_until(shows_the_time_left)
    assert b"%" in shown


def test_the_installed_command_dies_by_ctrl_c_without_a_partial_file():
    # A shell's background job would hand SIGINT down ignored. A handler is not handed down.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with running(["latrect", "table", "2^26", "-o", "b.txt"]) as process:
        signal.signal(signal.SIGINT, before)
        wait_until(lambda: any(path.stat().st_size for path in Path().iterdir()))
        process.send_signal(signal.SIGINT)
        assert process.wait(DEADLINE) == -signal.SIGINT
    assert not any(Path().iterdir())
