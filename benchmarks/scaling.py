"""Processor time and peak memory at ten times the work. Growth of 10 is in proportion.

python benchmarks/scaling.py
"""

import time
import tracemalloc

import swarmcore as sc


def real(particles=30, dimensions=30, iterations=1000, runs=30):
    problem, algorithm = (
        sc.problem("rastrigin", dimensions=dimensions),
        sc.algorithm("bs-sapso", particles=particles, boundary="clip"),
    )
    return lambda: sc.solve(problem, algorithm, runs=runs, seed=1, max_iterations=iterations)


def knapsack(algorithm, items=250):
    problem = sc.problem("knapsack", items=items, resources=10, seed=1)
    return lambda: sc.solve(problem, algorithm, runs=5, seed=1, max_iterations=200)


def cost(job):
    times = []
    for _ in range(4):
        began = time.process_time()
        job()
        times.append(time.process_time() - began)
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak


def main():
    cases = {
        "particles, from 30": (real(), real(particles=300)),
        "particles, from 300": (real(particles=300, runs=3), real(particles=3000, runs=3)),
        "dimensions, from 30": (real(), real(dimensions=300)),
        "dimensions, from 300": (real(dimensions=300, runs=3), real(dimensions=3000, runs=3)),
        "iterations, from 1000": (real(), real(iterations=10_000)),
        "runs, from 30": (real(), real(runs=300)),
        **{
            f"items, from 250, `{name}`": (knapsack(name), knapsack(name, 2500))
            for name in ("sbpso", "knapsack-swarm")
        },
    }
    print("| Ten times the | Time | Memory |\n|---|---|---|")
    for name, (small, large) in cases.items():
        (seconds, memory), (more_seconds, more_memory) = cost(small), cost(large)
        print(f"| {name} | {more_seconds / seconds:.1f} | {more_memory / memory:.1f} |", flush=True)


if __name__ == "__main__":
    main()
