"""Waits with a deadline, and child processes that end with their test.

A test that blocks elsewhere, as on a pipe, is failed by the ``timeout`` in ``pyproject.toml``.
"""

import inspect
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil

# In seconds. It only guards against hangs, so it allows for a very busy machine.
DEADLINE = 120


def wait_until(condition):
    deadline = time.monotonic() + DEADLINE
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain for {inspect.getsource(condition)}"
        time.sleep(0.02)


@contextmanager
def running(command, **options):
    """A ``Popen`` that is killed at the end of the block, with the processes that it started."""
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                descendants = psutil.Process(process.pid).children(recursive=True)
                process.kill()
                for descendant in descendants:
                    with suppress(psutil.NoSuchProcess):
                        descendant.kill()
