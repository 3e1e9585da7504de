"""The functions as their papers write them, in NumPy: the tests' oracles and the benchmark's peers.

Each takes points along the last axis, and works in their precision.
"""

import numpy as np
from numpy import cos, exp, log, sin, sqrt

FORMS = {}


def form(function):
    """Register it, and hand it what its parameters name: x, n, i, pi, and the neighbours a and b."""
    wanted = function.__code__.co_varnames[: function.__code__.co_argcount]
    makers = {
        "x": lambda x: x,
        "n": lambda x: x.shape[-1],
        "i": lambda x: np.arange(1, x.shape[-1] + 1, dtype=x.dtype),
        "pi": lambda x: np.arccos(x.dtype.type(-1)),
        "a": lambda x: x[..., :-1],
        "b": lambda x: x[..., 1:],
    }
    FORMS[function.__name__.replace("_", "-")] = lambda x: function(*(makers[name](x) for name in wanted))
    return function


def add(terms):
    return terms.sum(axis=-1)


def multiply(factors):
    return factors.prod(axis=-1)


def u(x, a, k, m):
    return np.where(x > a, k * (x - a) ** m, np.where(x < -a, k * (-x - a) ** m, 0))


@form
def ackley_1(x, n, pi):
    return -20 * exp(-0.2 * sqrt(add(x**2) / n)) - exp(add(cos(2 * pi * x)) / n) + 20 + np.e


@form
def alpine_1(x):
    return add(abs(x * sin(x) + 0.1 * x))


@form
def attractive_sector(x, n, i):
    best = 0.5 * (-1) ** (i - 1)
    z = 10 ** (0.5 * (i - 1) / max(n - 1, 1)) * (x - best)
    h = log(add((np.where(z * best > 0, 100, 1) * z) ** 2))
    return exp(h + 0.049 * (sin(10 * h) + sin(7.9 * h))) ** 0.9


@form
def bohachevsky_1(a, b, pi):
    return add(a**2 + 2 * b**2 - 0.3 * cos(3 * pi * a) - 0.4 * cos(4 * pi * b) + 0.7)


@form
def bonyadi_michalewicz(x):
    return multiply(x + 1) / multiply((x + 1) ** 2 + 1)


@form
def brown(a, b):
    return add((a**2) ** (b**2 + 1) + (b**2) ** (a**2 + 1))


@form
def cosine_mixture(x, pi):
    return 0.1 * add(cos(5 * pi * x)) + add(x**2)


@form
def cross_leg_table(x, pi):
    return -1 / (abs(exp(abs(100 - sqrt(add(x**2)) / pi)) * multiply(sin(x))) + 1) ** 0.1


@form
def deflected_corrugated_spring(x):
    return 0.1 * add((x - 5) ** 2 - cos(5 * sqrt(add((x - 5) ** 2)))[..., None])


@form
def discus(x, b):
    return 10**6 * x[..., 0] ** 2 + add(b**2)


@form
def drop_wave(x):
    return -(1 + cos(12 * sqrt(add(x**2)))) / (2 + 0.5 * add(x**2))


@form
def egg_crate(x):
    return add(x**2) + 24 * add(sin(x) ** 2)


@form
def egg_holder(a, b):
    return add(-(b + 47) * sin(sqrt(abs(b + a / 2 + 47))) - a * sin(sqrt(abs(a - (b + 47)))))


@form
def elliptic(x, n, i):
    return add((10**6) ** ((i - 1) / (n - 1)) * x**2)


@form
def ellipsoid(x, i):
    return add(i * x**2)


@form
def exponential(x):
    return -exp(-0.5 * add(x**2))


@form
def giunta(x):
    t = 16 * x[..., :2] / 15 - 1
    return 0.6 + add(sin(t) + sin(t) ** 2 + sin(4 * t) / 50)


@form
def holder_table_1(x, pi):
    return -abs(multiply(cos(x)) * exp(abs(1 - sqrt(add(x**2)) / pi)))


@form
def lanczos_3(x):
    return multiply(np.sinc(x) * np.sinc(x / 3))


@form
def levy_3(x, pi):
    y = 1 + (x - 1) / 4
    inner = add((y[..., :-1] - 1) ** 2 * (1 + 10 * sin(pi * y[..., 1:]) ** 2))
    return sin(pi * y[..., 0]) ** 2 + inner + (y[..., -1] - 1) ** 2


@form
def levy_montalvo_2(x, a, b, pi):
    first, last = x[..., 0], x[..., -1]
    inner = add((a - 1) ** 2 * (sin(3 * pi * b) ** 2 + 1))
    return (
        0.1 * sin(3 * pi * first) ** 2 + 0.1 * inner + 0.1 * (last - 1) ** 2 * (sin(2 * pi * last) ** 2 + 1)
    )


@form
def michalewicz(x, i, pi):
    return -add(sin(x) * sin(i * x**2 / pi) ** 20)


@form
def mishra_1(a, n):
    return (1 + n - add(a)) ** (n - add(a))


@form
def mishra_7(x):
    return sqrt(abs(abs(sin(sqrt(abs(add(x**2))))) + 0.01 * add(x)))


@form
def needle_eye(x):
    return np.where((abs(x) < 0.0001).all(axis=-1), 1, add(100 + abs(x)))


@form
def norwegian(x, pi):
    return multiply(cos(pi * x**3) * ((99 + x) / 100))


@form
def pathological(a, b):
    return add((sin(sqrt(100 * a**2 + b**2)) ** 2 - 0.5) / (0.5 + 0.001 * (a - b) ** 4))


@form
def paviani(x):
    return add(log(10 - x) ** 2 + log(x - 2) ** 2) - multiply(x**10) ** 0.2


