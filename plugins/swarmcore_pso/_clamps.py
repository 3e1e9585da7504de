"""Limits on real velocities."""

import attrs
import numpy as np

from swarmcore.parts import Array, Box, State, number


@attrs.frozen
class PerDimension:
    """Each component is at most `delta` times the width of its bounds."""

    works_on = ("real",)

    delta: float = number(1.0, low=0, high=1e6)

    def ceiling(self, space: Box) -> Array:
        return self.delta * (space.high - space.low)

    def limit(self, state: State, velocity: Array) -> Array:
        ceiling = self.ceiling(state.space)
        return np.clip(velocity, -ceiling, ceiling)


@attrs.frozen
class Magnitude:
    """The velocity keeps its direction, and is at most `delta` times as long as the bounds' diagonal."""

    works_on = ("real",)

    delta: float = number(1.0, low=0, high=1e6)

    def limit(self, state: State, velocity: Array) -> Array:
        longest = self.delta * np.linalg.norm(state.space.high - state.space.low)
        length = np.sqrt((velocity * velocity).sum(axis=2, keepdims=True))
        return velocity * np.divide(longest, length, out=np.ones_like(length), where=length > longest)
