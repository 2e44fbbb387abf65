"""Exact counts of the rectangles, tilted or not, on an n×n grid of points (OEIS A085582).

>>> import latrect
>>> list(latrect.table(5))
[0, 1, 10, 44, 130]
>>> latrect.value(1000)
1156071168968
"""

from ._errors import DamagedStoreError, TooLargeError
from ._grid import grid
from ._kernels import Kernels, kernels
from ._native import VERSION as __version__
from ._pictures import Picture, draw, plot
from ._plan import Plan, plan
from ._stream import iter_table
from ._table import Table, table, value, values
from ._verify import Mismatch, Report, verify

__all__ = [
    "DamagedStoreError",
    "Kernels",
    "Mismatch",
    "Picture",
    "Plan",
    "Report",
    "Table",
    "TooLargeError",
    "__version__",
    "draw",
    "grid",
    "iter_table",
    "kernels",
    "plan",
    "plot",
    "table",
    "value",
    "values",
    "verify",
]
