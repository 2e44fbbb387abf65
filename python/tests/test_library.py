import collections.abc
import doctest
import itertools
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import latrect
from latrect import _kernels, _native, _remainder, _stream, _table, _verify, staircase


class Integer:
    """Like Sage's: not an `int`, but with `__index__`."""

    def __index__(self):
        return 5


def test_values_are_ints_from_anything_with_an_index(published):
    assert [latrect.value(n) for n in (0, 5, np.uint8(5), Integer())] == [0, 130, 130, 130]
    assert type(latrect.value(2**20)) is int
    assert latrect.value(2**20) == published[20]
    assert latrect.value(6, sequence="A113751") == 88


def test_values_come_in_the_order_asked_for(published):
    assert latrect.values([5, 3, 2**20, 5]) == [130, 10, published[20], 130]
    assert latrect.values(np.arange(5, 7), sequence="oblique") == [30, 88]
    assert latrect.values(iter([])) == []
    for error, ns in [(TypeError, 5), (TypeError, b"5"), (TypeError, [5.5]), (ValueError, [3, -1])]:
        with pytest.raises(error):
            latrect.values(ns)


@pytest.mark.parametrize(
    "call",
    [
        latrect.table,
        latrect.value,
        latrect.kernels,
        latrect.plot,
        lambda n, **options: latrect.values([n], **options),
        lambda n, **options: list(latrect.iter_table(n, **options)),
        lambda n, **options: latrect.verify({n: 0}, **options),
    ],
)
def test_every_computation_takes_a_cap_on_memory(call):
    call(1000, memory="200M", threads=1)
    with pytest.raises(MemoryError, match="is allowed"):
        call(1000, memory=2**20)


@pytest.mark.parametrize("call", [latrect.table, latrect.value])
def test_a_check_passes_without_a_warning(call, monkeypatch, recwarn):
    assert call(1000, check=True) == call(1000)
    assert not recwarn
    notices = []
    monkeypatch.setattr(latrect._progress.Watcher, "notice", staticmethod(notices.append))
    call(1000, check=True)
    assert [notice.split(":")[0] for notice in notices] == ["check passed"]


def test_a_table_behaves_as_a_list():
    table = latrect.table(7)
    terms = [0, 1, 10, 44, 130, 313, 640]
    assert isinstance(table, collections.abc.Sequence)
    assert (len(table), list(table), list(reversed(table))) == (7, terms, terms[::-1])
    assert [table[at] for at in range(-7, 7)] == terms * 2
    bounds = [None, -(10**30), -3, 0, 2, 7, 10**30]
    for part in itertools.starmap(slice, itertools.product(bounds, bounds, [None, -2, 3, 10**30])):
        assert table[part] == terms[part]
    assert table == terms == latrect.table(7) != latrect.table(6)
    assert (44 in table, 45 in table, table.index(44), table.count(10)) == (True, False, 3, 1)
    assert pickle.loads(pickle.dumps(table)).at(5) == 130
    for position in (7, -8, 10**30):
        with pytest.raises(IndexError):
            table[position]
    with pytest.raises(TypeError):
        table[1.0]
    with pytest.raises(TypeError):
        table[0] = 1


def test_a_table_is_indexed_by_n_too():
    table = latrect.table(9, sequence="nonsquare-quarter")
    assert (table.indices, table.at(3), table.at(np.int32(9))) == (range(3, 10), 1, 376)
    for n in (2, 10, -1):
        with pytest.raises(IndexError, match="n = 3..9"):
            table.at(n)
    assert list(latrect.table(0)) == list(latrect.table(2, sequence="A122225")) == []


def test_a_long_table_is_compact_and_matches_the_command(published):
    table = latrect.table(2**16)
    printed = subprocess.check_output(["latrect", "table", "2^16", "--format", "plain"])
    assert list(table) == [int(line) for line in printed.split()]
    assert table[-1] == published[16]
    assert 16 * len(table) <= sys.getsizeof(table) < 17 * len(table)
    assert len(repr(table)) < 100


def test_terms_past_128_bits_become_ints():
    terms = _native.Terms((2**128 - 1).to_bytes(16, "little"), (12345).to_bytes(4, "little"))
    assert list(latrect.Table(terms, 2**35)) == [12346 * 2**128 - 1]


