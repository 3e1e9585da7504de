"""Studies of many algorithms on many problems, with their statistics, reports and tuning."""

from typing import TYPE_CHECKING

from swarmcore.parts import lazy_names

if TYPE_CHECKING:
    from swarmcore_lab._results import Results
    from swarmcore_lab._study import run_study

__all__ = [
    "Results",
    "run_study",
]
__getattr__ = lazy_names(
    __name__,
    {
        "Results": "_results",
        "run_study": "_study",
    },
)
