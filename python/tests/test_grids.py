"""Grids that are not square."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import latrect


def test_values_rows_and_grids_agree():
    grid = latrect.grid(60, 35, check=True)
    assert (grid.shape, grid.dtype) == ((60, 35), np.int64)
    assert grid[59, 34] == latrect.value(60, 35) == latrect.value(np.int32(35), k=60)
    assert grid[:, 19].tolist() == latrect.table(60, height=20)
    assert grid[:, 19].tolist() == list(latrect.iter_table(60, height=20))
    assert grid.diagonal().tolist() == latrect.table(35)
    assert (latrect.grid(35, 60) == grid.T).all()
    triangle = [grid[n, k] for n in range(1, 35) for k in range(1, n + 1)]
    assert latrect.table(len(triangle), sequence="A289832") == triangle
    assert latrect.value(500, sequence="A289832") == triangle[499]
    assert latrect.verify(triangle, sequence="A289832").ok
    oblique = latrect.grid(60, 35, sequence="oblique")[59, 34]
    assert oblique == latrect.value(60, 35, sequence="oblique") == grid[59, 34] - 1770 * 595
    assert latrect.grid(0, 5).shape == (0, 5)


def test_wide_terms_are_exact():
    row = latrect.table(2**17 + 1, start=2**17, height=2**48)
    assert row[1] > 2**128
    assert pickle.loads(pickle.dumps(row))[1] == latrect.value(2**48, 2**17 + 1)
    assert latrect.table(97, height=2**48).at(97) == 184443162333696010033090399170568


def test_a_drawing_takes_two_sides():
    assert f"R(7, 4) = {latrect.value(7, 4)}" in latrect.draw(7, 4).svg


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: latrect.value(5, -1), ValueError, "k must not be negative"),
        (lambda: latrect.value(5, "oblique"), TypeError, "k must be an integer"),
        (lambda: latrect.value(5, 2**48 + 1), latrect.TooLargeError, "k must be at most"),
        (lambda: latrect.table(5, height=2.5), TypeError, "height is 2.5"),
        (lambda: latrect.table(5, height=3, store="s"), ValueError, "square grids"),
        (lambda: latrect.iter_table(5, height=3, store="s"), ValueError, "square grids"),
        (lambda: latrect.table(2**35, start=2**35, height=2**48), latrect.TooLargeError, "76"),
        (lambda: latrect.grid(2**18, 2**18), latrect.TooLargeError, "at most"),
        (lambda: latrect.grid(10**4, 10**4, memory="200M"), MemoryError, "needs"),
        (lambda: latrect.grid(3, 3, sequence="A289832"), ValueError, "A289832"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


@pytest.mark.parametrize("job", [["value", "5"], ["table", "5", "--store", "s"]])
def test_a_cluster_refuses_the_triangle(job, tmp_path):
    pytest.importorskip("distributed")
    command = [sys.executable, "-m", "latrect.cluster", *job, "--sequence", "A289832"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (ran.returncode, "square grids" in ran.stderr) == (2, True), ran.stderr
    assert not list(tmp_path.iterdir())
