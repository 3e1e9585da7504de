"""The moves among which the swarm's particles choose."""

import attrs
import numpy as np

from swarmcore.kernels import below, kernel, open_stream, uniform
from swarmcore.parts import Array, State, flag, number
from swarmcore_auto._linear import multiply

_NO_BASIS = np.zeros((2, 0, 0))
_INERTIA, _PULL = 0.6, 1.5


@attrs.frozen
class Flight:
    """The particle swarm's move, with its random factors drawn along the swarm's own principal axes.

    The velocity keeps some inertia, and is pulled to the particle's personal best and to its guide's.
    """

    def propose(self, state: State, chosen: Array) -> None:
        _fly(
            state.keys,
            state.ticket("flight"),
            chosen.nonzero()[0],
            state.swarm_position,
            state.swarm_velocity,
            state.swarm_best,
            state.swarm_guide,
            state.swarm_basis,
        )


@attrs.frozen
class Difference:
    """Differential evolution's move: from the personal best, towards the guide and along a difference.

    Only a share of the step's coordinates is kept, `rate` at first. They are coordinates along the swarm's
    principal axes if `rotated`, and otherwise the variables themselves.
    """

    rate: float = number(0.9, low=0, high=1)
    rotated: bool = flag(False)

    def propose(self, state: State, chosen: Array) -> None:
        _differ(
            state.keys,
            state.ticket("difference"),
            chosen.nonzero()[0],
            state.swarm_position,
            state.swarm_best,
            state.swarm_archive,
            state.swarm_guide,
            state.swarm_scale,
            state.swarm_rate,
            state.swarm_basis if self.rotated else _NO_BASIS,
        )


@kernel
def _weigh(keys: Array, ticket: int, steps: Array, rates: Array, basis: Array) -> None:
    """Keep each row's coordinates in the basis at its rate, or at a negative rate scale each at random."""
    stream, (count, n) = open_stream(keys[0], ticket), steps.shape
    turned = steps
    if basis.shape[1]:
        turned = np.empty(steps.shape)
        multiply(steps, basis[0], turned)
    for i in range(count):
        certain = below(stream, i * (n + 1) + n, n)
        for j in range(n):
            draw = uniform(stream, i * (n + 1) + j)
            turned[i, j] *= draw if rates[i] < 0 else 1.0 * ((draw < rates[i]) | (j == certain))
    if basis.shape[1]:
        multiply(turned, basis[1], steps)


@kernel
def _fly(
    keys: Array,
    ticket: int,
    rows: Array,
    position: Array,
    velocity: Array,
    best: Array,
    guide: Array,
    basis: Array,
) -> None:
    n = best.shape[1]
    pulls, rates = np.empty((2 * len(rows), n)), np.empty(2 * len(rows))
    for k in range(len(pulls)):
        i, rates[k] = rows[k // 2], -1.0
        for j in range(n):
            pulls[k, j] = best[guide[i] if k % 2 else i, j] - position[i, j]
    _weigh(keys, ticket, pulls, rates, basis)
    for k in range(len(rows)):
        for j in range(n):
            position[rows[k], j] += _INERTIA * velocity[rows[k], j] + _PULL * (
                pulls[2 * k, j] + pulls[2 * k + 1, j]
            )


@kernel
def _differ(
    keys: Array,
    ticket: int,
    rows: Array,
    position: Array,
    best: Array,
    archive: Array,
    guide: Array,
    scale: Array,
    rate: Array,
    basis: Array,
) -> None:
    stream, (size, n) = open_stream(keys[0], ~ticket), best.shape
    steps, rates = np.empty((len(rows), n)), np.empty(len(rows))
    for k in range(len(rows)):
        i = rows[k]
        first = (i + 1 + below(stream, 2 * k, size - 1)) % size
        second = (first + 1 + below(stream, 2 * k + 1, 2 * size - 1)) % (2 * size)
        rates[k] = rate[i]
        for j in range(n):
            other = best[second, j] if second < size else archive[second - size, j]
            steps[k, j] = scale[i] * (best[guide[i], j] - best[i, j] + best[first, j] - other)
    _weigh(keys, ticket, steps, rates, basis)
    for k in range(len(rows)):
        for j in range(n):
            position[rows[k], j] = best[rows[k], j] + steps[k, j]
