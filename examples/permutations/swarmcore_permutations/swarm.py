"""A swarm of permutations. Its arrays have the shape (runs, particles, places)."""

from typing import Any

import attrs
import numpy as np

from swarmcore.parts import Array, SetupError, Space, State, variant_of
from swarmcore_pso import Swarm


@attrs.frozen
class Orders:
    """A position is an order of the items."""

    kind = "permutation"

    def check(self, space: Space) -> None:
        if space.kind != "permutation":
            raise SetupError("This algorithm searches a Permutation.")

    def sample(self, state: State, particles: int) -> Array:
        return state.uniform("position", particles, state.space.width).argsort(axis=2)


@attrs.frozen
class Swaps:
    """Clerc's algebra, in which a velocity is a list of swaps.

    For each place j in turn, it swaps j with `velocity[..., j]`, which is j for no swap. Any list of swaps
    has just one such form, and none is shorter, so velocities keep their shape.
    """

    works_on = ("permutation",)

    def subtract(self, target: Array, position: Array) -> Array:
        order, velocity = position.copy(), np.empty_like(position)
        for j in range(order.shape[2]):
            velocity[..., j] = (order == target[..., j, None]).argmax(axis=2)
            _swap(order, j, velocity[..., j])
        return velocity

    def scale(self, state: State, factor: Array, velocity: Array) -> Array:
        """The whole part of the factor repeats the list, and its fraction is how much of it follows."""
        still, (repeats, fraction) = _places(velocity), np.divmod(np.maximum(factor, 0), 1)
        swaps = np.cumsum(velocity != still, axis=2)
        scaled = np.where(swaps <= fraction[..., None] * swaps[..., -1:], velocity, still)
        for turn in range(int(repeats.max())):
            scaled = np.where(repeats[..., None] > turn, self.add(velocity, scaled), scaled)
        return scaled

    def add(self, first: Array, second: Array) -> Array:
        return self.subtract(_swapped(_swapped(_places(first), first), second), _places(first))

    def apply(self, state: State, position: Array, velocity: Array) -> Array:
        return _swapped(position, velocity)


@attrs.frozen
class Reverse:
    """With the probability c3, reverse a random stretch. Without it, the swarm stops once all agree."""

    works_on = ("permutation",)

    @property
    def coefficients(self) -> dict[str, tuple[float, float]]:
        return {"c3": (0.0, 1.0)}

    def velocity(self, state: State, guides: Array) -> Array:
        _, particles, width = state.position.shape
        first, last = np.split(np.sort(state.integers("stretch", width, particles, 2)), 2, axis=2)
        acts, place = state.uniform("reverse", particles) < state.c3, _places(state.position)
        return np.where(
            acts[..., None] & (first <= place) & (2 * place < first + last), first + last - place, place
        )


@variant_of(
    Swarm,
    representation="permutation",
    algebra="swaps",
    boundary="fly",
    terms="reverse",
    w=0.0,
    c1=0.5,
    c2=1.1,
    coefficients={"c3": 0.3},
)
def swap_pso(**settings: Any) -> Swarm:
    """A swarm of permutations that moves by swaps and reversals."""
    return Swarm(**settings)


def _places(like: Array) -> Array:
    """The order 0, 1, 2, ... for every particle, which is also the velocity that does nothing."""
    return np.broadcast_to(np.arange(like.shape[2]), like.shape)


def _swapped(position: Array, velocity: Array) -> Array:
    order = position.copy()
    for j in range(order.shape[2]):
        _swap(order, j, velocity[..., j])
    return order


def _swap(order: Array, place: int, others: Array) -> None:
    rows, there = order.reshape(-1, order.shape[2]), (np.arange(others.size), others.ravel())
    rows[:, place], rows[there] = rows[there], rows[:, place].copy()
