"""A short tabu search by swaps, towards a set that fits and has more profit than a goal.

Profit counts as one more resource, of which the set must not fall short. Each step makes the swap that
leaves the least total overload. The sets on the way need not fit. Only the SLOTS most doubtful members and
outsiders take part, and blanks among them turn a swap into a plain addition or removal.
"""

from typing import NamedTuple

import numpy as np

from swarmcore.kernels import below, kernel, open_stream
from swarmcore.parts import Array
from swarmcore_knapsack._greedy import account, drop_and_fill, fits, measure
from swarmcore_knapsack._overload import FULL, SLOTS, least_overload
from swarmcore_knapsack._ranking import Ranking

_IN, _OUT, _KEPT = 0, 1, 2
_BLANKS = 2
_TENURE = 3
"""An item that was swapped rests for fewer steps than this."""


class Bench(NamedTuple):
    """Working space. The first axis of `items`, `resting` and `grades` is the side, _IN or _OUT."""

    items: Array
    """Its third row keeps the members of the best set."""
    resting: Array
    grades: Array
    needs: Array
    barred: Array
    """The outsiders that may not come in: for a member, and for a blank."""
    slack: Array
    found: Array


def bench(items: int, columns: int) -> Bench:
    return Bench(
        np.empty((3, SLOTS), np.int64),
        np.empty((2, SLOTS), np.int64),
        np.empty((2, columns, SLOTS), np.uint16),
        np.empty((columns, SLOTS), np.uint16),
        np.empty((2, SLOTS), np.uint16),
        np.empty(columns, np.int64),
        np.empty(items, np.int64),
    )


@kernel
def search(
    position: Array, goals: Array, steps: int, ranking: Ranking, bench: Bench, keys: Array, ticket: int
) -> None:
    for run in range(position.shape[0]):
        stream = open_stream(keys[run], ticket)
        for i in range(position.shape[1]):
            x = position[run, i]
            measure(x, ranking, bench.slack, bench.found)
            if steps:
                _seat(x, ranking, bench)
                _walk(x, goals[run, i], steps, ranking, bench, open_stream(stream, i))
            drop_and_fill(x, ranking, bench.slack)


@kernel
def _seat(x: Array, ranking: Ranking, bench: Bench) -> None:
    order, items, grades, all_grades = ranking.by_surplus, bench.items, bench.grades, ranking.grades
    for side in range(2):
        seated, place = _BLANKS, 0
        while seated < SLOTS and place < len(order):
            item = order[np.uint64(place if side == _OUT else len(order) - 1 - place)]
            items[side, np.uint64(seated)] = item
            seated += x[np.uint64(item)] != (side == _OUT)
            place += 1
        for slot in range(SLOTS):
            if slot < _BLANKS or slot >= seated:
                items[side, slot] = len(x)
            bench.resting[side, slot] = 0
            row = np.uint64(items[side, slot])
            for r in range(np.uint64(grades.shape[1])):
                grades[side, r, slot] = all_grades[row, r]


@kernel
def _walk(x: Array, goal: int, steps: int, ranking: Ranking, bench: Bench, stream: np.uint64) -> None:
    """Leave in `x` the best set that fitted, or the last if none did."""
    items, resting, grades, needs, barred, slack, _ = bench
    amounts, all_grades, scales = ranking.amounts, ranking.grades, ranking.grade_scales
    blank, last, best = len(x), len(slack) - 1, -1
    frees, takes, for_member, for_blank = grades[_IN], grades[_OUT], barred[0], barred[1]
    for step in range(1, steps + 2):
        if slack[last] > best and fits(slack):
            best = slack[last]
            goal = max(goal, best)
            for slot in range(SLOTS):
                items[_KEPT, slot] = items[_IN, slot]
        if step > steps:
            break
        for r in range(np.uint64(len(slack))):
            left = slack[r] - (goal + 1 if r == last else 0)
            room = np.int32(min(max(left * scales[r], -FULL), FULL))
            for j in range(np.uint64(SLOTS)):
                needs[r, j] = min(max(np.int32(takes[r, j] - room), np.int32(0)), np.int32(FULL))
        for j in range(np.uint64(SLOTS)):
            for_member[j] = FULL * (resting[_OUT, j] >= step)
            for_blank[j] = for_member[j] | FULL * (items[_OUT, j] == blank)
        least, blank_tried = FULL * SLOTS * SLOTS, False
        for slot in range(SLOTS):
            if resting[_IN, slot] >= step:
                continue
            if items[_IN, slot] != blank:
                least = min(least, least_overload(needs, frees, slot, for_member) * SLOTS + slot)
            elif not blank_tried:
                least = min(least, least_overload(needs, frees, slot, for_blank) * SLOTS + slot)
                blank_tried = True
        if least == FULL * SLOTS * SLOTS:
            continue
        inside, outside = least % SLOTS, least // SLOTS % SLOTS
        leaving, coming = items[_IN, inside], items[_OUT, outside]
        items[_IN, inside], items[_OUT, outside] = coming, leaving
        resting[_IN, inside] = step + below(stream, 2 * step, _TENURE)
        resting[_OUT, outside] = step + below(stream, 2 * step + 1, _TENURE)
        for r in range(np.uint64(len(slack))):
            slack[r] += amounts[leaving, r] - amounts[coming, r]
            frees[r, inside], takes[r, outside] = all_grades[coming, r], all_grades[leaving, r]
    if best >= 0:
        for slot in range(SLOTS):
            if items[_IN, slot] != items[_KEPT, slot]:
                account(amounts, items[_IN, slot], -1, slack)
                account(amounts, items[_KEPT, slot], 1, slack)
    for side in (_OUT, _IN, _KEPT if best >= 0 else _IN):
        for slot in range(SLOTS):
            if items[side, slot] != blank:
                x[items[side, slot]] = side == (_KEPT if best >= 0 else _IN)
