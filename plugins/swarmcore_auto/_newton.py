"""A local search for smooth objectives: BFGS on finite differences.

Constraints enter as an exact penalty, value + weight·violation. BFGS copes with its kink as long as the line
search steps across it (Lewis and Overton, "Nonsmooth optimization via quasi-Newton methods").
"""

import math

import attrs
import numpy as np

from swarmcore.parts import Array, Rounds, State, number
from swarmcore_auto._shared import ROUND_NUMBERS, latin, record, scores, settled

_STEPS = (1.5e-8, 1e-6, 1e-3)  # relative; the first is one-sided, and the last is for coarse objectives
_MOST_DIMENSIONS = 2000  # The matrix takes 32 MB there.


@attrs.frozen
class QuasiNewton:
    """BFGS with gradients from finite differences, which moves the real variables only.

    The first attempt starts at the best point. Later ones start at random, near it and anywhere in turn.
    A gradient is one round of evaluations. It gives up quickly on noise, steps and plateaus.
    """

    share: float = number(0.1, low=1e-6)

    def begin(self, state: State, attempt: int, left: int) -> Rounds[bool]:
        space = state.space
        state.newton_axes = axes = np.flatnonzero(~space.discrete)
        if not 0 < len(axes) <= min(_MOST_DIMENSIONS, left // 3):
            return False
        point, (violation, value) = state.best_point[0].copy(), record(state)
        if attempt:
            reach = 1.0 if attempt % 2 else 0.5 * 0.1 ** state.uniform("reach", 1).item()
            point = np.clip(point + reach * (latin(state, 1)[0] - point), space.low, space.high)
            value, violation = (each.item() for each in (yield from scores(state, point[None])))
        state.newton_point, state.newton_score = point, np.array([value, violation])
        state.newton_inverse = np.zeros((0, 0))  # of the Hessian, in units of the box's widths
        state.newton_step = np.zeros(len(axes))
        state.newton_slopes = np.zeros((2, len(axes)))
        state.newton_level = state.newton_steps = state.newton_raises = 0
        state.newton_weight, state.newton_pace = 0.0, 0.0
        return math.isfinite(value + violation)

    def advance(self, state: State, left: int) -> Rounds[bool]:
        slopes = yield from _slopes(state)
        with np.errstate(all="ignore"):
            direction, slope = _direction(state, slopes)
        gain = (yield from _line_search(state, direction, slope)) if -math.inf < slope < 0 else 0.0
        value, violation = state.newton_score.tolist()
        if gain > 0:
            state.newton_steps += 1
            state.newton_pace = max(gain, 0.7 * state.newton_pace)
            if state.newton_steps > 100 + 20 * len(direction):
                return False
            if not settled(state, value, violation, 10 * state.newton_pace):
                return True
            if violation == 0:
                return False
        state.newton_step = np.zeros(len(direction))
        if violation > 0 and state.newton_raises < 4:
            state.newton_raises += 1
            state.newton_weight *= 5
            return True
        state.newton_level += 1
        return state.newton_level < (2 if state.newton_steps > 1 else 3)


def _slopes(state: State) -> Rounds[Array]:
    """The gradients of the value and of the violation, as two rows."""
    axes, point = state.newton_axes, state.newton_point
    x, width = point[axes], state.auto_width[axes]
    low, high = state.space.low[axes], state.space.high[axes]
    size = width if state.newton_level == 2 else np.minimum(np.abs(x) + 1e-3 * width, width)
    h = np.maximum(_STEPS[state.newton_level] * size, 1e-15 * np.abs(x))
    if state.newton_level == 0:
        ahead, behind = np.maximum(np.where(x + h <= high, x + h, x - h), low), x
        upper, lower = (yield from _vary(state, ahead)), state.newton_score[:, None]
    else:
        ahead, behind = np.minimum(x + h, high), np.maximum(x - h, low)
        upper, lower = (yield from _vary(state, ahead)), (yield from _vary(state, behind))
    with np.errstate(all="ignore"):
        slopes = (upper - lower) * (width / (ahead - behind))
    slopes[~np.isfinite(slopes)] = 0.0
    return slopes


def _vary(state: State, codes: Array) -> Rounds[Array]:
    """The values and violations with one coordinate at a time set to its entry of `codes`."""
    point, found = state.newton_point, np.empty((2, len(codes)))
    rows = max(ROUND_NUMBERS // len(point), 1)
    for first in range(0, len(codes), rows):
        part = slice(first, first + rows)
        axes = state.newton_axes[part]
        points = point[None].repeat(len(axes), axis=0)
        points[np.arange(len(axes)), axes] = codes[part]
        found[0, part], found[1, part] = yield from scores(state, points)
    return found


def _direction(state: State, slopes: Array) -> tuple[Array, float]:
    """Learn from the last step, and return the next one with the merit's slope along it."""
    axes = state.newton_axes
    if state.newton_weight == 0 and slopes[1].any():
        state.newton_weight = float(2 * np.abs(slopes[0]).max() / np.abs(slopes[1]).max()) or 1.0
    gradient = slopes[0] + state.newton_weight * slopes[1]
    change = gradient - state.newton_slopes[0] - state.newton_weight * state.newton_slopes[1]
    state.newton_slopes = slopes
    x, step = state.newton_point[axes], state.newton_step
    at_low, at_high = x <= state.space.low[axes], x >= state.space.high[axes]
    free = ~np.where(gradient > 0, at_low, at_high)
    gradient *= free
    change *= step != 0
    curvature = (step * change).sum()
    inverse = state.newton_inverse
    if curvature > 0:
        if not inverse.size:
            inverse = state.newton_inverse = np.eye(len(x)) * ((step * step).sum() / curvature)
        image = np.einsum("ij,j", inverse, change)
        half = np.multiply.outer(
            step / curvature, (1 + (change * image).sum() / curvature) / 2 * step - image
        )
        inverse += half
        inverse += half.T
    if inverse.size:
        direction = -np.einsum("ij,j", inverse, gradient)
        direction *= free & ~np.where(direction < 0, at_low, at_high)
    else:
        direction = gradient * (-0.1 / np.abs(gradient).max())
    return direction, float((direction * gradient).sum())


def _line_search(state: State, direction: Array, slope: float) -> Rounds[float]:
    """Move to a point that meets Goldstein's conditions if there is one, and return the fall in merit."""
    axes, point, weight = state.newton_axes, state.newton_point, state.newton_weight
    space, (value, violation) = state.space, state.newton_score.tolist()
    merit, path = value + weight * violation, np.zeros(len(point))
    path[axes] = direction * state.auto_width[axes]
    longest = float(np.abs(direction).max())
    short, long, lengths = 0.0, math.inf, [min(1.0, 1 / longest)]
    best, best_score, best_point = (False, 0.0), (value, violation), point
    for turn in range(12):
        points = np.minimum(np.maximum(point + np.multiply.outer(lengths, path), space.low), space.high)
        values, violations = yield from scores(state, points)
        for i, (t, f, v) in enumerate(zip(lengths, values.tolist(), violations.tolist(), strict=True)):
            if v > 0 and weight == 0 and math.isfinite(f + v):  # the first sight of a constraint
                weight = state.newton_weight = 3 * (abs(merit - f) or 1.0) / v
            gain = merit - (f + weight * v) if math.isfinite(f + v) else -math.inf
            ratio = gain / -slope / t  # 1 on a straight line, and 1/2 at the bottom of a parabola
            if ratio > 0.9:
                short = max(short, t)
            elif not ratio > 1e-4:
                long = min(long, t)
            if gain > 0 and (ratio <= 0.9, gain) > best:
                best, best_score, best_point = (ratio <= 0.9, gain), (f, v), points[i]
        vertex = t / (2 - 2 * ratio) if ratio < 1 else math.inf
        if best[0] and (turn or weight or abs(ratio - 0.5) < 0.1):
            break
        if turn == 0 and 0.01 * t < vertex < 10 * t:
            lengths = [vertex]
        elif short == 0:
            lengths = [min(long, t) / 25, min(long, t) / 5]
        elif long == math.inf:
            lengths = [3 * short, 9 * short]
        else:
            lengths = [(2 * short + long) / 3, (short + 2 * long) / 3]
        if not 1e-14 < lengths[0] * longest < 10:
            break
    state.newton_step = (best_point - point)[axes] / state.auto_width[axes]
    state.newton_point, state.newton_score = best_point, np.array(best_score)
    return best[1]
