"""The move of SetPSO, reconstructed from its three probabilities."""

import attrs
import numpy as np

from swarmcore.kernels import kernel, open_stream, uniform
from swarmcore.parts import Array, State
from swarmcore_sbpso._words import ADD, REMOVE, checked_guides


@attrs.frozen
class OpenAndClose:
    """SetPSO's move: drop items of neither best with p_i, add those of either with p_c, others with p_r."""

    works_on = ("set",)

    @property
    def coefficients(self) -> dict[str, tuple[float, float]]:
        return dict.fromkeys(("p_i", "p_c", "p_r"), (0.0, 1.0))

    def velocity(self, state: State, guides: Array) -> Array:
        x, y, guides = state.position, state.personal_best, checked_guides(guides)
        velocity = np.empty(x.shape, np.uint8)
        _velocity(x, y, guides, state.p_i, state.p_c, state.p_r, velocity, state.keys, state.ticket("setpso"))
        return velocity


@kernel
def _velocity(
    x: Array, y: Array, guides: Array, p_i: Array, p_c: Array, p_r: Array, v: Array, keys: Array, ticket: int
) -> None:
    runs, particles, width = x.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for i in range(particles):
            guide, drop, follow, explore = guides[run, i], p_i[run, i], p_c[run, i], p_r[run, i]
            for j in range(np.uint64(width)):
                held, known = x[run, i, j], y[run, i, j] | y[run, guide, j]
                chance = (0.0 if known else drop) if held else (follow if known else explore)
                acts = uniform(stream, i * width + np.int64(j)) < chance
                v[run, i, j] = acts * (REMOVE if held else ADD)
