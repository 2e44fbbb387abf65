"""`verify` on what is not a path, and its options."""

import gzip
import io
import itertools
import lzma
import pickle
import sqlite3
from contextlib import closing
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import latrect


@pytest.mark.parametrize(
    "shape",
    [
        list,
        tuple,
        iter,
        np.array,
        lambda terms: np.array(terms, np.float32),
        lambda terms: [Fraction(term) for term in terms],
        lambda terms: [Decimal(term) for term in terms],
        lambda terms: [Decimal(f"{term}.00").normalize() for term in terms],
        lambda terms: dict(enumerate(terms, 1)),
        lambda terms: dict(enumerate(terms, 1)).items(),
        lambda terms: np.array(list(enumerate(terms, 1)), float),
        lambda terms: io.StringIO("\n".join(map(str, terms))),
        lambda terms: io.BytesIO(gzip.compress("\n".join(map(str, terms)).encode())),
        lambda terms: pytest.importorskip("pandas").Series(terms),
        lambda terms: pytest.importorskip("pandas").Series(terms, index=range(1, 6)),
    ],
)
def test_terms_in_any_shape_are_checked(shape):
    report = latrect.verify(shape([0, 1, 10, 44, 130]))
    assert (report.ok, report.checked, report.warnings) == (True, 5, [])
    assert latrect.verify(shape([0, 1, 10, 45, 130])).first_wrong == [(4, 4, 45, 44)]


def test_indices_come_with_the_terms(published):
    assert latrect.verify({5: 130}).checked == 1
    assert latrect.verify({2**20: published[20], 3: 10, 0: 0}).ok
    assert not latrect.verify({2**20: published[20] + 1}).ok
    table = latrect.table(60_000, start=2)
    report = latrect.verify(table)
    assert (report.ok, report.checked) == (True, 59_999)
    assert latrect.verify(np.array(table), offset=2).ok
    assert not latrect.verify(table, offset=3).ok
    assert latrect.verify([30, 88], sequence="oblique", offset=5).ok


def test_a_source_is_read_on_the_thread_of_the_call():
    with closing(sqlite3.connect(":memory:")) as database:
        assert latrect.verify(database.execute("values (3, 10), (5, 130)")).checked == 2


@pytest.mark.parametrize(
    "opener",
    [open, lambda path: open(path, "rb"), gzip.open, lzma.open],  # noqa: SIM115
)
def test_an_open_file_is_read_from_its_position_and_its_name_counts(opener):
    rows = b"4 8\n5 30\n6 88\n"
    pack = {gzip.open: gzip.compress, lzma.open: lzma.compress}.get(opener, bytes)
    Path("b113751.txt").write_bytes(pack(rows))
    with opener("b113751.txt") as file:
        assert latrect.verify(file).sequence == "oblique"
        file.readline()
        report = latrect.verify(file, sequence="oblique")
        assert (report.ok, report.checked, file.closed) == (True, 2, False)


def test_an_open_file_in_the_older_lzma_format_is_read():
    Path("terms.lzma").write_bytes(lzma.compress(b"3 10\n", lzma.FORMAT_ALONE))
    with lzma.open("terms.lzma", "rt") as file:
        assert latrect.verify(file).checked == 1


@pytest.mark.parametrize(
    "settings",
    [
        {"sequence": "oblique"},
        {"sequence": "A122225", "mod": 7},
        {"sequence": "triangle", "start": 4},
        {"height": 4},
        {"height": 2**48, "mod": 2**300},
        {"sequence": "oblique", "height": 5, "mod": 3, "start": 2},
    ],
    ids=itertools.count(),
)
def test_a_table_carries_its_settings(settings):
    table = pickle.loads(pickle.dumps(latrect.table(8, **settings)))
    assert (table.height, table.mod) == (settings.get("height"), settings.get("mod"))
    assert latrect.verify(table).ok
    named = {name: settings[name] for name in settings.keys() - {"start"}}
    terms = dict(zip(table.indices, table, strict=True))
    assert latrect.verify(terms, **named).ok
    assert latrect.verify({**terms, 8: terms[8] + 1}, **named).wrong == 1


def test_a_long_table_is_verified_whole():
    table = latrect.table(5000, start=3)
    assert (latrect.verify(table).checked, latrect.verify(table, offset=3).ok) == (4998, True)
    assert latrect.verify(table, offset=4).wrong == 4998


def test_a_setting_wins_over_that_of_a_table():
    assert not latrect.verify(latrect.table(8, height=4), height=5).ok
    with pytest.raises(ValueError, match="at least 2"):
        latrect.verify(latrect.table(8), mod=1)


def test_a_column_is_chosen_by_name_or_number():
    Path("terms.csv").write_text("n,mine,yours\n3,10,11\n4,44,45\n")
    wrong = [latrect.verify("terms.csv", column=at).wrong for at in ("mine", "yours", 2, 3)]
    assert wrong == [0, 2, 0, 2]
    with pytest.raises(ValueError, match="column"):
        latrect.verify("terms.csv")


@pytest.mark.parametrize(
    ("error", "cause", "terms"),
    [
        (FileNotFoundError, "0, 1", "0, 1, 10"),
        (FileNotFoundError, "0, 1", b"0, 1, 10"),
        (ValueError, "no values", []),
        (ValueError, "entry 2 .*rounded", [0, 2.0**53]),
        (ValueError, "rounded", np.array([2**24], np.float32)),
        (ValueError, "rounded", {5: float("inf")}),
        (ValueError, "not an integer", [0, 1.5]),
        (ValueError, "not an integer", [float("nan")]),
        *((ValueError, "not an integer", [Decimal(text)]) for text in ("1.5", "sNaN", "inf")),
        (ValueError, "rounded", [Decimal(10) ** 40 + 1]),
        (ValueError, "line 2", {1: 0, -2: 1}),
        (ValueError, "pair", np.zeros((2, 3), int)),
        *((TypeError, "entry 1", [term]) for term in ("0", None, True, np.True_, 1j)),
        *((TypeError, "in order", terms) for terms in (5, None, {0, 1}, bytearray(2))),
        (ZeroDivisionError, "zero", (1 // (20_000 - n) for n in itertools.count())),
    ],
    ids=itertools.count(),
)
def test_what_cannot_be_exact_terms_is_refused(error, cause, terms):
    with pytest.raises(error, match=cause):
        latrect.verify(terms)


@pytest.mark.parametrize(
    ("advice", "data", "settings"),
    [
        ("leave out offset=$", b"1 0\n2 1\n", {"offset": 5}),
        ("with column=$", b"n,value,mine\n3,10,11\n", {}),
        ('"--x"; change column=,', b"n,value\n3,10\n", {"column": "--x"}),
        ("give sequence=$", b"# A000045\n1 1\n", {}),
    ],
    ids=itertools.count(),
)
def test_messages_name_settings_as_python_writes_them(advice, data, settings):
    with pytest.raises(ValueError, match=advice):
        latrect.verify(io.BytesIO(data), **settings)
