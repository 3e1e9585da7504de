"""Lanes against NumPy, on this processor and on one with narrow vectors."""

import ctypes
import mmap
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from swarmcore import lanes
from swarmcore.lanes import LANES, as_floats, as_words, load, store, where

A = np.array([-2.5, -0.0, 0.5, 1.5, np.nan, np.inf, 1e-310, 7.25])
B = np.array([3.0, 0.0, 0.5, -1.5, 1.0, np.inf, 4.0, np.nan])
WORDS = np.random.default_rng(1).integers(2**64, size=(2, LANES), dtype=np.uint64)


def applied(function, *rows):
    """What the function's tuple of float lanes comes to, compiled."""
    inner = numba.njit(function)

    @numba.njit
    def run(a, b, out):
        for i, result in enumerate(inner(load(a, 0), load(b, 0))):
            store(out, (i, 0), result)

    out = np.empty((len(function(*rows)), LANES))
    run(*rows, out)
    return out


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_float_arithmetic_is_numpys():
    def arithmetic(a, b):
        c = a + 0.0
        c += b
        c *= 2
        return a + b, a - b, a * b, a / b, -a, abs(a), 1 - a, a / 3, 0.1 * b, c, a**2, a**3

    expected = (*arithmetic(A, B)[:-1], A * A * A)
    assert_array_equal(applied(arithmetic, A, B), expected)


@numba.njit
def _named(a, b, out):
    x, y = load(a, 0), load(b, 0)
    flags = x < y, x <= y, x > y, x >= y, x == y, x != y, (x < 1) & (y > 0), (x < 1) | (y > 0), ~(x < y)
    for i, flag in enumerate(flags):
        store(out, (i, 0), where(flag, 1, 0.0))
    for i, result in enumerate((lanes.sqrt(x), lanes.floor(x), lanes.rint(x), where(x < y, x, y))):
        store(out, (len(flags) + i, 0), result)
    return lanes.any_of(x > 7), lanes.any_of(x < -3)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_comparisons_and_rounding_are_numpys():
    out = np.empty((13, LANES))
    assert _named(A, B, out) == (True, False)
    flags = A < B, A <= B, A > B, A >= B, A == B, A != B, (A < 1) & (B > 0), (A < 1) | (B > 0), ~(A < B)
    assert_array_equal(out, [*flags, np.sqrt(A), np.floor(A), np.rint(A), np.where(A < B, A, B)])


@numba.njit
def _words(a, b, out):
    x, y = as_words(load(a, 0)), as_words(load(b, 0))
    for i, result in enumerate((x + y, x - y, x * y, x & y, x | y, x ^ y, x << 7, x >> 60, lanes.indices(5))):
        store(out, (i, 0), as_floats(result))
    store(out, (9, 0), lanes.to_floats(x))
    store(out, (10, 0), where(x < y, 1, 0))


def test_words_wrap_round_and_compare_unsigned():
    (x, y), out = WORDS, np.empty((11, LANES))
    _words(x.view(float), y.view(float), out)
    counted = np.arange(5, 13, dtype=np.uint64)
    assert_array_equal(
        out[:9].view(np.uint64), [x + y, x - y, x * y, x & y, x | y, x ^ y, x << 7, x >> 60, counted]
    )
    assert_array_equal(out[9:], [x.view(np.int64).astype(float), x < y])


@numba.njit
def _folds(a):
    x = load(a, 0)
    return lanes.total(x), lanes.product(x), lanes.total(lanes.fma(lanes.spread(0.1), 10, -1))


def test_folds_have_a_fixed_order_and_fma_rounds_once():
    a = np.random.default_rng(2).normal(size=LANES)
    sums, products = a[:4] + a[4:], a[:4] * a[4:]
    assert _folds(a) == (
        (sums[0] + sums[2]) + (sums[1] + sums[3]),
        (products[0] * products[2]) * (products[1] * products[3]),
        LANES * 2.0**-54,
    )


@numba.njit
def _increment(rows, row):
    seen = 0.0
    for j in range(0, rows.shape[1] + LANES, LANES):
        seen += lanes.total(load(rows, (row, j)))
        store(rows, (row, j), load(rows, (row, j)) + 1)
    return seen


@pytest.mark.parametrize("width", [1, 7, 8, 9, 30])
def test_loads_and_stores_stop_at_the_end_of_the_row(width):
    rows = np.arange(3.0 * width).reshape(3, width)
    expected = rows + np.array([[0], [1], [0]])
    assert _increment(rows, 1) == expected[1].sum() - width
    assert_array_equal(rows, expected)


@numba.njit
def _transposed(numbers):
    rows = lanes.as_lanes(numbers)
    lanes.transpose(rows, 1)
    rows[0] = rows[-1] * 2
    return len(rows)


def test_an_array_of_lanes_is_a_view_that_can_be_transposed():
    numbers = np.arange(84.0)
    expected = numbers.copy()
    expected[9:73], expected[1:9] = numbers[9:73].reshape(8, 8).T.ravel(), 2 * numbers[73:81]
    assert _transposed(numbers[1:]) == 10
    assert_array_equal(numbers, expected)


@pytest.mark.skipif(sys.platform != "linux", reason="uses mprotect")
def test_a_row_may_end_where_memory_does():
    memory = mmap.mmap(-1, 2 * mmap.PAGESIZE)
    rows = np.frombuffer(memory, count=3, offset=mmap.PAGESIZE - 24).reshape(1, 3)
    assert ctypes.CDLL(None).mprotect(ctypes.c_void_p(rows.ctypes.data + 24), mmap.PAGESIZE, 0) == 0
    assert (_increment(rows, 0), _increment(rows, 0)) == (0, 3)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda a: load(a[:, ::2], (0, 0)),
        lambda a: load(a, 0),
        lambda a: load(a, (0, 0.5)),
        lambda a: where(True, load(a, (0, 0)), 0.0),
        lambda a: lanes.indices(0) * 0.5,
        lambda a: lanes.total(lanes.indices(0)),
    ],
)
def test_misuse_does_not_compile(misuse):
    with pytest.raises(numba.TypingError):
        numba.njit(misuse)(np.zeros((2, 8)))


def test_a_processor_with_narrow_vectors_gives_the_same():
    narrow = {**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", __file__]
    done = subprocess.run(
        [*command, "-k", "not narrow and not misuse"], env=narrow, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
