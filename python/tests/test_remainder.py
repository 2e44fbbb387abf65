import decimal
import pickle
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest

import latrect


def law(n):
    """By the standard library's logarithm, which shares nothing with the extension's."""
    with decimal.localcontext(decimal.Context(prec=90)):
        return n**4 * (latrect.A * Decimal(n).ln() + latrect.B)


def assert_accurate(terms, found):
    assert found.dtype == np.float64
    for (n, term), remainder in zip(terms.items(), found, strict=True):
        assert abs(float(term - law(n)) - remainder) < 1e-11 * n**2.5, n


@pytest.mark.version_independent
def test_the_constants_are_those_of_the_formulas():
    mp = pytest.importorskip("mpmath").mp
    with mp.workdps(60):
        a = (4 * mp.ln2 - 1) / mp.pi**2
        b = a * (2 * mp.euler - mp.zeta(2, derivative=1) / mp.zeta(2)) - 0.25
        b += (72 * mp.ln2**2 - 76 * mp.ln2 + 1) / (12 * mp.pi**2)
        assert max(abs(a - mp.mpf(str(latrect.A))), abs(b - mp.mpf(str(latrect.B)))) < 5e-51


def test_published_terms_have_accurate_remainders(published):
    terms = {2**k: term for k, term in published.items()}
    found = latrect.remainder(terms)
    assert_accurate(terms, found)
    assert round(found[29] / 2**75, 3) == -0.026


def test_runs_of_n_are_accurate_at_every_size():
    starts = [start for k in range(4, 49) for start in (2**k - 3, 3**k // 5**k + 2**k * 5 // 7)]
    terms = {n: int(law(n)) + n**2 for start in starts for n in range(start, start + 4)}
    assert_accurate(terms, latrect.remainder(terms))


def test_every_way_to_ask_gives_the_same_bits():
    table = latrect.table(20000, start=0)
    whole = latrect.remainder(range(20001), store="store")
    assert whole[0] == 0
    assert_accurate({n: table[n] for n in range(1, 20001, 97)}, whole[1::97])
    lists = [[], [20000, 3, 3], range(5, 20001, 3), range(19999, 2, -5000), range(19990, 20001)]
    for ns in [*lists, range(7, 8, 10**30), range(0), np.array([[9, 8], [7, 9999]], np.uint16)]:
        for store in (None, "store"):
            assert np.array_equal(
                latrect.remainder(ns, store=store), whole[np.array(list(ns), int)]
            )
    assert np.array_equal(latrect.remainder(iter([4, 2])), whole[[4, 2]])
    assert np.array_equal(latrect.remainder(table), whole)
    printed = subprocess.check_output(["latrect", "remainder", "20000"], text=True).split()
    assert [float(row.split(",")[1]) for row in printed[1:]] == whole[1:].tolist()
    frame = pytest.importorskip("pandas").DataFrame({"n": [5, 9]})
    assert np.array_equal(latrect.remainder(frame["n"]), whole[[5, 9]])
    assert np.array_equal(latrect.remainder(table.to_pandas()[50:60]), whole[50:60])


@pytest.mark.parametrize(
    ("ns", "error", "cause"),
    [
        ("12", TypeError, "integer, not str"),
        (np.geomspace(1, 10, 3), TypeError, "not an integer"),
        ([3, -1], ValueError, "negative"),
        ([2**70], latrect.TooLargeError, "at most"),
        (range(2**48 + 2), latrect.TooLargeError, "at most"),
        (range(2**40), ValueError, "2\\^35"),
        ({2**48 + 1: 5}, latrect.TooLargeError, "at most"),
        ({5: 2.0**53}, TypeError, "may be rounded"),
        ({5: -1}, ValueError, "term must be"),
        (latrect.table(5, sequence="oblique"), ValueError, "table of F"),
        (latrect.table(5, mod=7), ValueError, "table of F"),
        (latrect.table(5, height=2), ValueError, "table of F"),
        (range(10**9), MemoryError, "needs at least"),
    ],
)
def test_a_remainder_that_cannot_be_is_refused(ns, error, cause):
    with pytest.raises(error, match=cause):
        latrect.remainder(ns, memory="1G")


def test_the_spectrum_has_the_command_s_numbers():
    found = latrect.spectrum(30000, start=100, lowest=10, highest=40)
    frequency, amplitude = found
    command = "latrect remainder 30000 --from 100 --spectrum 10..40"
    rows = subprocess.check_output(command.split(), text=True).split()
    assert rows[0] == "frequency,amplitude,phase"
    assert np.array_equal(np.loadtxt(rows[1:], delimiter=",").T, [*found, found.phase])
    assert np.array_equal(pickle.loads(pickle.dumps(found)).phase, found.phase)
    assert 39.9 < frequency[-1] < 40
    assert abs(frequency[amplitude[frequency < 18].argmax()] - 14.1347) < 0.05
    with pytest.raises(ValueError, match="0 to 1000"):
        latrect.spectrum(1000, highest=float("nan"))
    with pytest.raises(TypeError, match="number"):
        latrect.spectrum(1000, highest="70")


def test_the_example_fits_the_zeros_of_zeta(root):
    script = root / "examples/zeta_fit.py"
    lines = subprocess.check_output([sys.executable, script, "100000"], text=True).splitlines()
    amplitudes = [float(line.split(",")[1]) for line in lines[1:-1]]
    assert len(amplitudes) == 8
    assert amplitudes[0] == pytest.approx(latrect.spectrum(10**5).amplitude.max(), rel=0.05)
    assert int(lines[-1].split("%")[0].split()[-1]) >= 25
