"""Where the benchmarks keep what they have finished, and how they print it."""

import json
from pathlib import Path

RESULTS = Path(__file__).parent / "results"


class Kept:
    """Results by key in a JSON file, so that a benchmark resumes where it stopped."""

    def __init__(self, name):
        self.path = RESULTS / f"{name}.json"
        self.known = json.loads(self.path.read_text()) if self.path.exists() else {}

    def __call__(self, key, compute, *arguments):
        if key not in self.known:
            self.known[key] = compute(*arguments)
            RESULTS.mkdir(exist_ok=True)
            (partial := self.path.with_suffix(".part")).write_text(json.dumps(self.known))
            partial.replace(self.path)
        return self.known[key]


def print_table(header, rows):
    """Print a Markdown table."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
