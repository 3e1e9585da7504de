"""Formulas that combine sums or products over all the coordinates."""

import math

from swarmcore.kernels import kernel
from swarmcore.lanes import Lanes, spread, sqrt, where
from swarmcore.parts import Array
from swarmcore_functions._math import (
    cos,
    cos_2pi,
    cos_pi,
    exp,
    inlined,
    log,
    power,
    sin,
    sin_pi,
    squares,
)


@kernel
def ackley_1(x: Array) -> Lanes:
    waves, n = spread(0.0), len(x)
    for v in x:
        waves += cos_2pi(v)
    return 20 * (1 - exp(-0.2 * sqrt(squares(x) / n))) + math.e * (1 - exp(waves / n - 1))


@kernel
def attractive_sector(x: Array) -> Lanes:
    f, step = spread(0.0), math.log(10) / max(len(x) - 1, 1)
    for j in range(len(x)):
        best = -0.5 if j & 1 else 0.5
        z = x[j] - best
        f += exp(spread(j * step)) * where(z * best > 0, 100 * z, z) ** 2
    h = log(f)
    return where(abs(h) < math.inf, exp(0.9 * (h + 0.049 * (sin(10 * h) + sin(7.9 * h)))), f)


@kernel
def bonyadi_michalewicz(x: Array) -> Lanes:
    f = spread(1.0)
    for v in x:
        f *= (v + 1) / ((v + 1) ** 2 + 1)
    return f


@kernel
def cross_leg_table(x: Array) -> Lanes:
    sines = spread(1.0)
    for v in x:
        sines *= sin(v)
    return -power(abs(exp(abs(100 - sqrt(squares(x)) / math.pi)) * sines) + 1, -0.1)


@kernel
def deflected_corrugated_spring(x: Array) -> Lanes:
    square = spread(0.0)
    for v in x:
        square += (v - 5) ** 2
    return 0.1 * (square - len(x) * cos_2pi(2.5 / math.pi * sqrt(square)))


@kernel
def drop_wave(x: Array) -> Lanes:
    square = squares(x)
    return -(1 + cos_2pi(6 / math.pi * sqrt(square))) / (2 + 0.5 * square)


@kernel
def exponential(x: Array) -> Lanes:
    return -exp(-0.5 * squares(x))


@inlined
def _plain_sum(x: Array) -> Lanes:
    f = spread(0.0)
    for v in x:
        f += v
    return f


@kernel
def happycat(x: Array) -> Lanes:
    square, n = squares(x), len(x)
    return sqrt(sqrt(abs(square - n))) + (0.5 * square + _plain_sum(x)) / n + 0.5


@kernel
def hgbat(x: Array) -> Lanes:
    square, plain = squares(x), _plain_sum(x)
    return sqrt(abs(square**2 - plain**2)) + (0.5 * square + plain) / len(x) + 0.5


@kernel
def holder_table_1(x: Array) -> Lanes:
    cosines = spread(1.0)
    for v in x:
        cosines *= cos(v)
    return -abs(cosines * exp(abs(1 - sqrt(squares(x)) / math.pi)))


@kernel
def lanczos_3(x: Array) -> Lanes:
    f = spread(1.0)
    for v in x:
        f *= where(abs(v) < 1e-9, 1.0, sin_pi(v) * sin_pi(v / 3) / (math.pi**2 / 3 * v**2))
    return f


@kernel
def mishra_1(x: Array) -> Lanes:
    g = len(x) - _plain_sum(x[:-1])
    return power(1 + g, g)


@kernel
def mishra_7(x: Array) -> Lanes:
    return sqrt(abs(abs(sin(sqrt(squares(x)))) + 0.01 * _plain_sum(x)))


@kernel
def needle_eye(x: Array) -> Lanes:
    f, inside = spread(0.0), abs(x[0]) < 1e-4
    for v in x:
        f += 100 + abs(v)
        inside &= abs(v) < 1e-4
    return where(inside, 1.0, f)


@kernel
def norwegian(x: Array) -> Lanes:
    f = spread(1.0)
    for v in x:
        f *= cos_pi(v**3) * (99 + v) / 100
    return f


@kernel
def paviani(x: Array) -> Lanes:
    logs, volume = spread(0.0), spread(1.0)
    for v in x:
        logs += log(10 - v) ** 2 + log(v - 2) ** 2
        volume *= v
    return logs - volume**2


@kernel
def periodic(x: Array) -> Lanes:
    f = spread(1.0)
    for v in x:
        f += sin(v) ** 2
    return f - 0.1 * exp(-squares(x))


@kernel
def salomon(x: Array) -> Lanes:
    radius = sqrt(squares(x))
    return 1 - cos_2pi(radius) + 0.1 * radius


@kernel
def schwefel_1(x: Array) -> Lanes:
    return power(squares(x), math.sqrt(math.pi))


@kernel
def sinusoidal(x: Array) -> Lanes:
    slow = fast = spread(1.0)
    for v in x:
        slow *= sin_pi((v - 30) / 180)
        fast *= sin_pi((v - 30) / 36)
    return -(2.5 * slow + fast)


@kernel
def trigonometric(x: Array) -> Lanes:
    f = shortfall = spread(0.0)
    for v in x:
        shortfall += 2 * sin(v / 2) ** 2  # 1 − cos v, without the cancellation
    for j in range(len(x)):
        f += (shortfall + (j + 1) * (2 * sin(x[j] / 2) ** 2 - sin(x[j]))) ** 2
    return f


@kernel
def xin_she_yang_2(x: Array) -> Lanes:
    size = waves = spread(0.0)
    for v in x:
        size += abs(v)
        waves += sin(v**2)
    return size * exp(-waves)


@kernel
def zakharov(x: Array) -> Lanes:
    slope = spread(0.0)
    for j in range(len(x)):
        slope += 0.5 * (j + 1) * x[j]
    return squares(x) + slope**2 + slope**4
