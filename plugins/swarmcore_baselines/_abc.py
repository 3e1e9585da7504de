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
        yield from _visit(state, np.arange(self._sources)[None].repeat(state.runs, axis=0))
        if self.particles > self._sources:
            chosen = np.empty((state.runs, self.particles - self._sources), np.int64)
            _recruit(state.value, state.violation, state.keys, state.ticket("onlookers"), chosen)
            yield from _visit(state, chosen)
        limit = self.limit or self._sources * state.space.width
        if state.failures.max() > limit:
            yield from _scout(state, state.failures.max(axis=1) > limit)


def _visit(state: State, sources: Array) -> Rounds[None]:
    space, ticket = state.space, state.ticket("bees")
    trial = np.empty((*sources.shape, space.width))
    _forage(state.position, sources, space.low, space.high, state.keys, ticket, trial)
    value, violation = yield from state.evaluate(trial)
    _keep(trial, value, violation, sources, state.position, state.value, state.violation, state.failures)


def _scout(state: State, due: Array) -> Rounds[None]:
    low, high = state.space.low, state.space.high
    points = np.minimum(low + (high - low) * state.uniform("scout", 1, len(low)), high)
    value, violation = yield from state.evaluate(points, due[:, None])
    spent = np.flatnonzero(due), state.failures.argmax(axis=1)[due]
    state.position[spent], state.failures[spent] = points[due, 0], 0
    state.value[spent], state.violation[spent] = value[due, 0], violation[due, 0]


@kernel
def _forage(
    x: Array, sources: Array, low: Array, high: Array, keys: Array, ticket: int, trial: Array
) -> None:
    runs, bees, width = trial.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for bee in range(bees):
            i = sources[run, bee]
            for j in range(width):
                trial[run, bee, j] = x[run, i, j]
            j, other = below(stream, 3 * bee, width), below(stream, 3 * bee + 1, x.shape[1] - 1)
            other += other >= i
            step = (2 * uniform(stream, 3 * bee + 2) - 1) * (x[run, i, j] - x[run, other, j])
            trial[run, bee, j] = min(max(x[run, i, j] + step, low[j]), high[j])


@kernel
def _keep(
    trial: Array,
    value: Array,
    violation: Array,
    sources: Array,
    x: Array,
    x_value: Array,
    x_violation: Array,
    failures: Array,
) -> None:
    runs, bees, width = trial.shape
    for run in range(runs):
        for bee in range(bees):
            i = sources[run, bee]
            failures[run, i] += 1
            if better(value[run, bee], violation[run, bee], x_value[run, i], x_violation[run, i]):
                x_value[run, i], x_violation[run, i] = value[run, bee], violation[run, bee]
                failures[run, i] = 0
                for j in range(width):
                    x[run, i, j] = trial[run, bee, j]


@kernel
def _recruit(value: Array, violation: Array, keys: Array, ticket: int, chosen: Array) -> None:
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
        for bee in range(chosen.shape[1]):
            spin, i = uniform(stream, bee), 0
            while i < sources - 1 and wheel[i] <= spin * total:
                i += 1
            chosen[run, bee] = i if total > 0 else int(spin * sources)
