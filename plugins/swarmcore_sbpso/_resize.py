"""Keeping sets within the size limits."""

import attrs
import numpy as np

from swarmcore.kernels import below, kernel, open_stream
from swarmcore.parts import Array, State, flag
from swarmcore_sbpso._sets import Sets
from swarmcore_sbpso._words import WORD, draw, size_of, word

_GUESSES = 8


@attrs.frozen
class Resize:
    """Bring a set back to the nearest allowed size, undoing as little of its move as possible.

    With a set velocity, random items that the move didn't touch go or come first. With binary PSO's, the
    items with the lowest velocity go, and those with the highest come.

    With `redraw`, a swarm that has seen no finite value, and so has nothing to follow, is drawn afresh.
    """

    works_on = ("set",)

    redraw: bool = flag(True)

    def confine(self, state: State) -> None:
        self._restore_sizes(state)
        if self.redraw and np.count_nonzero(found := state.best_value < np.inf) < len(found):
            lost = ~found & np.isin(state.best_violation, (0, np.inf))  # else the violation shows the way
            state.position[lost] = Sets().sample(state, state.position.shape[1])[lost]

    def _restore_sizes(self, state: State) -> None:
        x, v, low, high = state.position, state.velocity, state.space.min_size, state.space.largest
        if low == 0 and high == x.shape[2]:
            return
        if v.dtype == np.uint8:
            _resize(x, v, low, high, np.empty(x.shape[2], np.int64), state.keys, state.ticket("resize"))
            return
        sizes = np.count_nonzero(x, axis=2)
        excess, ties = sizes - sizes.clip(low, high), state.uniform("resize", *x.shape[1:])
        for run, i in zip(*excess.nonzero(), strict=True):
            count, over = abs(excess[run, i]), excess[run, i] > 0
            items = np.flatnonzero(x[run, i] == over)
            pull = v[run, i, items] + 1e-9 * ties[run, i, items]
            x[run, i, items[np.argpartition(pull if over else -pull, count - 1)[:count]]] = not over


@kernel
def _resize(x: Array, v: Array, low: int, high: int, found: Array, keys: Array, ticket: int) -> None:
    runs, particles, width = x.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for i in range(particles):
            size, own = size_of(x, run, i), open_stream(stream, i)
            over, left = size > high, max(size - high, low - size)
            for turn in range(0 if over else _GUESSES * left):  # spares listing a large universe
                item = below(own, turn, width)
                if left and not x[run, i, item] and not v[run, i, item]:
                    x[run, i, item] = True
                    left -= 1
            for touched in range(2):
                if left > 0:
                    size = 0
                    for start in range(0, width, WORD):
                        held = word(x, run, i, start)
                        for j in range(start, min(start + WORD, width) if held or not over else 0):
                            if x[run, i, j] == over and (touched or not v[run, i, j]):
                                found[size] = j
                                size += 1
                    for turn in range(min(left, size)):
                        x[run, i, draw(found, size, turn, open_stream(own, touched))] = not over
                    left -= size
