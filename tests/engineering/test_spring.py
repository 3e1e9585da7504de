"""The spring against its equations and its optimum."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize

import swarmcore as sc
from swarmcore.parts import SetupError

BEST = {
    "spring": [0.0516890610827634562, 0.356717739799440843, 11.2889657516133399],
    "spring-printed": [0.05, 0.374436716914643696, 8.54630594918727468],
}
both = pytest.mark.parametrize("name", BEST)


def weight(x):
    return (x[2] + 2) * x[1] * x[0] ** 2


def limits(x, name):
    x1, x2, x3 = x
    denominator = 12566 * (x2 * x1**3 - x1**4) if name == "spring" else 12566 * x2 * x1**3
    return np.array(
        [
            1 - x2**3 * x3 / (71785 * x1**4),
            (4 * x2**2 - x1 * x2) / denominator + 1 / (5108 * x1**2) - 1,
            1 - 140.45 * x1 / (x2**2 * x3),
            (x1 + x2) / 1.5 - 1,
        ]
    )


def scores(problem, points):
    return [each[0] for each in problem.batch(None, points[None], np.ones((1, len(points)), bool))]


@both
def test_batch_and_single_calls_follow_the_equations(name):
    problem = pickle.loads(pickle.dumps(sc.problem(name)))
    points = np.exp(
        np.random.default_rng(1).uniform(*np.log([problem.space.low, problem.space.high]), (500, 3))
    )
    values, violations = scores(problem, points)
    assert_allclose(values, weight(points.T), rtol=1e-14)
    assert_allclose(violations, np.maximum(limits(points.T, name), 0).sum(axis=0), rtol=1e-11)
    assert_array_equal(values, [problem(x) for x in points])
    assert_array_equal(violations, [problem.violation(x) for x in points])
    assert 0 < np.count_nonzero(violations) < len(points)


@both
def test_scipy_finds_the_same_optimum(name):
    problem = sc.problem(name)
    found = minimize(
        lambda x: 100 * weight(x),
        [0.06, 0.5, 8],
        method="SLSQP",
        bounds=np.c_[problem.space.low, problem.space.high],
        constraints={"type": "ineq", "fun": lambda x: -limits(x, name)},
        options={"ftol": 1e-14, "maxiter": 1000},
    )
    assert weight(found.x) == pytest.approx(problem.optimum, rel=1e-7)


@both
def test_no_feasible_value_is_under_the_optimum_even_by_rounding(name):
    problem, random = sc.problem(name), np.random.default_rng(2)
    near = BEST[name] * (1 + random.normal(size=(300_000, 3)) * np.logspace(-16.5, 0, 300_000)[:, None])
    anywhere = random.uniform(problem.space.low, problem.space.high, (300_000, 3))
    values, violations = scores(
        problem, np.clip(np.r_[near, anywhere], problem.space.low, problem.space.high)
    )
    assert problem.optimum <= values[violations == 0].min() < problem.optimum * (1 + 1e-12)


def test_the_printed_optimum_breaks_the_true_stress_limit():
    assert sc.problem("spring").violation(BEST["spring-printed"]) > 0.1


def test_a_coil_as_thin_as_its_wire_is_infeasible():
    assert sc.problem("spring").violation([0.5, 0.5, 10]) == np.inf


def test_a_swarm_ends_feasible_and_explains_its_answer():
    problem = sc.problem("spring")
    for result in sc.solve(problem, "pso", runs=3, seed=1, max_evaluations=6000):
        assert result.violation == 0 and problem.optimum <= result.fun < 0.015
        assert_allclose(list(result.details["constraints"].values()), limits(result.x, "spring"), atol=1e-13)


@pytest.mark.parametrize("x", [[1, 2], "abc", None, [[0.1, 0.3, 5]]])
def test_a_bad_design(x):
    with pytest.raises(SetupError, match="Expected 3 numbers"):
        sc.problem("spring")(x)
