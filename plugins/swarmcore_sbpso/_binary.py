"""The algebra of Kennedy and Eberhart's binary PSO."""

import attrs
import numpy as np

from swarmcore.kernels import kernel, open_stream, uniform_pairs
from swarmcore.lanes import LANES, Lanes, fma, load, spread, store, where
from swarmcore.parts import Array, Clamp, State, number
from swarmcore_sbpso._words import checked_guides

_SATURATED = 24.0
"""Beyond this the sigmoid is nearer to 0 or 1 than a 32-bit random number can tell."""
_SLOWEST = 1e-290
"""Smaller velocities become 0, because arithmetic on subnormal numbers is slow."""


@attrs.frozen
class BinaryAlgebra:
    """A velocity is a real per item, cut to ±`vmax`, whose sigmoid is the chance that the item is in."""

    works_on = ("set",)
    elementwise = True
    exact = False

    vmax: float = number(6.0, low=0, high=1e6)

    def subtract(self, target: Array, position: Array) -> Array:
        return np.subtract(target, position, dtype=float)

    def scale(self, state: State, factor: Array, velocity: Array) -> Array:
        return factor * velocity

    def add(self, first: Array, second: Array) -> Array:
        return first + second

    def apply(self, state: State, position: Array, velocity: Array) -> Array:
        """The velocity is cut in place, so that the cut one is carried on."""
        np.clip(velocity, -self.vmax, self.vmax, out=velocity)
        return state.uniform_pairs("bits", *position.shape[1:])[0] < 0.5 + 0.5 * np.tanh(velocity / 2)

    def move(self, state: State, guides: Array, further: Array | None, clamp: Clamp | None) -> None:
        x, v, y, guides = state.position, state.velocity, state.personal_best, checked_guides(guides)
        fused = further is None and clamp is None
        limit, tickets = (
            self.vmax if fused else np.inf,
            (state.ticket("move"), state.ticket("bits") if fused else -1),
        )
        rows = np.empty((3, x.shape[2]))
        _move(x, v, y, guides, state.w, state.c1, state.c2, limit, rows, state.keys, tickets)
        if not fused:
            v = v if further is None else self.add(v, further)
            state.velocity = v if clamp is None else clamp.limit(state, v)
            state.position = self.apply(state, x, state.velocity)


@kernel
def _exp(z: Lanes) -> Lanes:
    """e^z to nine digits: a Taylor polynomial of e^(z/64), squared six times. libm's is not vectorised."""
    z = where(z < _SATURATED, where(z > -_SATURATED, z, -_SATURATED), _SATURATED) * (1 / 64)
    power = spread(1 / 362880)
    for coefficient in (1 / 40320, 1 / 5040, 1 / 720, 1 / 120, 1 / 24, 1 / 6, 0.5, 1.0, 1.0):
        power = fma(power, z, coefficient)
    for _ in range(6):
        power *= power
    return power


@kernel
def _move(
    x: Array,
    v: Array,
    y: Array,
    guides: Array,
    w: Array,
    c1: Array,
    c2: Array,
    vmax: float,
    rows: Array,
    keys: Array,
    tickets: tuple[int, int],
) -> None:
    """Eq. 8, and Eq. 9 and 10 too unless the second ticket is -1."""
    runs, particles, width = x.shape
    for run in range(runs):
        stream, bits = open_stream(keys[run], tickets[0]), open_stream(keys[run], tickets[1])
        for i in range(particles):
            guide, inertia, cognitive, social = guides[run, i], w[run, i], c1[run, i], c2[run, i]
            for k in range(np.uint64(width)):
                here = np.float64(x[run, i, k])
                rows[0, k], rows[1, k] = y[run, i, k] - here, y[run, guide, k] - here
            for j in range(0, width, LANES):
                r1, r2 = uniform_pairs(stream, i * width + j)
                step = inertia * load(v, (run, i, j)) + cognitive * r1 * load(rows, (0, j))
                step += social * r2 * load(rows, (1, j))
                step = where(step < vmax, where(step > -vmax, step, -vmax), vmax)
                step = where(abs(step) < _SLOWEST, 0.0, step)
                store(v, (run, i, j), step)
                store(rows, (2, j), uniform_pairs(bits, i * width + j)[0] * (1.0 + _exp(0.0 - step)))
            if tickets[1] >= 0:
                for k in range(np.uint64(width)):
                    x[run, i, k] = rows[2, k] < 1.0
