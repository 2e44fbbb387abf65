"""Single values that are interrupted, resumed and checked, on one machine and on a cluster."""

import subprocess
import sys
from pathlib import Path

import pytest

import latrect
import latrect.cluster
from latrect import _native

COMMAND = [sys.executable, "-m", "latrect.cluster", "value"]


def seconds_left(n, check=False):
    """By the estimate, for a copy of the checkpoint, which may be locked."""
    Path("copy").write_bytes(Path("file").read_bytes() if Path("file").exists() else b"")
    return sum(cost for *_, cost in _native.ValueTally(n, check, "copy").missing(1, None, 0.0))


def interrupt_at(share):
    def progress(fraction):
        if fraction > share:
            raise KeyboardInterrupt

    return progress


def test_a_value_goes_from_one_machine_to_a_cluster_and_back(client, published):
    n = 2**28
    left = [seconds_left(n)]
    for call in (
        lambda stop: latrect.value(n, threads=1, checkpoint="file", progress=stop),
        lambda stop: latrect.cluster.value(client, n, checkpoint="file", progress=stop),
    ):
        with pytest.raises(KeyboardInterrupt):
            call(interrupt_at(0.3))
        left.append(seconds_left(n))
    assert left[0] > left[1] > left[2] > 0
    assert latrect.value(n, checkpoint=Path("file"), memory="200M") == published[28]
    assert seconds_left(n) == 0
    assert latrect.cluster.value(client, n, checkpoint="file") == published[28]


@pytest.fixture(params=["one machine", "cluster"])
def value(request, client):
    if request.param == "cluster":
        return lambda n, **options: latrect.cluster.value(client, n, **options)
    return latrect.value


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_check_takes_the_second_route(value, published):
    assert value(2**20, checkpoint="file") == published[20]
    assert seconds_left(2**20, check=True) > 0
    assert value(2**20, checkpoint="file", check=True) == published[20]
    assert seconds_left(2**20, check=True) == 0
    assert [value(n, check=True, sequence="oblique") for n in (0, 6)] == [0, 88]


def test_a_file_for_another_value_or_in_use_is_refused(value):
    tally = _native.ValueTally(1000, False, "file")
    with pytest.raises(OSError, match="another run"):
        value(1000, checkpoint="file")
    tally.close()
    for contents in (Path("file").read_bytes(), b"my notes\n"):
        Path("file").write_bytes(contents)
        with pytest.raises(ValueError, match="name another file"):
            value(1001, checkpoint="file")
        assert Path("file").read_bytes() == contents


def test_the_command_checks_and_keeps_a_value(client, published):
    def run(*arguments):
        command = [*COMMAND, "2^20", *arguments, "--checkpoint=file", "--check"]
        ran = subprocess.run(
            [*command, "--scheduler", client.scheduler.address], capture_output=True, text=True
        )
        return ran.returncode, ran.stdout, ran.stderr

    tally = _native.ValueTally(2**20, False, "file")
    tally.record([(tally.missing(1, None, 0.0)[0][0], "12345")])
    tally.save()
    tally.close()
    status, printed, said = run()
    assert (status, printed, "check failed" in said) == (1, "", True)
    status, printed, said = run()
    assert (status, printed, "check passed" in said) == (0, f"{published[20]}\n", True)
    assert seconds_left(2**20, check=True) == 0
    assert run("5")[:2] == (2, "")
