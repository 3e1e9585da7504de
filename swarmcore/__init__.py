"""Particle swarm optimisation from interchangeable parts.

import swarmcore as sc

result = sc.minimize(lambda x: (x**2).sum(), [(-5, 5)] * 10, seed=1)
"""

from typing import TYPE_CHECKING

from swarmcore._lazy import lazy_names

if TYPE_CHECKING:
    from swarmcore._errors import SetupError
    from swarmcore._minimize import maximize, minimize
    from swarmcore._optimizer import Optimizer
    from swarmcore._problem import Problem
    from swarmcore._result import Result, Status
    from swarmcore._scipy import scipy_method
    from swarmcore._solve import algorithm, problem, solve
    from swarmcore._spaces import Subset
    from swarmcore._variables import Choice, Integer, Real
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "SetupError": "_errors",
            "maximize": "_minimize",
            "minimize": "_minimize",
            "Optimizer": "_optimizer",
            "Problem": "_problem",
            "Result": "_result",
            "Status": "_result",
            "scipy_method": "_scipy",
            "algorithm": "_solve",
            "problem": "_solve",
            "solve": "_solve",
            "Subset": "_spaces",
            "Choice": "_variables",
            "Integer": "_variables",
            "Real": "_variables",
        },
    )

__version__ = "0.1.0"

__all__ = [
    "Choice",
    "Integer",
    "Optimizer",
    "Problem",
    "Real",
    "Result",
    "SetupError",
    "Status",
    "Subset",
    "algorithm",
    "maximize",
    "minimize",
    "problem",
    "scipy_method",
    "solve",
]
