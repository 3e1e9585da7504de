"""A quadrotor under four PID loops: its equations, and their integration. Units are SI, angles radians.

The state is altitude, roll, pitch and yaw (0 to 3); the climb rate and the body rates p, q and r (4 to 7);
the integrals of the four errors (8 to 11); the thrusts of the front, left, rear and right rotors (12 to 15);
and the cost so far (16). The body's axes point forward, left and up.
"""

import math

import numpy as np

from swarmcore.kernels import kernel
from swarmcore.parts import Array

GRAVITY, MASS, DRAG = 9.81, 1.0, 0.3
IX, IY, IZ = 0.010, 0.012, 0.020
ARM, TORQUE_PER_THRUST = 0.2, 0.02
MOST_THRUST, MOTOR_LAG = 6.0, 0.05
HOVER = MASS * GRAVITY / 4

ERROR_UNITS = 1.0, 0.3, 0.3, 0.5
EFFORT_WEIGHT = 0.1
MOST_TILT, CRASH_COST = math.radians(80), 1000.0
STEPS_PER_SECOND, STATES = 100, 17


@kernel
def _slopes(s: Array, gains: Array, target: Array, load: Array, out: Array) -> None:
    """The state's derivative. `load` is an extra mass and three torques, unknown to the controller."""
    cost = 0.0
    for axis in range(4):
        error = target[axis] - s[axis]
        out[8 + axis] = error
        cost += abs(error) / ERROR_UNITS[axis]

    def wanted(axis: int) -> float:  # an acceleration; D acts on the measured rate, so a step gives no kick
        kp, ki, kd = gains[3 * axis], gains[3 * axis + 1], gains[3 * axis + 2]
        return kp * out[8 + axis] + ki * s[8 + axis] - kd * s[4 + axis]

    lift, spin = MASS * (GRAVITY + wanted(0)) / 4, IZ * wanted(3) / (4 * TORQUE_PER_THRUST)
    roll, pitch = IX * wanted(1) / (2 * ARM), IY * wanted(2) / (2 * ARM)
    commands = lift - pitch + spin, lift + roll - spin, lift + pitch + spin, lift - roll - spin
    for rotor in range(4):
        command = min(max(commands[rotor], 0.0), MOST_THRUST)
        out[12 + rotor] = (command - s[12 + rotor]) / MOTOR_LAG
        cost += EFFORT_WEIGHT * (command / HOVER - 1) ** 2
    out[16] = cost

    sin_roll, cos_roll, sin_pitch, cos_pitch = math.sin(s[1]), math.cos(s[1]), math.sin(s[2]), math.cos(s[2])
    climb, p, q, r = s[4], s[5], s[6], s[7]
    front, left, rear, right = s[12], s[13], s[14], s[15]
    turn = (q * sin_roll + r * cos_roll) / cos_pitch
    out[0], out[1], out[2], out[3] = climb, p + turn * sin_pitch, q * cos_roll - r * sin_roll, turn
    out[4] = ((front + left + rear + right) * cos_roll * cos_pitch - DRAG * climb) / (
        MASS + load[0]
    ) - GRAVITY
    out[5] = (ARM * (left - right) + load[1] + (IY - IZ) * q * r) / IX
    out[6] = (ARM * (rear - front) + load[2] + (IZ - IX) * p * r) / IY
    out[7] = (TORQUE_PER_THRUST * (front - left + rear - right) + load[3] + (IX - IY) * p * q) / IZ


@kernel
def fly(gains: Array, targets: Array, load: Array, path: Array) -> float:
    """The mean cost of following one row of `targets` each second, by the classical Runge-Kutta method.

    The states go into the rows of `path`, as far as it reaches. Tipping over ends the flight, and costs
    the more the sooner it happens.
    """
    s, trial, k = np.zeros(STATES), np.zeros(STATES), np.zeros((4, STATES))
    for rotor in range(4):
        s[12 + rotor] = HOVER
    steps, h = len(targets) * STEPS_PER_SECOND, 1 / STEPS_PER_SECOND
    for step in range(steps + 1):
        if step < len(path):
            for j in range(STATES):
                path[step, j] = s[j]
        if not (abs(s[1]) < MOST_TILT and abs(s[2]) < MOST_TILT):
            return CRASH_COST * (2 - step / steps)
        if step < steps:
            for stage in range(4):
                for j in range(STATES):
                    trial[j] = s[j] + (0.0, h / 2, h / 2, h)[stage] * k[stage - 1, j]
                _slopes(trial, gains, targets[step // STEPS_PER_SECOND], load, k[stage])
            for j in range(STATES):
                s[j] += h / 6 * (k[0, j] + 2 * k[1, j] + 2 * k[2, j] + k[3, j])
    return s[16] / len(targets)


@kernel
def fly_all(points: Array, mask: Array, targets: Array, load: Array, costs: Array) -> None:
    no_path = np.zeros((0, STATES))
    for run in range(points.shape[0]):
        for i in range(points.shape[1]):
            costs[run, i] = fly(points[run, i], targets, load, no_path) if mask[run, i] else np.inf
