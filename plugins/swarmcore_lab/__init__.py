"""Studies of many algorithms on many problems, with their statistics, reports and tuning."""

from typing import TYPE_CHECKING

from swarmcore.parts import lazy_names

if TYPE_CHECKING:
    from swarmcore_lab._animation import animate
    from swarmcore_lab._comparison import Comparison
    from swarmcore_lab._papers import reproduce
    from swarmcore_lab._plots import plot_behaviour, plot_boxes, plot_convergence, plot_p_values
    from swarmcore_lab._report import report
    from swarmcore_lab._results import Results
    from swarmcore_lab._study import run_study
    from swarmcore_lab._tables import to_latex
    from swarmcore_lab._tuning import tune

__all__ = [
    "Comparison",
    "Results",
    "animate",
    "plot_behaviour",
    "plot_boxes",
    "plot_convergence",
    "plot_p_values",
    "report",
    "reproduce",
    "run_study",
    "to_latex",
    "tune",
]
__getattr__ = lazy_names(
    __name__,
    {
        "Comparison": "_comparison",
        "animate": "_animation",
        "plot_behaviour": "_plots",
        "plot_boxes": "_plots",
        "plot_convergence": "_plots",
        "plot_p_values": "_plots",
        "report": "_report",
        "reproduce": "_papers",
        "to_latex": "_tables",
        "tune": "_tuning",
        "Results": "_results",
        "run_study": "_study",
    },
)
