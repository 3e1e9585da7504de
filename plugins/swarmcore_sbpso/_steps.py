"""The kernels of `subset-swarm`: steps chosen by the items' estimated costs, and the learning of those."""

import math

import numpy as np

from swarmcore.kernels import below, better, kernel, open_stream, uniform
from swarmcore.parts import Array
from swarmcore_sbpso._seen import is_new
from swarmcore_sbpso._words import WORD, append, members, word

COST, DOUBT = 0, 1
"""The rows of a run's model: what an item seems to add to the value, and how unsure that is, up to 1."""
STRIDE, SPREAD, FOLLOW, IDLE = 0, 1, 2, 3
"""The columns of a run's habits: the scale of the number of changes in a step, the usual effect of an item,
the chance that a step starts from the guide, and the steps since the swarm's best improved."""

_ATTEMPTS = 60
_CROSSING, _BLIND = 0.3, 0.2
"""The chances that a step from a particle's own best goes towards its guide, and that one ignores costs."""
_LARGEST_TOURNAMENT = 64
_LEAST_DOUBT, _LEAST_STRIDE = 0.1, 0.1
_REMOVE, _ADD, _SWAP = 0, 1, 2


@kernel
def _entrants(choices: int, blind: bool, chance: float) -> int:
    """A tournament size, log-uniform so that greedy and careless steps both occur."""
    return 1 if blind else int(min(choices + 1, _LARGEST_TOURNAMENT) ** chance)


@kernel
def _best_outsider(x: Array, run: int, i: int, model: Array, k: int, hope: float, stream: np.uint64) -> int:
    """The most promising of `k` random items that the set lacks."""
    width, best, least = x.shape[2], -1, np.inf
    for turn in range(k):
        item, guesses = below(stream, turn, width), 0
        while x[run, i, item]:
            guesses += 1
            item = below(stream, turn + k * guesses, width) if guesses < 32 else (item + 1) % width
        cost = model[run, COST, item] - hope * model[run, DOUBT, item]
        if best < 0 or cost < least:
            best, least = item, cost
    return best


@kernel
def _worst_member(
    held: Array, size: int, run: int, model: Array, k: int, hope: float, stream: np.uint64
) -> int:
    """The place in `held` of the least promising of `k` random members."""
    worst, most = -1, -np.inf
    for turn in range(k):
        place = below(stream, turn, size)
        cost = model[run, COST, held[place]] + hope * model[run, DOUBT, held[place]]
        if worst < 0 or cost > most:
            worst, most = place, cost
    return worst


@kernel
def _differences(x: Array, y: Array, run: int, i: int, other: int, found: Array) -> int:
    count = 0
    for start in range(0, x.shape[2], WORD):
        count = append(word(x, run, i, start) ^ word(y, run, other, start), start, found, count)
    return count


