"""Simulated annealing, with temperatures given as probabilities of acceptance."""

import math

import attrs
import numpy as np

from swarmcore.kernels import better, kernel, open_stream, uniform
from swarmcore.parts import Array, Rounds, State, number, whole
from swarmcore_baselines._common import InBox, first_population


@attrs.frozen
class Annealing(InBox):
    """Simulated annealing: one point takes random steps, and accepts fewer uphill ones as it cools.

    A rise of the recent mean size is accepted with the probability `first_acceptance` at the start, and
    `last_acceptance` at the run's limit. Meanwhile the longest step, as a share of the bounds' width, goes
    from `first_step` to `last_step`. An iteration is `trials` steps at one temperature.
    """

    batched = True

    first_acceptance: float = number(0.7, low=1e-300, high=0.999999)
    last_acceptance: float = number(0.001, low=1e-300, high=0.999999)
    first_step: float = number(0.25, low=1e-300, high=1)
    last_step: float = number(1e-4, low=1e-300, high=1)
    trials: int = whole(50, low=1, high=10**6)

    def start(self, state: State) -> Rounds[None]:
        yield from first_population(state, 1)
        state.rises = np.zeros((state.runs, 2))  # their mean, and how many it is over

    def step(self, state: State) -> Rounds[None]:
        x, low, high, keys = state.position, state.space.low, state.space.high, state.keys
        hot, cold = -1 / math.log(self.first_acceptance), -1 / math.log(self.last_acceptance)
        progress = state.progress().tolist()  # NumPy's powers may round differently in a longer array
        temperature = np.array([hot * (cold / hot) ** share for share in progress])
        step = np.array([self.first_step * (self.last_step / self.first_step) ** share for share in progress])
        moves, chances = state.ticket("annealing step"), state.ticket("annealing acceptance")
        for turn in range(self.trials):
            trial = np.empty_like(x)
            _propose(x, state.value, low, high, step, keys, moves, turn, trial)
            value, violation = yield from state.evaluate(trial)
            _accept(
                trial,
                value,
                violation,
                x,
                state.value,
                state.violation,
                state.rises,
                temperature,
                keys,
                chances,
                turn,
            )


_MEMORY = 50
"""About how many of the latest rises their mean is over."""


@kernel
def _propose(
    x: Array,
    value: Array,
    low: Array,
    high: Array,
    step: Array,
    keys: Array,
    ticket: int,
    turn: int,
    trial: Array,
) -> None:
    runs, _, width = x.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        share = step[run] if value[run, 0] < np.inf else 1.0  # with no usable value, look anywhere
        for j in range(width):
            reach = share * (high[j] - low[j])
            start, end = max(x[run, 0, j] - reach, low[j]), min(x[run, 0, j] + reach, high[j])
            trial[run, 0, j] = min(start + (end - start) * uniform(stream, turn * width + j), end)


@kernel
def _accept(
    trial: Array,
    value: Array,
    violation: Array,
    x: Array,
    x_value: Array,
    x_violation: Array,
    rises: Array,
    temperature: Array,
    keys: Array,
    ticket: int,
    turn: int,
) -> None:
    for run in range(len(x)):
        f, g = value[run, 0], violation[run, 0]
        accepted = not better(x_value[run, 0], x_violation[run, 0], f, g)
        rise = f - x_value[run, 0]
        if not accepted and g == x_violation[run, 0] and rise < np.inf:
            rises[run, 1] = min(rises[run, 1] + 1, _MEMORY)
            rises[run, 0] += (rise - rises[run, 0]) / rises[run, 1]
            chance = math.exp(-rise / (rises[run, 0] * temperature[run]))
            accepted = uniform(open_stream(keys[run], ticket), turn) < chance
        if accepted:
            x_value[run, 0], x_violation[run, 0] = f, g
            for j in range(x.shape[2]):
                x[run, 0, j] = trial[run, 0, j]
