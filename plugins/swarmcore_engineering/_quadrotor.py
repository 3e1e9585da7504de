"""Tuning a quadrotor's PID gains."""

from typing import Any

import attrs
import numpy as np

from swarmcore.parts import Array, Problem, State, option
from swarmcore_engineering import _flight
from swarmcore_engineering._design import as_design

_AXES = "altitude", "roll", "pitch", "yaw"
_MOST_GAINS = (100, 100, 30), (400, 400, 40), (400, 400, 40), (100, 100, 30)
_STARTING_POLES = 1.5, 4.0, 4.0, 2.0

# One row of altitude, roll, pitch and yaw for each second
_TARGETS = {
    "steps": np.array(
        [
            [1.0, 0.0, 0.0, 0.0],
            [1.0, 0.0, 0.0, 0.0],
            [1.0, 0.3, 0.0, 0.0],
            [1.0, 0.0, 0.0, 0.0],
            [1.0, 0.0, 0.3, 0.0],
            [1.0, 0.0, 0.0, 0.0],
            [1.0, 0.0, 0.0, 0.5],
            [1.0, 0.0, 0.0, 0.5],
        ]
    ),
    "slalom": np.array(
        [
            [0.5, 0.2, -0.15, 0.0],
            [0.5, -0.25, -0.15, -0.3],
            [1.2, 0.25, 0.1, -0.3],
            [1.2, -0.35, 0.1, 0.3],
            [1.2, 0.15, -0.25, 0.3],
            [0.4, -0.2, -0.25, 0.3],
            [0.4, 0.0, 0.0, -0.1],
            [0.4, 0.0, 0.0, -0.1],
        ]
    ),
}
# An extra mass, and steady torques about the three axes
_LOADS = {"steps": np.array([0.15, 0.02, -0.015, 0.005]), "slalom": np.array([0.3, -0.03, 0.02, -0.01])}


@attrs.frozen
class Quadrotor:
    """The objective of the quadrotor problem, and its `data`."""

    manoeuvre: str = option(*_TARGETS)

    @property
    def starting_gains(self) -> Array:
        """Textbook gains: on an ideal double integrator, each loop would have a triple pole at −ω."""
        return np.array([(3 * w**2, w**3, 3 * w) for w in _STARTING_POLES]).ravel()

    def __call__(self, gains: Any) -> float:
        return self._fly(gains, np.empty((0, _flight.STATES)))

    def flight(self, gains: Any) -> dict[str, Array]:
        """The "time", and in four columns the "target", "response" and "thrust". NaN after a crash."""
        targets = np.repeat(_TARGETS[self.manoeuvre], _flight.STEPS_PER_SECOND, axis=0)
        path = np.full((len(targets) + 1, _flight.STATES), np.nan)
        self._fly(gains, path)
        return {
            "time": np.arange(len(path)) / _flight.STEPS_PER_SECOND,
            "target": np.r_[targets, targets[-1:]],
            "response": path[:, :4],
            "thrust": path[:, 12:16],
        }

    def _batch(self, state: State, points: Array, mask: Array) -> Array:
        costs = np.empty(mask.shape)
        _flight.fly_all(points, mask, _TARGETS[self.manoeuvre], _LOADS[self.manoeuvre], costs)
        return costs

    def _fly(self, gains: Any, path: Array) -> float:
        gains = as_design(gains, 12, "kp, ki and kd for altitude, roll, pitch and yaw")
        return _flight.fly(gains, _TARGETS[self.manoeuvre], _LOADS[self.manoeuvre], path)


def _explain(gains: Any) -> dict[str, Any]:
    loops = zip(_AXES, np.reshape(gains, (4, 3)).tolist(), strict=True)
    return {axis: dict(zip(("kp", "ki", "kd"), loop, strict=True)) for axis, loop in loops}


def quadrotor(manoeuvre: str = "steps") -> Problem:
    """The twelve PID gains with which a simulated quadrotor best follows a manoeuvre.

    The variables are kp, ki and kd for altitude, roll, pitch and yaw. The `manoeuvre` is "steps", which
    moves one axis at a time, or "slalom", which moves them together under a heavier load.
    `problem.data` has `starting_gains`, and `flight(gains)` for plotting.
    """
    model = Quadrotor(manoeuvre)
    bounds = [(0, most) for loop in _MOST_GAINS for most in loop]
    return Problem(model, bounds, name="quadrotor", batch=model._batch, data=model, explain=_explain)
