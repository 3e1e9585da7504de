import decimal
import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmcore as sc
from swarmcore.testing import check
from swarmcore_pso import Swarm

ORDERED = ["psmsao-exhaustive", "psmsao-sweep"]
FORMS = ["psmsao", *ORDERED]


def run(function, space, algorithm, **options):
    """The result, and every candidate that the objective saw."""
    seen = []
    result = sc.minimize(
        lambda x: seen.append(x.copy()) or function(x), space, algorithm=algorithm, **{"seed": 1} | options
    )
    assert result.nfev == len(seen)
    return result, seen


def bowl(centre):
    return lambda x: float(((x - centre) ** 2).sum())


@pytest.mark.parametrize(
    ("kind", "part"),
    [
        ("algorithm", "psmsao"),
        ("algorithm", {"name": "psmsao", "candidates": 7, "signed": False, "particles": 20}),
        ("algorithm", "psmsao-sweep"),
        ("algorithm", {"name": "psmsao-exhaustive", "particles": 1, "batch": 9}),
        ("representation", "digits"),
        ("algebra", "digits"),
        ("boundary", "digit-clip"),
        ("term", "digit-kick"),
    ],
)
def test_contract(kind, part):
    check(kind, part)


@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize("name", ORDERED)
@given(hundredths=st.tuples(st.integers(-512, 512), st.integers(-512, 512)) | st.just((263, 131)))
def test_the_centre_of_a_bowl_is_found_exactly(name, signed, hundredths):
    centre = [float(f"{k}e-2") for k in hundredths]
    result, _ = run(bowl(centre), [(-5.12, 5.12)] * 2, {"name": name, "signed": signed})
    assert (result.x.tolist(), result.fun, result.stopped_by) == (centre, 0, "finished")


def test_the_stochastic_form_finds_the_papers_example():
    result, _ = run(bowl([2.63, -1.31]), [(-5, 5)] * 2, "psmsao", max_evaluations=5000, target=0)
    assert result.x.tolist() == [2.63, -1.31]


def test_an_iteration_of_the_papers_swarm_is_one_evaluation():
    assert run(bowl(0.5), [(-5, 5)] * 4, "psmsao", max_iterations=100)[0].nfev == 101


def test_the_exhaustive_form_is_the_printed_nested_loops():
    def function(x):
        return float(np.sin(3 * x[0]) + (x[0] - 0.4 * x[1]) ** 2 + abs(x[1] + 0.777))

    expected, best = [], (0, 0)
    for step, reach in ((100, 4), (10, 9), (1, 9)):
        lines = [[at + k * step for k in range(-reach, reach + 1)] for at in best]
        expected += itertools.product(*lines)
        best = min(expected, key=lambda point: function(np.array(point) / 100))
    _, seen = run(function, [(-4, 4)] * 2, {"name": "psmsao-exhaustive", "batch": 50})
    assert np.array_equal(seen, np.array(expected) / 100)


def test_exhaustive_batches_are_bounded():
    optimizer = sc.Optimizer([(0, 9e6)], algorithm="psmsao-exhaustive")
    assert len(optimizer.ask()) == 4096


@pytest.mark.parametrize(
    ("dimensions", "budget", "count"),
    [(2, 842, "843"), (10, None, "12,288,069,940,203"), (5000, 10, r"e\+6394")],
)
def test_a_grid_beyond_the_budget_is_refused_before_any_evaluation(dimensions, budget, count):
    with pytest.raises(sc.SetupError, match=count):
        sc.minimize(
            pytest.fail, [(-5, 5)] * dimensions, algorithm="psmsao-exhaustive", max_evaluations=budget
        )


@pytest.mark.parametrize("name", ORDERED)
@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize(
    ("bounds", "particles", "centre"),
    [
        ((0.25, 0.75), 3, 0.63),
        ((2.555, 2.9), 3, 2.56),
        ((-0.9, -0.1), 2, -0.7),
        ((1e-9, 2e-9), 3, 1.234e-9),
        ((-3, 3), 1, -2.0),
        ((-100, 100), 16, 2.123456789012345),
        ((-1, 1), 30, -1.2345678e-22),
    ],
)
def test_odd_bounds_and_precisions(name, signed, bounds, particles, centre):
    algorithm = {"name": name, "particles": particles, "signed": signed}
    with decimal.localcontext(prec=3):
        assert run(lambda x: abs(x[0] - centre), [bounds], algorithm)[0].x[0] == centre