@kernel
def propose(
    x: Array,
    y: Array,
    y_violation: Array,
    guides: Array,
    model: Array,
    habits: Array,
    table: Array,
    moving: Array,
    sizes: tuple[int, int],
    origins: Array,
    held: Array,
    keys: Array,
    ticket: int,
) -> None:
    """Take the particles of the `moving` runs to untried sets near personal bests: those of `origins`.

    Each failed attempt makes the next one bolder. If all fail, the origin stays as it was.
    """
    runs, particles, width = x.shape
    low, high = sizes
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for i in range(particles if moving[run] else 0):
            for attempt in range(_ATTEMPTS):
                own, guide = open_stream(stream, i * _ATTEMPTS + attempt), guides[run, i]
                origin = guide if uniform(own, 0) < habits[run, FOLLOW] else i
                for j in range(np.uint64(width)):
                    x[run, i, j] = y[run, origin, j]
                changes = 1 + int(-math.log(1 - uniform(own, 1)) * (habits[run, STRIDE] + attempt / 10))
                if origin != guide and uniform(own, 2) < _CROSSING:
                    changes = 0
                    for j in range(_differences(x, y, run, i, guide, held)):
                        x[run, i, held[j]] ^= uniform(own, 9 + j) < uniform(own, 3)

                size, kind = members(x, run, i, held), below(own, 4, 3)
                if (kind == _REMOVE and size <= low) or (kind == _ADD and size >= high):
                    kind = _SWAP
                final = min(max(size + changes * (-1, 1, 0)[kind], low), high)
                swaps = min(changes, size, width - size) if kind == _SWAP else 0
                blind = y_violation[run, origin] > 0 or uniform(own, 5) < _BLIND
                k_in = _entrants(width - size, blind, uniform(own, 6))
                k_out = _entrants(size, blind, uniform(own, 7))
                hope, grown = habits[run, SPREAD] * uniform(own, 8), min(max(final, size) + swaps, width)

                # `held` has the old members up to `size`, which alone may go, and the new up to `grown`.
                for place in range(size, grown):
                    held[place] = _best_outsider(x, run, i, model, k_in, hope, open_stream(own, 2 * place))
                    x[run, i, held[place]] = True
                for turn in range(grown - final):
                    place = _worst_member(held, size, run, model, k_out, hope, open_stream(own, 2 * turn + 1))
                    x[run, i, held[place]] = False
                    size, grown = size - 1, grown - 1
                    held[place] = held[size]
                    held[size] = held[grown]
                if is_new(table, run, held, final):
                    origins[run, i] = origin
                    break


@kernel
def learn(
    x: Array,
    value: Array,
    violation: Array,
    y: Array,
    y_value: Array,
    y_violation: Array,
    origins: Array,
    model: Array,
    habits: Array,
    changed: Array,
) -> None:
    """Share each step's surprise among the changed items, by their doubt: a diagonal Kalman filter."""
    runs, particles, width = x.shape
    for run in range(runs):
        for i in range(particles):
            origin = origins[run, i]
            if origin < 0:
                continue
            gained = better(value[run, i], violation[run, i], y_value[run, origin], y_violation[run, origin])
            habits[run, STRIDE] = min(
                max(habits[run, STRIDE] * (1.4 if gained else 0.9), _LEAST_STRIDE), width / 4
            )
            count = _differences(x, y, run, i, origin, changed)
            surprise, doubt = value[run, i] - y_value[run, origin], 0.0
            if count == 0 or not abs(surprise) < 1e150:
                continue
            if violation[run, i] > y_violation[run, origin]:  # a gain that breaks a constraint is a loss
                surprise = abs(surprise)
            habits[run, SPREAD] += 0.1 * (abs(surprise) / math.sqrt(count) - habits[run, SPREAD])
            for j in range(count):
                item = changed[j]
                surprise -= model[run, COST, item] * (1.0 if x[run, i, item] else -1.0)
                doubt += model[run, DOUBT, item]
            for j in range(count):
                item = changed[j]
                share = model[run, DOUBT, item] / doubt
                model[run, COST, item] += share * surprise * (1.0 if x[run, i, item] else -1.0)
                model[run, DOUBT, item] = max(model[run, DOUBT, item] * (1 - share), _LEAST_DOUBT)


@kernel
def remember(
    x: Array, value: Array, violation: Array, y: Array, y_value: Array, y_violation: Array, habits: Array
) -> None:
    """A position that is no worse replaces the personal best, so that the swarm drifts across plateaus."""
    runs, particles, width = x.shape
    for run in range(runs):
        best, least = np.inf, np.inf
        for i in range(particles):
            if better(y_value[run, i], y_violation[run, i], best, least):
                best, least = y_value[run, i], y_violation[run, i]
        habits[run, IDLE] += particles
        for i in range(particles):
            if better(value[run, i], violation[run, i], best, least):
                habits[run, IDLE] = 0
            if not better(y_value[run, i], y_violation[run, i], value[run, i], violation[run, i]):
                y_value[run, i], y_violation[run, i] = value[run, i], violation[run, i]
                for j in range(np.uint64(width)):
                    y[run, i, j] = x[run, i, j]
