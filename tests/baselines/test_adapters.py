import gc
import pickle
import sys
import threading
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import swarmcore as sc
from swarmcore.testing import check
from swarmcore_baselines._foreign import merit

SPACE = [(-2, 2)] * 3
METHODS = ["L-BFGS-B", "Nelder-Mead", "Powell", "SLSQP", "TNC", "trust-constr"]
THREADED = ["scipy-de", "scipy-local", {"name": "chain", "stages": ["scipy-local", "scipy-de"]}]


def threads():
    return [thread for thread in threading.enumerate() if thread.name == "swarmcore"]


@pytest.mark.parametrize(
    "algorithm", ["scipy-de", {"name": "scipy-de", "updating": "deferred"}, "scipy-local", "cma-es"]
)
def test_contract_in_silence(algorithm, tmp_path, monkeypatch, capfd):
    if algorithm == "cma-es":
        pytest.importorskip("cma")
    monkeypatch.chdir(tmp_path)
    check("algorithm", algorithm)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("method", METHODS)
def test_a_local_method_takes_scipys_own_path(method):
    start, ours, theirs = [-1.2, 1, 0.5], [], []
    with warnings.catch_warnings(action="ignore"):
        optimize.minimize(
            lambda x: theirs.append(x.copy()) or optimize.rosen(x), start, method=method, bounds=SPACE
        )
    algorithm = {"name": "scipy-local", "method": method.lower()}
    result = sc.minimize(lambda x: ours.append(x) or optimize.rosen(x), SPACE, algorithm=algorithm, x0=start)
    assert np.array_equal(ours[1:], [np.clip(x, -2, 2) for x in theirs if x.tolist() != start])
    assert result.stopped_by == "finished"


@pytest.mark.parametrize("method", [None, "trust-constr"])
def test_a_local_method_follows_constraints_in_the_users_thread(method):
    def circle(x):
        assert threading.current_thread() is threading.main_thread()
        return x[0] ** 2 + x[1] ** 2 - 1

    constraints = [circle, optimize.LinearConstraint([[0, 0, 1]], 0.5, 0.5)]
    result = sc.minimize(
        sum, SPACE, algorithm={"name": "scipy-local", "method": method}, constraints=constraints, seed=1
    )
    assert result.success
    assert result.fun == pytest.approx(0.5 - 2**0.5, abs=1e-3)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_constrained_descent_copes_with_any_scale(scale):
    result = sc.minimize(
        lambda x: scale * (x @ x),
        SPACE,
        algorithm="scipy-local",
        constraints=lambda x: 3 - x.sum(),
        x0=[2, 1, 1.5],
    )
    assert result.x == pytest.approx([1, 1, 1], abs=1e-3)


def test_a_local_method_leaves_discrete_variables_alone():
    space = {"x": (-2, 2), "n": sc.Integer(0, 9)}
    result = sc.minimize(
        lambda v: (v["x"] - 1) ** 2 + v["n"], space, algorithm="scipy-local", x0={"x": 0, "n": 4}
    )
    assert result.x == {"x": pytest.approx(1), "n": 4}
    with pytest.raises(sc.SetupError, match="has none"):
        sc.minimize(len, {"n": space["n"]}, algorithm="scipy-local")


def test_de_stops_and_polishes_as_scipys_defaults_do():
    def raised(x):
        return 1 + (x - 0.3) @ (x - 0.3)

    ours = sc.solve(sc.Problem(raised, SPACE), "scipy-de", runs=12, seed=1)
    theirs = [optimize.differential_evolution(raised, SPACE, rng=seed) for seed in range(12)]
    assert np.mean([r.nfev for r in ours]) == pytest.approx(np.mean([r.nfev for r in theirs]), rel=0.2)
    assert all(r.stopped_by == "finished" and r.fun < 1 + 1e-12 for r in ours)


