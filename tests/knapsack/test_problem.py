import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import swarmcore as sc


def knapsack(profits, weights, capacities, **settings):
    return sc.problem("knapsack", profits=profits, weights=weights, capacities=capacities, **settings)


@given(st.data(), st.integers(1, 9), st.integers(1, 3), st.integers(0, 6))
def test_decimals_are_added_as_fractions_are(data, n, m, places):
    amounts = st.lists(st.integers(0, 10**7).map(lambda k: Fraction(k, 10**places)), min_size=n, max_size=n)
    profits, *weights = (data.draw(amounts) for _ in range(m + 1))
    chosen = sorted(data.draw(st.sets(st.integers(0, n - 1))))
    loads = [sum(row[j] for j in chosen) for row in weights]
    exact = knapsack(np.array(profits, float), np.array(weights, float), np.array(loads, float))
    assert exact(chosen) == float(sum(profits[j] for j in chosen))
    assert exact.violation(chosen) == 0
    if loads[0]:
        loads[0] -= Fraction(1, 10**places)
        assert knapsack(profits, weights, loads).violation(chosen) > 0


def test_a_capacity_summed_in_floats_holds_its_weights():
    assert knapsack([1, 1], [0.7, 0.1], 0.7 + 0.1).violation([0, 1]) == 0
    assert knapsack([1, 1], np.float32([0.1, 0.2]), 0.3).violation([0, 1]) == 0
    for weights in np.random.default_rng(0).random((20, 50)):
        assert knapsack(weights, weights, weights[:30].sum()).violation(range(30)) == 0
        assert knapsack(weights, weights, weights[:30].sum() - 1e-11).violation(range(30)) > 0


def test_large_whole_numbers_stay_exact():
    problem = knapsack([1, 1], [2**52, 1], 2**52)
    assert (problem.violation([0]), problem.violation([0, 1])) == (0, 1)


@pytest.mark.parametrize("infeasible", ["graded", "worst"])
def test_batch_and_marginal_agree_with_matrix_products(infeasible):
    rng = np.random.default_rng(1)
    p, w, c = rng.integers(-9, 99, 21) / 4, rng.integers(0, 99, (3, 21)) / 2, np.array([260, 250, 280])
    problem = knapsack(p, w, c, infeasible=infeasible)

    def expected(x):
        excess = (x @ w.T - c).clip(0).sum(axis=-1)
        return (x @ p, excess) if infeasible == "graded" else (np.where(excess, -np.inf, x @ p), 0 * excess)

    x = rng.random((2, 30, 21)) < 0.5
    x[..., :2] = False
    assert 10 < (x @ w.T <= c).all(axis=-1).sum() < 50
    np.testing.assert_array_equal(problem.batch(None, x, np.ones((2, 30), bool)), expected(x))
    chosen = problem.space.decode_each(x[0])
    np.testing.assert_array_equal(
        [[f(each) for each in chosen] for f in (problem, problem.violation)], expected(x[0])
    )
    scores = np.array(problem.data.marginal(x, np.tile([1, 0, -1], (2, 30, 1))))
    for k, item in enumerate([1, 0]):
        np.testing.assert_array_equal(scores[..., k], expected(x | (np.arange(21) == item)))


@pytest.mark.parametrize(("resources", "tightness"), list(itertools.product([1, 4], [0, 0.3, 1])))
def test_details_give_the_loads_and_the_linear_bound(resources, tightness):
    problem = sc.problem("knapsack", items=25, resources=resources, tightness=tightness)
    data, details = problem.data, problem.explain([2, 5])
    bound = -linprog(-data.profits, data.weights, data.capacities, bounds=(0, 1)).fun
    assert details["lp_bound"] == pytest.approx(bound, abs=1e-6)
    assert [each["used"] for each in details["resources"]] == data.weights[:, [2, 5]].sum(axis=1).tolist()
    if tightness:
        assert details["lp_gap_percent"] == pytest.approx(100 * (1 - problem([2, 5]) / bound))


def test_the_generator_follows_chu_and_beasley():
    data, same, other = (sc.problem("knapsack", items=2000, tightness=0.25, seed=s).data for s in (3, 3, 4))
    assert (data.weights == same.weights).all() and (data.weights != other.weights).any()
    assert (data.weights.shape, data.weights.min(), data.weights.max()) == ((5, 2000), 1, 1000)
    np.testing.assert_allclose(data.capacities, data.weights.sum(axis=1) / 4, atol=0.5)
    bonus = data.profits - data.weights.mean(axis=0)
    np.testing.assert_allclose(np.quantile(bonus, [0, 0.5, 1]), [0, 250, 500], atol=15)


def test_the_problem_keeps_its_own_copy():
    profits = np.array([1.0, 2.0])
    problem = knapsack(profits, [1, 1], 1)
    profits[0] = 9
    assert problem([0]) == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weights": [[1, 2], [3, 4], [5, 6]], "capacities": [1, 2]}, "Transpose"),
        ({"weights": [1, -2, 3]}, r"weights\[0, 1\] is -2"),
        ({"profits": [1, np.nan, 3]}, r"profits\[1\] is nan"),
        ({"weights": [[1, 2, 3], [1]]}, "equal length"),
        ({"profits": []}, "at least one"),
        ({"capacities": None}, "needs a file"),
        ({"instance": 2}, "'instance' doesn't go with 'profits'"),
        ({"infeasible": "wurst"}, "Did you mean 'worst'"),
    ],
)
def test_mistakes_are_named(settings, message):
    with pytest.raises(sc.SetupError, match=message):
        knapsack(**{"profits": [1, 2, 3], "weights": [1, 2, 3], "capacities": 4} | settings)


@pytest.mark.parametrize("chosen", [[3], [-1], [0, 0], [True, False, True], [0.5], 1])
def test_a_candidate_is_a_list_of_indices(chosen):
    with pytest.raises(sc.SetupError, match="ind"):
        knapsack([1, 2, 3], [1, 2, 3], 4)(chosen)