@pytest.mark.parametrize("name", ["psmsao", "psmsao-sweep"])
@given(
    ends=st.lists(st.floats(-1e150, 1e150), min_size=2, max_size=2, unique=True),
    particles=st.integers(1, 25),
    signed=st.booleans(),
)
def test_any_bounds_are_searched_and_kept(name, ends, particles, signed):
    low, high = sorted(ends)
    algorithm = {"name": name, "particles": particles, "signed": signed}
    result, seen = run(lambda x: -x[0], [(low, high)], algorithm, max_evaluations=200)
    assert all(low <= x[0] <= high for x in seen)
    # In 200 evaluations, the stochastic form may only get to places that these floats lack.
    assert len({x[0] for x in seen}) > 1 or (name == "psmsao" and particles > 3)
    assert result.nfev == 200 or result.stopped_by == "finished"


@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize("particles", [3, 19])
def test_a_candidate_is_the_exact_sum_of_its_digits(signed, particles):
    positions = []
    representation = {"name": "digits", "particles": particles, "signed": signed}
    swarm = Swarm(
        particles=5,
        representation=representation,
        algebra="digits",
        boundary="digit-clip",
        terms="digit-kick",
    )
    _, seen = run(
        bowl([-2.5, 7]),
        [(-9, 9)] * 2,
        swarm,
        max_iterations=40,
        callback=lambda status: positions.extend(status.state.position[0].reshape(5, particles, 2).tolist()),
    )
    for digits, x in zip(positions, seen, strict=True):
        sums = [sum(Fraction(row[j], 10**k) for k, row in enumerate(digits)) for j in range(2)]
        assert x.tolist() == [float(min(max(each, -9), 9)) for each in sums]
    after_the_point = np.array(positions)[:, 1:]
    assert after_the_point.max() == 9
    assert -9 <= after_the_point.min() < 0 if signed else after_the_point.min() == 0


def test_a_scaled_step_is_whole_and_right_on_average():
    steps = []

    def scale(status):
        velocity = np.full((1, 1, 20_000), -3)
        steps.append(sc.algorithm("psmsao").algebra.scale(status.state, np.array(0.4), velocity))

    run(bowl(0), [(0, 1)], "psmsao", max_iterations=0, callback=scale)
    assert set(steps[0].flat) == {-2, -1}
    assert steps[0].mean() == pytest.approx(-1.2, abs=0.01)


@pytest.mark.parametrize("name", FORMS)
def test_the_origin_gets_no_favour(name):
    here, there = (
        run(bowl([at + 0.37139, at - 1.12271]), [(at - 5, at + 5)] * 2, name, max_evaluations=900)[1]
        for at in (0, 40)
    )
    assert np.allclose(np.array(here)[:100] + 40, there[:100])


def test_a_sweep_of_wide_bounds_starts_at_a_coarser_place():
    result, _ = run(bowl(-123456789.25), [(-1e9, 1e9)], "psmsao-sweep")
    assert result.x[0] == -123456789.25
    assert result.nfev < 2000


@pytest.mark.parametrize("name", ORDERED)
def test_whole_variables_have_no_decimal_places(name):
    space = {"n": sc.Integer(-3, 9), "kind": sc.Choice(["a", "b", "c"]), "fixed": (0.123456, 0.123456)}
    result, seen = run(lambda x: abs(x["n"] - 7) + (x["kind"] != "b"), space, name)
    assert result.x == {"n": 7, "kind": "b", "fixed": 0.123456}
    assert len(seen) <= 13 * 3


@pytest.mark.parametrize("name", FORMS)
def test_x0_off_the_lattice_is_kept_and_constraints_come_first(name):
    assert run(bowl(0.123456), [(-5, 5)], name, x0=[0.123456], max_evaluations=300)[0].fun == 0
    result, _ = run(bowl(0), [(-5, 5)], name, constraints=lambda x: 1.234 - x[0], max_evaluations=3000)
    assert result.x[0] == 1.24


def test_a_sweep_that_sees_only_nan_starts_afresh():
    result, _ = run(lambda x: x.sum() if x.min() > 3 else np.nan, [(-5, 5)] * 3, "psmsao-sweep", x0=[-4] * 3)
    assert result.x.tolist() == [3.01] * 3


@pytest.mark.parametrize("name", FORMS)
def test_mistakes(name):
    with pytest.raises(sc.SetupError, match="particles must be"):
        sc.algorithm(name, particles=0)
    with pytest.raises(sc.SetupError, match="not a Subset"):
        sc.minimize(len, sc.Subset(range(3)), algorithm=name)
