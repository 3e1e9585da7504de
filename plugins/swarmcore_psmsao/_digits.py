"""Positions as decimal digits, with their algebra, their boundary and the term that keeps them moving.

A position is a row of whole numbers: every variable's integer part, then every variable's tenths, and so on.
"""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from swarmcore.kernels import below, kernel, open_stream, uniform
from swarmcore.parts import Array, Space, State, build, flag
from swarmcore_psmsao._lattice import Axis, axes_in, decimals, particles_field

_FASTEST = 2.0**60
"""Three such terms and a position still fit in an int64."""


class Layout:
    """The range of every digit of a position, and how the digits add up."""

    def __init__(self, axes: list[Axis], particles: int, signed: bool) -> None:
        self.axes, self.particles = axes, particles
        self.weights = [10**k for k in reversed(range(particles))]
        low, high = np.full((particles, len(axes)), -9 * signed), np.full((particles, len(axes)), 9)
        for j, axis in enumerate(axes):
            integers = axis.multiples(axis.first)
            low[0, j], high[0, j] = integers.start, integers[-1] if signed else axis.high // self.weights[0]
        self.low, self.high = low.ravel(), high.ravel()
        self.floor, self.roof = np.array([axis.ends for axis in axes]).T.copy()
        self.quick = all(
            -22 <= axis.last <= 0 and max(-axis.low, axis.high) + 2 * self.weights[0] <= 2**53
            for axis in axes
        )
        self.divisors = np.array([float(10**-axis.last) for axis in axes if self.quick])

    def points(self, position: Array) -> Array:
        points = np.empty((*position.shape[:2], len(self.axes)))
        if self.quick:
            _add_up(position, self.divisors, self.floor, self.roof, points)
            return points
        digits = position.reshape(*position.shape[:2], self.particles, -1).astype(object)
        for j, axis in enumerate(self.axes):
            points[..., j] = decimals(digits[..., j] @ np.array(self.weights, dtype=object), axis.last)
        return np.clip(points, self.floor, self.roof)

    def position(self, points: Array) -> Array:
        digits = np.empty((*points.shape[:2], self.particles, len(self.axes)), np.int64)
        for (run, i, j), value in np.ndenumerate(points):
            axis = self.axes[j]
            rest = min(max(axis.nearest(value, axis.last), axis.low), axis.high)
            for k, weight in enumerate(self.weights):
                digits[run, i, k, j], rest = divmod(rest, weight)
        return digits.reshape(*points.shape[:2], -1)


@kernel
def _add_up(position: Array, divisors: Array, floor: Array, roof: Array, points: Array) -> None:
    runs, count, width = points.shape
    for run in range(runs):
        for i in range(count):
            for j in range(width):
                total = 0.0  # exact, since it stays a whole number under 2**53
                for k in range(j, position.shape[2], width):
                    total = 10 * total + position[run, i, k]
                points[run, i, j] = min(max(total / divisors[j], floor[j]), roof[j])


def _layout(state: State) -> Layout:
    if "_digit_layout" not in state:
        particles = state.digit_particles
        state._digit_layout = Layout(axes_in(state, particles), particles, state.digit_signed)
    return state._digit_layout


@attrs.frozen
class Digits:
    """A position is a sum of `particles` decimal places: the integer part, the tenths, and so on.

    Digits after the point run from -9 to 9, or from 0 to 9 if not `signed`, where -2.63 is -3 + 0.3 + 0.07.
    A sum beyond the bounds stands for the last lattice point inside them.
    """

    kind = "digits"

    particles: int = particles_field()
    signed: bool = flag(True)

    def check(self, space: Space) -> None:
        build("representation", "real").check(space)

    def sample(self, state: State, particles: int) -> Array:
        return self.encode(state, build("representation", "real").sample(state, particles))

    def decode(self, state: State, position: Array) -> Array:
        return self._layout(state).points(position)

    def encode(self, state: State, points: Array) -> Array:
        return self._layout(state).position(points)

    def _layout(self, state: State) -> Layout:
        state.digit_particles, state.digit_signed = self.particles, self.signed  # for the other parts
        return _layout(state)


@attrs.frozen
class DigitAlgebra:
    """Whole steps on each digit's own lattice, with no carry between places.

    A scaled step is rounded up with a probability equal to its fraction, so it is right on average.
    """

    works_on = ("digits",)
    elementwise = True

    def subtract(self, target: Array, position: Array) -> Array:
        return target - position

    def scale(self, state: State, factor: Array, velocity: Array) -> Array:
        scaled = np.empty(velocity.shape, np.int64)
        _round(factor * velocity, state.keys, state.ticket("digit rounding"), scaled)
        return scaled

    def add(self, first: Array, second: Array) -> Array:
        return first + second

    def apply(self, state: State, position: Array, velocity: Array) -> Array:
        return position + velocity


@kernel
def _round(steps: Array, keys: Array, ticket: int, rounded: Array) -> None:
    runs, count, length = steps.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for i in range(count):
            for k in range(length):
                step = min(max(steps[run, i, k], -_FASTEST), _FASTEST)
                whole = np.floor(step)
                rounded[run, i, k] = int(whole) + (uniform(stream, i * length + k) < step - whole)


@attrs.frozen
class DigitClip:
    """A digit stops at the end of its own lattice, and loses its velocity."""

    works_on = ("digits",)

    def confine(self, state: State) -> None:
        layout = _layout(state)
        inside = np.minimum(np.maximum(state.position, layout.low), layout.high)
        state.velocity[inside != state.position] = 0
        state.position = inside


@attrs.frozen
class DigitKick:
    """A candidate that sits on its guide's best sends one random digit to another value on its lattice.

    Without it a lone candidate, which is its own guide, would never move.
    """

    works_on = ("digits",)

    def velocity(self, state: State, guides: Array) -> Any:
        layout, kick = _layout(state), np.zeros_like(state.position)
        ticket = state.ticket("digit kick")
        _kick(state.position, state.personal_best, guides, layout.low, layout.high, state.keys, ticket, kick)
        return kick


@kernel
def _kick(
    x: Array, y: Array, guides: Array, low: Array, high: Array, keys: Array, ticket: int, kick: Array
) -> None:
    runs, count, length = x.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for i in range(count):
            arrived = True
            for k in range(length):
                arrived &= x[run, i, k] == y[run, guides[run, i], k]
            if arrived:
                k = below(stream, 2 * i, length)
                other = low[k] + below(stream, 2 * i + 1, high[k] - low[k])
                kick[run, i, k] = min(other + (other >= x[run, i, k]), high[k]) - x[run, i, k]
