"""What a new process waits for: imports beside NumPy's, and the first compilation.

    python benchmarks/startup.py

Run it on an ordinary install. An editable one may lack the byte code that NumPy has.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

MINIMIZE = (
    "import swarmcore as sc; sc.minimize(lambda x: x @ x, [(-5, 5)] * 10, seed=1, max_evaluations=20_000)"
)
COMMANDS = {
    "import numpy": ["-c", "import numpy"],
    "import swarmcore": ["-c", "import swarmcore"],
    "from swarmcore import minimize": ["-c", "from swarmcore import minimize"],
    "swarmcore --help": ["-m", "swarmcore", "--help"],
}


def seconds(arguments, copies=1, **environment):
    began = time.perf_counter()
    command = [sys.executable, *arguments]
    started = [
        subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.DEVNULL)
        for _ in range(copies)
    ]
    if any(process.wait() for process in started):
        sys.exit(f"{command} failed.")
    return time.perf_counter() - began


def files(folder):
    return {
        (root, name): os.stat(os.path.join(root, name)).st_mtime_ns
        for root, _, names in os.walk(folder)
        for name in names
    }


def main():
    turns = [{name: seconds(arguments) for name, arguments in COMMANDS.items()} for _ in range(15)]
    medians = {name: statistics.median(turn[name] for turn in turns) for name in COMMANDS}
    for name, median in medians.items():
        print(f"{name:34}{median * 1e3:6.0f} ms {median / medians['import numpy']:5.2f} × NumPy")
    for copies, title in ((1, "first minimize"), (4, "four cold processes at once")):
        with tempfile.TemporaryDirectory() as cache:
            print(f"{title:34}{seconds(['-c', MINIMIZE], copies, NUMBA_CACHE_DIR=cache):6.1f} s")
            before = files(cache)
            warm = seconds(["-c", MINIMIZE], NUMBA_CACHE_DIR=cache)
            print(f"{'  the next process':34}{warm:6.1f} s, compiling again: {files(cache) != before}")


if __name__ == "__main__":
    main()
