"""The linear relaxation, in which items may be split."""

from typing import NamedTuple

import numpy as np

from swarmcore.parts import Array


class Relaxation(NamedTuple):
    bound: float
    """No set of items has more profit."""
    prices: Array
    """The dual price of one unit of each resource, in units of profit."""


def relax(table: Array, limits: Array, scales: Array) -> Relaxation:
    from scipy.optimize import linprog

    size = np.maximum(np.abs(table).max(axis=1), 1)
    rows = table / size[:, None]
    solved = linprog(-rows[-1], A_ub=rows[:-1], b_ub=limits / size[:-1], bounds=(0, 1))
    prices = np.maximum(-solved.ineqlin.marginals, 0) * size[-1] / size[:-1]
    bound = prices @ limits + np.maximum(table[-1] - prices @ table[:-1], 0).sum()
    return Relaxation(float(bound / scales[-1]), prices)
