"""Clusters as batch systems run them: with workers that come and go, and under limits."""

import warnings
from contextlib import contextmanager

import pytest
from distributed import Client, LocalCluster

import latrect
import latrect.cluster
from latrect.cluster import _client


@contextmanager
def threaded_cluster(**settings):
    """A cluster inside this process, and a client of it."""
    with (
        LocalCluster(
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            **settings,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield cluster, client


@pytest.mark.version_independent
def test_each_spell_without_a_worker_is_told_and_outlived(monkeypatch):
    monkeypatch.setattr(_client, "VACANCY_SECONDS", 0.1, raising=False)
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
