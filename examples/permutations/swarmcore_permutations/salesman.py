"""The travelling salesman problem."""

from typing import Any

import numpy as np

from swarmcore.parts import Array, Problem, SetupError, checked
from swarmcore_permutations.space import Permutation


def tsp(points: Any = None, cities: int = 12, seed: int = 0) -> Problem:
    """The shortest round trip through `points`, or through a number of random `cities` in the unit square."""
    if points is None:
        rng = np.random.default_rng(checked(seed, "seed", low=0, whole=True))
        points = rng.random((checked(cities, "cities", low=1, high=1000, whole=True), 2))
    try:
        points = np.array(points, dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or not np.isfinite(points).all():
        raise SetupError("points must be a row of finite coordinates for each city.")
    distance = np.linalg.norm(points[:, None] - points, axis=2)

    def length(tours: Any) -> Array:
        return distance[tours, np.roll(tours, 1, axis=-1)].sum(axis=-1)

    return Problem(
        lambda tour: float(length(tour)),
        Permutation(range(len(points))),
        name="tsp",
        batch=lambda state, tours, mask: length(tours),
        algorithm="swap-pso",
    )
