"""The set-based swarms on the paper's 55 knapsacks, and on general objectives with few evaluations.

    python benchmarks/set_based.py FOLDER      FOLDER holds OR-Library's mknap1.txt and mknap2.txt
    python benchmarks/set_based.py --general

The first takes about seven minutes. It resumes from benchmarks/results/set_based-*, so delete that folder
to measure again. The exit status is 1 if a target is missed.
"""

import argparse
import json
import sys
import time
from pathlib import Path

import numpy as np
from scipy import stats

import swarmcore as sc
from swarmcore.parts import build

RULE = {"target": "optimum", "max_stagnation": 2500, "max_iterations": 5000}
ALGORITHMS = {
    "sbpso": "sbpso",
    "sbpso-2012": "sbpso-2012",
    "sbpso-2012, von Neumann": {"name": "sbpso-2012", "topology": "von-neumann"},
    "bpso": "bpso",
    "setpso": "setpso",
    "sbpso-adaptive": "sbpso-adaptive",
    "sbpso, untuned": {"name": "sbpso", "c1": 0.5, "c2": 0.5, "c3": 2.5, "c4": 0.5},  # mid-range in Table 1
}


def errors_of(problems, label, runs, seed):
    """Each run's error in percent, as (problems, runs), and the processor seconds that they took."""
    path = Path(__file__).parent / "results" / f"set_based-{runs}-{seed}" / f"{label}.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    done = json.loads(path.read_text()) if path.exists() else {}
    for number, problem in enumerate(problems):
        if problem.name not in done:
            sc.solve(problem, ALGORITHMS[label], seed=seed, max_iterations=2)  # compiles
            began = time.process_time()
            results = sc.solve(problem, ALGORITHMS[label], runs=runs, seed=100 * seed + number, **RULE)
            # A run that never saw a feasible set has the empty knapsack, and so an error of 100%.
            errors = [100 * (1 - max(each.fun, 0) / problem.optimum) for each in results]
            done[problem.name] = {"errors": errors, "seconds": time.process_time() - began}
            path.with_suffix(".part").write_text(json.dumps(done))
            path.with_suffix(".part").replace(path)
    errors = np.array([done[problem.name]["errors"] for problem in problems])
    return np.where(errors < 1e-9, 0, errors), sum(each["seconds"] for each in done.values())


def knapsacks(folder, runs, seed):
    problems = [sc.problem(each) for each in build("suite", "set-based", folder=folder, infeasible="worst")]
    errors = {}
    print(f"{'algorithm':24}{'mean error':>11}{'success':>9}{'seconds':>9}")
    for label in ALGORITHMS:
        found, seconds = errors_of(problems, label, runs, seed)
        errors[label] = found
        print(f"{label:24}{found.mean():10.2f}%{np.mean(found == 0):9.1%}{seconds:9.0f}", flush=True)
    adaptive = errors["sbpso-adaptive"].mean(axis=1)
    for label in ("sbpso", "sbpso, untuned"):
        lead = errors[label].mean(axis=1) - adaptive
        print(
            f"sbpso-adaptive against {label}: ahead on {np.sum(lead > 0)} problems, behind on "
            f"{np.sum(lead < 0)}; signed-rank p = {stats.wilcoxon(lead[lead != 0]).pvalue:.2g}"
        )
    mean = {label: found.mean() for label, found in errors.items()}
    targets = {
        "sbpso has a mean error of at most 1.04%": mean["sbpso"] <= 1.04,
        "sbpso succeeds in at least 30% of runs": np.mean(errors["sbpso"] == 0) >= 0.3,
        "the order is sbpso, bpso, setpso": mean["sbpso"] < mean["bpso"] < mean["setpso"],
        "sbpso-2012 has a mean error of at most 0.2%": mean["sbpso-2012"] <= 0.2,
    }
    for target, met in targets.items():
        print(f"{'met' if met else 'MISSED':7}{target}")
    return all(targets.values())


def general_problems(seed):
    """Objectives to minimise, of which the swarms know nothing but the values."""
    rng = np.random.default_rng(seed)

    def problem(function, items, *sizes, **options):
        return sc.Problem(function, sc.Subset(range(items), *sizes), **options)

    distance = np.linalg.norm(rng.random((200, 1, 2)) - rng.random((300, 2)), axis=2)
    covers = rng.random((300, 500)) < rng.uniform(0.01, 0.08, (300, 1))
    pairs, worth = rng.normal(size=(60, 60)), rng.normal(size=100_000)
    columns = rng.normal(size=(120, 60)) + rng.normal(size=(120, 6)) @ rng.normal(size=(6, 60)) / 2
    response = columns[:, :8] @ rng.normal(size=8) + rng.normal(size=120)
    weights = rng.uniform(1, 100, (3, 80))
    profits = weights.mean(axis=0) + rng.uniform(0, 50, 80)
    gram, moment = columns.T @ columns, columns.T @ response

    def information(chosen):
        fitted = moment[chosen] @ np.linalg.solve(gram[np.ix_(chosen, chosen)], moment[chosen])
        return 120 * np.log((response @ response - fitted) / 120) + np.log(120) * len(chosen)

    def overload(chosen):
        return np.max(weights[:, chosen].sum(axis=1) / weights.sum(axis=1)) - 0.3

    return {
        "depots, 3 of 200": problem(lambda s: 1000 * distance[s].min(axis=0).mean(), 200, 3, 3),
        "coverage, 15 of 300": problem(lambda s: 500.0 - covers[s].any(axis=0).sum(), 300, 15, 15),
        "regression, 1 to 60": problem(information, 60, 1),
        "quadratic, any of 60": problem(lambda s: pairs[s][:, s].sum(), 60),
        "constrained, any of 80": problem(lambda s: -profits[s].sum(), 80, constraints=overload),
        "sum, 10 of 100,000": problem(lambda s: worth[s].sum(), 100_000, 10, 10),
    }


def general(runs, seed):
    names = ["subset-swarm", "sbpso", "sbpso-2012", "bpso"]
    print(f"{'median value':24}{'budget':>7}" + "".join(f"{name:>14}" for name in names))
    for label, problem in general_problems(seed).items():
        for budget in (300, 3000):
            found = [sc.solve(problem, name, runs=runs, seed=seed, max_evaluations=budget) for name in names]
            medians = [np.median([r.fun if r.success else np.inf for r in results]) for results in found]
            print(f"{label:24}{budget:7}" + "".join(f"{each:14.1f}" for each in medians), flush=True)
    return True


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("folder", nargs="?")
    which.add_argument("--general", action="store_true")
    parser.add_argument("--runs", type=int, help="30 for the knapsacks and 11 for --general, unless given")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    try:
        if given.general:
            sys.exit(not general(given.runs or 11, given.seed))
        sys.exit(not knapsacks(given.folder, given.runs or 30, given.seed))
    except sc.SetupError as error:
        parser.error(str(error))
