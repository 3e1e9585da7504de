"""A swarm whose particles choose among moves by their recent success.

The memories of step sizes and the shrinking population follow Tanabe and Fukunaga, "Improving the Search
Performance of SHADE Using Linear Population Size Reduction". The ε level follows Takahama and Sakai,
"Constrained Optimization by the ε Constrained Differential Evolution with Gradient-Based Mutation and
Feasible Elites".
"""

import math

import attrs
import numpy as np

from swarmcore.kernels import below, better, kernel, normal, open_stream, uniform
from swarmcore.parts import Array, Move, Rounds, SetupError, State, number, part_list
from swarmcore_auto._discrete import grain
from swarmcore_auto._linear import eigenvectors, multiply
from swarmcore_auto._shared import latin, most_points, record, scores, settled

_MOVES = (
    {"name": "flight"},
    {"name": "difference", "rate": 0.1},
    {"name": "difference", "rate": 0.9},
    {"name": "difference", "rate": 0.7, "rotated": True},
)
_ROTATED = 100  # the most dimensions in which principal axes are worth their cost
_FEWEST = 6
_PARTICLES = ("position", "velocity", "best", "archive", "value", "violation")
_SUCCESS, _SCALE, _RATE = range(3)  # the columns of `swarm_memory`, which has a row per move


