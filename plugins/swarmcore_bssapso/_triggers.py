"""When the belief space is updated. A trigger is asked before a move, when `iteration - 1` are complete."""

import attrs
import numpy as np

from swarmcore.parts import Array, State, whole


@attrs.frozen
class Always:
    """After every iteration."""

    def fires(self, state: State, last: Array) -> bool:
        return state.iteration - state.began_iteration > 1


@attrs.frozen
class Fixed:
    """After every `period` iterations."""

    period: int = whole(200, low=1)

    def fires(self, state: State, last: Array) -> bool:
        complete = state.iteration - 1 - state.began_iteration
        return complete > 0 and complete % self.period == 0


@attrs.frozen
class Stagnate:
    """After `period` iterations in which the best has not improved and the trigger has not fired."""

    period: int = whole(100, low=1, high=2**61)

    def fires(self, state: State, last: Array) -> Array:
        return np.maximum(state.improved_at, last) <= state.iteration - 1 - self.period


@attrs.frozen
class TimeVariant:
    """After a period that changes linearly from `first` to `last` iterations over the run."""

    first: int = whole(300, low=1)
    last: int = whole(100, low=1)

    def fires(self, state: State, last: Array) -> Array:
        period = self.first + (self.last - self.first) * state.progress(per_iteration=state.value.shape[1])
        return state.iteration - 1 - last >= period
