"""Runs per processor-second of `bpso` and of pyswarms' BinaryPSO, on one knapsack with the same settings.

    python benchmarks/binary_speed.py

The exit status is 1 unless `bpso`, one run at a time, is at least 5 times as fast.
"""

import contextlib
import sys
import tempfile
import time

import numpy as np

import swarmcore as sc

PARTICLES, ITERATIONS, REPEATS = 25, 1000, 5
knapsack = sc.problem("knapsack", items=100, resources=5, seed=0)
profits, weights, capacities = knapsack.data.profits, knapsack.data.weights, knapsack.data.capacities


def cost(bits):
    """The negated profit, or the overload where there is one: the order in which swarmcore ranks sets."""
    overload = np.maximum(bits @ weights.T - capacities, 0).sum(axis=1)
    return np.where(overload > 0, overload, -(bits @ profits))


def pyswarms(seed):
    from pyswarms.discrete import BinaryPSO

    np.random.seed(seed)  # noqa: NPY002
    options = {"w": 0.721, "c1": 2.0, "c2": 2.0, "k": PARTICLES, "p": 2}
    swarm = BinaryPSO(PARTICLES, len(profits), options, velocity_clamp=(-6, 6))
    return [-swarm.optimize(cost, ITERATIONS, verbose=False)[0]]


def ours(problem, runs=1):
    def run(seed):
        results = sc.solve(problem, "bpso", runs=runs, seed=seed, max_iterations=ITERATIONS - 1)
        return [abs(result.fun) for result in results]

    return run


def main():
    in_numpy = sc.Problem(
        knapsack.function, knapsack.space, batch=lambda state, bits, mask: cost(bits[0])[None]
    )
    contenders = {
        "pyswarms BinaryPSO": pyswarms,
        "bpso, pyswarms' NumPy objective": ours(in_numpy),
        "bpso": ours(knapsack),
        "bpso, 30 runs at once": ours(knapsack, 30),
    }
    rates, found = {name: [] for name in contenders}, {name: [] for name in contenders}
    for seed in range(REPEATS + 1):  # in turns, so that a busy moment falls on all; the first only warms up
        for name, run in contenders.items():
            began = time.process_time()
            values = run(seed)
            rates[name].append(len(values) / (time.process_time() - began))
            found[name] += values
    rate = {name: np.median(each[1:]) for name, each in rates.items()}
    print(f"{'':33}{'runs/s':>8}{'ratio':>8}{'mean profit':>13}")
    for name in contenders:
        ratio = rate[name] / rate["pyswarms BinaryPSO"]
        print(f"{name:33}{rate[name]:8.1f}{ratio:8.1f}{np.mean(found[name]):13.0f}")
    return rate["bpso"] >= 5 * rate["pyswarms BinaryPSO"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # pyswarms leaves a log file
        sys.exit(not main())
