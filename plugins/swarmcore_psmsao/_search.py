"""The two forms that try a place's digits in order: all combinations, or one variable at a time."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import Self

import attrs
import numpy as np

from swarmcore.parts import Array, Problem, Rounds, SetupError, State, flag, whole
from swarmcore_psmsao._digits import Digits
from swarmcore_psmsao._lattice import Axis, axes_in, axes_of, particles_field, size

_LARGEST_GRID = 10**7
"""What the exhaustive form takes on when no limit on evaluations says more."""
_LONGEST_LINE = 1001
"""A sweep starts at the tens, the hundreds or beyond where a variable has more integers than this."""
_ROUND_NUMBERS = 2**20
"""The most coordinates in one round of a sweep."""


@attrs.frozen
class _ByPlace:
    particles: int = particles_field()
    signed: bool = flag(True)

    @property
    def _reach(self) -> int:
        # Digits 0 to 9 that could only add would never get from the best integer, 3, to 2.63. So each is
        # tried where it is nearest, which may borrow from the place before.
        return 9 if self.signed else 5

    def fit(self, problem: Problem) -> Self:
        Digits(self.particles, self.signed).check(problem.space)
        return self

    def _choices(self, axis: Axis, places: range, level: int, centre: float) -> range:
        return axis.around(centre, places[level], self._reach) if level else axis.multiples(places[0])


@attrs.frozen
class Exhaustive(_ByPlace):
    """PSMSAO's primitive form: every combination of integers, then of tenths round the best, and so on.

    `particles` is the number of decimal places plus one. A place has 19 values for each variable, or 11 if
    not `signed`, so the cost is exponential in the variables. A grid beyond `max_evaluations`, or beyond ten
    million without it, is refused. An iteration evaluates at most `batch` points.
    """

    batch: int = whole(4096, low=1)

    def default_limits(self, problem: Problem) -> dict[str, int]:
        return {"max_evaluations": _LARGEST_GRID}

    def footprint(self, problem: Problem) -> int:
        return self.batch * (problem.space.width * 24 + 64)

    def check_budget(self, problem: Problem, evaluations: int | None) -> None:
        counts = [0] * self.particles
        axes = axes_of(problem.space, self.particles)
        for level in range(self.particles):
            sizes = [size(a.multiples(a.first - level)) for a in axes if level < len(a.places(a.first))]
            if sizes:
                counts[level] = math.prod(min(n, 2 * self._reach + 1) if level else n for n in sizes)
        needed, allowed = sum(counts), _LARGEST_GRID if evaluations is None else evaluations
        if needed > allowed:
            shown = f"{needed:,}" if needed < 10**30 else f"{Decimal(needed):.2e}"
            raise SetupError(
                f"psmsao-exhaustive needs up to {shown} evaluations for this grid, and has {allowed:,}. "
                'Raise max_evaluations, or use "psmsao-sweep", which takes one variable at a time.'
            )

    def start(self, state: State) -> Rounds[None]:
        limit = state.max_evaluations
        self.check_budget(state.problem, None if limit is None else limit - int(state.evaluations[0]))
        state.grid_level, state.grid_done, state.grid_centre = 0, 0, state.best_point[0].copy()
        yield from self.step(state)

    def step(self, state: State) -> Rounds[None]:
        axes, level = axes_in(state, self.particles), state.grid_level
        lines = {
            j: self._choices(axis, places, level, state.grid_centre[j])
            for j, axis in enumerate(axes)
            if level < len(places := axis.places(axis.first))
        }
        if lines:
            total = math.prod(map(size, lines.values()))
            index = np.arange(state.grid_done, min(state.grid_done + self.batch, total))
            points = np.tile(state.grid_centre, (1, len(index), 1))
            for j, line in reversed(lines.items()):
                index, digit = np.divmod(index, size(line))
                points[0, :, j] = axes[j].values(line, digit, axes[j].first - level)
            yield from state.evaluate(points)
            state.grid_done += points.shape[1]
            if state.grid_done == total:
                state.grid_level, state.grid_done = level + 1, 0
                state.grid_centre = state.best_point[0].copy()
        state.finished[:] = all(state.grid_level >= len(axis.places(axis.first)) for axis in axes)


@attrs.frozen
class Sweep(_ByPlace):
    """PSMSAO one variable at a time: try every integer of each, then the tenths of each, and so on.

    `particles` is the number of decimal places plus one. A place has 19 values, or 11 if not `signed`. An
    iteration is one place of all the variables. It starts at `x0` or a random point, and goes round the
    places until a whole round finds nothing better. If that point is not feasible, it starts afresh.
    """

    def start(self, state: State) -> Rounds[None]:
        yield from self._begin(state, first=True)

    def step(self, state: State) -> Rounds[None]:
        axes, level = axes_in(state, self.particles), state.sweep_level
        places = [_sweep_places(axis) for axis in axes]
        for j, axis in enumerate(axes):
            if level < len(places[j]):
                line = self._choices(axis, places[j], level, state.sweep_point[j])
                yield from _try(state, j, axis.values(line, np.arange(size(line)), places[j][level]))
        levels = max(map(len, places))
        state.sweep_level = (level + 1) % levels
        state.sweep_quiet += 1
        if state.sweep_quiet >= levels:
            if state.best_violation[0] == 0 and state.best_value[0] < np.inf:
                state.finished[:] = True
            else:
                yield from self._begin(state, first=False)

    def _begin(self, state: State, first: bool) -> Rounds[None]:
        digits = Digits(self.particles, self.signed)
        points = digits.decode(state, digits.sample(state, 1))
        value, violation = yield from (state.populate if first else state.evaluate)(points)
        state.sweep_point, state.sweep_score = points[0, 0], np.array([violation[0, 0], value[0, 0]])
        state.sweep_level = state.sweep_quiet = 0


def _sweep_places(axis: Axis) -> range:
    first = axis.first
    while size(axis.multiples(first)) > _LONGEST_LINE:
        first += 1
    return axis.places(first)


def _try(state: State, j: int, values: Array) -> Rounds[None]:
    """Move variable j to the best of these values, if that is an improvement."""
    values = np.unique(values[values != state.sweep_point[j]])  # places finer than a float's give repeats
    rows = max(_ROUND_NUMBERS // state.space.width, 1)
    for begin in range(0, len(values), rows):
        some = values[begin : begin + rows]
        points = np.tile(state.sweep_point, (1, len(some), 1))
        points[0, :, j] = some
        value, violation = yield from state.evaluate(points)
        best = np.lexsort((value[0], violation[0]))[0]
        if (score := (violation[0, best], value[0, best])) < tuple(state.sweep_score):
            state.sweep_point[j], state.sweep_score[:] = some[best], score
            state.sweep_quiet = -1  # this pass doesn't count as a quiet one
