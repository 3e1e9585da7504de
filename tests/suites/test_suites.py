import csv
import pickle
import subprocess
import sys

import numpy as np
import pytest

import swarmcore as sc
from swarmcore.parts import SetupError, build


@pytest.fixture
def extra():
    pytest.importorskip("ioh")
    pytest.importorskip("minionpy")


def test_cec2022_equals_the_organisers_code(extra, shared_data):
    with open(shared_data / "cec2022" / "reference-values.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 168
    np.random.default_rng(1).shuffle(rows)  # The library must not mix up functions that take turns.
    for row in rows:
        problem = sc.problem("cec2022", function=int(row["function"]), dimensions=int(row["D"]))
        value = problem([float(word) for word in row["x_space_separated"].split()])
        assert value == pytest.approx(float(row["f"]), rel=1e-10)
        if row["kind"] == "optimum":
            assert value == pytest.approx(problem.optimum, abs=1e-8)


def test_bbob_takes_its_optimum_where_ioh_says(extra):
    import ioh

    for number, entry in enumerate(build("suite", "bbob", dimensions=5, instance=3), 1):
        problem = build("problem", entry)
        assert problem(ioh.get_problem(number, 3, 5).optimum.x) == pytest.approx(problem.optimum, abs=1e-9)
    assert number == 24


def test_bbob_f1_is_a_shifted_sphere(extra):
    problem = sc.problem("bbob", function=1, dimensions=3)
    assert problem.optimum == 79.48  # as COCO lists it for the first instance
    assert problem([1, 0, 0]) + problem([-1, 0, 0]) - 2 * problem([0, 0, 0]) == pytest.approx(2)


@pytest.mark.parametrize("suite", ["bbob", "cec2022"])
def test_a_pickled_batch_equals_single_calls(extra, suite):
    points = np.random.default_rng(2).uniform(-5, 5, (2, 3, 10))
    mask = np.array([[True, False, True], [False, True, True]])
    for entry in build("suite", suite, dimensions=10):
        problem = build("problem", entry)
        values = pickle.loads(pickle.dumps(problem)).batch(None, points, mask)
        assert values[mask].tolist() == [problem(x) for x in points[mask]]


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("bbob", {"function": 25}, "function must be a whole number from 1 to 24"),
        ("bbob", {"function": 1, "dimensions": 1}, "dimensions must be"),
        ("bbob", {"function": 1, "instance": 0}, "instance must be"),
        ("bbob", {}, "needs the setting 'function'"),
        ("cec2022", {"function": 13}, "from 1 to 12"),
        ("cec2022", {"function": 1, "dimensions": 30}, "10 or 20"),
    ],
)
def test_bad_settings_are_refused(name, settings, message):
    with pytest.raises(SetupError, match=message):
        sc.problem(name, **settings)


def test_a_point_of_the_wrong_length_is_refused(extra):
    with pytest.raises(SetupError, match="Expected 10 numbers"):
        sc.problem("cec2022", function=1)([0.0] * 9)


@pytest.mark.parametrize(("name", "package"), [("bbob", "ioh"), ("cec2022", "minionpy")])
def test_a_missing_extra_gets_the_install_line(name, package):
    code = f"import sys, swarmcore; sys.modules[{package!r}] = None; swarmcore.problem({name!r}, function=1)"
    error = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert f"needs the package {package}" in error
    assert 'pip install ".[suites]"' in error
