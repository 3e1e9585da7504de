"""Test PSMSAO against the five rivals of its paper, at equal evaluations.

    python benchmarks/psmsao.py

Prints median errors on the paper's plain functions, on shifted and rotated ones and on CEC2022, which needs
the extra "suites". Finished cells are kept in benchmarks/results/, so the same command resumes.
"""

import argparse
import json
import sys

import numpy as np
from _results import Kept, print_table
from scipy.stats import mannwhitneyu, rankdata

import swarmcore as sc
from swarmcore.parts import build

PAPER = {
    "ABC": "abc",
    "PSO": {"name": "pso", "particles": 25, "c1": 1.2, "c2": 1.225},
    "GA": "ga",
    "SA": "sa",
    "Bat": "bat",
    "PSMSAO": "psmsao",
}
ALGORITHMS = PAPER | {
    "Sweep": "psmsao-sweep",
    "PSO, sweep": {
        "name": "chain",
        "stages": [PAPER["PSO"], {"name": "psmsao-sweep", "particles": 9}],
        "shares": [1, 1],
    },
}
SOLVED = 1e-8
KEPT = Kept("psmsao")


def families(dimensions):
    def moved(**settings):
        members = build("suite", "psmsao", dimensions=dimensions, **settings)
        return {each["name"]: each for each in members}

    return {
        "Plain": moved(),
        "Shifted": moved(shift=True),
        "Shifted and rotated": moved(shift=True, rotate=True),
        "CEC2022": {
            f"F{k}": {"name": "cec2022", "function": k, "dimensions": dimensions} for k in range(1, 13)
        },
    }


def errors(problem, algorithm, runs, **limits):
    """Each run's error, with those under SOLVED as 0."""

    def measure():
        made = sc.problem(problem)
        return [each.fun - made.optimum for each in sc.solve(made, algorithm, runs=runs, seed=1, **limits)]

    found = np.array(KEPT(json.dumps([problem, algorithm, runs, limits]), measure))
    return np.where(found < SOLVED, 0, found)


def print_section(title, header, rows):
    print(f"\n### {title}\n")
    print_table(header, rows)


def median_row(name, cells):
    shown = [f"{median:.3g}".replace("e+0", "e").replace("e-0", "e-") for median in np.median(cells, axis=1)]
    best = min(shown, key=float)
    return [name, *(f"**{each}**" if each == best else each for each in shown)]


def record(table, first, second):
    """On how many functions `first` is better than, level with and worse than `second`, at p < 0.05."""
    a, b = (list(ALGORITHMS).index(name) for name in (first, second))
    tests = [mannwhitneyu(cells[a], cells[b]) for cells in table]
    signs = [np.sign(test.statistic - table.shape[2] ** 2 / 2) if test.pvalue < 0.05 else 0 for test in tests]
    return "-".join(str(signs.count(sign)) for sign in (-1, 0, 1))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--dimensions", type=int, nargs="+", default=[10, 20])
    parser.add_argument("--budget", type=int, default=1000, help="evaluations per dimension")
    parser.add_argument("--runs", type=int, default=25)
    options = parser.parse_args()
    ranks, zeros = [], []
    for dimensions in options.dimensions:
        for family, problems in families(dimensions).items():
            print(f"{family}, {dimensions} dimensions", file=sys.stderr)
            budget = options.budget * dimensions
            table = np.array(
                [
                    [
                        errors(problem, each, options.runs, max_evaluations=budget)
                        for each in ALGORITHMS.values()
                    ]
                    for problem in problems.values()
                ]
            )
            print_section(
                f"{family}, {dimensions} dimensions",
                ["Function", *ALGORITHMS],
                map(median_row, problems, table),
            )
            label = [family, str(dimensions)]
            rank = rankdata(np.median(table[:, : len(PAPER)], axis=2), axis=1).mean(axis=0)
            records = [record(table, name, "PSO") for name in ("PSMSAO", "Sweep", "PSO, sweep")]
            ranks.append([*label, *(f"{each:.1f}" for each in rank), *records])
            zeros.append([*label, str(table[:, 0].size), *map(str, (table == 0).sum(axis=(0, 2)))])
    against = ["PSMSAO v PSO", "Sweep v PSO", "PSO, sweep v PSO"]
    print_section("Mean ranks, and wins-ties-losses", ["Functions", "D", *PAPER, *against], ranks)
    print_section("Runs that reach the optimum", ["Functions", "D", "Runs", *ALGORITHMS], zeros)


if __name__ == "__main__":
    main()