def test_cma_converges_as_pycma_does_and_then_doubles_its_population():
    cma = pytest.importorskip("cma")

    def ellipsoid(x):
        return (np.asarray(x) - 0.3) ** 2 @ [1, 1e2, 1e4]

    theirs = []
    for rng in map(np.random.default_rng, range(6)):
        options = {
            "bounds": [-2, 2],
            "ftarget": 1e-9,
            "verbose": -9,
            "seed": np.nan,
            "randn": lambda *shape, rng=rng: rng.normal(size=shape),
        }
        theirs.append(
            cma.CMAEvolutionStrategy(rng.uniform(-2, 2, 3), 0.8, options).optimize(ellipsoid).countevals
        )
    ours = sc.solve(sc.Problem(ellipsoid, SPACE), "cma-es", runs=6, seed=1, target=1e-9)
    assert np.mean([r.nfev for r in ours]) == pytest.approx(np.mean(theirs), rel=0.2)

    optimizer, sizes = sc.Optimizer(SPACE, algorithm={"name": "cma-es", "restarts": 2}, seed=1), set()
    while not optimizer.done:
        sizes.add(len(points := optimizer.ask()))
        optimizer.tell(ellipsoid(points))
    assert (sizes, optimizer.result().stopped_by) == ({7, 14, 28}, "finished")


@pytest.mark.parametrize(("dimensions", "popsize"), [(300, None), (2, 3)])
def test_cma_leaves_the_global_generator_alone(dimensions, popsize):
    pytest.importorskip("cma")
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    sc.minimize(
        sum, [(0, 1)] * dimensions, algorithm={"name": "cma-es", "popsize": popsize}, max_iterations=6
    )
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


def test_a_missing_cma_gets_the_install_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "cma", None)
    with pytest.raises(sc.SetupError, match=r'pip install "\.\[cma\]"'):
        sc.minimize(sum, SPACE, algorithm="cma-es")


@pytest.mark.parametrize("algorithm", THREADED)
def test_no_thread_outlives_a_run(algorithm):
    optimizer = sc.Optimizer(SPACE, algorithm=algorithm, seed=1, max_iterations=3)
    while not optimizer.done:
        optimizer.tell([optimize.rosen(x) for x in optimizer.ask()])
    assert not threads()

    with pytest.raises(ZeroDivisionError) as caught:
        sc.minimize(lambda x: 1 / (1 - len(threads())), SPACE, algorithm=algorithm)
    assert caught.traceback and not threads()

    optimizer = sc.Optimizer(SPACE, algorithm=algorithm, seed=1)
    while not threads():
        optimizer.tell([optimize.rosen(x) for x in optimizer.ask()])
    del optimizer
    gc.collect()
    assert not threads()


@pytest.mark.parametrize("method", METHODS)
def test_paused_runs_keep_out_of_each_others_way(method):
    filters = list(warnings.filters)
    options = {"algorithm": {"name": "scipy-local", "method": method}, "seed": 1, "max_evaluations": 30}
    pair = [sc.Optimizer(SPACE, **options) for _ in range(2)]
    while not pair[0].done:
        for optimizer in pair:
            optimizer.tell([optimize.rosen(x) for x in optimizer.ask()])
            assert warnings.filters == filters
    assert pair[0].result().fun == pair[1].result().fun


SCORES = st.tuples(st.just(0.0) | st.floats(1e-300, 1e300), st.floats(allow_nan=False))


@given(st.lists(SCORES | st.just((np.inf, np.inf)), min_size=2, max_size=9))
def test_merits_are_finite_and_in_the_order_of_the_scores(scores):
    violation, value = np.array(sorted(scores)).T
    merits = merit(value, violation)
    assert np.isfinite(merits).all()
    assert (np.diff(merits) >= 0).all()


@pytest.mark.parametrize(
    "settings", [{"name": "scipy-local", "method": "newton"}, {"name": "scipy-de", "mutation": [1]}]
)
def test_mistakes(settings):
    with pytest.raises(sc.SetupError, match=r"method|mutation"):
        sc.algorithm(settings)
