"""The space of orders."""

from typing import Any

import attrs
import numpy as np

from swarmcore.parts import Array, SetupError, Space


@attrs.frozen
class Permutation(Space):
    """Every order of `items`. The objective gets a list of them, and a point is a row of their indices."""

    kind = "permutation"
    dtype = np.int64

    items: tuple[Any, ...] = attrs.field(converter=tuple)

    def __attrs_post_init__(self) -> None:
        if not self.items or len(set(self.items)) < len(self.items):
            raise SetupError("A Permutation needs at least one item, and no item twice.")

    @property
    def width(self) -> int:
        return len(self.items)

    def decode(self, point: Array) -> list[Any]:
        return [self.items[index] for index in point.tolist()]

    def encode(self, candidate: Any) -> Array:
        if (
            not np.iterable(candidate)
            or len(candidate) != self.width
            or any(item not in list(candidate) for item in self.items)
        ):
            raise SetupError(f"Expected each of the {self.width} items once, not {candidate!r}.")
        return np.array([self.items.index(item) for item in candidate])
