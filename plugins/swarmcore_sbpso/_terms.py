"""The terms that attraction alone lacks: ⊙+ brings in new items, and ⊙− drops those that all agree on."""

import attrs
import numpy as np

from swarmcore.kernels import below, kernel, open_stream, uniform
from swarmcore.parts import Array, Pool, Rounds, Selection, State, option, part
from swarmcore_sbpso._sets import rounded
from swarmcore_sbpso._tournament import KTournament, score_additions
from swarmcore_sbpso._words import ADD, REMOVE, WORD, append, checked_guides, draw, members, size_of, word

_POOL = 10
"""How many items a particle scores for a selection other than the k-tournament."""
_GUESSES = 8


@attrs.frozen
class AddItems:
    """⊙+: add c3·r3 items that are in none of X, Y and Ŷ, chosen by the value of X with the item added.

    `selection` is the k-tournament, whose k = 1 evaluates nothing. Any other chooses among ten random items.
    `rounding` is "down", or "random" to round up with a probability equal to the fraction.
    A set that already has the largest size first gives up a random member, so that it makes a swap.
    """

    works_on = ("set",)

    selection: Selection = part("selection", "k-tournament")
    rounding: str = option("down", "random")

    @property
    def coefficients(self) -> dict[str, tuple[float, float]]:
        return {"c3": (0.0, 5.0)}

    def velocity(self, state: State, guides: Array) -> Rounds[Array]:
        x, space, selection = state.position, state.space, self.selection
        counts, velocity = np.empty(x.shape[:2], np.int64), np.zeros(x.shape, np.uint8)
        most = _counts(state.c3, space.largest, self.rounding == "random", counts, *_stream(state, "r3"))
        if most == 0:
            return velocity
        if isinstance(selection, KTournament):
            wanted, most = counts * selection.k, most * selection.k
        else:
            wanted, most = (counts > 0) * _POOL, _POOL
        items, found = np.empty((*counts.shape, most), np.int64), np.empty(space.width, np.int64)
        y, guides = state.personal_best, checked_guides(guides)
        _outsiders(x, y, guides, wanted, items, found, *_stream(state, "outsiders"))
        if space.largest < space.width:
            x = x.copy()
            _make_room(x, items, space.largest, velocity, found, *_stream(state, "room"))
        if not isinstance(selection, KTournament):
            self._select(state, items, counts, velocity, *(yield from score_additions(state, x, items)))
        elif selection.k == 1:
            selection.mark_winners(items, tie := np.zeros(items.shape), tie, velocity)
        else:
            selection.mark_winners(items, *(yield from score_additions(state, x, items)), velocity)
        return velocity

    def _select(
        self, state: State, items: Array, counts: Array, velocity: Array, value: Array, violation: Array
    ) -> None:
        counts = np.minimum(counts, _POOL) * (items[:, :, 0] >= 0)
        with np.errstate(invalid="ignore"):
            gain = np.fmax(state.value[..., None] - value, 0.0)
        for i in range(items.shape[1]):
            pool = Pool(value[:, i].copy(), violation[:, i].copy(), gain[:, i].copy())
            run, slot = np.nonzero(self.selection.select(state, pool, counts[:, i].copy()))
            velocity[run, i, items[run, i, slot]] |= ADD


@attrs.frozen
class RemoveItems:
    """⊙−: remove random items that are in all of X, Y and Ŷ.

    `amount` says whether c4·r4 is their "share", as in the paper, or their "count", as in its 2012 version.
    `rounding` is "down", or "random" to round up with a probability equal to the fraction.
    """

    works_on = ("set",)

    amount: str = option("share", "count")
    rounding: str = option("down", "random")

    @property
    def coefficients(self) -> dict[str, tuple[float, float]]:
        return {"c4": (0.0, 1.0 if self.amount == "share" else 5.0)}

    def velocity(self, state: State, guides: Array) -> Array:
        x, y, guides = state.position, state.personal_best, checked_guides(guides)
        velocity, found = np.zeros(x.shape, np.uint8), np.empty(x.shape[2], np.int64)
        rules = self.amount == "share", self.rounding == "random"
        _remove(x, y, guides, state.c4, rules, velocity, found, *_stream(state, "r4"))
        return velocity


def _stream(state: State, label: str) -> tuple[Array, int]:
    return state.keys, state.ticket(label)


@kernel
def _counts(c3: Array, limit: int, at_random: bool, counts: Array, keys: Array, ticket: int) -> int:
    most = 0
    for run in range(c3.shape[0]):
        stream = open_stream(keys[run], ticket)
        for i in range(c3.shape[1]):
            count = rounded(c3[run, i] * uniform(stream, 2 * i), at_random, uniform(stream, 2 * i + 1), limit)
            counts[run, i], most = count, max(most, count)
    return most


@kernel
def _outsiders(
    x: Array, y: Array, guides: Array, wanted: Array, items: Array, found: Array, keys: Array, ticket: int
) -> None:
    """Draw from A = U ∖ (X ∪ Y ∪ Ŷ) with replacement, and pad with -1.

    In a large universe a guess is nearly sure to be in A, so A is listed only when guesses keep failing.
    """
    runs, particles, width = x.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for i in range(particles):
            own, guide, done, turn = open_stream(stream, i), guides[run, i], 0, 0
            while width > 4 * WORD and done < wanted[run, i] and turn < _GUESSES * (done + 1):
                item, turn = below(own, turn, width), turn + 1
                if not (x[run, i, item] or y[run, i, item] or y[run, guide, item]):
                    items[run, i, done] = item
                    done += 1
            if done < wanted[run, i]:
                size = 0
                for start in range(0, width, WORD):
                    free = ~(word(x, run, i, start) | word(y, run, i, start) | word(y, run, guide, start))
                    if width - start < WORD:
                        free &= ~(-1 << (width - start))
                    size = append(free, start, found, size)
                while size and done < wanted[run, i]:
                    items[run, i, done] = found[np.uint64(below(own, turn + done, size))]
                    done += 1
            for j in range(done, items.shape[2]):
                items[run, i, j] = -1


@kernel
def _make_room(
    x: Array, items: Array, largest: int, velocity: Array, found: Array, keys: Array, ticket: int
) -> None:
    for run in range(x.shape[0]):
        stream = open_stream(keys[run], ticket)
        for i in range(x.shape[1]):
            if items[run, i, 0] >= 0 and size_of(x, run, i) >= largest:
                size = members(x, run, i, found)
                for turn in range(size - largest + 1):
                    item = draw(found, size, turn, open_stream(stream, i))
                    x[run, i, item], velocity[run, i, item] = False, REMOVE


@kernel
def _remove(
    x: Array,
    y: Array,
    guides: Array,
    c4: Array,
    rules: tuple[bool, bool],
    velocity: Array,
    found: Array,
    keys: Array,
    ticket: int,
) -> None:
    runs, particles, width = x.shape
    share, at_random = rules
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for i in range(particles):
            own, guide, size = open_stream(stream, i), guides[run, i], 0
            for start in range(0, width, WORD):
                agreed = word(x, run, i, start) & word(y, run, i, start) & word(y, run, guide, start)
                size = append(agreed, start, found, size)
            amount = c4[run, i] * uniform(own, width) * (size if share else 1)
            for turn in range(rounded(amount, at_random, uniform(own, width + 1), size)):
                velocity[run, i, np.uint64(draw(found, size, turn, own))] = REMOVE
