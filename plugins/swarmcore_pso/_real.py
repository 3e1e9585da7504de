"""Real vectors and their algebra."""

from typing import Any

import attrs
import numpy as np

from swarmcore.kernels import kernel, open_stream, uniform_pairs
from swarmcore.lanes import LANES, load, store, where
from swarmcore.parts import Array, Box, Clamp, SetupError, Space, State

FASTEST = 1e150
"""No velocity is larger, so that a diverging swarm stays finite."""
_SLOWEST = 1e-290
"""Smaller velocities become 0, because arithmetic on subnormal numbers is slow."""


@attrs.frozen
class RealVectors:
    """A position is a vector of reals. Integer and Choice variables are searched as rounded reals."""

    kind = "real"

    def check(self, space: Space) -> None:
        if not isinstance(space, Box):
            raise SetupError(
                f"This algorithm searches bounds or named variables, not a {type(space).__name__}. "
                'Leave the choice to "auto", or for subsets take a set-based swarm such as "sbpso".'
            )

    def sample(self, state: State, particles: int) -> Array:
        low, high = state.space.low, state.space.high
        return np.minimum(low + (high - low) * state.uniform("position", particles, len(low)), high)


@attrs.frozen
class RealAlgebra:
    """Vector arithmetic, with r1 and r2 drawn for every dimension."""

    works_on = ("real",)
    elementwise = True

    def subtract(self, target: Array, position: Array) -> Array:
        return target - position

    def scale(self, state: State, factor: Array, velocity: Array) -> Array:
        return factor * velocity

    def add(self, first: Array, second: Array) -> Array:
        return np.clip(first + second, -FASTEST, FASTEST)

    def apply(self, state: State, position: Array, velocity: Array) -> Array:
        return position + velocity

    def move(self, state: State, guides: Array, further: Array | None, clamp: Clamp | None) -> None:
        fused = further is None and (clamp is None or hasattr(clamp, "ceiling"))
        ceiling = _ceiling(state, clamp if fused else None)
        x, v, y, ticket = state.position, state.velocity, state.personal_best, state.ticket("move")
        _move(x, v, y, guides, state.w, state.c1, state.c2, ceiling, state.keys, ticket, fused)
        if not fused:
            if further is not None:
                v[:] = self.add(v, further)
            if clamp is not None:
                v[:] = clamp.limit(state, v)
            x += v


def _ceiling(state: State, clamp: Any) -> Array:
    known = getattr(state, "_ceiling", None)
    if known is None or known[0] is not clamp:
        limit = np.full(state.space.width, FASTEST)
        known = state._ceiling = (
            clamp,
            limit if clamp is None else np.minimum(clamp.ceiling(state.space), limit),
        )
    return known[1]


@kernel
def _move(
    x: Array,
    v: Array,
    y: Array,
    guides: Array,
    w: Array,
    c1: Array,
    c2: Array,
    ceiling: Array,
    keys: Array,
    ticket: int,
    advance: bool,
) -> None:
    runs, particles, width = x.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for i in range(particles):
            guide, inertia, cognitive, social = guides[run, i], w[run, i], c1[run, i], c2[run, i]
            if not 0 <= guide < particles:
                raise IndexError("A topology named a guide that is not in the swarm.")
            for j in range(0, width, LANES):
                r1, r2 = uniform_pairs(stream, i * width + j)
                here, limit = load(x, (run, i, j)), load(ceiling, j)
                step = (
                    inertia * load(v, (run, i, j))
                    + cognitive * r1 * (load(y, (run, i, j)) - here)
                    + social * r2 * (load(y, (run, guide, j)) - here)
                )
                step = where(step < limit, step, limit)
                step = where(step > -limit, step, -limit)
                step = where(abs(step) < _SLOWEST, 0.0, step)
                store(v, (run, i, j), step)
                if advance:
                    store(x, (run, i, j), here + step)
