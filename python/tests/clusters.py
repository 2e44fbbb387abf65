"""Clusters that a test sets up for itself."""

from contextlib import contextmanager

from distributed import Client, LocalCluster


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
