"""Time every benchmark function against its NumPy form, on swarms of 30 points in 30 dimensions.

    python benchmarks/functions.py [NAME ...]

Prints a Markdown table of processor microseconds per swarm: the least of several alternating timings, on
points spread over the bounds. Exits with 1 if a function is not faster than NumPy or disagrees with it.
"""

import runpy
import sys
import time
import timeit
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import swarmcore as sc

FORMS = runpy.run_path(str(Path(__file__).parents[1] / "tests/functions/literal.py"))["FORMS"]
PARTICLES, PASSES, ROUNDS, SECONDS = 30, 7, 2, 0.002


def microseconds(calls):
    timers = [timeit.Timer(call, timer=time.process_time) for call in calls]
    for call in calls:
        call()
    counts = [max(1, int(SECONDS / max(timer.timeit(1), 1e-6))) for timer in timers]
    rounds = [[timer.timeit(n) / n for timer, n in zip(timers, counts, strict=True)] for _ in range(ROUNDS)]
    return 1e6 * np.min(rounds, axis=0)


def measure(name):
    """Ours and NumPy's with one run, the same with 30, and ours shifted and rotated with 30."""
    problem, moved = sc.problem(name), sc.problem(name, shift=True, rotate=True)
    calls = []
    for runs in (1, 30):
        points = np.random.default_rng(1).uniform(
            problem.space.low, problem.space.high, (runs, PARTICLES, 30)
        )
        state = SimpleNamespace(keys=np.arange(runs, dtype=np.uint64), evaluations=np.zeros(runs, np.int64))
        given = state, points, np.ones((runs, PARTICLES), bool)
        calls += [partial(problem.batch, *given), partial(FORMS[name], points)]
    if "noisy" not in problem.data.properties and not np.allclose(calls[2](), calls[3](), rtol=1e-8, atol=0):
        sys.exit(f"{name} disagrees with its NumPy form.")
    return microseconds([*calls, partial(moved.batch, *given)]) / [1, 1, 30, 30, 30]


def show(name, alone, numpy_alone, batched, numpy_batched, moved):
    pairs = (alone, numpy_alone), (batched, numpy_batched)
    cells = [f"{ours:.2f} | {theirs:.1f} | {theirs / ours:.1f}" for ours, theirs in pairs]
    print("|", " | ".join([name, *cells, f"{moved:.2f}"]), "|")


def main(names):
    print("| Function | 1 run | NumPy | Ratio | 30 runs | NumPy | Ratio | 30 runs, moved |")
    print("|---" + "|--:" * 7 + "|")
    # Whole passes, so that a busy second doesn't spoil all of one function's timings
    rows = np.min([[measure(name) for name in names] for _ in range(PASSES)], axis=0)
    for name, row in zip(names, rows, strict=True):
        show(name, *row)
    show("**mean**", *np.mean(rows, axis=0))
    return int(any(row[0] >= row[1] or row[2] >= row[3] for row in rows))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or sorted(FORMS)))
