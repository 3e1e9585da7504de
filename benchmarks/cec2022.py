"""Run `auto` on CEC2022 under the competition's rules, and rank it among the competition's entries.

    python benchmarks/cec2022.py competition-errors.csv

The file holds the entries' final errors, in the columns algorithm, D, function and mean. Without it only
`auto`'s errors are shown. Finished runs are kept in benchmarks/results/, so the same command resumes.
"""

import argparse
import csv
import sys

import minionpy
import numpy as np
from _results import print_table
from _rivals import SOLVED, Runs, Trial
from scipy.stats import rankdata

BUDGETS = {10: 200_000, 20: 1_000_000}
FUNCTIONS = range(1, 13)


def measure(dimensions, count):
    """Final errors, with a row per function and a column per run."""
    runs, errors = Runs("cec2022"), np.zeros((len(FUNCTIONS), count))
    for number in FUNCTIONS:
        print(f"F{number}", file=sys.stderr)
        function = minionpy.CEC2022Functions(number, dimensions)
        for run in range(count):
            trial = Trial(function, function.f_opt, 100.0, dimensions, BUDGETS[dimensions])
            errors[number - 1, run] = runs.get("auto", f"f{number}", trial, 100 * number + run)["error"]
    return np.where(errors <= SOLVED, 0.0, errors)


def entries(file, dimensions):
    """Each entry's mean errors by function."""
    means = {}
    for row in csv.DictReader(file):
        if int(row["D"]) == dimensions:
            name, number = row["algorithm"], int(row["function"])
            # EA4eig's errors on F9 are those of minima outside the bounds.
            void = name.startswith("EA4eig") and number == 9
            column = means.setdefault(name, np.full(len(FUNCTIONS), np.nan))
            column[number - 1] = np.nan if void else float(row["mean"])
    return means


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("errors", nargs="?", type=argparse.FileType(encoding="utf-8-sig"))
    parser.add_argument("--dimensions", type=int, choices=BUDGETS, default=10)
    parser.add_argument("--runs", type=int, default=30)
    options = parser.parse_args()
    try:
        others = entries(options.errors, options.dimensions) if options.errors else {}
    except (KeyError, IndexError, TypeError, ValueError) as error:
        parser.error(
            f"Expected comma-separated UTF-8 with the columns algorithm, D, function and mean: {error}"
        )
    if options.errors and not others:
        parser.error(f"{options.errors.name} has no row for {options.dimensions} dimensions.")

    means = {"auto": measure(options.dimensions, options.runs).mean(axis=1), **others}
    # Six digits, as the entries have, so that ending in the same minimum is a tie.
    table = np.array([[float(f"{mean:.6g}") for mean in column] for column in means.values()]).T
    rows = [
        [f"F{number}", *("–" if np.isnan(mean) else f"{mean:.4g}" for mean in row)]
        for number, row in zip(FUNCTIONS, table, strict=True)
    ]
    ranks = np.nanmean(rankdata(table, axis=1, nan_policy="omit"), axis=0)
    print_table(["function", *means], [*rows, ["mean rank", *(f"{rank:.2f}" for rank in ranks)]])


if __name__ == "__main__":
    main()
