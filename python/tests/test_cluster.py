import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from waiting import DEADLINE, running, wait_until

import latrect
import latrect.cluster
from latrect.cluster import _tasks

# So little memory makes many short rounds.
MEMORY = 40 * 2**20
COMMAND = [sys.executable, "-m", "latrect.cluster"]


def segments():
    return sorted(Path("store").glob("*.seg"))


def assert_store_holds(n):
    """Entry for entry, and without the one-machine run having had to add anything."""
    before = segments()
    assert latrect.table(n, store="store") == latrect.table(n)
    assert segments() == before


def killing_workers(client, at_fractions):
    """A progress function that kills a worker as each fraction is passed."""
    pids = list(client.run(os.getpid).values())

    def progress(fraction):
        if at_fractions and at_fractions[0] <= fraction < 1:
            del at_fractions[0]
            os.kill(pids.pop(), signal.SIGKILL)

    return progress


def test_values_equal_the_one_machine_values(client, published):
    for n in (0, 1, 5, 1000, 1234567):
        assert latrect.cluster.value(client, n) == latrect.value(n)
    assert latrect.cluster.value(client, 2**24) == published[24]
    assert latrect.cluster.value(client, 6, sequence="oblique") == 88


@pytest.mark.version_independent
def test_a_value_survives_a_killed_worker(client, published):
    kills = [0.05]
    assert (
        latrect.cluster.value(client, 2**27, progress=killing_workers(client, kills))
        == published[27]
    )
    assert not kills


def test_a_store_grows_by_turns_on_the_cluster_and_on_one_machine(client):
    latrect.cluster.table(client, 3, store="store")
    latrect.cluster.table(client, 70_001, store="store", memory=MEMORY)
    latrect.table(300_000, store="store")
    latrect.cluster.table(client, 900_123, store="store", memory=MEMORY)
    assert_store_holds(900_123)
    assert {path.name[8:19] for path in Path("store").glob("*.ckpt")} == {"00000900128"}
    assert latrect.table(10**6, store="store") == latrect.table(10**6)
    assert latrect.verify("store").ok


def test_a_table_survives_killed_workers(client):
    kills = [0.2, 0.6]
    progress = killing_workers(client, kills)
    latrect.cluster.table(client, 10**6, store="store", memory=MEMORY, progress=progress)
    assert not kills
    assert_store_holds(10**6)


@pytest.mark.parametrize("kind", ["seg", "ckpt"])
def test_damage_that_a_worker_meets_is_recomputed(client, kind):
    latrect.table(50_000, store="store")
    next(Path("store").glob(f"*.{kind}")).write_bytes(b"damaged")
    with pytest.warns(RuntimeWarning, match=rf"\.{kind} is damaged"):
        latrect.cluster.table(client, 90_000, store="store")
    assert_store_holds(90_000)


@pytest.mark.version_independent
@pytest.mark.parametrize("is_local", [False, True])
def test_a_killed_client_is_resumed_by_the_same_command(client, published, is_local):
    where = ["--workers", "3"] if is_local else ["--scheduler", client.scheduler.address]
    command = [*COMMAND, "table", "2^20", "--from", "2^20", "--store", "store", "--memory", "40M"]
    with running([*command, *where]) as process:
        wait_until(lambda: len(segments()) >= 3)
        # Its local workers have to notice by themselves.
        process.kill()
        process.wait(DEADLINE)
    kept = {path: path.stat().st_mtime_ns for path in segments()[:2]}
    assert int(segments()[-1].stem[-11:]) < 2**20
    assert subprocess.check_output([*command, *where], text=True) == f"{2**20} {published[20]}\n"
    assert kept == {path: path.stat().st_mtime_ns for path in kept}
    assert_store_holds(2**20)


@pytest.mark.version_independent
def test_a_killed_value_command_can_be_repeated(client, published):
    command = [*COMMAND, "value", "2^26", "--scheduler", client.scheduler.address]
    with running(command) as process:
        wait_until(lambda: any(client.processing().values()))
        process.kill()
    assert subprocess.check_output(command, text=True) == f"{published[26]}\n"


