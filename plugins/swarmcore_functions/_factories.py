"""The registered problems and suites, made from the catalogue."""

from collections.abc import Callable, Iterable
from typing import Any

from swarmcore.parts import Problem
from swarmcore_functions._benchmark import Benchmark
from swarmcore_functions._catalogue import EVALUATION, FUNCTIONS, PSMSAO, TEST

_SETTINGS = """
`shift` moves the optimum to a random place in the middle 80% of the bounds, and `rotate` turns the function
about its optimum. `seed` chooses both. docs/functions.md gives the formulas."""


def _problem(name: str) -> Callable[..., Problem]:
    def make(dimensions: int = 30, shift: bool = False, rotate: bool = False, seed: int = 0) -> Problem:
        return Benchmark(name, dimensions, shift, rotate, seed).problem()

    entry = FUNCTIONS[name]
    bounds = f"[{entry.low:g}, {entry.high:g}]"
    make.__doc__ = f"Benchmark function on {bounds}: {', '.join(entry.properties)}.\n{_SETTINGS}"
    return make


def _suite(names: Iterable[str], summary: str) -> Callable[..., list[dict[str, Any]]]:
    def make(
        dimensions: int = 30, shift: bool = False, rotate: bool = False, seed: int = 0
    ) -> list[dict[str, Any]]:
        members = [Benchmark(name, dimensions, shift, rotate, seed) for name in names]  # checks the settings
        moved = {"shift": shift, "rotate": rotate, "seed": seed} if shift or rotate else {}
        return [{"name": each.name, "dimensions": each.dimensions, **moved} for each in members]

    make.__doc__ = f"{summary}\n\nEach of them gets the settings.{_SETTINGS}"
    return make


PROBLEMS = {name: _problem(name) for name in FUNCTIONS}
SUITES = {
    "belief-space": _suite(EVALUATION | TEST, "All 55 functions of the belief-space paper."),
    "belief-space-evaluation": _suite(EVALUATION, "The 31 functions on which the belief-space paper tunes."),
    "belief-space-test": _suite(TEST, "The 24 functions that the belief-space paper holds out."),
    "psmsao": _suite(PSMSAO, "The seven plain functions of the PSMSAO paper's Tables 3 and 4."),
}
