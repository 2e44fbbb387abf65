import numpy as np
import pytest

import latrect
from latrect.staircase import Atom, triangle, wedge

PARTS = Atom(1, 1)


def series(atom, j, degree):
    terms = np.zeros(degree + 1, dtype=object)
    for step, exponent in enumerate(range(atom.shift * j, degree + 1, j), 1):
        terms[exponent] = (atom.constant + atom.slope * j) * step ** (atom.power - 1)
    return terms


@pytest.mark.parametrize(
    ("u", "v", "dtype"),
    [
        (PARTS, PARTS, np.int64),
        (Atom(0, 2).weighted(3, -1), Atom(np.int8(2), 1), np.int64),
        (Atom(1, 2, 2**62, -(2**60)), Atom(1, 2, -(2**30)), object),
    ],
)
def test_the_operators_are_exact(u, v, dtype):
    for operator, partners in [(wedge, lambda i: range(i + 1, 2 * i)), (triangle, range)]:
        pairs = [(i, j) for i in range(2, 8) for j in partners(i) if j]
        expected = sum(np.convolve(series(u, i, 40), series(v, j, 40))[:41] for i, j in pairs)
        found = operator(u, v, 7, 40)
        assert (found.dtype, found.tolist()) == (dtype, expected.tolist())


def test_a_coefficient_between_63_and_64_bits_stays_exact():
    assert triangle(Atom(1, 1, 2**62), Atom(1, 1, 3), 2, 3).tolist() == [0, 0, 0, 3 * 2**62]


def test_a_sum_with_k_near_its_degree_fits_a_small_cap():
    counts = latrect.staircase.triangle(PARTS, PARTS, 2**15, 1200, threads=1, memory="40M")
    assert counts[:11].tolist() == [0, 0, 0, 1, 2, 5, 6, 11, 13, 17, 22]


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: Atom(1, 3), ValueError, "power must be 1 or 2"),
        (lambda: Atom(-1, 1), ValueError, "shift"),
        (lambda: PARTS.weighted(2**63, 0), ValueError, "constant"),
        (lambda: Atom(1.5, 1), TypeError, "shift is 1.5"),
        (lambda: wedge(PARTS, (1, 1), 5, 5), TypeError, "v must be an Atom"),
        (lambda: wedge(PARTS, PARTS, 2**15 + 1, 5), latrect.TooLargeError, "k must"),
        (lambda: wedge(PARTS, PARTS, 5, -1), ValueError, "degree"),
        (lambda: wedge(Atom(1, 1, 2**62), Atom(1, 1, 2**62), 9, 99), ValueError, "127"),
        (lambda: triangle(PARTS, PARTS, 10**4, 10**8, memory="1G"), MemoryError, "needs"),
    ],
)
def test_a_sum_that_cannot_be_is_refused(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
