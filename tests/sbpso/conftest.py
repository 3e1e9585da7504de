import numpy as np
import pytest

import swarmcore as sc
from swarmcore.parts import State


@pytest.fixture(scope="session")
def swarm_state():
    """A state with random positions, personal bests and guides, for two runs."""

    def make(width, seed, particles=6, sizes=(), data=None, maximize=False, **coefficients):
        rng = np.random.default_rng(seed)
        problem = sc.Problem(len, sc.Subset(range(width), *sizes), data=data, maximize=maximize)
        state = State(problem, rng.integers(2**63, size=2).astype(np.uint64))
        state.position, state.personal_best = rng.random((2, 2, particles, width)) < rng.random(
            (2, particles, 1)
        )
        state.guides = rng.integers(particles, size=(2, particles))
        state.value = np.zeros((2, particles))
        for name, value in coefficients.items():
            state[name] = np.full((2, particles), float(value))
        return state

    return make


@pytest.fixture(scope="session")
def particles_of():
    """For every particle of such a state: its index, and X, Y and Ŷ as Python's sets."""

    def each(state):
        for run, i in np.ndindex(state.guides.shape):
            rows = state.position[run, i], *state.personal_best[run, [i, state.guides[run, i]]]
            yield (run, i), *(set(np.flatnonzero(row)) for row in rows)

    return each


@pytest.fixture(scope="session")
def pairs():
    """A velocity's row as the paper's set of pairs."""
    return lambda row: {(sign, e) for sign, flag in (("+", 1), ("-", 2)) for e in np.flatnonzero(row & flag)}
