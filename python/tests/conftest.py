import os
import sys
from pathlib import Path

import pytest
from waiting import wait_until

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def published():
    """F(2^k) by k."""
    lines = (ROOT / "tests/data/powers_of_two.txt").read_text().splitlines()
    return dict(map(int, line.split()) for line in lines if not line.startswith("#"))


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    """Runs each test in a folder of its own, with this environment's `latrect` on the path."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture(scope="session")
def shared_client():
    from latrect.cluster.__main__ import connected

    with connected(None, 3) as client:
        yield client


@pytest.fixture
def client(shared_client):
    def has_its_workers():
        # Dask does not always restart a worker that a test has killed.
        shared_client.cluster.scale(3)
        return len(shared_client.nthreads()) == 3

    wait_until(has_its_workers)
    assert len({os.getpid(), *shared_client.run(os.getpid).values()}) == 4
    return shared_client
