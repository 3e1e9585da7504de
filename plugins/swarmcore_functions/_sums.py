"""Formulas that add up one term for each coordinate."""

import math

from swarmcore.kernels import kernel
from swarmcore.lanes import Lanes, floor, fma, rint, spread
from swarmcore.parts import Array
from swarmcore_functions._math import (
    cos,
    cos_2pi,
    cos_pi,
    exp,
    inlined,
    log,
    sin,
    sin_pi,
    squares,
    whole_power,
)


@kernel
def alpine_1(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += abs(v * sin(v) + 0.1 * v)
    return f


@kernel
def cosine_mixture(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += 0.1 * cos_pi(5 * v) + v**2
    return f


@kernel
def discus(x: Array) -> Lanes:
    return 1e6 * x[0] ** 2 + squares(x[1:])


@kernel
def egg_crate(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += v**2 + 24 * sin(v) ** 2
    return f


@kernel
def ellipsoid(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x)):
        f += (j + 1) * x[j] ** 2
    return f


@kernel
def elliptic(x: Array) -> Lanes:
    f, weight, ratio = spread(0.0), 1.0, 1e6 ** (1 / (len(x) - 1))
    for j in range(len(x)):
        f += weight * x[j] ** 2
        weight = weight * ratio if (j + 1) % 256 else 1e6 ** ((j + 1) / (len(x) - 1))  # before errors pile up
    return f


@kernel
def giunta(x: Array) -> Lanes:
    f = spread(0.6)
    for v in x[:2]:
        u = 16 / 15 * v - 1
        f += sin(u) + sin(u) ** 2 + sin(4 * u) / 50
    return f


@kernel
def michalewicz(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x)):
        f -= sin(x[j]) * sin(x[j] ** 2 * ((j + 1) / math.pi)) ** 20
    return f


@kernel
def qings(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x)):
        f += (x[j] ** 2 - (j + 1)) ** 2
    return f


@kernel
def quintic(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += abs(v**5 - 3 * v**4 + 4 * v**3 + 2 * v**2 - 10 * v - 4)
    return f


@kernel
def rastrigin(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += v**2 - 10 * cos_2pi(v) + 10
    return f


@kernel
def ripple_25(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f -= exp(-2 * math.log(2) / 0.8**2 * (v - 0.1) ** 2) * sin_pi(5 * v) ** 6
    return f


@kernel
def schubert_4(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        before, wave, twice = spread(math.cos(1)), cos(v), 2 * cos(v + 1)
        for j in range(1, 6):
            before, wave = wave, twice * wave - before  # cos((j + 1)v + j), from the two before it
            f += j * wave
    return f


@kernel
def sphere(x: Array) -> Lanes:
    return squares(x)


@kernel
def step_function_3(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += floor(v**2)
    return f


@kernel
def vincent(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x)):
        x[j] = log(x[j])
    for logarithm in x:
        f -= sin(10 * logarithm)
    return f


@kernel
def wavy(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += cos_2pi(5 / math.pi * v) * exp(-0.5 * v**2)
    return 1 - f / len(x)


@inlined
def _chord(v: Lanes, frequency: float) -> Lanes:
    """2 − 2cos(2π·frequency·v), with the whole turns taken out before the product is rounded."""
    return 4 * sin_pi(fma(v, frequency, -rint(v * frequency))) ** 2


@kernel
def weierstrass(x: Array) -> Lanes:
    """ΣΣ 2⁻ʲ(1 − cos(2π·3ʲ·x)) by the triple-angle formula.

    Each tripling can multiply an error by 9, so the terms go in three chains: from j = 0, 5 and 13.
    """
    f = spread(0.0)
    for v in x:
        low, middle, high = _chord(v, 1.0), _chord(v, 3.0**5), _chord(v, 3.0**13)
        terms, weight = spread(0.0), 0.5
        for j in range(8):
            both = fma(high, 0.5**8, middle)
            terms = fma(fma(both, 0.5**5, low) if j < 5 else both * 0.5**5, weight, terms)
            low, middle, high = low * (3 - low) ** 2, middle * (3 - middle) ** 2, high * (3 - high) ** 2
            weight /= 2
        f += terms
    return f


@kernel
def xin_she_yang_1(x: Array) -> Lanes:
    f, n = spread(0.0), len(x) // 2  # the second half is the noise
    for j in range(n):
        f += x[n + j] * whole_power(abs(x[j]), j + 1)
    return f
