"""The quadrotor against SciPy's integration of the same physics in another form."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import swarmcore as sc
from swarmcore.parts import SetupError

INERTIA = np.array([0.010, 0.012, 0.020])
ROTORS = 0.2 * np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]])
# From the rotors' thrusts to the total thrust and the three torques
WRENCH = np.c_[np.ones(4), np.cross(ROTORS, [0, 0, 1]) + np.outer([1, -1, 1, -1], [0, 0, 0.02])].T
MIXER = np.linalg.inv(WRENCH)
LOADS = {"steps": (0.15, [0.02, -0.015, 0.005]), "slalom": (0.3, [-0.03, 0.02, -0.01])}


def pose(s):
    R = s[5:14].reshape(3, 3)
    return np.array([s[0], np.arctan2(R[2, 1], R[2, 2]), -np.arcsin(R[2, 0]), np.arctan2(R[1, 0], R[0, 0])])


def slopes(_, s, gains, target, payload, torque):
    """Newton's and Euler's equations, with the attitude as a rotation matrix."""
    climb, w, R, integrals, thrusts = s[1], s[2:5], s[5:14].reshape(3, 3), s[14:18], s[18:22]
    (kp, ki, kd), error = gains.reshape(4, 3).T, target - pose(s)
    wanted = kp * error + ki * integrals - kd * s[1:5]
    commands = np.clip(MIXER @ np.array([9.81 + wanted[0], *(INERTIA * wanted[1:])]), 0, 6)
    wrench, skew = WRENCH @ thrusts, np.array([[0, -w[2], w[1]], [w[2], 0, -w[0]], [-w[1], w[0], 0]])
    rise = (R[2, 2] * wrench[0] - 0.3 * climb) / (1 + payload) - 9.81
    spin = (wrench[1:] + torque - skew @ (INERTIA * w)) / INERTIA
    cost = (abs(error) / [1, 0.3, 0.3, 0.5]).sum() + 0.1 * ((commands / (9.81 / 4) - 1) ** 2).sum()
    return np.concatenate(
        [[climb, rise], spin, (R @ skew).ravel(), error, (commands - thrusts) / 0.05, [cost]]
    )


@pytest.fixture(scope="module")
def tuned():
    algorithm = sc.algorithm("pso", boundary="reflect")
    return sc.solve(sc.problem("quadrotor"), algorithm, seed=1, max_evaluations=3000)[0]


@pytest.mark.parametrize("manoeuvre", LOADS)
@pytest.mark.parametrize("which", ["starting", "tuned"])
def test_flights_agree_with_solve_ivp(manoeuvre, which, tuned):
    problem = sc.problem("quadrotor", manoeuvre=manoeuvre)
    gains = tuned.x if which == "tuned" else problem.data.starting_gains
    flight = problem.data.flight(gains)
    s, states = np.r_[np.zeros(5), np.eye(3).ravel(), np.zeros(4), np.full(4, 9.81 / 4), 0], []
    for target in flight["target"][:-1:100]:
        arguments = gains, target, *LOADS[manoeuvre]
        second = solve_ivp(
            slopes, (0, 1), s, args=arguments, t_eval=np.linspace(0, 1, 101), rtol=1e-7, atol=1e-8
        )
        states += list(second.y.T[:-1])
        s = second.y[:, -1]
    assert_allclose(flight["response"][:-1], [pose(state) for state in states], atol=3e-4)
    assert_allclose(flight["thrust"][:-1], np.array(states)[:, 18:22], atol=0.02)
    assert problem(gains) == pytest.approx(s[-1] / 8, rel=3e-4)


@pytest.mark.parametrize("manoeuvre", LOADS)
def test_tuned_gains_clearly_beat_the_starting_ones(manoeuvre, tuned):
    problem = sc.problem("quadrotor", manoeuvre=manoeuvre)
    assert problem(tuned.x) < 0.8 * problem(problem.data.starting_gains) < 2
    assert tuned.details["pitch"]["kd"] == tuned.x[8]


def test_motors_saturate():
    problem = sc.problem("quadrotor")
    thrust = problem.data.flight([100, 0, 10, *problem.data.starting_gains[3:]])["thrust"]
    assert 0 <= thrust.min() < 0.2 and 5.8 < thrust.max() <= 6


def test_an_earlier_crash_costs_more_and_any_crash_more_than_falling():
    problem = sc.problem("quadrotor")
    start = problem.data.starting_gains
    early, late = (np.r_[start[:3], 0, 0, kd, start[6:]] for kd in (0, 4))
    assert problem(early) > problem(late) >= 1000 > problem(np.r_[0, 0, 0, start[3:]])
    assert np.isnan(problem.data.flight(early)["response"][-1]).all()


def test_a_batch_is_finite_and_equals_single_calls():
    problem = pickle.loads(pickle.dumps(sc.problem("quadrotor", manoeuvre="slalom")))
    random = np.random.default_rng(1)
    points, mask = problem.space.high * random.random((2, 50, 12)) ** 3, random.random((2, 50)) < 0.8
    costs = problem.batch(None, points, mask)[mask]
    assert np.isfinite(costs).all()
    assert_array_equal(costs, [problem(x) for x in points[mask]])


def test_mistakes():
    with pytest.raises(SetupError, match="Did you mean 'steps'"):
        sc.problem("quadrotor", manoeuvre="step")
    with pytest.raises(SetupError, match="Expected 12 numbers"):
        sc.problem("quadrotor")([1, 2, 3])
