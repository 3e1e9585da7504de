"""What the problems ask of a candidate."""

from typing import Any

import numpy as np

from swarmcore.parts import Array, SetupError


def as_design(x: Any, count: int, what: str) -> Array:
    """The candidate as `count` floats."""
    try:
        design = np.asarray(x).astype(float, order="C", casting="same_kind")
    except (TypeError, ValueError):
        design = np.empty(0)
    if design.shape != (count,):
        raise SetupError(f"Expected {count} numbers ({what}), not {x!r}.")
    return design
