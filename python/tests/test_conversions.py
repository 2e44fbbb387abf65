"""Results stay exact in NumPy, in pandas and in pickles."""

import io
import pickle

import numpy as np
import pytest

import latrect

# The ends of the tables whose largest term needs `int64`, `uint64` or neither.
ENDS = [0, 5, 47262, 47263, 55975, 55976]


@pytest.mark.parametrize("n", ENDS)
def test_an_array_of_a_table_is_exact(n):
    table = latrect.table(n)
    for array in (np.array(table), np.asarray(table), np.array([table, table])[1]):
        assert array.dtype == (np.int64 if n <= 47262 else object)
        assert array.tolist() == table
    assert [type(term) for term in np.array(table, dtype=object)] == [int] * n


def test_an_array_has_the_type_that_is_asked_for_if_the_terms_fit():
    table = latrect.table(50000)
    assert np.array(table, dtype=np.uint64).tolist() == table
    assert np.array(table, dtype=float).tolist() == [float(term) for term in table]
    assert np.array(latrect.table(50000, mod=256), dtype=np.uint8).tolist()[:6] == [
        *(0, 1, 10, 44, 130, 313 - 256)
    ]
    for n, dtype in [(50000, np.int64), (55976, np.uint64), (1000, np.int32), (5, np.int8)]:
        with pytest.raises(OverflowError):
            np.array(latrect.table(n), dtype=dtype)
    with pytest.raises(ValueError, match="copy"):
        table.__array__(copy=False)


@pytest.mark.parametrize("n", ENDS[1:])
def test_pandas_keeps_a_table_exact(n):
    pd = pytest.importorskip("pandas")
    table = latrect.table(n)
    columns = [
        pd.Series(table, index=table.indices),
        pd.Index(table),
        pd.DataFrame(table)[0],
        pd.DataFrame({"n": table.indices, "F": table})["F"],
    ]
    # pandas 1 turns Python integers into uint64 by itself, and rounds that beside int64.
    if not pd.__version__.startswith("1."):
        columns.append(pd.DataFrame({"n": table.indices, "F": table}).to_numpy()[:, 1])
    for column in columns:
        assert column.tolist() == table


def test_pandas_reads_json_lines_exactly_if_it_guesses_no_types():
    pd = pytest.importorskip("pandas")
    table = latrect.table(55976, start=47262)
    rows = (f'{{"n":{n},"value":"{table.at(n)}"}}\n' for n in table.indices)
    frame = pd.read_json(io.StringIO("".join(rows)), lines=True, dtype=False)
    assert [int(digits) for digits in frame["value"]] == table


def test_narrow_and_wide_kernels_stay_exact_side_by_side():
    low, high = (bytearray(np.array(part, np.int64).tobytes()) for part in ([1, 3], [0, 1]))
    kernels = latrect.kernels(2)._replace(Y=latrect._kernels.exact_array(low, high))
    assert np.array(kernels)[4].tolist() == [1, 2**63 + 3]
    frame = pytest.importorskip("pandas").DataFrame(kernels._asdict())
    assert frame.to_numpy()[:, 4].tolist() == [1, 2**63 + 3]


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_results_are_pickled_under_every_protocol(root, protocol):
    def copied(result):
        return pickle.loads(pickle.dumps(result, protocol))

    wide = latrect.Table(latrect._native.Terms(b"\xff" * 16, b"\x01\0\0\0"), 2**35)
    for table in (latrect.table(0), latrect.table(60000, start=59000), wide):
        assert (copied(table), copied(table).indices) == (table, table.indices)
    assert np.array_equal(copied(latrect.kernels(9)), latrect.kernels(9))
    report = latrect.verify(root / "tests/data/b113751.txt", sequence="rectangles")
    assert copied(report) == report
    assert copied(latrect.DamagedStoreError("damaged", "a.seg")).file_name == "a.seg"


def test_a_pickle_of_version_0_1_0_loads():
    released = (
        b"\x80\x04\x95h\0\0\0\0\0\0\0\x8c\x0elatrect._table\x94\x8c\x05Table\x94\x93\x94"
        b"\x8c\x0flatrect._native\x94\x8c\x05Terms\x94\x93\x94C \n" + bytes(15) + b"," + bytes(15)
    ) + b"\x94C\0\x94\x86\x94\x81\x94K\x03\x86\x94R\x94."
    assert repr(pickle.loads(released)) == "Table([10, 44], n = 3..4)"
