"""The default optimiser: several searches take turns, each starting afresh when it has converged."""

from typing import Any

import attrs
import numpy as np

from swarmcore.parts import (
    Algorithm,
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
from swarmcore_auto._discrete import prepare, untried
from swarmcore_auto._newton import QuasiNewton
from swarmcore_auto._shared import latin, most_points, record, scores

_SHARES = {  # in the order of their first turns
    "real": {"sweep": 0.04, "small": 0.15, "quasi-newton": 0.12, "swarm": 0.3, "gaussian": 0.4},
    "mixed": {"sweep": 0.08, "quasi-newton": 0.22, "small": 0.25, "swarm": 0.35, "gaussian": 0.1},
    "constrained": {"swarm": 0.45, "small": 0.25, "quasi-newton": 0.1, "gaussian": 0.18, "sweep": 0.02},
}
_SMALL = {"name": "gaussian", "growth": 1}
_POLISH = QuasiNewton()
_IDLE, _POLISHING = -2, -1  # values of `auto_turn` beside the indices of the searches
_UNKNOWN = 2**60


@attrs.frozen
class Auto:
    """The default: a hybrid of a self-adapting swarm, CMA-ES and local searches, with restarts.

    It needs no settings. `searches`, by default chosen to suit the problem, take turns by their `share` of
    the evaluations, and those that lately found a best point get more. With `polish`, each new best point
    is refined by quasi-Newton steps. With no limit, it stops when restarts no longer find anything better.
    For a `Subset` it runs a set-based swarm, and for a problem that names an algorithm of its own, that one.
    """

    searches: tuple[Search, ...] = part_list("search", None)
    polish: bool = flag(True)

    def __attrs_post_init__(self) -> None:
        if self.searches == ():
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
        if self.searches:
            return self
        kind = "constrained" if problem.constraints else "mixed" if problem.space.discrete.any() else "real"
        searches = [
            build("search", _SMALL if name == "small" else name, share=share)
            for name, share in _SHARES[kind].items()
        ]
        return Auto(tuple(searches), self.polish)

    def default_limits(self, problem: Problem) -> dict[str, Any]:
        return {"max_evaluations": min(20_000 * (problem.space.width + 1), 1_000_000)}

    def start(self, state: State) -> Rounds[None]:
        state.auto_width = state.space.high - state.space.low
        prepare(state)
        state.auto_spent = np.zeros(len(self.searches))
        state.auto_attempts = np.zeros(len(self.searches), dtype=np.int64)
        state.auto_credit = np.zeros(len(self.searches))
        state.auto_turn = _IDLE
        state.auto_unpolished = True
        count = min(10 + 2 * state.space.width, 100, max(_left(state) // 8, 4), most_points(state))
        value, _ = yield from scores(state, latin(state, count))
        if _left(state) > 150 and not state.problem.constraints:
            state.auto_unpolished = not (yield from _is_rugged(state))
        finite = np.sort(value[np.isfinite(value)]).tolist()
        state.auto_spread = finite[len(finite) // 2] - finite[0] if finite else 0.0
        state.auto_record = np.array(record(state))
        state.auto_gained_at = state.auto_began_at = int(state.evaluations[0])

    def step(self, state: State) -> Rounds[None]:
        """Generations until the iteration has had its evaluations."""
        spent = state.evaluations
        goal = min(int(spent[0]) + _stride(state), state.max_evaluations or _UNKNOWN)
        reserve = self._reserve(state)
        for _ in range(_stride(state)):
            left, turn = _left(state), state.auto_turn
            if turn == _IDLE:
                going = yield from self._begin(state, left)
            elif turn == _POLISHING:
                going = yield from _POLISH.advance(state, left)
            elif left <= reserve < left + spent[0] - state.auto_began_at:
                going = False  # The attempt has reached the reserve, and makes way for the polish.
            else:
                going = yield from self.searches[turn].advance(state, left - reserve * (left > reserve))
            if not going:
                self._end(state)
            if spent[0] >= goal or state.finished[0]:
                return
        # The searches find nothing new to ask for, as when little of a discrete space is left.
        count = min(goal - int(spent[0]), most_points(state))
        if state.auto_tabled and state.auto_listed:
            yield from scores(state, untried(state, count))
        else:
            yield from state.evaluate(latin(state, count)[None])

    def _reserve(self, state: State) -> int:
        """The evaluations that are kept for a last polish, of which a small budget can spare none."""
        reserve = min(_budget(state) // 25, 200 * state.space.width)
        return reserve if self.polish and reserve >= 20 * state.space.width else 0

    def _begin(self, state: State, left: int) -> Rounds[bool]:
        state.auto_began_at = int(state.evaluations[0])
        if self.polish and state.auto_unpolished:
            state.auto_turn = _POLISHING
            return (yield from _POLISH.begin(state, 0, left))
        shares = (1 + state.auto_credit) * [search.share for search in self.searches]
        # A search with short attempts keeps its first turn for several, before a long one takes over.
        opening = 0.7 * min(_budget(state), 1000 * state.space.width)
        state.auto_turn = turn = int(np.maximum(state.auto_spent / shares, opening).argmin())
        attempt = int(state.auto_attempts[turn])
        state.auto_attempts[turn] += 1
        return (yield from self.searches[turn].begin(state, attempt, left))

    def _end(self, state: State) -> None:
        """Charge the attempt to its search, credit it with any gain, and stop if gains have dried up."""
        turn, spent = state.auto_turn, int(state.evaluations[0])
        (old_violation, old), (violation, value) = state.auto_record.tolist(), record(state)
        negligible = 1e-8 * abs(value) + 1e-10 * min(state.auto_spread, 1.0)
        gained = violation < old_violation * (1 - 1e-6) or old - value > negligible
        if gained:
            state.auto_gained_at = spent
        if turn >= 0:
            state.auto_spent[turn] += max(spent - state.auto_began_at, _stride(state))
            if gained:
                state.auto_credit /= 2
                state.auto_credit[turn] += 1
        state.auto_unpolished = gained and turn >= 0
        state.auto_record = np.array([violation, value])
        state.auto_turn = _IDLE
        if state.open_ended and state.target is None:
            least = min(2000 * (state.space.width + 2), 200_000)
            state.finished[0] |= spent >= max(least, 3 * state.auto_gained_at) and violation == 0


def _stride(state: State) -> int:
    """The least number of evaluations in an iteration."""
    return min(30 + 2 * state.space.width, 500)


def _budget(state: State) -> int:
    iterations = _UNKNOWN if state.max_iterations is None else (state.max_iterations + 1) * _stride(state)
    return min(state.max_evaluations or _UNKNOWN, iterations)


def _left(state: State) -> int:
    """The evaluations to plan for. Time is left out, so that a limit that isn't reached changes nothing."""
    left = (state.max_evaluations or _UNKNOWN) - int(state.evaluations[0])
    if state.max_iterations is not None:
        left = min(left, (state.max_iterations - state.iteration + 1) * _stride(state))
    return max(left, 1)


def _is_rugged(state: State) -> Rounds[bool]:
    """Whether a line through the best point has several dips, so that a local search should not go first."""
    reals = np.flatnonzero(~state.space.discrete)
    if not len(reals):
        return False
    count = min(_left(state) // 25 + 6, 24)
    j, points = reals[state.integers("probe", len(reals), 1).item()], state.best_point.repeat(count, axis=0)
    points[:, j] = np.sort(latin(state, count)[:, j])
    value, _ = yield from scores(state, points)
    falls = value[1:] < value[:-1]
    return bool(np.count_nonzero(falls[1:] != falls[:-1]) >= 4)
