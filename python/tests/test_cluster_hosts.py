"""Clusters as batch systems run them: with workers that come and go, and under limits."""

import os
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from clusters import threaded_cluster
from waiting import DEADLINE, running, wait_until

import latrect
import latrect.cluster
from latrect.cluster import _client, _table

COMMAND = [sys.executable, "-m", "latrect.cluster"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses its limits and signals")


@pytest.mark.version_independent
def test_each_spell_without_a_worker_is_told_and_outlived(monkeypatch):
    monkeypatch.setattr(_client, "VACANCY_SECONDS", 0.1)
    notices, expiries = [], [0.1]
    with threaded_cluster(n_workers=0) as (cluster, client), warnings.catch_warnings():

        def start_a_worker(message, *_):
            notices.append(str(message))
            cluster.scale(1)

        def expire(fraction):
            if expiries and expiries[0] <= fraction:
                expiries.clear()
                cluster.scale(0)

        warnings.filterwarnings("always", "the cluster has had no worker")
        warnings.showwarning = start_a_worker
        latrect.cluster.table(client, 400_000, store="store", memory="40M", progress=expire)
    assert sum("no worker since" in notice for notice in notices) == 2
    assert latrect.verify("store").checked >= 400_000


def run(command, **options):
    return subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE, **options)


@pytest.fixture
def planned_memory(monkeypatch):
    """The memory of one task, as a table on this client's cluster would be planned for."""
    planned = []
    monkeypatch.setattr(_table, "grow", lambda *arguments: planned.append(arguments[4]))

    def plan(client, **options):
        latrect.cluster.table(client, 5, store="store", **options)
        return planned.pop()

    return plan


def test_memory_above_the_workers_is_lowered(planned_memory):
    with threaded_cluster(n_workers=1, memory_limit=2**40) as (cluster, client):
        (worker,) = cluster.workers.values()
        machine = 2 * planned_memory(client)
        assert machine < 2**40
        worker.memory_manager.memory_limit = machine // 2
        assert planned_memory(client, memory=machine // 3) == machine // 3
        with pytest.warns(RuntimeWarning, match="no room for tasks of 1048576 MiB"):
            assert planned_memory(client, memory="1T") == machine // 2 * 3 // 4
        with pytest.warns(RuntimeWarning, match="no room"):
            assert latrect.cluster.value(client, 5, memory="1T") == 130


@on_linux
@pytest.mark.version_independent
def test_workers_share_the_limit_of_a_nested_cgroup():
    program = """
from latrect.cluster import __main__, _table
_table.grow = lambda *arguments: print(arguments[4])
if __name__ == "__main__":
    with __main__.connected(None, 2) as client:
        _table.table(client, 5, store="store")
"""
    Path("program.py").write_text(program)
    # A stand-in for either version of the kernel's folders, with the limit on the process's group.
    for line in Path("/proc/self/cgroup").read_text().splitlines():
        _, controllers, group = line.split(":", 2)
        folder = Path("groups", controllers, group.lstrip("/"))
        if not controllers or "memory" in controllers.split(","):
            folder.mkdir(parents=True, exist_ok=True)
            limit = "memory.limit_in_bytes" if controllers else "memory.max"
            (folder / limit).write_text(str(2**30 if group != "/" else 2**31))
    least = min(int(path.read_text()) for path in Path("groups").rglob("memory.*"))
    mounted = ["unshare", "-rm", "sh", "-c", 'mount -o bind groups /sys/fs/cgroup && "$@"', "sh"]
    if run([*mounted, "true"]).returncode != 0:
        pytest.skip("this system does not let its users mount")
    assert run([*mounted, sys.executable, "program.py"]).stdout == f"{least // 4}\n"


@on_linux
def test_the_clients_own_limits_do_not_shrink_the_plan():
    program = r"""
import re, resource
from latrect import _native
writer, tally = _native.StoreWriter("store"), _native.ValueTally(2**40, False, None)
plans = lambda: (writer.plan(2**26, 2**32), tally.missing(64, 2**32, float("inf")))
free = plans()
mapped = 1024 * int(re.search(r"VmSize:\s*(\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.RLIMIT_AS, (mapped + 2**29, resource.RLIM_INFINITY))
assert plans() == free
"""
    ran = run([sys.executable, "-c", program])
    assert ran.returncode == 0, ran.stderr


@pytest.mark.parametrize("work", ["value 5 3", "table 5 --store store"])
def test_the_command_keeps_one_status_log(client, work):
    ran = run([*COMMAND, *work.split(), "--status", "-q", "--scheduler", client.scheduler.address])
    first, *others, last = ran.stderr.splitlines()
    assert (ran.returncode, "130" in ran.stdout) == (0, True)
    assert first == "latrect: 0% done, 0:00:00 so far, time left unknown"
    assert last.startswith("latrect: 100% done")
    assert not any("100%" in line for line in others)


@on_linux
@pytest.mark.version_independent
def test_the_command_saves_and_ends_by_a_warning(client):
    command = [*COMMAND, "value", "2^31", "--checkpoint=c", "--status"]
    command += ["--scheduler", client.scheduler.address]
    with open("log", "w") as log, running(command, stderr=log) as process:
        wait_until(lambda: "about" in Path("log").read_text() or process.poll() is not None)
        process.send_signal(signal.SIGUSR2)
        assert process.wait(DEADLINE) == -signal.SIGUSR2
    *_, stopped, interrupted = Path("log").read_text().splitlines()
    assert (stopped.endswith("stopped"), interrupted) == (True, "latrect: interrupted")
    assert ("shares" in Path("c").read_text(), sorted(os.listdir())) == (True, ["c", "log"])


@on_linux
def test_the_command_gives_a_value_that_it_cannot_save_or_print(client, published):
    command = [*COMMAND, "value", "2^16", "--scheduler", client.scheduler.address]
    ran = run(["prlimit", "--fsize=200", *command, "--checkpoint=c"])
    assert (ran.returncode, ran.stdout) == (3, f"{published[16]}\n")
    assert "cannot write c" in ran.stderr
    ran = run(["sh", "-c", '"$@" >/dev/full', "sh", *command])
    assert (ran.returncode, str(published[16]) in ran.stderr) == (3, True)


@on_linux
def test_a_table_needs_no_last_checkpoint(client):
    def limit_files(size):
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    latrect.table(50_000, store="store")
    client.run(limit_files, 3000)
    try:
        with pytest.warns(RuntimeWarning, match="no term needs that checkpoint"):
            latrect.cluster.table(client, 50_099, store="store")
    finally:
        client.run(limit_files, -1)
    report = latrect.verify("store")
    assert (report.ok, report.checked >= 50_099) == (True, True)
