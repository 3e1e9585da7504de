"""What the searches share: samples, the sizes of discrete steps, and when an attempt is not worth more."""

import math

import numpy as np

from swarmcore import Choice, Integer
from swarmcore.parts import Array, Box, Rounds, Scores, State

ROUND_NUMBERS = 2**18
"""The most numbers in one round of points, where the method leaves the choice."""


def prepare(state: State) -> None:
    """Describe the box in the arrays that the searches read."""
    space: Box = state.space
    state.auto_width = space.high - space.low
    stepped = [each for each in space.variables if _count(each) > 1]
    logarithmic = np.zeros(space.width, dtype=bool)
    for j, variable in zip(np.flatnonzero(space.discrete), stepped, strict=False):
        logarithmic[j] = isinstance(variable, Integer) and variable.log
    state.auto_log = logarithmic
    state.auto_mixed = bool(space.discrete.any())


def _count(variable: object) -> int:
    if isinstance(variable, Choice):
        return len(variable.options)
    return variable.high - variable.low + 1 if isinstance(variable, Integer) else 0


def whole_range(state: State, j: int) -> range:
    """The whole numbers that a discrete coordinate stands for."""
    low, high = state.space.low[j], state.space.high[j]
    if state.auto_log[j]:
        low, high = math.exp(low), math.exp(high)
    return range(round(low + 0.5), round(high - 0.5) + 1)


def snap(state: State, codes: Array, j: int) -> Array:
    """The codes of the whole numbers nearest to these codes of a discrete coordinate."""
    values = whole_range(state, j)
    numbers = np.clip(np.rint(np.exp(codes) if state.auto_log[j] else codes), values[0], values[-1])
    return np.log(numbers) if state.auto_log[j] else numbers


def grain(state: State, point: Array) -> Array:
    """For each coordinate, the distance from one discrete value to the next near a point; 0 for reals."""
    return state.space.discrete * np.exp(-point * state.auto_log)


def latin(state: State, count: int) -> Array:
    """A Latin hypercube: along every coordinate, one point in each of `count` equal parts."""
    parts, within = state.uniform("latin", 2, count, state.space.width)[0]
    shares = (parts.argsort(axis=0) + within) / count
    return np.minimum(state.space.low + shares * state.auto_width, state.space.high)


def scores(state: State, points: Array) -> Rounds[Scores]:
    """Evaluate rows of points."""
    value, violation = yield from state.evaluate(points[None])
    return value[0], violation[0]


def record(state: State) -> tuple[float, float]:
    """The run's best (violation, value), which compare as tuples do."""
    value, violation = state.best[0].tolist()
    return (math.inf, math.inf) if math.isnan(value) else (violation, value)


def settled(state: State, value: float, violation: float, spread: float) -> bool:
    """Whether an attempt whose values vary by `spread` is down to rounding, or far too slow to catch up."""
    gap = value - record(state)[1] if violation == 0 else 0.0
    return spread <= 2e-15 * abs(value) or spread < 1e-3 * gap < math.inf
