"""Where functions are least within their bounds, and their values there, in n dimensions."""

import math
from collections.abc import Callable

import numpy as np

from swarmcore.parts import Array

Optimum = tuple[Array, float] | None
Finder = Callable[[int], Optimum]


def at(coordinate: float, value: float = 0.0, each: float = 0.0) -> Finder:
    """The same coordinate throughout, and a value that may grow by `each` with every dimension."""
    return lambda n: (np.full(n, float(coordinate)), value + each * n)


def _least(function: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """The minima of a function of one variable in intervals that hold one each, by ternary search."""
    for _ in range(90):
        left, right = low + (high - low) / 3, high - (high - low) / 3
        falls = function(left) > function(right)
        low, high = np.where(falls, left, low), np.where(falls, high, right)
    return high, function(high)


def unknown(n: int) -> Optimum:
    return None


def attractive_sector(n: int) -> Optimum:
    return np.resize([0.5, -0.5], n), 0.0


def bonyadi_michalewicz(n: int) -> Optimum:
    return np.r_[-2.0, np.zeros(n - 1)], -(0.5**n)


def egg_holder(n: int) -> Optimum:
    return (np.array([512, 404.231805]), -959.6406627208507) if n == 2 else None


def holder_table_1(n: int) -> Optimum:
    x = 3 * math.pi + math.atan(1 / (math.pi * math.sqrt(n)))
    return np.full(n, x), -(abs(math.cos(x)) ** n) * np.exp(x * math.sqrt(n) / math.pi - 1)


def lanczos_3(n: int) -> Optimum:
    """One factor in its deepest trough, and the others at 1."""
    x, value = _least(lambda x: np.sinc(x) * np.sinc(x / 3), np.array(1.0), np.array(2.0))
    return np.r_[x, np.zeros(n - 1)], float(value)


def michalewicz(n: int) -> Optimum:
    """Each term is least in one of the two troughs on either side of π/2."""
    i = np.arange(1, n + 1)
    trough = np.maximum(np.floor(i / 4 - 0.5) + np.array([[0], [1]]), 0)
    low, high = (math.pi * np.sqrt(np.minimum((trough + side) / i, 1)) for side in (0.1, 0.9))
    x, value = _least(lambda x: -np.sin(x) * np.sin(i * x**2 / math.pi) ** 20, low, high)
    return x[value.argmin(axis=0), i - 1], value.min(axis=0).sum()


def norwegian(n: int) -> Optimum:
    """As many factors as can be at their lowest, just under −1. That must be an odd number of them."""
    signs, low, high = np.array([1, -1]), np.array([0.9, 0.0]), np.array([1.1, 0.5])
    x, value = _least(lambda x: signs * np.cos(math.pi * x**3) * (99 + x) / 100, low, high)
    which = np.r_[np.zeros(n - 1, int), 1 - n % 2]
    return x[which], -np.abs(value[which]).prod()


def paviani(n: int) -> Optimum:
    """On the diagonal; from three dimensions, in its upper corner."""

    def diagonal(x: Array) -> Array:
        return n * (np.log(10 - x) ** 2 + np.log(x - 2) ** 2) - x ** (2 * n)

    x, value = _least(diagonal, np.array(9.0 if n < 3 else 9.999), np.array(9.999))
    return np.full(n, x), float(value)


def qings(n: int) -> Optimum:
    return (np.sqrt(np.arange(1.0, n + 1)), 0.0) if n <= 500**2 else None


def trid(n: int) -> Optimum:
    """xᵢ = i(n + 1 − i) up to 8 dimensions. Beyond, the bound flattens that arch to 8, 14, 18, 20, 20, ..."""
    i = np.arange(1.0, n + 1)
    depth = np.minimum(np.minimum(i, n + 1 - i), 4)
    x = depth * (min(n, 8) + 1 - depth)
    return x, ((x - 1) ** 2).sum() - (x[1:] * x[:-1]).sum()
