"""Sets and their algebra, after Langeveld and Engelbrecht. Equation numbers are their paper's."""

import attrs
import numpy as np

from swarmcore import Subset
from swarmcore.kernels import kernel, open_stream, uniform
from swarmcore.parts import Array, Clamp, SetupError, Space, State, option
from swarmcore_sbpso._words import ADD, REMOVE, WORD, append, checked_guides, draw, word


@attrs.frozen
class Sets:
    """A position is a subset, held as a flag per item. Each particle starts with a random size."""

    kind = "set"

    def check(self, space: Space) -> None:
        if not isinstance(space, Subset):
            raise SetupError(
                "This algorithm searches subsets, given as sc.Subset(items). "
                'For any other space leave the choice to "auto".'
            )

    def sample(self, state: State, particles: int) -> Array:
        space = state.space
        sizes = space.min_size + state.integers("size", space.largest - space.min_size + 1, particles)
        position = np.zeros((state.runs, particles, space.width), dtype=bool)
        _sample(position, sizes, np.arange(space.width), state.keys, state.ticket("position"))
        return position


@attrs.frozen
class SetAlgebra:
    """A velocity is a set of additions and deletions, and a factor picks that share of them at random.

    It is held as a byte per item: 1 adds the item, 2 removes it, and both together leave it as it is.
    There is no inertia, since a velocity that has been applied has no further effect.
    `rounding` is "down", or "random" to round a count up with a probability equal to its fraction.
    """

    works_on = ("set",)

    rounding: str = option("down", "random")

    @property
    def coefficients(self) -> dict[str, tuple[float, float]]:
        return {"c1": (0.0, 1.0), "c2": (0.0, 1.0)}

    def subtract(self, target: Array, position: Array) -> Array:
        return (target & ~position) * np.uint8(ADD) | (position & ~target) * np.uint8(REMOVE)

    def scale(self, state: State, factor: Array, velocity: Array) -> Array:
        scaled, found = np.zeros_like(velocity), np.empty(2 * velocity.shape[2], np.int64)
        _scale(factor, self.rounding == "random", velocity, scaled, found, state.keys, state.ticket("scale"))
        return scaled

    def add(self, first: Array, second: Array) -> Array:
        return first | second

    def apply(self, state: State, position: Array, velocity: Array) -> Array:
        return (position | (velocity == ADD)) & (velocity != REMOVE)

    def move(self, state: State, guides: Array, further: Array | None, clamp: Clamp | None) -> None:
        x, y, guides = state.position, state.personal_best, checked_guides(guides)
        velocity = np.zeros(x.shape, np.uint8) if further is None else np.array(further, np.uint8, order="C")
        if velocity.shape != x.shape:
            raise SetupError(f"A term must return a velocity of shape {x.shape}, not {velocity.shape}.")
        r1, r2 = state.uniform_pairs("move", x.shape[1])
        tickets, found = (state.ticket("scale"), state.ticket("scale")), np.empty(x.shape[2], np.int64)
        at_random = self.rounding == "random"
        _attract(x, y, guides, state.c1 * r1, state.c2 * r2, at_random, velocity, found, state.keys, tickets)
        state.velocity = velocity if clamp is None else clamp.limit(state, velocity)
        _apply(x.reshape(-1), state.velocity.reshape(-1))


@kernel
def _sample(x: Array, sizes: Array, universe: Array, keys: Array, ticket: int) -> None:
    runs, particles, width = x.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for j in range(width):
            universe[j] = j
        for i in range(particles):
            for turn in range(sizes[run, i]):
                x[run, i, draw(universe, width, turn, open_stream(stream, i))] = True


@kernel
def rounded(amount: float, at_random: bool, chance: float, most: int) -> int:
    """A count from 0 to `most`. At random, it rounds up with a probability equal to the fraction."""
    return int(min(amount + at_random * chance, most)) if amount > 0 else 0


@kernel
def _scale(
    factor: Array, at_random: bool, velocity: Array, scaled: Array, found: Array, keys: Array, ticket: int
) -> None:
    runs, particles, width = velocity.shape
    for run in range(runs):
        stream = open_stream(keys[run], ticket)
        for i in range(particles):
            size = 0
            for pair in range(2 * width):
                if velocity[run, i, pair >> 1] & (ADD << (pair & 1)):
                    found[size] = pair
                    size += 1
            own = open_stream(stream, i)
            for turn in range(rounded(factor[run, i] * size, at_random, uniform(own, size), size)):
                pair = draw(found, size, turn, own)
                scaled[run, i, pair >> 1] |= ADD << (pair & 1)


@kernel
def _attract(
    x: Array,
    y: Array,
    guides: Array,
    cognitive: Array,
    social: Array,
    at_random: bool,
    velocity: Array,
    found: Array,
    keys: Array,
    tickets: tuple[int, int],
) -> None:
    """Join the first two terms of Eq. 14 to `velocity`."""
    runs, particles, width = x.shape
    for term in range(2):
        for run in range(runs):
            stream = open_stream(keys[run], tickets[term])
            for i in range(particles):
                target, factor = (guides[run, i], social[run, i]) if term else (i, cognitive[run, i])
                if factor > 0:
                    size, own = 0, open_stream(stream, i)
                    for start in range(0, width, WORD):
                        size = append(
                            word(x, run, i, start) ^ word(y, run, target, start), start, found, size
                        )
                    for turn in range(rounded(factor * size, at_random, uniform(own, size), size)):
                        item = np.uint64(draw(found, size, turn, own))
                        velocity[run, i, item] |= REMOVE if x[run, i, item] else ADD


@kernel
def _apply(x: Array, velocity: Array) -> None:
    for j in range(np.uint64(len(x))):
        x[j] = (x[j] | (velocity[j] == ADD)) & (velocity[j] != REMOVE)
