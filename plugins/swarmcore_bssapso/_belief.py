"""The belief space: bounds on the coefficients, which the particles narrow and then draw from."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from swarmcore.kernels import lean_kernel
from swarmcore.parts import (
    Array,
    BeliefSampling,
    BeliefUpdate,
    Pool,
    Ranges,
    Selection,
    SetupError,
    State,
    Trigger,
    checked,
    option,
    part,
    unknown,
    whole,
)


def _as_ranges(given: Any) -> dict[str, tuple[float, float]] | None:
    if given is None:
        return None
    pairs = isinstance(given, Mapping) and all(
        isinstance(v, list | tuple) and len(v) == 2 for v in given.values()
    )
    if not pairs:
        raise SetupError(f"ranges must give [low, high] for names of coefficients, not {given!r}.")
    ranges = {}
    for name, (low, high) in given.items():
        low = checked(low, f"The low end of {name}", -1e6, 1e6)
        ranges[name] = low, checked(high, f"The high end of {name}", low, 1e6)
    return ranges


@attrs.frozen
class BeliefSpace:
    """Self-adaptation: when the trigger fires, select particles, move the bounds, and resample everyone.

    `elites` is the paper's n_e, by default the whole swarm. It drops by one per update, down to 1.
    `improvement` is the fall of a personal best since the last update, or over the last iteration.
    `ranges` replaces the first bounds of some coefficients, as in {w = [0.4, 0.9]}.
    """

    exclusive = True

    selection: Selection = part("selection", "improvement")
    elites: int | None = whole(None, low=1)
    trigger: Trigger = part("trigger", "fixed")
    update_rule: BeliefUpdate = part("belief-update", "min-max", alias="update")
    sampling: BeliefSampling = part("belief-sampling", "uniform")
    improvement: str = option("since-update", "last-iteration")
    ranges: dict[str, tuple[float, float]] | None = attrs.field(
        default=None, converter=_as_ranges, hash=False
    )

    def check(self, ranges: Ranges) -> None:
        for name in self.ranges or ():
            if name not in ranges:
                raise unknown("coefficient", name, ranges, key="ranges")
        if hasattr(self.sampling, "check"):
            self.sampling.check(self._own(ranges))

    def start(self, state: State, ranges: Ranges) -> None:
        ranges, particles = self._own(ranges), state.value.shape[1]
        low, high = np.array(list(ranges.values()), dtype=float).T
        state.belief_names = " ".join(ranges)
        state.belief_low, state.belief_high = np.tile(low, (state.runs, 1)), np.tile(high, (state.runs, 1))
        state.belief_elites = np.full(state.runs, min(self.elites or particles, particles))
        state.belief_updated = np.full(state.runs, state.iteration)
        state.belief_value, state.belief_violation = (
            state.personal_value.copy(),
            state.personal_violation.copy(),
        )
        state.belief_coefficients = np.empty((state.runs, len(ranges), particles))
        self._resample(state, ranges, np.ones(state.runs, dtype=bool))

    def update(self, state: State, ranges: Ranges) -> None:
        due = self.trigger.fires(state, state.belief_updated)
        if due is not False and np.count_nonzero(due):
            self._revise(state, self._own(ranges), np.full(state.runs, due, dtype=bool))
        if self.improvement == "last-iteration":
            state.belief_value[:], state.belief_violation[:] = state.personal_value, state.personal_violation

    def _revise(self, state: State, ranges: Ranges, due: Array) -> None:
        gain = np.zeros(state.value.shape)
        _take_gain(
            state.belief_value,
            state.belief_violation,
            state.personal_value,
            state.personal_violation,
            due,
            gain,
        )
        selected = self.selection.select(
            state, Pool(state.value, state.violation, gain), state.belief_elites * due
        )
        if np.shape(selected) != gain.shape:
            raise SetupError(
                f"A selection must return a mask of shape {gain.shape}, not {np.shape(selected)}."
            )
        low, high = self.update_rule.bounds(
            state, ranges, state.belief_coefficients, np.asarray(selected, bool)
        )
        moved = due & self.sampling.accepts(ranges, low, high) if hasattr(self.sampling, "accepts") else due
        np.copyto(state.belief_low, low, where=moved[:, None])
        np.copyto(state.belief_high, high, where=moved[:, None])
        self._resample(state, ranges, due)
        state.belief_elites -= due & (state.belief_elites > 1)
        state.belief_updated[due] = state.iteration - 1

    def _resample(self, state: State, ranges: Ranges, due: Array) -> None:
        values = state.belief_coefficients
        drawn = self.sampling.sample(state, ranges, state.belief_low, state.belief_high, due)
        np.copyto(values, drawn, where=due[:, None, None])
        for k, name in enumerate(ranges):
            state[name][:] = values[:, k]

    def _own(self, ranges: Ranges) -> Ranges:
        return {**ranges, **self.ranges} if self.ranges else ranges


@lean_kernel
def _take_gain(
    old: Array, old_violation: Array, new: Array, new_violation: Array, due: Array, gain: Array
) -> None:
    """The fall in violation, or else in value. The new personal bests become the old."""
    for run in range(len(due)):
        for i in range(gain.shape[1] if due[run] else 0):
            if new_violation[run, i] < old_violation[run, i]:
                gain[run, i] = old_violation[run, i] - new_violation[run, i]
            elif new[run, i] < old[run, i]:
                gain[run, i] = old[run, i] - new[run, i]
            old[run, i], old_violation[run, i] = new[run, i], new_violation[run, i]
