"""The default optimiser: several searches take turns, each starting afresh when it has converged."""

import itertools
import math
from typing import Any

import attrs
import numpy as np

from swarmcore.parts import (
    Algorithm,
    Array,
    Box,
    Problem,
    Rounds,
    Search,
    SetupError,
    State,
    build,
    flag,
    part_list,
)
from swarmcore_auto._newton import QuasiNewton
from swarmcore_auto._shared import latin, prepare, record, whole_range

_SEARCHES = (
    {"name": "gaussian", "growth": 1, "share": 0.15},
    {"name": "sweep"},
    {"name": "swarm"},
    {"name": "gaussian"},
    {"name": "quasi-newton"},
)
_POLISH = QuasiNewton()
_IDLE, _POLISHING = -2, -1  # values of `auto_turn` beside the indices of the searches
_UNKNOWN = 2**60
_LISTED = 2000  # A space of up to this many candidates is tried in full, if the budget allows.


@attrs.frozen
class Auto:
    """The default: a hybrid of a self-adapting swarm, CMA-ES and local searches, with restarts.

    It needs no settings. `searches` take turns by their `share` of the evaluations, and the one that found
    the best point gets more. With `polish`, each new best point is refined by quasi-Newton steps. With no
    limit, it stops when restarts no longer find anything better. For a `Subset` it runs a set-based swarm,
    and for a problem that names an algorithm of its own, that one.
    """

    searches: tuple[Search, ...] = part_list("search", _SEARCHES)
    polish: bool = flag(True)

    def __attrs_post_init__(self) -> None:
        if not self.searches:
            raise SetupError("auto needs at least one search.")

    def fit(self, problem: Problem) -> Algorithm:
        if problem.algorithm not in (None, "auto"):
            return build("algorithm", problem.algorithm).fit(problem)
        if problem.space.kind == "subset":
            return build("algorithm", "subset-swarm").fit(problem)
        if not isinstance(problem.space, Box):
            raise SetupError(
                f"auto searches variables and subsets, not a space of the kind {problem.space.kind!r}. "
                "Name an algorithm that can."
            )
        return self

    def default_limits(self, problem: Problem) -> dict[str, Any]:
        return {"max_evaluations": min(20_000 * (problem.space.width + 1), 1_000_000)}

    def start(self, state: State) -> Rounds[None]:
        prepare(state)
        state.auto_spent = np.zeros(len(self.searches))
        state.auto_attempts = np.zeros(len(self.searches), dtype=np.int64)
        state.auto_turn, state.auto_leader = _IDLE, _IDLE
        state.auto_rough = True  # whether the best point has yet to be polished
        points = _every_candidate(state, min(_left(state), _LISTED))
        if points is None:
            count = min(10 + 2 * state.space.width, 100, max(_left(state) // 8, 4))
            value, _ = yield from state.populate(latin(state, count)[None])
        else:
            value, _ = yield from state.evaluate(points[None])
            state.finished[0] = state.open_ended
        finite = np.sort(value[np.isfinite(value)]).tolist()
        spread = finite[len(finite) // 2] - finite[0] if finite else 1.0
        state.auto_negligible = 1e-10 * min(spread, 1.0)
        state.auto_record = np.array(record(state))
        state.auto_gained_at = state.auto_began_at = int(state.evaluations[0])

    def step(self, state: State) -> Rounds[None]:
        """Generations until the iteration has had its evaluations."""
        spent = state.evaluations
        goal = min(int(spent[0]) + _stride(state), state.max_evaluations or _UNKNOWN)
        reserve = self._reserve(state)
        for _ in range(2 * _stride(state)):
            left, turn = _left(state), state.auto_turn
            if turn == _IDLE:
                going = yield from self._begin(state, left)
            elif turn == _POLISHING:
                going = yield from _POLISH.advance(state, left)
            elif left <= reserve < left + spent[0] - state.auto_began_at:
                going = False
            else:
                going = yield from self.searches[turn].advance(state, left - reserve * (left > reserve))
            if not going:
                self._end(state)
            if spent[0] >= goal or state.finished[0]:
                return
        # None of the searches can do anything here, as with "quasi-newton" alone on integers.
        yield from state.evaluate(latin(state, goal - int(spent[0]))[None])

    def _reserve(self, state: State) -> int:
        """The evaluations that are kept for a last polish, of which a small budget can spare none."""
        reserve = min(_budget(state) // 25, 200 * state.space.width)
        return reserve if self.polish and reserve >= 20 * state.space.width else 0

    def _begin(self, state: State, left: int) -> Rounds[bool]:
        state.auto_began_at = int(state.evaluations[0])
        if self.polish and state.auto_rough:
            state.auto_turn = _POLISHING
            return (yield from _POLISH.begin(state, 0, left))
        shares = np.array([search.share for search in self.searches])
        if state.auto_leader >= 0:
            shares[state.auto_leader] *= 2
        state.auto_turn = turn = int(np.argmin(state.auto_spent / shares))
        attempt = int(state.auto_attempts[turn])
        state.auto_attempts[turn] += 1
        return (yield from self.searches[turn].begin(state, attempt, left))

    def _end(self, state: State) -> None:
        turn, spent = state.auto_turn, int(state.evaluations[0])
        (old_violation, old), (violation, value) = state.auto_record.tolist(), record(state)
        gained = (
            violation < old_violation * (1 - 1e-6) or old - value > 1e-8 * abs(value) + state.auto_negligible
        )
        if gained:
            state.auto_gained_at = spent
        if turn >= 0:
            state.auto_spent[turn] += max(spent - state.auto_began_at, _stride(state))
            if gained:
                state.auto_leader = turn
        state.auto_rough = gained and turn >= 0
        state.auto_record = np.array([violation, value])
        state.auto_turn = _IDLE
        if state.open_ended and state.target is None:
            least = min(2500 * state.space.width, 200_000)
            state.finished[0] |= spent >= max(least, 3 * state.auto_gained_at) and violation == 0


def _stride(state: State) -> int:
    """The least number of evaluations in an iteration."""
    return min(30 + 2 * state.space.width, 500)


def _budget(state: State) -> int:
    iterations = _UNKNOWN if state.max_iterations is None else (state.max_iterations + 1) * _stride(state)
    return min(state.max_evaluations or _UNKNOWN, iterations)


def _left(state: State) -> int:
    """The evaluations to plan for. Time is left out, so that a limit that isn't reached changes nothing."""
    left = (state.max_evaluations or _UNKNOWN) - int(state.counts[0, 0])
    if state.max_iterations is not None:
        left = min(left, (state.max_iterations - state.iteration + 1) * _stride(state))
    return max(left, 1)


def _every_candidate(state: State, limit: int) -> Array | None:
    """All the points of a discrete space in a random order, unless there are more than `limit`."""
    if not state.space.discrete.all():
        return None
    ranges = [whole_range(state, j) for j in range(state.space.width)]
    if not all(ranges):  # Every variable is fixed.
        return state.space.low[None].copy()
    if math.prod(map(len, ranges)) > limit:
        return None
    points = np.array(list(itertools.product(*ranges)), dtype=float)
    points[:, state.auto_log] = np.log(points[:, state.auto_log])
    return points[state.uniform("listing", len(points))[0].argsort()]
