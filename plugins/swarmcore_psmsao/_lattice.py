"""The decimal numbers between a variable's bounds, in exact arithmetic."""

from __future__ import annotations

import math
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from swarmcore.parts import Array, State, whole

_TEN = Fraction(10)
_WIDE = Context(prec=60)  # the user may have narrowed the global one
_FIRST_DIGITS = 17
"""The first particle holds at most this many digits: all that a float has, and fewer than an int64."""


def particles_field() -> Any:
    return whole(3, low=1, high=324)  # no float has a digit beyond 1e-323


def decimals(multiples: Array, place: int) -> Array:
    """The floats nearest to multiples × 10^place, so that 263 at place -2 equals the literal 2.63."""
    if multiples.dtype != object and -22 <= place <= 0 and np.abs(multiples).max(initial=0) <= 2**53:
        return multiples / float(10**-place)  # both are exact, so the quotient is rounded once
    return (multiples.astype(object) * 10 ** max(place, 0) / 10 ** max(-place, 0)).astype(float)


def _written(number: float) -> Fraction:
    return Fraction(repr(float(number)))


def _leading_place(number: Fraction) -> int:
    return _WIDE.divide(number.numerator, number.denominator).adjusted()


@attrs.frozen
class Axis:
    """One variable's lattice: `low` to `high` times 10^`last`. The first particle counts in 10^`first`."""

    first: int
    last: int
    low: int
    high: int
    integer: bool

    @classmethod
    def between(cls, low: float, high: float, particles: int, discrete: bool = False) -> Axis:
        integer = bool(discrete and low % 1 == 0.5 == high % 1)  # the codes of an Integer or a Choice
        start, end = (_written(low + 0.5), _written(high - 0.5)) if integer else map(_written, (low, high))

        def counting_in(first: int) -> Axis:
            last = first - particles + 1
            return cls(first, last, math.ceil(start / _TEN**last), math.floor(end / _TEN**last), integer)

        axis = counting_in(max(_leading_place(max(-start, end)) + 1 - _FIRST_DIGITS, 0))
        if axis.low >= axis.high:  # nothing to search, so the digits move right
            axis = counting_in(_leading_place((end - start) / 2))
        return axis

    def multiples(self, place: int) -> range:
        """The multiples of 10^place that span the bounds. The outer two may stand for the bounds."""
        step = 10 ** (place - self.last)
        return range(self.low // step, -(-self.high // step) + 1)

    def around(self, centre: float, place: int, reach: int) -> range:
        """Those of the `multiples` that are at most `reach` steps from the one nearest to `centre`."""
        every, nearest = self.multiples(place), self.nearest(centre, place)
        nearest = min(max(nearest, every.start), every.stop - 1)
        return range(max(nearest - reach, every.start), min(nearest + reach + 1, every.stop))

    def nearest(self, value: float, place: int) -> int:
        return round(Decimal(repr(float(value))).scaleb(-place, _WIDE))

    def values(self, multiples: range, index: Array, place: int) -> Array:
        """The floats of `multiples[index]`, within the bounds."""
        small = max(-multiples.start, multiples.stop) < 2**62
        chosen = (index if small else index.astype(object)) + multiples.start
        return np.clip(decimals(chosen, place), *self.ends)

    @property
    def ends(self) -> tuple[float, float]:
        up, down = 10 ** max(self.last, 0), 10 ** max(-self.last, 0)
        return self.low * up / down, self.high * up / down

    def places(self, first: int) -> range:
        """The places worth searching, from `first` down. An integer has none after the point."""
        return range(first, (max(self.last, 0) if self.integer else self.last) - 1, -1)


def axes_of(space: Any, particles: int) -> list[Axis]:
    bounds = list(zip(space.low.tolist(), space.high.tolist(), space.discrete.tolist(), strict=True))
    made = {each: Axis.between(each[0], each[1], particles, each[2]) for each in set(bounds)}
    return [made[each] for each in bounds]


def axes_in(state: State, particles: int) -> list[Axis]:
    """The axes of the state's space, worked out once for each run."""
    known = vars(state).setdefault("_digit_axes", {})
    if particles not in known:
        known[particles] = axes_of(state.space, particles)
    return known[particles]


def size(multiples: range) -> int:
    """Its length, which may be too large for `len`."""
    return multiples.stop - multiples.start
