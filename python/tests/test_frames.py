"""Numbers on their way to pandas, Arrow and Parquet, and in by the array."""

import math
import random
from decimal import Decimal
from fractions import Fraction
from importlib.util import find_spec

import numpy as np
import pytest

import latrect


def test_a_table_becomes_a_series_by_n():
    pytest.importorskip("pandas")
    for table in (latrect.table(9, start=4), latrect.table(47270, start=47260), latrect.table(0)):
        series = table.to_pandas()
        assert (series.name, series.index.name) == ("value", "n")
        assert series.to_dict() == dict(zip(table.indices, table, strict=True))


@pytest.mark.parametrize(
    ("last", "height", "kind"),
    [
        (0, None, "int64"),
        (47262, None, "int64"),
        (47263, None, "uint64"),
        (55976, None, "decimal128(38, 0)"),
        (3, 2**48, "decimal128(38, 0)"),
        # The last term has 39 digits and 128 bits, and then more bits.
        (100000, 2**48, "decimal256(76, 0)"),
        (140000, 2**48, "decimal256(76, 0)"),
    ],
)
def test_a_table_goes_through_parquet_exactly(last, height, kind):
    parquet = pytest.importorskip("pyarrow.parquet")
    table = latrect.table(last, start=last - 2 if last else None, height=height)
    parquet.write_table(table.to_arrow(), "table.parquet")
    read = parquet.read_table("table.parquet")
    assert [str(field.type) for field in read.schema] == ["int64", kind]
    assert read.to_pydict() == {"n": list(table.indices), "value": list(table)}
    if not last:
        return
    forms = [read, zip(read["n"], read["value"], strict=True)]
    if find_spec("pandas"):
        frame = read.to_pandas()
        forms += [frame, frame.set_index("n"), frame.set_index("n")["value"]]
    for form in forms:
        report = latrect.verify(form, height=height)
        assert (report.ok, report.checked) == (True, 3)
        if height is None and not isinstance(form, zip):
            assert latrect.remainder(form).tolist() == latrect.remainder(table).tolist()
    assert latrect.verify(read["value"], offset=read["n"][0], height=height).ok
    assert table.at(read["n"]).tolist() == table


@pytest.mark.parametrize("kind", [int, float, Decimal, Fraction, np.uint16, np.float32])
def test_every_function_takes_every_exact_number(kind):
    five = kind(5)
    assert latrect.value(five) == latrect.table(five).at(five) == latrect.values([five])[0] == 130
    assert latrect.table(five, start=five, mod=kind(7)).mod == 7
    assert latrect.verify({five: kind(130)}).ok
    assert latrect.remainder(five) == latrect.remainder({five: kind(130)})[0]
    assert type(latrect.remainder(five)) is float


def test_whole_columns_are_read_as_their_entries_are():
    pa = pytest.importorskip("pyarrow")
    draw = random.Random(5)
    kinds = [(pa.int8(), 7), (pa.uint64(), 64), (pa.decimal128(38, 0), 126)]
    for kind, bits in [*kinds, (pa.decimal256(76, 0), 160), (pa.decimal256(76, 0), 200)] * 10:
        first, skipped = draw.randrange(1, 99), draw.randrange(3)
        terms = [draw.getrandbits(bits) for _ in range(9)]
        ns = draw.choice([range(first, first + 9), range(first, first + 18, 2)])
        frame = pa.table({"n": ns, "value": pa.array(terms, kind)})
        frame = draw.choice([frame, pa.concat_tables([frame[:4], frame[4:]])])[skipped:]
        plain = dict(zip(ns[skipped:], terms[skipped:], strict=True))
        assert latrect.verify(frame) == latrect.verify(plain)
        assert latrect.remainder(frame).tolist() == latrect.remainder(plain).tolist()
    for kind in (pa.int8(), pa.decimal128(38, 0)):
        with pytest.raises(ValueError, match="from 0"):
            latrect.remainder(pa.table({"n": [1], "value": pa.array([-1], kind)}))


def test_a_narrow_float_or_a_gap_in_a_column_is_refused():
    pa = pytest.importorskip("pyarrow")
    narrow = pa.array([2**24], pa.float32())
    for column in (narrow, list(narrow), pa.array([5, None]), np.ma.array([5], mask=[True])):
        for call in (latrect.values, latrect.remainder, latrect.verify):
            with pytest.raises(TypeError):
                call(column)
    with pytest.raises(TypeError, match="just the columns n and value"):
        latrect.verify(pa.table({"n": [3], "value": [10], "other": [11]}))


def test_a_table_is_indexed_by_an_array_of_n():
    table = latrect.table(50000, start=3)
    assert table.at(np.array([[5, 3], [4, 5]], np.uint8)).tolist() == [[130, 10], [44, 130]]
    assert (table.at([3]).dtype, table.at([]).shape, table.at(np.array(4))) == (np.int64, (0,), 44)
    assert table.at(range(49999, 50001)).tolist() == table[-2:]
    for ns in ([3, 2], [50001], [2**64], np.array([-1])):
        with pytest.raises(IndexError, match="not in the table"):
            table.at(ns)
    for ns in ([3.5], np.array([3.5]), "3", 3.5):
        with pytest.raises(TypeError):
            table.at(ns)


def test_values_takes_grids():
    asked = [(1920, 1080), 5, [3, 4], np.array([4, 3]), (6, 6)]
    assert latrect.values(asked) == [latrect.value(1920, 1080), 130, 20, 20, 313]
    assert latrect.values(np.array([[3, 4], [5, 5]]), sequence="oblique") == [2, 30]
    for bad, error in [((1, 2, 3), ValueError), ((3, -1), ValueError), ("34", TypeError)]:
        with pytest.raises(error):
            latrect.values([bad])


def test_primitive_kernels_count_coprime_directions():
    kernels, h, c = latrect.kernels(40, start=0), [0] * 41, [0] * 41
    pairs = [(a, b) for a in range(2, 21) for b in range(1, a)]
    for a, b in (pair for pair in pairs if math.gcd(*pair) == 1):
        for x, y in (pair for pair in pairs if a * pair[0] + b * pair[1] <= 40):
            h[a * x + b * y] += 1
            c[a * x + b * y] += (a - b) * (x - y)
    assert (kernels.h_star.tolist(), kernels.c_star.tolist(), len(kernels)) == (h, c, 5)
    assert np.array_equal(latrect.kernels(40, start=0, store="store"), kernels)
    assert latrect.value(40, store="store") == latrect.value(40)


def test_kernels_become_a_frame_with_named_columns():
    pytest.importorskip("pandas")
    kernels = latrect.kernels(8, start=2)
    columns = {name: column.tolist() for name, column in kernels._asdict().items()}
    assert kernels.to_pandas().to_dict("list") == columns
    more = {"h_star": kernels.h_star.tolist(), "c_star": kernels.c_star.tolist()}
    assert kernels.to_pandas(primitive=True).to_dict("list") == columns | more