@form
def penalty_1(x, pi):
    y = 1 + (x + 1) / 4
    inner = add((y[..., :-1] - 1) ** 2 * (1 + 10 * sin(pi * y[..., 1:]) ** 2))
    return pi / 30 * (10 * sin(pi * y[..., 0]) ** 2 + inner + (y[..., -1] - 1) ** 2) + add(u(x, 10, 100, 4))


@form
def penalty_2(x, a, b, pi):
    inner = add((a - 1) ** 2 * (1 + sin(3 * pi * b) ** 2))
    last = (x[..., -1] - 1) ** 2 * (1 + sin(2 * pi * x[..., -1]) ** 2)
    return 0.1 * (sin(3 * pi * x[..., 0]) ** 2 + inner + last) + add(u(x, 5, 100, 4))


@form
def periodic(x):
    return 1 + add(sin(x) ** 2) - 0.1 * exp(-add(x**2))


@form
def pinter(x, i):
    before, after = np.roll(x, 1, -1), np.roll(x, -1, -1)
    A = before * sin(x) + sin(after)
    B = before**2 - 2 * x + 3 * after - cos(x) + 1
    return add(i * x**2) + add(20 * i * sin(A) ** 2) + add(i * np.log10(1 + i * B**2))


@form
def price_2(x):
    return periodic(x)


@form
def qings(x, i):
    return add((x**2 - i) ** 2)


@form
def quadric(x):
    return add(np.cumsum(x, -1) ** 2)


@form
def quintic(x):
    return add(abs(x**5 - 3 * x**4 + 4 * x**3 + 2 * x**2 - 10 * x - 4))


@form
def rana(a, b):
    t1, t2 = sqrt(abs(b + a + 1)), sqrt(abs(b - a + 1))
    return add((b + 1) * cos(t2) * sin(t1) + a * cos(t1) * sin(t2))


@form
def rastrigin(x, n, pi):
    return 10 * n + add(x**2 - 10 * cos(2 * pi * x))


@form
def ripple_25(x, pi):
    return -add(exp(-2 * log(2) * ((x - 0.1) / 0.8) ** 2) * sin(5 * pi * x) ** 6)


@form
def rosenbrock(a, b):
    return add(100 * (b - a**2) ** 2 + (a - 1) ** 2)


@form
def salomon(x, pi):
    return -cos(2 * pi * sqrt(add(x**2))) + 0.1 * sqrt(add(x**2)) + 1


@form
def schaffer_f7(a, b):
    return add(0.5 + ((cos(sin(a**2 - b**2)) ** 2) ** 2 - 0.5) / (1 + 0.001 * (a**2 + b**2)) ** 2)


@form
def schubert_4(x):
    return add(sum(j * cos((j + 1) * x + j) for j in range(1, 6)))


@form
def schwefel_1(x, pi):
    return add(x**2) ** sqrt(pi)


@form
def sine_envelope(a, b):
    return add(0.5 + (sin(sqrt(a**2 + b**2)) ** 2 - 0.5) / (1 + 0.001 * (a**2 + b**2)) ** 2)


@form
def sinusoidal(x, pi):
    return -(2.5 * multiply(sin((x - 30) * pi / 180)) + multiply(sin(5 * (x - 30) * pi / 180)))


@form
def step_function_3(x):
    return add(np.floor(x**2))


@form
def stretched_v_sine_wave(a, b):
    return add((a**2 + b**2) ** 0.25 * (sin(50 * (a**2 + b**2) ** 0.1) ** 2 + 0.1))


@form
def trid(x, a, b):
    return add((x - 1) ** 2) - add(a * b)


@form
def trigonometric(x, n, i):
    return add((n - add(cos(x))[..., None] + i * (1 - cos(x) - sin(x))) ** 2)


@form
def wavy(x, n):
    return 1 - add(cos(10 * x) * exp(-(x**2) / 2)) / n


@form
def weierstrass(x, n, pi):
    waves = sum(0.5**j * cos(2 * pi * 3**j * (x + 0.5)) for j in range(21))
    return add(waves) - n * sum(0.5**j * cos(pi * 3**j) for j in range(21))


@form
def vincent(x):
    return -add(sin(10 * log(x)))


@form
def xin_she_yang_1(x, i):
    return add(np.random.default_rng(0).random(x.shape) * abs(x) ** i)


@form
def xin_she_yang_2(x):
    return add(abs(x)) * exp(-add(sin(x**2)))


@form
def expanded_schaffer_f6(x):
    square = x**2 + np.roll(x, -1, -1) ** 2
    return add(0.5 + (sin(sqrt(square)) ** 2 - 0.5) / (1 + 0.001 * square) ** 2)


@form
def happycat(x, n):
    return abs(add(x**2) - n) ** 0.25 + (0.5 * add(x**2) + add(x)) / n + 0.5


@form
def hgbat(x, n):
    return abs(add(x**2) ** 2 - add(x) ** 2) ** 0.5 + (0.5 * add(x**2) + add(x)) / n + 0.5


@form
def schaffer_f7_true(a, b, n):
    s = sqrt(a**2 + b**2)
    return (add(sqrt(s) * (1 + sin(50 * s**0.2) ** 2)) / (n - 1)) ** 2


@form
def levy(x, pi):
    w = 1 + (x - 1) / 4
    inner = add((w[..., :-1] - 1) ** 2 * (1 + 10 * sin(pi * w[..., :-1] + 1) ** 2))
    return sin(pi * w[..., 0]) ** 2 + inner + (w[..., -1] - 1) ** 2 * (1 + sin(2 * pi * w[..., -1]) ** 2)


@form
def zakharov(x, i):
    return add(x**2) + add(0.5 * i * x) ** 2 + add(0.5 * i * x) ** 4


@form
def sphere(x):
    return add(x**2)
