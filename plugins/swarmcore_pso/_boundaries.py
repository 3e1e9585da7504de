"""What becomes of a coordinate that has left its bounds."""

import attrs
import numpy as np

from swarmcore.parts import Array, State


@attrs.frozen
class Fly:
    """The particle flies on. While it is outside, it is not evaluated and costs nothing."""

    stops = False

    def confine(self, state: State) -> None:
        """The engine already leaves out what is outside."""


class _Rule:
    """A rule for just the coordinates that are outside, which it gets as flat arrays."""

    works_on = ("real",)

    def confine(self, state: State) -> None:
        x, v, space = state.position, state.velocity, state.space
        outside = np.nonzero((x < space.low) | (x > space.high))
        if len(outside[0]):
            low, high = space.low[outside[2]], space.high[outside[2]]
            moved, v[outside] = self._bring_back(state, outside, x[outside], v[outside], low, high)
            x[outside] = np.clip(moved, low, high)  # against rounding

    def _bring_back(
        self, state: State, outside: tuple[Array, ...], x: Array, v: Array, low: Array, high: Array
    ) -> tuple[Array, Array | float]:
        raise NotImplementedError


@attrs.frozen
class Clip(_Rule):
    """The coordinate stops at the bound, and loses its velocity."""

    stops = True

    def _bring_back(
        self, state: State, outside: tuple[Array, ...], x: Array, v: Array, low: Array, high: Array
    ) -> tuple[Array, float]:
        return np.clip(x, low, high), 0.0


@attrs.frozen
class Reflect(_Rule):
    """The coordinate bounces off the bounds, as often as its step takes it there."""

    def _bring_back(
        self, state: State, outside: tuple[Array, ...], x: Array, v: Array, low: Array, high: Array
    ) -> tuple[Array, Array]:
        folded = (x - low) % (2 * (high - low))
        turned = folded > high - low
        return np.where(turned, high - (folded - (high - low)), low + folded), np.where(turned, -v, v)


@attrs.frozen
class Wrap(_Rule):
    """The coordinate comes in again at the opposite bound, for periodic variables such as angles."""

    def _bring_back(
        self, state: State, outside: tuple[Array, ...], x: Array, v: Array, low: Array, high: Array
    ) -> tuple[Array, Array]:
        return low + (x - low) % (high - low), v


@attrs.frozen
class Midpoint(_Rule):
    """The coordinate lands halfway between where it was and the bound. That step becomes its velocity."""

    def _bring_back(
        self, state: State, outside: tuple[Array, ...], x: Array, v: Array, low: Array, high: Array
    ) -> tuple[Array, Array]:
        before = np.clip(x - v, low, high)
        step = (np.clip(x, low, high) - before) / 2
        return before + step, step


@attrs.frozen
class Resample(_Rule):
    """The coordinate is drawn afresh between its bounds, and loses its velocity."""

    def _bring_back(
        self, state: State, outside: tuple[Array, ...], x: Array, v: Array, low: Array, high: Array
    ) -> tuple[Array, float]:
        return low + (high - low) * state.uniform("resample", *state.position.shape[1:])[outside], 0.0