def test_a_repeated_task_changes_nothing(client):
    native = latrect._native
    with contextlib.closing(native.StoreWriter("store")) as writer:
        sizes, rounds = writer.plan(300_000, MEMORY)
        for ends, _, (span, number) in rounds:
            ranges = native.split_round(sizes, ends, 3)
            outcomes = []
            for _ in range(2):
                strided = [native.advance_banks("store", sizes, ends, banks) for banks in ranges]
                square = native.square_span(sizes, span)[number]
                native.write_kernels("store", sizes, ends, square, strided)
                outcomes.append({path: path.read_bytes() for path in Path("store").iterdir()})
            assert outcomes[0] == outcomes[1]
    assert_store_holds(300_000)


@pytest.mark.version_independent
def test_a_repeated_task_may_leave_other_bytes_in_a_checkpoint():
    """Each range of y is done twice, in windows of two sizes, and the rounds go on from a mix."""
    native, contents = latrect._native, {}
    layout, middle, end = (2**14, 2**22, 0, 2**21), 2**21, 2**21 + 2**16
    layouts = [layout, (2**18, 2**22, 0, 2**21)]
    with contextlib.closing(native.StoreWriter("store")):
        for span in [(0, middle), (middle, end)]:
            strided = []
            for banks in native.split_round(layout, span, 4):
                for each in layouts:
                    partial = native.advance_banks("store", each, span, banks)
                    strided += [partial] if each is layout else []
                    for path in Path("store").glob("*.ckpt"):
                        contents.setdefault(path, set()).add(path.read_bytes())
                layouts.reverse()
            (square,) = native.square_span(layout, span)
            native.write_kernels("store", layout, span, square, strided)
    assert any(len(versions) > 1 for versions in contents.values())
    assert_store_holds(end - 1)


def test_another_version_is_refused(client):
    def set_version(version):
        import latrect

        latrect.__version__ = version

    odd_one = [next(iter(client.nthreads()))]
    client.run(set_version, "0.0.1", workers=odd_one)
    try:
        with pytest.raises(RuntimeError, match="has latrect 0.0.1"):
            latrect.cluster.value(client, 100)
        with pytest.raises(RuntimeError, match="has latrect 0.0.1"):
            latrect.cluster.table(client, 100, store="store")
        assert not Path("store").exists()
    finally:
        client.run(set_version, latrect.__version__)
    with pytest.raises(RuntimeError, match="the client has 0.0.1"):
        client.submit(_tasks.call, "0.0.1", "first_index", "oblique").result(DEADLINE)


def test_the_cluster_holds_the_writers_lock(client):
    refusals = []

    def try_to_write(_):
        if not refusals:
            refusals.append(subprocess.run(["latrect", "table", "2e6", "--store", "store"]))

    latrect.cluster.table(client, 10**5, store="store", progress=try_to_write)
    assert refusals[0].returncode == 3


def test_a_local_cluster_listens_on_loopback_only(client):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [socket for process in processes for socket in process.net_connections()]
    listening = [socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN]
    assert len(listening) >= 4
    assert set(listening) == {"127.0.0.1"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("value abc", "such as"),
        ("value 2^49", "2^48"),
        ("value 5 --workers 0", "--workers"),
        ("value 5 --sequence squares", "choose from"),
        ("table 5", "--store"),
        ("table 2^36 --store store", "2^35"),
        ("table 5 --from 6 --store store", "above N"),
        ("table 2^30 --store store -o missing/b.txt", "cannot write"),
    ],
)
def test_bad_arguments_exit_2_before_any_work(arguments, cause):
    ran = subprocess.run([*COMMAND, *arguments.split()], capture_output=True, text=True)
    assert (ran.returncode, ran.stdout) == (2, "")
    assert cause in ran.stderr
    assert not any(Path().iterdir())
