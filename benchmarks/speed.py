"""swarmcore's speed as ratios to its peers, in processor time on one core.

    pip install . pygmo turboswarm pyswarms pymoo
    python benchmarks/speed.py

The contenders of a case take turns, after a run to warm up, and their medians are compared. A peer that
takes over five times as long as the fastest peer in its first run is not run again.
"""

import argparse
import functools
import importlib.util
import os
import statistics
import sys
import time

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import _swarms
import attrs
import numba
import numpy as np
from scipy.optimize import differential_evolution

import swarmcore as sc

PEERS = ("pygmo", "turboswarm", "pyswarms", "pymoo")


@attrs.frozen
class EveryRun:
    """A trigger as a third party would write it, which answers for each run in NumPy at every step."""

    def fires(self, state, last):
        return state.iteration - 1 - last >= 200


@attrs.frozen
class Sorting:
    """A selection as a third party would write it."""

    def select(self, state, pool, count):
        return np.argsort(np.argsort(-pool.improvement, axis=1), axis=1) < count[:, None]


def race(contenders, repeats):
    """Median seconds and final value by name. A contender is a function of the seed."""
    times, values = {name: [] for name in contenders}, {name: [] for name in contenders}
    racing = dict(contenders)
    for seed in range(repeats + 1):
        for name, run in racing.items():
            began = time.process_time()
            values[name].append(run(seed))
            times[name].append(time.process_time() - began)
        if seed == 0 and (peers := [times[name][0] for name in racing if name in PEERS]):
            racing = {k: run for k, run in racing.items() if k not in PEERS or times[k][0] < 5 * min(peers)}
    return {
        name: (statistics.median(times[name][1:] or times[name]), statistics.median(values[name]))
        for name in times
    }


def ours(objective=None, **options):
    return functools.partial(_swarms.swarmcore, objective, **options)


def against_peers(title, objective, peers, repeats, **our_cases):
    contenders = {name: ours(objective, runs=runs) for name, runs in our_cases.items()}
    if objective is _swarms.looping:  # turboswarm passes a list, which is quicker to loop over than an array
        contenders["swarmcore, x.tolist()"] = ours(lambda x: objective(x.tolist()))
    contenders |= {name: functools.partial(getattr(_swarms, name), objective) for name in peers}
    measured = {
        k: (seconds / our_cases.get(k, 1), value) for k, (seconds, value) in race(contenders, repeats).items()
    }
    fastest = min(measured[name][0] for name in peers)
    print(f"\n{title}")
    for name, (seconds, value) in measured.items():
        ratio = f"{fastest / seconds:7.2f} × fastest peer"
        print(f"  {name:24}{seconds * 1e3:9.1f} ms a run {ratio}   ends at {value:.1f}")


def against_ourselves(title, contenders, against, repeats, runs=1):
    measured = race(contenders, repeats)
    base = measured[against][0]
    print(f"\n{title}")
    for name, (seconds, value) in measured.items():
        print(
            f"  {name:24}{seconds / runs * 1e3:9.1f} ms a run {seconds / base - 1:+7.0%}  ends at {value:.1f}"
        )


def parts(repeats):
    for runs in (1, 30):
        recipes = {
            "constant coefficients": sc.algorithm("pso", clamp="per-dimension"),
            "belief space": sc.algorithm("bs-sapso", boundary="clip"),
            "with a NumPy trigger": sc.algorithm("bs-sapso", boundary="clip", trigger=EveryRun()),
            "with a NumPy selection": sc.algorithm("bs-sapso", boundary="clip", selection=Sorting()),
        }
        contenders = {name: ours(runs=runs, algorithm=each) for name, each in recipes.items()}
        against_ourselves(f"The cost of parts, {runs} at a time", contenders, "belief space", repeats, runs)


def compiled(repeats):
    function = numba.njit(_swarms.looping)
    contenders = {"through a Python call": ours(lambda x: function(x)), "from compiled code": ours(function)}
    against_ourselves("The user's Numba function", contenders, "through a Python call", repeats)


def default(repeats, budget=100_000):
    print("\n`auto` beside SciPy's differential evolution, on vectorised Rastrigin")
    for dimensions in (2, 10, 30):
        bounds = _swarms.BOUNDS[:dimensions]
        contenders = {
            "auto": functools.partial(_auto, bounds, budget),
            "SciPy": functools.partial(_de, bounds, budget),
        }
        cost = {name: seconds / spent for name, (seconds, spent) in race(contenders, repeats).items()}
        each = ", ".join(f"{name} {seconds * 1e6:.2f} µs" for name, seconds in cost.items())
        print(
            f"  {dimensions:2} dimensions: {each} an evaluation; {cost['SciPy'] / cost['auto']:.1f} × as fast"
        )


def _auto(bounds, budget, seed):
    return sc.minimize(_swarms.vectorised, bounds, vectorized=True, seed=seed, max_evaluations=budget).nfev


def _de(bounds, budget, seed):
    size = 15 * len(bounds)
    options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 0, "atol": -1}
    found = differential_evolution(
        lambda x: _swarms.vectorised(x.T), bounds, maxiter=budget // size, rng=seed, **options
    )
    return (found.nit + 1) * size


def main():
    cases = {
        "built-in": lambda n: against_peers("Built-in function", None, peers, n, alone=1, batched=30),
        "vectorised": lambda n: against_peers(
            "Vectorised NumPy function", _swarms.vectorised, peers, n, swarmcore=1
        ),
        "per-point": lambda n: against_peers(
            "NumPy function of one point", _swarms.per_point, peers, n, swarmcore=1
        ),
        "looping": lambda n: against_peers(
            "Python loop over one point", _swarms.looping, peers, n, swarmcore=1
        ),
        "numba": compiled,
        "parts": parts,
        "auto": default,
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--cases", nargs="+", choices=cases, default=list(cases))
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=PEERS)
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    peers = arguments.peers
    if missing := [name for name in peers if importlib.util.find_spec(name) is None]:
        sys.exit(f"Install the peers first: pip install {' '.join(missing)}")
    for case in arguments.cases:
        cases[case](arguments.repeats)


if __name__ == "__main__":
    main()
