"""Integers and choices: the steps between their codes, and a table that saves evaluating a point twice."""

import math

import numpy as np

from swarmcore import Choice, Integer
from swarmcore.parts import Array, Box, Rounds, Scores, State

_SLOTS = 4096


def prepare(state: State) -> None:
    """Note which coordinates are logarithmic integers, and set up the table if no variable is real."""
    space: Box = state.space
    stepped = [each for each in space.variables if _count(each) > 1]
    state.auto_mixed = bool(space.discrete.any())
    state.auto_log = np.zeros(space.width, dtype=bool)
    for j, variable in zip(np.flatnonzero(space.discrete), stepped, strict=False):
        state.auto_log[j] = isinstance(variable, Integer) and variable.log
    state.auto_tabled = bool(space.discrete.all())
    if not state.auto_tabled:
        return
    counts = [_count(each) for each in stepped] or [1]
    state.auto_listed = math.prod(counts) <= _SLOTS  # Then a point's key is its slot, and none is forgotten.
    if state.auto_listed:
        state.auto_radix = np.cumprod([1, *counts[:-1]])
    else:
        state.auto_radix = state.generator("radix").integers(2**62, size=space.width) * 2 + 1
    state.auto_keys = np.full(min(math.prod(counts), _SLOTS), -1)
    state.auto_scores = np.zeros((2, len(state.auto_keys)))
    if "x0" in state:
        keys = _keys(state, state.x0[0])
        _store(state, keys, np.array([state.x0_value[0], state.x0_violation[0]]))


def _count(variable: object) -> int:
    if isinstance(variable, Choice):
        return len(variable.options)
    return variable.high - variable.low + 1 if isinstance(variable, Integer) else 0


def _numbers(codes: Array, logarithmic: Array) -> Array:
    return np.where(logarithmic, np.exp(codes * logarithmic), codes)


def _ends(state: State, axes: int | slice) -> tuple[Array, Array]:
    """The first and last whole numbers of discrete coordinates."""
    low, high = (_numbers(bound[axes], state.auto_log[axes]) for bound in (state.space.low, state.space.high))
    first = np.ceil(low)
    return first, np.maximum(np.ceil(high) - 1, first)


def _nearest(state: State, codes: Array, axes: int | slice) -> Array:
    return np.clip(np.rint(_numbers(codes, state.auto_log[axes])), *_ends(state, axes))


def snap(state: State, codes: Array, j: int) -> Array:
    """The codes of the whole numbers nearest to these codes of a discrete coordinate."""
    numbers = _nearest(state, codes, j)
    return np.log(numbers) if state.auto_log[j] else numbers


def grain(state: State, points: Array) -> Array:
    """For each coordinate, the distance from one discrete value to the next near a point; 0 for reals."""
    return state.space.discrete * np.exp(-points * state.auto_log)


def _keys(state: State, points: Array) -> Array:
    every = slice(None)
    digits = (_nearest(state, points, every) - _ends(state, every)[0]).astype(np.int64)
    return (digits * state.auto_radix).sum(axis=1) & (2**63 - 1)


def _store(state: State, keys: Array, found: Array) -> None:
    slots, first = np.unique(keys % len(state.auto_keys), return_index=True)
    state.auto_keys[slots], state.auto_scores[:, slots] = keys[first], found[:, first]


def look_up(state: State, points: Array) -> Rounds[Scores]:
    """The scores of points of a wholly discrete space, evaluating only those that the table lacks."""
    keys, first, back = np.unique(_keys(state, points), return_index=True, return_inverse=True)
    slots, before = keys % len(state.auto_keys), int(state.evaluations[0])
    found, new = state.auto_scores[:, slots], np.flatnonzero(state.auto_keys[slots] != keys)
    if len(new):
        new = new[first[new].argsort()]
        value, violation = yield from state.evaluate(points[first[new]][None])
        found[:, new] = value[0], violation[0]
        new = new[: state.evaluations[0] - before]  # The budget may not have covered all.
        _store(state, keys[new], found[:, new])
    if state.auto_listed and state.auto_keys.min() >= 0:
        state.finished[0] = True
    return found[0][back], found[1][back]


def untried(state: State, count: int) -> Array:
    """Some points that have not been evaluated, of a space that the table lists in full."""
    keys = np.flatnonzero(state.auto_keys < 0)
    keys = keys[state.uniform("untried", len(keys))[0].argsort()[:count]]
    first, last = _ends(state, slice(None))
    points = first + keys[:, None] // state.auto_radix % (last - first + 1)
    points[:, state.auto_log] = np.log(points[:, state.auto_log])
    return points
