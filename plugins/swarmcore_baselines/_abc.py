"""The artificial bee colony of Karaboga and Basturk."""

import attrs
import numpy as np

from swarmcore.kernels import below, better, kernel, open_stream, uniform
from swarmcore.parts import Array, Problem, Rounds, SetupError, State, number, whole
from swarmcore_baselines._common import InBox, first_population, population_bytes


@attrs.frozen
class BeeColony(InBox):
    """Artificial bee colony: bees change one coordinate of a food source, and keep what is better.

    The share `employed` of the `particles` each tend a source. The rest are onlookers, who favour the better
    sources. A scout replaces a source after more than `limit` failures in a row: by default, the number of
    sources times the number of variables.
    """

    batched = True

    particles: int = whole(30, low=2)
    employed: float = number(0.5, low=0, high=1)
    limit: int | None = whole(None, low=1)

    def __attrs_post_init__(self) -> None:
        if self._sources < 2:
            raise SetupError(f"particles × employed must give at least 2 food sources, not {self._sources}.")

    @property
    def _sources(self) -> int:
        return round(self.particles * self.employed)

    def footprint(self, problem: Problem) -> int:
        return population_bytes(problem, self.particles)

    def start(self, state: State) -> Rounds[None]:
        yield from first_population(state, self._sources)
        state.failures = np.zeros(state.value.shape, np.int64)

    def step(self, state: State) -> Rounds[None]:
        yield from _visit(state, np.ones(state.value.shape, dtype=bool))
        visits, onlookers = np.zeros(state.value.shape, np.int64), self.particles - self._sources
        _recruit(state.value, state.violation, onlookers, state.keys, state.ticket("onlookers"), visits)
        for turn in range(visits.max()):  # a source's onlookers take turns, so that each builds on the last
            yield from _visit(state, visits > turn)
        limit = self.limit or self._sources * state.space.width
        if state.failures.max() > limit:
            yield from _scout(state, state.failures.max(axis=1) > limit)


def _visit(state: State, visited: Array) -> Rounds[None]:
    x, space, trial = state.position, state.space, state.position.copy()
    _forage(x, visited, space.low, space.high, state.keys, state.ticket("bees"), trial)
    value, violation = yield from state.evaluate(trial, visited)
    _keep(trial, value, violation, visited, x, state.value, state.violation, state.failures)


def _scout(state: State, due: Array) -> Rounds[None]:
    low, high = state.space.low, state.space.high
    points = np.minimum(low + (high - low) * state.uniform("scout", 1, len(low)), high)
    value, violation = yield from state.evaluate(points, due[:, None])
    spent = np.flatnonzero(due), state.failures.argmax(axis=1)[due]
    state.position[spent], state.failures[spent] = points[due, 0], 0
    state.value[spent], state.violation[spent] = value[due, 0], violation[due, 0]


@kernel
def _forage(
    x: Array, visited: Array, low: Array, high: Array, keys: Array, ticket: int, trial: Array
) -> None:
    runs, sources, width = x.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for i in range(sources):
            if visited[run, i]:
                j, other = below(stream, 3 * i, width), below(stream, 3 * i + 1, sources - 1)
                other += other >= i
                step = (2 * uniform(stream, 3 * i + 2) - 1) * (x[run, i, j] - x[run, other, j])
                trial[run, i, j] = min(max(x[run, i, j] + step, low[j]), high[j])


@kernel
def _keep(
    trial: Array,
    value: Array,
    violation: Array,
    visited: Array,
    x: Array,
    x_value: Array,
    x_violation: Array,
    failures: Array,
) -> None:
    runs, sources, width = x.shape
    for run in range(runs):
        for i in range(sources):
            failures[run, i] += visited[run, i]
            if better(value[run, i], violation[run, i], x_value[run, i], x_violation[run, i]):
                x_value[run, i], x_violation[run, i] = value[run, i], violation[run, i]
                failures[run, i] = 0
                for j in range(width):
                    x[run, i, j] = trial[run, i, j]


@kernel
def _recruit(value: Array, violation: Array, onlookers: int, keys: Array, ticket: int, visits: Array) -> None:
    """Roulette on Karaboga's fitness. An infeasible source weighs less than any feasible one."""
    runs, sources = value.shape
    wheel = np.empty(sources)
    for run in range(runs):
        least, total = np.inf, 0.0
        for i in range(sources):
            f = value[run, i]
            wheel[i] = 1 / (1 + f) if f >= 0 else min(1 - f, 1e300)
            if violation[run, i] == 0:
                least = min(least, wheel[i])
        for i in range(sources):
            total += wheel[i] if violation[run, i] == 0 else min(least, 1.0) / (2 + violation[run, i])
            wheel[i] = total
        stream = open_stream(keys[run], ticket)
        for bee in range(onlookers):
            spin, i = uniform(stream, bee), 0
            while i < sources - 1 and wheel[i] <= spin * total:
                i += 1
            visits[run, i if total > 0 else int(spin * sources)] += 1
