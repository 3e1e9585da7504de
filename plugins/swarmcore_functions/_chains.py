"""Formulas in which each coordinate meets its neighbours."""

import math

from swarmcore.kernels import kernel
from swarmcore.lanes import Lanes, spread, sqrt, where
from swarmcore.parts import Array
from swarmcore_functions._math import (
    cos,
    cos_2pi,
    exp,
    inlined,
    log,
    sin,
    sin_pi,
)


@kernel
def bohachevsky_1(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x) - 1):
        a, b = x[j], x[j + 1]
        f += a**2 + 2 * b**2 - 0.3 * cos_2pi(1.5 * a) - 0.4 * cos_2pi(2 * b) + 0.7
    return f


@kernel
def brown(x: Array) -> Lanes:
    f, a, log_a = spread(0.0), x[0] ** 2, log(x[0] ** 2)
    for v in x[1:]:
        b, log_b = v**2, log(v**2)
        f += exp((b + 1) * log_a) + exp((a + 1) * log_b)
        a, log_a = b, log_b
    return f


@kernel
def egg_holder(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x) - 1):
        a, b = x[j], x[j + 1]
        f -= (b + 47) * sin(sqrt(abs(b + a / 2 + 47))) + a * sin(sqrt(abs(a - (b + 47))))
    return f


@inlined
def _schaffer_f6(a: Lanes, b: Lanes) -> Lanes:
    square = a**2 + b**2
    return 0.5 + (sin(sqrt(square)) ** 2 - 0.5) / (1 + 0.001 * square) ** 2


@kernel
def expanded_schaffer_f6(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x)):
        f += _schaffer_f6(x[j - 1], x[j])
    return f


@kernel
def sine_envelope(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x) - 1):
        f += _schaffer_f6(x[j], x[j + 1])
    return f


@kernel
def levy(x: Array) -> Lanes:
    first, last = (x[0] - 1) / 4, (x[-1] - 1) / 4  # w − 1
    f = sin_pi(first) ** 2 + last**2 * (1 + sin_pi(2 * last) ** 2)
    for v in x[:-1]:
        f += ((v - 1) / 4) ** 2 * (1 + 10 * sin_pi((v - 1) / 4 + 1 / math.pi) ** 2)
    return f


@inlined
def _levy(x: Array, centre: float, lead: float) -> Lanes:
    """lead·sin²(πy₁) + Σ(yᵢ − 1)²(1 + 10sin²(πyᵢ₊₁)) + (yₙ − 1)², where y = 1 + (x − centre)/4."""
    f = lead * sin_pi((x[0] - centre) / 4) ** 2 + ((x[-1] - centre) / 4) ** 2
    for j in range(len(x) - 1):
        f += ((x[j] - centre) / 4) ** 2 * (1 + 10 * sin_pi((x[j + 1] - centre) / 4) ** 2)
    return f


@inlined
def _montalvo(x: Array) -> Lanes:
    f = sin_pi(3 * x[0]) ** 2 + (x[-1] - 1) ** 2 * (1 + sin_pi(2 * x[-1]) ** 2)
    for j in range(len(x) - 1):
        f += (x[j] - 1) ** 2 * (1 + sin_pi(3 * x[j + 1]) ** 2)
    return 0.1 * f


@inlined
def _penalty(x: Array, a: float) -> Lanes:
    """Σu(x, a, 100, 4)."""
    f = spread(0.0)
    for v in x:
        f += where(abs(v) > a, abs(v) - a, 0.0) ** 4
    return 100 * f


@kernel
def levy_3(x: Array) -> Lanes:
    return _levy(x, 1.0, 1.0)


@kernel
def levy_montalvo_2(x: Array) -> Lanes:
    return _montalvo(x)


@kernel
def penalty_1(x: Array) -> Lanes:
    return math.pi / 30 * _levy(x, -1.0, 10.0) + _penalty(x, 10.0)


@kernel
def penalty_2(x: Array) -> Lanes:
    return _montalvo(x) + _penalty(x, 5.0)


@kernel
def pathological(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x) - 1):
        a, b = x[j], x[j + 1]
        f += (sin(sqrt(100 * a**2 + b**2)) ** 2 - 0.5) / (0.5 + 0.001 * (a - b) ** 4)
    return f


@kernel
def pinter(x: Array) -> Lanes:
    """Σ i·(x² + 20sin²A + log₁₀(1 + iB²)), with neighbours that wrap round."""
    f, n = spread(0.0), len(x)
    sine, before, first = sin(x[0]), x[-1], x[0]
    for j in range(n):
        following = sin(x[j + 1 - n])
        f += (j + 1) * (x[j] ** 2 + 20 * sin(x[j - 1] * sine + following) ** 2)
        sine = following
    for j in range(n):
        b = before**2 - 2 * x[j] + 3 * (x[j + 1] if j + 1 < n else first) - cos(x[j]) + 1
        before, x[j] = x[j], 1 + (j + 1) * b**2
    for j in range(n):
        f += (j + 1) / math.log(10) * log(x[j])
    return f


@kernel
def quadric(x: Array) -> Lanes:
    f = running = spread(0.0)
    for v in x:
        running += v
        f += running**2
    return f


@kernel
def rana(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x) - 1):
        a, b = x[j], x[j + 1]
        t1, t2 = sqrt(abs(b + a + 1)), sqrt(abs(b - a + 1))
        both, apart = sin(t1 + t2), sin(t1 - t2)  # 2·cos t₂·sin t₁ is their sum
        f += (b + 1) * (both + apart) + a * (both - apart)
    return f / 2


@kernel
def rosenbrock(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x) - 1):
        f += 100 * (x[j + 1] - x[j] ** 2) ** 2 + (x[j] - 1) ** 2
    return f


@kernel
def schaffer_f7(x: Array) -> Lanes:
    f = spread(0.0)
    for j in range(len(x) - 1):
        a, b = x[j] ** 2, x[j + 1] ** 2
        f += 0.5 + (cos(sin(a - b)) ** 4 - 0.5) / (1 + 0.001 * (a + b)) ** 2
    return f


@inlined
def _stretched(x: Array, lift: float) -> Lanes:
    """Σ t^¼·(sin²(50·t^⅒) + lift), where t = xᵢ² + xᵢ₊₁²."""
    f = spread(0.0)
    for j in range(len(x) - 1):
        x[j] = log(x[j] ** 2 + x[j + 1] ** 2)
    for j in range(len(x) - 1):
        x[j] = exp(0.05 * x[j])
    for root in x[:-1]:  # the twentieth root of t
        f += root**5 * (sin(50 * root**2) ** 2 + lift)
    return f


@kernel
def schaffer_f7_true(x: Array) -> Lanes:
    return (_stretched(x, 1.0) / (len(x) - 1)) ** 2


@kernel
def stretched_v_sine_wave(x: Array) -> Lanes:
    return _stretched(x, 0.1)


@kernel
def trid(x: Array) -> Lanes:
    f = (x[0] - 1) ** 2
    for j in range(1, len(x)):
        f += (x[j] - 1) ** 2 - x[j] * x[j - 1]
    return f
