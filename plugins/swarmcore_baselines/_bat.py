"""Yang's bat algorithm, with a fixed loudness and pulse rate."""

import attrs
import numpy as np

from swarmcore.kernels import better, kernel, normal, open_stream, uniform
from swarmcore.parts import Array, Problem, Rounds, SetupError, State, number, whole
from swarmcore_baselines._common import InBox, first_population, population_bytes, random_points


@attrs.frozen
class Bats(InBox):
    """Bat algorithm: bats fly at random frequencies, or try a small step from the best point so far.

    A bat flies with the probability `pulse_rate`. Otherwise it takes a normal step from the best point, of
    `walk` × `loudness` times the width of the bounds. It moves to a point that is no worse with the
    probability `loudness`.
    """

    batched = True

    particles: int = whole(40, low=1)
    loudness: float = number(0.7, low=0, high=1)
    pulse_rate: float = number(0.7, low=0, high=1)
    min_frequency: float = number(0.0, low=-1e6, high=1e6)
    max_frequency: float = number(2.0, low=-1e6, high=1e6)
    walk: float = number(0.01, low=0, high=1e6)

    def __attrs_post_init__(self) -> None:
        if self.min_frequency > self.max_frequency:
            raise SetupError(f"min_frequency must be at most max_frequency, {self.max_frequency:g}.")

    def footprint(self, problem: Problem) -> int:
        return population_bytes(problem, self.particles)

    def start(self, state: State) -> Rounds[None]:
        yield from first_population(state, self.particles)
        state.velocity = np.zeros_like(state.position)

    def step(self, state: State) -> Rounds[None]:
        x, low, high = state.position, state.space.low, state.space.high
        trial, tickets = np.empty_like(x), (state.ticket("bats"), state.ticket("bat walk"))
        settings = self.min_frequency, self.max_frequency, self.pulse_rate, self.walk * self.loudness
        _fly(x, state.velocity, state.best_point, low, high, settings, state.keys, tickets, trial)
        if not (found := state.best_value < np.inf).all():  # there is no best point to fly by yet
            trial[~found] = random_points(state, self.particles)[~found]
        value, violation = yield from state.evaluate(trial)
        heard = state.uniform("loudness", self.particles) < self.loudness
        _land(trial, value, violation, heard, x, state.value, state.violation)


@kernel
def _fly(
    x: Array,
    v: Array,
    best: Array,
    low: Array,
    high: Array,
    settings: tuple[float, float, float, float],
    keys: Array,
    tickets: tuple[int, int],
    trial: Array,
) -> None:
    lowest, highest, pulse_rate, walk = settings
    runs, bats, width = x.shape
    for run in range(runs):
        stream, steps = open_stream(keys[run], tickets[0]), open_stream(keys[run], tickets[1])
        for i in range(bats):
            frequency = lowest + (highest - lowest) * uniform(stream, 2 * i)
            flies = uniform(stream, 2 * i + 1) < pulse_rate
            for j in range(width):
                v[run, i, j] += (x[run, i, j] - best[run, j]) * frequency
                if flies:
                    to = x[run, i, j] + v[run, i, j]
                else:
                    to = best[run, j] + walk * (high[j] - low[j]) * normal(steps, i * width + j)
                trial[run, i, j] = min(max(to, low[j]), high[j])


@kernel
def _land(
    trial: Array, value: Array, violation: Array, heard: Array, x: Array, x_value: Array, x_violation: Array
) -> None:
    runs, bats, width = x.shape
    for run in range(runs):
        for i in range(bats):
            worse = better(x_value[run, i], x_violation[run, i], value[run, i], violation[run, i])
            if heard[run, i] and not worse:
                x_value[run, i], x_violation[run, i] = value[run, i], violation[run, i]
                for j in range(width):
                    x[run, i, j] = trial[run, i, j]
