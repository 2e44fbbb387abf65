"""Clusters that are unusual, unfit or failing, and calls that end early."""

import asyncio
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from clusters import threaded_cluster
from distributed import Client
from waiting import DEADLINE, running, wait_until

import latrect
import latrect.cluster
from latrect._progress import Watcher
from latrect.cluster._tasks import TaskGroup

MEMORY = 40 * 2**20
COMMAND = [sys.executable, "-m", "latrect.cluster"]


class Stop(Exception):
    pass


def is_working(client):
    return any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())


def listing():
    return {path.name: path.stat().st_mtime_ns for path in Path("store").iterdir()}


@contextmanager
def replaced(client, name, stand_in):
    """Has the workers call `stand_in(original, *arguments)` in place of a native function."""

    def replace():
        from functools import partial

        from latrect import _native

        setattr(_native, name, partial(stand_in, getattr(_native, name)))

    def restore():
        from latrect import _native

        setattr(_native, name, getattr(_native, name).args[0])

    client.run(replace)
    try:
        yield
    finally:
        client.run(restore)


def failing(times, error):
    """A stand-in that fails so often, on whichever workers, for the first span past 0."""
    folder = os.getcwd()

    def stand_in(original, *arguments):
        start = next(pair for pair in arguments if type(pair) is tuple and len(pair) == 2)[0]
        for turn in range(times if start else 0):
            try:
                os.symlink(str(start), f"{folder}/failure-{turn}")
            except FileExistsError:
                if os.readlink(f"{folder}/failure-{turn}") != str(start):
                    break
            else:
                raise error
        return original(*arguments)

    return stand_in


@pytest.fixture
def separate_cluster():
    """A scheduler in a process of its own, and a client of it."""
    script = """
import sys
from latrect.cluster.__main__ import connected
with connected(None, 1) as client:
    print(client.scheduler.address, flush=True)
    sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        running([sys.executable, "-c", script], **pipes) as process,
        Client(process.stdout.readline().strip(), set_as_default=False) as client,
    ):
        yield process, client


def test_an_adaptive_cluster_is_woken():
    with threaded_cluster(n_workers=0) as (cluster, client):
        cluster.adapt(minimum=0, maximum=1, interval="100ms")
        assert latrect.cluster.value(client, 1000) == latrect.value(1000)
        latrect.cluster.table(client, 1000, store="store")
    assert latrect.verify("store").checked >= 1000


def test_a_client_need_not_be_the_default_and_an_asynchronous_one_needs_a_thread(client):
    script = f"""
import asyncio, distributed, latrect.cluster, pytest
address = {client.scheduler.address!r}
with distributed.Client(address, set_as_default=False) as client:
    latrect.cluster.table(client, 100, store="store")

async def main():
    async with distributed.Client(address, asynchronous=True) as client:
        with pytest.raises(TypeError, match="asynchronous client.*to_thread"):
            latrect.cluster.table(client, 100, store="refused")
        print(await asyncio.to_thread(latrect.cluster.value, client, 5))

