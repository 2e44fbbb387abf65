"""Exact counts of the rectangles, tilted or not, on an n×n grid of points (OEIS A085582).

>>> import latrect
>>> list(latrect.table(5))
[0, 1, 10, 44, 130]
>>> latrect.value(1000)
1156071168968
"""

from . import staircase
from ._errors import DamagedStoreError, TooLargeError
from ._grid import grid
from ._kernels import Kernels, kernels
from ._native import VERSION as __version__
from ._pictures import Picture, draw, plot
from ._plan import Plan, plan
from ._remainder import A, B, Spectrum, remainder, spectrum
from ._stream import iter_table
from ._table import SEQUENCES, Table, table, value, values
from ._verify import Mismatch, Report, verify

__all__ = [
    "SEQUENCES",
    "A",
    "B",
    "DamagedStoreError",
    "Kernels",
    "Mismatch",
    "Picture",
    "Plan",
    "Report",
    "Spectrum",
    "Table",
    "TooLargeError",
    "__version__",
    "draw",
    "grid",
    "iter_table",
    "kernels",
    "plan",
    "plot",
    "remainder",
    "spectrum",
    "staircase",
    "table",
    "value",
    "values",
    "verify",
]
