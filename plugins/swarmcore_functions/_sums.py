"""Formulas that add up one term for each coordinate."""

import math

from swarmcore.lanes import Lanes, floor, fma, rint, spread
from swarmcore.parts import Array
from swarmcore_functions._driver import formula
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


@formula
def alpine_1(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += abs(v * sin(v) + 0.1 * v)
    return f


@formula
def cosine_mixture(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += 0.1 * cos_pi(5 * v) + v**2
    return f


@formula
def discus(x: Array) -> Lanes:
    return 1e6 * x[0] ** 2 + squares(x[1:])


@formula
def egg_crate(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += v**2 + 24 * sin(v) ** 2
    return f


@formula
def ellipsoid(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x)):
        f += (j + 1) * x[j] ** 2
    return f


@formula
def elliptic(x: Array) -> Lanes:
    f, step = spread(0.0), math.log(1e6) / (len(x) - 1)
    for j in range(len(x)):
        f += exp(spread(j * step)) * x[j] ** 2
    return f


@formula
def giunta(x: Array) -> Lanes:
    f = spread(0.6)
    for v in x[:2]:
        u = 16 / 15 * v - 1
        f += sin(u) + sin(u) ** 2 + sin(4 * u) / 50
    return f


@formula
def michalewicz(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x)):
        f -= sin(x[j]) * sin(x[j] ** 2 * ((j + 1) / math.pi)) ** 20
    return f


@formula
def qings(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x)):
        f += (x[j] ** 2 - (j + 1)) ** 2
    return f


@formula
def quintic(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += abs(v**5 - 3 * v**4 + 4 * v**3 + 2 * v**2 - 10 * v - 4)
    return f


@formula
def rastrigin(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += v**2 - 10 * cos_2pi(v) + 10
    return f


@formula
def ripple_25(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f -= exp(-2 * math.log(2) / 0.8**2 * (v - 0.1) ** 2) * sin_pi(5 * v) ** 6
    return f


@formula
def schubert_4(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        before, wave, twice = spread(math.cos(1)), cos(v), 2 * cos(v + 1)
        for j in range(1, 6):
            before, wave = wave, twice * wave - before  # cos((j + 1)v + j), from the two before it
            f += j * wave
    return f


@formula
def sphere(x: Array) -> Lanes:
    return squares(x)


@formula
def step_function_3(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += floor(v**2)
    return f


@formula
def vincent(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f -= sin(10 * log(v))
    return f


@formula
def wavy(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += cos_2pi(5 / math.pi * v) * exp(-0.5 * v**2)
    return 1 - f / len(x)


@inlined
def _harmonics(v: Lanes, frequency: float, count: int) -> Lanes:
    """Σ 2⁻ʲ(1 − cos(2π·3ʲ·frequency·v)) for j below `count`, by the triple-angle formula."""
    u = 4 * sin_pi(fma(v, frequency, -rint(v * frequency))) ** 2
    f, weight = 0.5 * u, 0.5
    for _ in range(count - 1):
        u, weight = u * (3 - u) ** 2, weight / 2
        f = fma(u, weight, f)
    return f


@formula
def weierstrass(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:  # Tripling an angle can multiply its error by 9, so start afresh at j = 5 and j = 12.
        f += _harmonics(v, 1.0, 5) + 0.5**5 * _harmonics(v, 3.0**5, 7) + 0.5**12 * _harmonics(v, 3.0**12, 9)
    return f


@formula
def xin_she_yang_1(x: Array) -> Lanes:
    f, n = spread(0.0), len(x) // 2  # the second half is the noise
    for j in range(n):
        f += x[n + j] * whole_power(abs(x[j]), j + 1)
    return f