@attrs.frozen
class Swarm:
    """A shrinking swarm in which every particle picks one of `moves`, favouring those that succeeded lately.

    Each move learns its own step size and share of coordinates. Every attempt is longer and larger than
    the one before. Early in an attempt, a small violation of the constraints counts as none.
    """

    moves: tuple[Move, ...] = part_list("move", _MOVES)
    share: float = number(0.3, low=1e-6)

    def __attrs_post_init__(self) -> None:
        if not self.moves:
            raise SetupError("A swarm needs at least one move.")

    def begin(self, state: State, attempt: int, left: int) -> Rounds[bool]:
        n = state.space.width
        length = 400 * n * 6 ** min(attempt, 10)
        if left < 2 * length:
            length = left if left < 1000 * n else int(left * min(self.share + 0.2, 1))
        elif attempt and left < 8 * length:  # The next attempt wouldn't fit, so this one gets its part.
            length = max(length, int(left * min(self.share + 0.1, 0.8)))
        size = int(max(_FEWEST + 2, min(0.5 * length**0.6 / n**0.3, 40 * n, 400, most_points(state))))
        state.swarm_asked, state.swarm_length, state.swarm_size = size, length, size
        points, (value, violation) = latin(state, size), np.empty((2, size))
        known = 0
        if attempt == 0 and "x0" in state:
            known = min(state.x0.shape[1], size // 2)
            points[:known], value[:known] = state.x0[0, :known], state.x0_value[0, :known]
            violation[:known] = state.x0_violation[0, :known]
        if length == left:  # There won't be another attempt, so it builds on the others'.
            points[known], (violation[known], value[known]) = state.best_point[0], record(state)
            known += 1
        value[known:], violation[known:] = yield from scores(state, points[known:])
        state.swarm_position, state.swarm_best, state.swarm_archive = (
            points,
            points.copy(),
            latin(state, size),
        )
        state.swarm_velocity = np.zeros((size, n))
        state.swarm_value, state.swarm_violation = value, violation
        finite = np.sort(violation[violation < np.inf])
        state.swarm_slack = float(finite[len(finite) // 5]) if len(finite) else 0.0
        state.swarm_memory = np.array([[0.2, 0.5, getattr(move, "rate", 0.5)] for move in self.moves])
        state.swarm_covariance = np.zeros((n, n) if 1 < n <= _ROTATED else (0, 0))
        state.swarm_basis = np.zeros((2, 0, 0))
        state.swarm_age = 0
        return True

    def advance(self, state: State, left: int) -> Rounds[bool]:
        used = state.swarm_asked
        progress = used / max(min(state.swarm_length, used + left), used, 1)
        slack = state.swarm_slack * max(1 - progress / 0.7, 0.0) ** 5
        order = _shrink(state, progress, slack)
        size, space = len(order), state.space
        first, last = order[0], order[size * 3 // 4]
        value, violation = state.swarm_value, state.swarm_violation
        spread = 10 * abs(float(value[last]) - float(value[first]))
        level = violation[last] == violation[first] and state.swarm_age > 10
        if progress >= 1 or (level and settled(state, float(value[first]), violation[first], spread)):
            return False
        if state.swarm_covariance.size and state.swarm_age % (5 + space.width**2 // (2 * size)) == 0:
            _find_axes(state, order[: max(size // 2, 4)])
        state.swarm_age += 1
        state.swarm_asked += size

        move, state.swarm_guide = np.empty((2, size), dtype=np.int64)
        state.swarm_scale, state.swarm_rate = drawn = np.empty((2, size))
        elite = max(2, int(size * (0.25 - 0.15 * progress)))
        _deal(
            state.keys,
            state.ticket("deal"),
            state.swarm_memory,
            order[:elite],
            move,
            state.swarm_guide,
            drawn,
        )
        position, before = state.swarm_position, state.swarm_position.copy()
        for index, each in enumerate(self.moves):
            each.propose(state, move == index)
        if state.auto_mixed:
            _hop(state)
        _confine(position, before, state.swarm_velocity, state.swarm_best, space.low, space.high)
        found = yield from scores(state, position)
        personal = state.swarm_best, value, violation, state.swarm_archive
        _remember(position, *found, *personal, slack, move, drawn, state.swarm_memory)
        return True


def _shrink(state: State, progress: float, slack: float) -> Array:
    """Drop the worst particles as the attempt goes on, and return the others' indices, best first."""
    violation = np.maximum(state.swarm_violation, slack) if slack else state.swarm_violation
    order = np.lexsort((state.swarm_value, violation))
    size = round(_FEWEST + (state.swarm_size - _FEWEST) * (1 - progress))
    if size > 0.95 * len(order):
        return order
    for name in _PARTICLES:
        state[f"swarm_{name}"] = state[f"swarm_{name}"][order[:size]]
    return np.arange(size)


def _find_axes(state: State, leaders: Array) -> None:
    """Set `swarm_basis`: the matrices into and out of the principal axes of the better personal bests."""
    width, points = state.auto_width, state.swarm_best[leaders]
    offsets = (points - points.sum(axis=0) / len(points)) / width
    latest = np.empty(state.swarm_covariance.shape)
    multiply(np.ascontiguousarray(offsets.T), offsets, latest)
    if (trace := latest.trace()) > 0:
        state.swarm_covariance += min(len(points) / (3 * len(width)), 0.8) * (
            latest / trace - state.swarm_covariance
        )
        axes = eigenvectors(state.swarm_covariance)
        state.swarm_basis = np.array([axes / width[:, None], axes.T * width], order="C")


def _hop(state: State) -> None:
    """Give discrete coordinates the changes that differences can't, once the swarm agrees on them."""
    space, position, best = state.space, state.swarm_position, state.swarm_best
    size, n = position.shape
    chance, draw = state.uniform("hop", 2, size, n)[0]
    anywhere = space.low + draw * state.auto_width
    # Options have no order, so a step off one's own leads to the guide's or another particle's.
    donor = np.where(draw[:, 0] < 0.5, state.swarm_guide, (draw[:, -1] * 1e6).astype(np.int64) % size)
    moved = space.categorical & (np.abs(position - best) > 0.25)
    position[:] = np.where(moved, best[donor], np.where(space.categorical, best, position))
    cell = grain(state, best)
    same = (np.abs(position - best) <= cell / 2).all(axis=1, keepdims=True)
    chance[:, ~space.discrete] = np.inf
    hops = (chance < 0.15 / space.discrete.sum()) | (same & (chance == chance.min(axis=1, keepdims=True)))
    position[hops] = np.where(space.categorical, anywhere, best + np.where(draw < 0.5, cell, -cell))[hops]


@kernel
def _deal(
    keys: Array, ticket: int, memory: Array, elite: Array, move: Array, guide: Array, drawn: Array
) -> None:
    """Give each particle a move, a guide from the elite, and a scale and a rate near its move's."""
    stream, total = open_stream(keys[0], ticket), 0.0
    for k in range(len(memory)):
        total += memory[k, _SUCCESS]
    for i in range(len(move)):
        k, draw = -1, uniform(stream, 6 * i + 2)
        while draw >= 0 and k < len(memory) - 1:
            k += 1
            draw -= 0.15 / len(memory) + 0.85 * memory[k, _SUCCESS] / total
        move[i], guide[i] = k, elite[below(stream, 6 * i + 3, len(elite))]
        scale = abs(memory[k, _SCALE] + 0.1 * math.tan(math.pi * uniform(stream, 6 * i + 4)))
        rate = memory[k, _RATE] + 0.1 * normal(stream, 3 * i)
        drawn[0, i] = scale if scale < 1 else 1.0
        drawn[1, i] = 0.0 if rate < 0 else rate if rate < 1 else 1.0


@kernel
def _confine(position: Array, before: Array, velocity: Array, best: Array, low: Array, high: Array) -> None:
    """Put a coordinate that left the box halfway from its personal best to the bound."""
    for i in range(position.shape[0]):
        for j in range(position.shape[1]):
            if not low[j] <= position[i, j] <= high[j]:
                position[i, j] = (best[i, j] + (low[j] if position[i, j] < low[j] else high[j])) / 2
            velocity[i, j] = position[i, j] - before[i, j]


@kernel
def _remember(
    position: Array,
    value: Array,
    violation: Array,
    best: Array,
    best_value: Array,
    best_violation: Array,
    archive: Array,
    slack: float,
    move: Array,
    drawn: Array,
    memory: Array,
) -> None:
    """Keep the better positions, or equal ones so as to cross plateaus, and learn from what gained."""
    for k in range(len(memory)):
        tries = wins = weights = scales = squares = rates = 0.0
        for i in range(len(move)):
            if move[i] != k:
                continue
            tries += 1
            new = violation[i] if violation[i] > slack else 0.0
            old = best_violation[i] if best_violation[i] > slack else 0.0
            if better(best_value[i], old, value[i], new):
                continue
            gain = old - new if old > new else best_value[i] - value[i]
            if 0 < gain < np.inf:
                wins, weights, rates = wins + 1, weights + gain, rates + gain * drawn[1, i]
                scales, squares = scales + gain * drawn[0, i], squares + gain * drawn[0, i] * drawn[0, i]
            best_value[i], best_violation[i] = value[i], violation[i]
            for j in range(position.shape[1]):
                archive[i, j], best[i, j] = best[i, j], position[i, j]
        memory[k, _SUCCESS] += tries / (tries + 50) * (wins / (tries + 1e-9) + 1e-3 - memory[k, _SUCCESS])
        if scales > 0 and weights < np.inf:
            pace = 0.3 * wins / (wins + 3)
            memory[k, _SCALE] += pace * (squares / scales - memory[k, _SCALE])
            memory[k, _RATE] += pace * (rates / weights - memory[k, _RATE])