def test_table_options():
    whole = latrect.table(3000)
    assert latrect.table(3000, start=2990, engine="staircase", threads=3) == whole[2989:]
    for mod in (2, 6, 2**64 + 1, 10**5000):
        assert latrect.table(3000, mod=mod) == [term % mod for term in whole]
    assert latrect.table(3000, store=Path("store")) == whole
    assert latrect.value(77, store="store") == whole.at(77)
    assert latrect.verify("store").checked > 3000


def test_store_damage_is_a_warning():
    table = latrect.table(100, store="store")
    next(Path("store").glob("*.seg")).write_bytes(b"")
    with pytest.warns(RuntimeWarning, match="damaged"):
        assert latrect.table(100, store="store") == table


def test_kernels_match_the_command():
    kernels = latrect.kernels(500)
    lines = subprocess.check_output(["latrect", "kernels", "500"], text=True).splitlines()
    assert lines[0] == ",".join(kernels._fields)
    assert np.array_equal(np.loadtxt(lines[1:], dtype=np.int64, delimiter=",").T, kernels)
    assert {column.dtype for column in kernels} == {np.dtype(np.int64)}
    assert latrect.kernels(0).h.size == 0


def test_wide_kernels_stay_exact():
    low, high = (bytearray(np.array(part, np.int64).tobytes()) for part in ([1, 2, 3], [0, 2**20]))
    assert _kernels.exact_array(low, high).tolist() == [1, 2**83 + 2, 3]


def test_verify_reports(root):
    assert latrect.verify(root / "tests/data/b113751.txt").sequence == "oblique"
    Path("terms.txt").write_text(f"1 0\n2 1\n3 {2**200}\n")
    report = latrect.verify("terms.txt")
    assert (bool(report), report.ok, report.checked, report.wrong) == (False, False, 3, 1)
    assert report.first_wrong == [latrect.Mismatch(line=3, n=3, found=2**200, expected=10)]
    assert "1 wrong" in str(report)
    Path("terms.txt").write_text("1 0\noops 7\n")
    with pytest.raises(ValueError, match="line 2"):
        latrect.verify("terms.txt")
    with pytest.raises(FileNotFoundError):
        latrect.verify("missing.txt")


@pytest.mark.parametrize(
    ("error", "arguments"),
    [
        *((TypeError, {"n": n}) for n in (5.5, 2.0**53, True, "5", None)),
        *((TypeError, {name: 1.5}) for name in ("start", "sequence", "mod", "engine", "threads")),
        (TypeError, {"store": 1.5}),
        (TypeError, {"check": "yes"}),
        (TypeError, {"memory": 1.5}),
        *((ValueError, {"memory": memory}) for memory in (0, -1, 2**64, "lots")),
        (TypeError, {"progress": "yes"}),
        *((ValueError, {"n": n}) for n in (-1, -(10**5000), 10**5000)),
        *((ValueError, {"start": start}) for start in (-1, 6, 10**30)),
        *((ValueError, {"mod": mod}) for mod in (1, 0, -7)),
        *((ValueError, {"threads": threads}) for threads in (0, -1, 10**30)),
        (ValueError, {"sequence": "squares"}),
        (ValueError, {"engine": "fast"}),
        (ValueError, {"store": "a\0b"}),
        (MemoryError, {"n": 2**35}),
        (MemoryError, {"n": 10**15}),
        (MemoryError, {"n": 2**30, "start": 2**30, "engine": "staircase"}),
    ],
    ids=itertools.count(),
)
def test_bad_arguments_raise(error, arguments):
    with pytest.raises(error):
        latrect.table(**{"n": 5, **arguments})


@pytest.mark.parametrize(
    "module", [latrect, _table, _kernels, _remainder, _stream, _verify, staircase]
)
def test_docstring_examples(module):
    result = doctest.testmod(module)
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.version_independent
def test_the_stub_matches_the_module():
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "latrect._native"], check=True)


def test_every_listed_sequence_is_computed():
    assert latrect.SEQUENCES["euclid-total-remainders"] == "A049818"
    for name, number in latrect.SEQUENCES.items():
        assert latrect.table(9, sequence=name).at(9) == latrect.value(9, sequence=number)