asyncio.run(main())
"""
    assert subprocess.check_output([sys.executable, "-c", script]) == b"130\n"
    assert os.listdir() == ["store"]


def test_waiting_leaves_nothing_in_the_event_loop(client):
    counts = []

    async def count():
        return len(asyncio.all_tasks())

    def progress(_):
        counts.append(client.sync(count))
        if len(counts) == 4:
            raise Stop

    before = client.sync(count)
    with pytest.raises(Stop):
        latrect.cluster.value(client, 2**35, progress=progress)
    assert max(counts) < before + 50


def test_a_group_ends_with_a_task_whose_future_is_gone(client):
    bystander = client.submit(os.getpid, pure=False)
    with TaskGroup(client, Watcher(False), 1.0) as tasks:
        first = tasks.submit("square_span", (2**14, 2**16, 0, 2**14), (0, 2**14))
        middle = tasks.pick(first, 0)
        last = tasks.pick(middle, 0)
        tasks.wait([last])
        key = middle.key
        del middle
        wait_until(lambda: not client.who_has().get(key))
    assert latrect.cluster.value(client, 5) == 130
    assert bystander.status == "finished"


def test_no_task_writes_after_an_interrupted_call(client):
    def interrupt(_):
        if is_working(client):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        latrect.cluster.table(client, 2**23, store="store", progress=interrupt)
    left = listing()
    wait_until(lambda: not is_working(client))
    assert listing() == left
    assert not any(name.endswith(".partial") for name in left)


@pytest.mark.parametrize("ending", ["killed", "terminated twice"])
def test_tasks_end_with_their_client(client, ending):
    last_write = Path("last-write").absolute()

    def endless(_, *arguments):
        try:
            # Longer than the test waits, so that only a cancelled task lets it pass.
            deadline = time.monotonic() + 3 * DEADLINE
            while time.monotonic() < deadline:
                arguments[-1].update(0.0)
                time.sleep(0.01)
        finally:
            time.sleep(0.3)
            last_write.touch()

    command = [*COMMAND, "table", "100", "--store=store", "--scheduler", client.scheduler.address]
    with replaced(client, "advance_banks", endless), running(command) as process:
        wait_until(lambda: Path("store").exists() and is_working(client))
        if ending == "killed":
            process.kill()
        else:
            # As `timeout` does, which signals its child and then the group.
            process.terminate()
            time.sleep(0.05)
            process.terminate()
            assert (process.wait(DEADLINE), last_write.exists()) == (-signal.SIGTERM, True)
        wait_until(lambda: not is_working(client))
    assert last_write.exists()


def test_a_lost_scheduler_is_a_failed_run(separate_cluster):
    scheduler, client = separate_cluster
    command = [*COMMAND, "value", "2^35", "--scheduler", client.scheduler.address]
    with running(command, stderr=subprocess.PIPE, text=True) as process:
        wait_until(lambda: any(client.processing().values()))

        def kill(_):
            scheduler.send_signal(signal.SIGKILL)

        with pytest.raises(ConnectionError, match="scheduler"):
            latrect.cluster.table(client, 2**23, store="store", progress=kill)
        lines = process.communicate(timeout=DEADLINE)[1].splitlines()
    assert len(lines) == 1, lines
    assert (process.returncode, "scheduler" in lines[0]) == (3, True)
    assert latrect.table(5, store="store")[-1] == 130


def test_a_scheduler_without_latrect_is_refused(separate_cluster):
    def forget():
        import sys

        sys.modules.update({name: None for name in sys.modules if name.startswith("latrect")})

    _, client = separate_cluster
    client.run_on_scheduler(forget)
    with pytest.raises(RuntimeError, match="the scheduler cannot import latrect"):
        latrect.cluster.table(client, 100, store="store")
    assert not Path("store").exists()


@pytest.mark.parametrize("task", ["write_kernels", "add_partials"])
def test_a_round_whose_sums_fail_a_check_is_run_again(client, task):
    with (
        replaced(client, task, failing(1, ArithmeticError("a self-check failed"))),
        pytest.warns(RuntimeWarning, match=r"self-check failed; recomputing the round of n = \d"),
    ):
        latrect.cluster.table(client, 200_000, store="store", memory=MEMORY)
    assert latrect.verify("store").ok


@pytest.mark.parametrize(("task", "failures"), [("write_kernels", 2), ("square_span", 1)])
def test_a_check_that_fails_for_good_is_status_1(client, task, failures):
    """A task with no sums to take has had its second try before it fails."""
    latrect.table(1000, store="store")
    command = [*COMMAND, "table", "2e5", "--store=store", "--memory=40M", "-o", "b.txt"]
    with replaced(client, task, failing(failures, ArithmeticError("a self-check failed"))):
        ran = subprocess.run(
            [*command, "--scheduler", client.scheduler.address], capture_output=True, text=True
        )
    lines = ran.stderr.splitlines()
    assert (ran.returncode, len(lines), Path("b.txt").exists()) == (1, failures, False)
    assert all(line.startswith("latrect: ") and "a self-check failed" in line for line in lines)


def test_a_task_outlasts_a_passing_failure_of_the_disk(client):
    with replaced(client, "write_kernels", failing(1, OSError(116, "Stale file handle"))):
        latrect.cluster.table(client, 200_000, store="store", memory=MEMORY)
    assert os.path.lexists("failure-0")
    assert latrect.verify("store").ok


def test_notices_reach_the_caller(client):
    def remarking(original, *arguments):
        arguments[-1].notice("a remark")
        return original(*arguments)

    latrect.table(10, store="store")
    Path("store", latrect._native.STORE_MARKER).unlink()
    with replaced(client, "write_kernels", remarking), pytest.warns(RuntimeWarning) as caught:
        latrect.cluster.table(client, 1000, store="store")
    marker, remark = (str(warning.message) for warning in caught)
    assert "writing it again" in marker
    assert remark in [f"the worker {address}: a remark" for address in client.nthreads()]
