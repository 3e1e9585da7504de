"""The elementary functions on lanes against the C library's, in extended precision."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from swarmcore.lanes import LANES, load, store
from swarmcore_functions import _math

NAMES = "sin", "cos", "sin_pi", "cos_pi", "cos_2pi", "exp", "log", "power", "whole_power"
PI = np.arccos(np.longdouble(-1))
RANDOM = np.random.default_rng(3)
WIDE = RANDOM.choice([-1, 1], 40_000) * 10 ** RANDOM.uniform(-12, 13, 40_000)


@numba.njit
def _all(numbers, out):
    for j in range(0, len(numbers), LANES):
        x = load(numbers, j)
        waves = _math.sin(x), _math.cos(x), _math.sin_pi(x), _math.cos_pi(x), _math.cos_2pi(x)
        others = _math.exp(x), _math.log(x), _math.power(x, 1.7), _math.whole_power(x, 13)
        for row, lanes in enumerate(waves + others):
            store(out, (row, j), lanes)


def ours(name, numbers):
    out = np.empty((len(NAMES), len(numbers)))
    _all(np.array(numbers, float), out)
    return out[NAMES.index(name)]


@pytest.mark.parametrize("name", ["sin", "cos"])
def test_waves_keep_their_digits_even_beside_their_zeros(name):
    x = np.r_[WIDE, np.arange(-2000, 2000) * np.pi / 2 + 1e-9]
    assert_allclose(ours(name, x), getattr(np, name)(x.astype(np.longdouble)), rtol=2e-15, atol=1e-19)


@pytest.mark.parametrize(
    ("name", "wave", "times"), [("sin_pi", np.sin, 1), ("cos_pi", np.cos, 1), ("cos_2pi", np.cos, 2)]
)
def test_waves_in_half_turns(name, wave, times):
    exact = wave(PI * times * np.fmod(WIDE, 2).astype(np.longdouble))
    assert_allclose(ours(name, WIDE), exact, rtol=0, atol=2e-15)


@pytest.mark.parametrize("name", NAMES[:5])
def test_waves_stay_bounded_however_far_out(name):
    assert (abs(ours(name, 10 ** np.linspace(13, 308, 5000))) <= 1 + 2e-15).all()
    assert np.isnan(ours(name, [np.nan])).all()


def test_exp_log_and_powers_over_all_the_floats():
    x = np.r_[RANDOM.uniform(-745, 709.7, 20_000), WIDE[abs(WIDE) < 700]]
    assert_allclose(ours("exp", x), np.exp(x), rtol=1e-15, atol=1e-323)
    x = np.r_[10 ** RANDOM.uniform(-323, 308, 20_000), 1 + WIDE[abs(WIDE) < 1]]
    assert_allclose(ours("log", x), np.log(x), rtol=1e-15)
    x = 10 ** RANDOM.uniform(-180, 180, 20_000)
    assert_allclose(ours("power", x), x**1.7, rtol=2e-13)
    assert_allclose(ours("whole_power", WIDE), WIDE**13, rtol=3e-15)


def test_special_values():
    inf, nan = np.inf, np.nan
    assert_array_equal(
        ours("exp", [0, -inf, -1e9, -746, 710, 1e9, inf, nan]), [1, 0, 0, 0, inf, inf, inf, nan]
    )
    assert_array_equal(ours("log", [1, 0, -0.0, -1, -inf, inf, nan]), [0, -inf, -inf, nan, nan, inf, nan])
    assert_array_equal(ours("power", [0, 1, inf, 1e300]), [0, 1, inf, inf])
    assert_array_equal(ours("cos_2pi", [0, 1, -7]), 1)
