"""The k-tournament, and the evaluation of sets that differ from a position by one item."""

import attrs
import numpy as np

from swarmcore.kernels import better, kernel
from swarmcore.parts import Array, Pool, Rounds, Scores, SetupError, State, whole
from swarmcore_sbpso._words import ADD

_ROUND_BYTES = 2**23


@attrs.frozen
class KTournament:
    """Each choice is the best of `k` candidates drawn with replacement. A repeated winner counts once."""

    k: int = whole(5, low=1, high=10_000)

    def select(self, state: State, pool: Pool, count: Array) -> Array:
        size = pool.value.shape[1]
        entrants = state.integers("k-tournament", size, size * self.k)
        value, violation = (np.take_along_axis(each, entrants, axis=1)[:, None] for each in pool[:2])
        entrants[np.arange(size * self.k) >= self.k * count[:, None]] = -1
        chosen = np.zeros((state.runs, 1, size), np.uint8)
        self.mark_winners(entrants[:, None], value, violation, chosen)
        return chosen[:, 0] > 0

    def mark_winners(self, entrants: Array, value: Array, violation: Array, marks: Array) -> None:
        """Flag in `marks` the best of every `k` consecutive entrants. A row of entrants ends at a -1."""
        _mark_winners(entrants, value, violation, self.k, marks)


@kernel
def _mark_winners(entrants: Array, value: Array, violation: Array, k: int, marks: Array) -> None:
    runs, rows, count = entrants.shape
    for run in range(runs):
        for i in range(rows):
            for first in range(0, count, k):
                if entrants[run, i, first] < 0:
                    break
                winner, best, least = first, value[run, i, first], violation[run, i, first]
                for j in range(first + 1, first + k):
                    if better(value[run, i, j], violation[run, i, j], best, least):
                        winner, best, least = j, value[run, i, j], violation[run, i, j]
                marks[run, i, entrants[run, i, winner]] |= ADD


def score_additions(state: State, sets: Array, items: Array) -> Rounds[Scores]:
    """The scores of every set with each of its `items` added, and (inf, inf) where the item is -1.

    They come from `problem.data.marginal` if there is one. Either way each counts as an evaluation.
    """
    wanted = (items >= 0).reshape(state.runs, -1)
    marginal = getattr(state.problem.data, "marginal", None)
    if marginal is None:
        return (yield from _ask(state, sets, items, wanted))
    granted = state.spend(wanted).reshape(items.shape)
    if state.max_evaluations is not None:
        items = np.where(granted, items, -1)
    value, violation = (np.ascontiguousarray(each, float) for each in marginal(sets, items))
    if not value.shape == violation.shape == items.shape:
        raise SetupError(f"marginal must return values and violations of the shape of items, {items.shape}.")
    _as_scores(value.reshape(-1), violation.reshape(-1), granted.reshape(-1), state.problem.sign)
    return value, violation


@kernel
def _as_scores(value: Array, violation: Array, granted: Array, sign: float) -> None:
    for j in range(np.uint64(len(value))):
        usable = granted[j] & ~np.isnan(value[j]) & ~np.isnan(violation[j])
        value[j] = sign * value[j] if usable else np.inf
        violation[j] = violation[j] if usable else np.inf


def _ask(state: State, sets: Array, items: Array, wanted: Array) -> Rounds[Scores]:
    value, violation = np.full((2, *wanted.shape), np.inf)
    queue = np.argsort(~wanted, axis=1, kind="stable")[:, : wanted.sum(axis=1).max()]
    run, step = np.arange(state.runs)[:, None], max(_ROUND_BYTES // sets.shape[2], 1)
    for first in range(0, queue.shape[1], step):
        turn = queue[:, first : first + step]
        particle, slot = np.divmod(turn, items.shape[2])
        points = sets[run, particle]
        points[run, np.arange(turn.shape[1]), items[run, particle, slot]] = True
        value[run, turn], violation[run, turn] = yield from state.evaluate(points, wanted[run, turn])
    return value.reshape(items.shape), violation.reshape(items.shape)
