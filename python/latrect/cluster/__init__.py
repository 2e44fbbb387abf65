"""Tables and single values on a Dask cluster.

All arithmetic is the one-machine library's. A task that runs twice leaves the same values, so Dask
may repeat any of them.
"""

try:
    import distributed  # noqa: F401
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        "latrect.cluster needs Dask; install latrect with its extra: pip install '.[cluster]'"
    ) from missing

from ._table import table
from ._value import value

__all__ = ["table", "value"]
