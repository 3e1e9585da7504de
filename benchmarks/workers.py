"""How much faster a study runs on several workers than on one, in wall time. It needs a quiet machine.

    python benchmarks/workers.py

Each timing is of the whole command `swarmcore run`, from its start to its summary, into a new folder.
The ceiling is what the machine itself gives: that many separate one-worker studies, run side by side.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from swarmcore.config import dumps
from swarmcore_lab import Results

TARGET_PER_WORKER = 0.9
COMMAND = (sys.executable, "-c", "from swarmcore._cli import main; main()", "run")
ENVIRONMENT = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def study(runs, iterations):
    return {
        "seed": 1,
        "runs": runs,
        "problems": [{"suite": "belief-space"}],
        "algorithms": ["pso-iw", "vc_fixed200_improve30", "vc_fixed100_elitist10"],
        "stop": {"max_iterations": iterations},
    }


def timed(config, workers, copies=1):
    """The seconds that the command takes, and the values that it stores."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "study.toml")).write_text(dumps(config))
        began = time.perf_counter()
        commands = [
            [*COMMAND, path, "--out", Path(folder, str(n)), "--workers", str(workers)] for n in range(copies)
        ]
        processes = [subprocess.Popen(each, stdout=subprocess.DEVNULL, env=ENVIRONMENT) for each in commands]
        statuses = [each.wait() for each in processes]
        seconds = time.perf_counter() - began
        if any(statuses):
            sys.exit("The study failed.")
        return seconds, Results(Path(folder, "0")).frame()["fun"]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--iterations", type=int, default=5000)
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--ceiling", action="store_true", help="also measure what the machine can give")
    arguments = parser.parse_args()
    workers, config = arguments.workers, study(30, arguments.iterations)
    timed(study(1, min(201, arguments.iterations)), 1)  # compiles the kernels
    ratios = []
    for _ in range(arguments.repeats):
        (alone, expected), (together, found) = timed(config, 1), timed(config, workers)
        if not found.equals(expected):
            sys.exit("The results depend on the number of workers.")
        ratios.append(alone / together)
        print(f"{len(found):,} runs: {alone:.1f} s on one worker, {together:.1f} s on {workers}", flush=True)
        if arguments.ceiling:
            print(f"  the machine's ceiling: {workers * alone / timed(config, 1, workers)[0]:.2f} ×")
    ratio, target = statistics.median(ratios), TARGET_PER_WORKER * workers
    print(
        f"{workers} workers are {ratio:.2f} × as fast as one, with equal results. The target is {target:.1f}."
    )
    sys.exit(ratio < target)


if __name__ == "__main__":
    main()
