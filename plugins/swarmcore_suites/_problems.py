"""BBOB through `ioh`, and CEC2022 through `minionpy`."""

import functools
import importlib
import threading
from typing import Any

import attrs
import numpy as np

from swarmcore.parts import Array, Problem, SetupError, State, checked

_BBOB_FUNCTIONS, _CEC_FUNCTIONS = 24, 12
_TURN = threading.Lock()  # Both libraries keep working arrays between calls.


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise SetupError(
            f'This problem needs the package {name}. In swarmcore\'s folder, run: pip install ".[suites]"'
        ) from error


@functools.lru_cache(maxsize=64)
def _native(suite: str, function: int, dimensions: int, instance: int) -> Any:
    if suite == "bbob":
        return _library("ioh").get_problem(function, instance, dimensions)
    return _library("minionpy").CEC2022Functions(function, dimensions)


@attrs.frozen
class _Function:
    """Names a library's function, which can't be pickled, so that each process makes its own."""

    suite: str
    function: int
    dimensions: int
    instance: int = 1

    @property
    def native(self) -> Any:
        return _native(self.suite, self.function, self.dimensions, self.instance)

    def __call__(self, x: Any) -> float:
        point = np.asarray(x, dtype=float)
        if point.shape != (self.dimensions,):
            raise SetupError(f"Expected {self.dimensions} numbers, not an array of shape {point.shape}.")
        with _TURN:
            return float(self.native([point.tolist()])[0])

    def batch(self, state: State, points: Array, mask: Array) -> Array:
        values = np.full(mask.shape, np.inf)
        if rows := points[mask].tolist():
            with _TURN:
                values[mask] = self.native(rows)
        return values

    def problem(self, name: str, limit: float, optimum: float) -> Problem:
        return Problem(
            self, [(-limit, limit)] * self.dimensions, name=name, optimum=optimum, batch=self.batch
        )


def bbob(function: int, instance: int = 1, dimensions: int = 10) -> Problem:
    """One of the 24 noiseless BBOB functions, on [-5, 5]. Needs the extra `suites`.

    `function` is 1 to 24, each `instance` from 1 has its own shift and rotation, and `dimensions` is at
    least 2. The values come from the package `ioh`.
    """
    f = _Function(
        "bbob",
        checked(function, "function", 1, _BBOB_FUNCTIONS, whole=True),
        checked(dimensions, "dimensions", 2, 1000, whole=True),
        checked(instance, "instance", 1, 100_000, whole=True),
    )
    return f.problem(f"bbob-f{f.function}-i{f.instance}", 5.0, f.native.optimum.y)


def cec2022(function: int, dimensions: int = 10) -> Problem:
    """One of the 12 functions of the CEC2022 competition, on [-100, 100]. Needs the extra `suites`.

    `function` is 1 to 12, and `dimensions` is 10 or 20. The values come from the package `minionpy`.
    """
    number = checked(function, "function", 1, _CEC_FUNCTIONS, whole=True)
    f = _Function("cec2022", number, _cec_dimensions(dimensions))
    return f.problem(f"cec2022-f{number}", 100.0, f.native.f_opt)


def _cec_dimensions(dimensions: int) -> int:
    if dimensions not in (10, 20):
        raise SetupError(f"CEC2022 has 10 or 20 dimensions, not {dimensions!r}.")
    return int(dimensions)


def bbob_suite(dimensions: int = 10, instance: int = 1) -> list[dict[str, Any]]:
    """The 24 noiseless BBOB functions, in one instance each. Needs the extra `suites`."""
    return [
        {"name": "bbob", "function": number, "instance": instance, "dimensions": dimensions}
        for number in range(1, _BBOB_FUNCTIONS + 1)
    ]


def cec2022_suite(dimensions: int = 10) -> list[dict[str, Any]]:
    """The 12 functions of the CEC2022 competition, in 10 or 20 dimensions. Needs the extra `suites`."""
    return [
        {"name": "cec2022", "function": number, "dimensions": _cec_dimensions(dimensions)}
        for number in range(1, _CEC_FUNCTIONS + 1)
    ]
