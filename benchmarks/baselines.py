"""Compare abc, bat, ga and sa with niapy's, in result and in processor time.

    python benchmarks/baselines.py

niapy's bee colony and bats are set to the same rules as ours. Its GA and annealing have other operators, so
they are only a floor; tests/baselines holds like-for-like versions of those two.
"""

import argparse
import time

import numpy as np
from niapy.algorithms.basic import ArtificialBeeColonyAlgorithm, BatAlgorithm, GeneticAlgorithm
from niapy.algorithms.other import SimulatedAnnealing
from niapy.problems import Problem
from niapy.task import Task
from scipy.stats import mannwhitneyu

import swarmcore as sc

DIMENSIONS = 10
FUNCTIONS = ("sphere", "rastrigin", "rosenbrock", "ackley-1")
WIDTH = 0.1 * 0.3 / (0.01 * 0.7)
"""niapy's bats walk in absolute units. In a box this wide, their walk is as long as ours."""
PEERS = {
    "abc": lambda seed: Colony(30, limit=15 * DIMENSIONS, seed=seed),
    # niapy's loudness and pulse rate are the chances of the opposite events.
    "bat": lambda seed: BatAlgorithm(40, loudness=0.3, pulse_rate=0.3, alpha=1, gamma=100, seed=seed),
    "ga": lambda seed: GeneticAlgorithm(
        50, tournament_size=2, mutation_rate=0.1, crossover_rate=0.9, seed=seed
    ),
    "sa": lambda seed: SimulatedAnnealing(seed=seed),
}


class Colony(ArtificialBeeColonyAlgorithm):
    def calculate_probabilities(self, foods):
        """Karaboga's fitness, in place of niapy's 1 / (0.01 + f)."""
        fitness = 1 / (1 + np.array([food.f for food in foods[: self.food_number]]))
        return fitness / fitness.sum()


class Rescaled(Problem):
    def __init__(self, problem):
        super().__init__(DIMENSIONS, 0, WIDTH)
        self.problem = problem

    def _evaluate(self, x):
        space = self.problem.space
        return self.problem(space.low + (space.high - space.low) * x / WIDTH)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=15)
    parser.add_argument("--evaluations", type=int, default=7500)
    parser.add_argument("--algorithms", nargs="+", choices=PEERS, default=list(PEERS))
    options = parser.parse_args()
    print("| Algorithm | Function | Ours | niapy | p | Times faster |\n|---|---|---|---|---|---|")
    for name in options.algorithms:
        for function in FUNCTIONS:
            problem = sc.problem(function, dimensions=DIMENSIONS, shift=True)
            sc.solve(problem, name, max_iterations=1)  # compiles
            began = time.process_time()
            results = sc.solve(problem, name, runs=options.runs, seed=1, max_evaluations=options.evaluations)
            ours, between = [result.fun for result in results], time.process_time()
            theirs = [
                PEERS[name](seed).run(Task(Rescaled(problem), max_evals=options.evaluations))[1]
                for seed in range(options.runs)
            ]
            ratio = (time.process_time() - between) / (between - began)
            print(
                f"| `{name}` | {function} | {np.median(ours):.3g} | {np.median(theirs):.3g} "
                f"| {mannwhitneyu(ours, theirs).pvalue:.2g} | {ratio:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
