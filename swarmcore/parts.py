"""What the author of a plugin needs: the protocols, fields for settings, the state and the registry.

@attrs.frozen
class Every:
    period: int = whole(50, low=1)

    def fires(self, state: State, last: Array) -> bool:
        return state.iteration % self.period == 0

@hookimpl
def swarmcore_triggers() -> Parts:
    return {"every": Every}
"""

from typing import TYPE_CHECKING

from swarmcore._errors import PluginError, SetupError, unknown
from swarmcore._hooks import Parts, hookimpl
from swarmcore._lazy import lazy_names
from swarmcore._protocols import (
    Algebra,
    Algorithm,
    BeliefSampling,
    BeliefUpdate,
    Boundary,
    Clamp,
    Controller,
    Criterion,
    Memory,
    Metric,
    Move,
    Pool,
    Representation,
    Search,
    Selection,
    Term,
    Topology,
    Trigger,
)
from swarmcore._registry import names
from swarmcore._types import Array, Ranges, Rounds, Scores

if TYPE_CHECKING:  # these need NumPy or attrs, and finding a plugin's hooks should not
    from swarmcore._box import Box
    from swarmcore._fields import checked, flag, number, option, part, part_list, whole
    from swarmcore._problem import Problem
    from swarmcore._recipes import build, recipe, variant_of
    from swarmcore._spaces import Space
    from swarmcore._state import State
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "Box": "_box",
            "checked": "_fields",
            "flag": "_fields",
            "number": "_fields",
            "option": "_fields",
            "part": "_fields",
            "part_list": "_fields",
            "whole": "_fields",
            "Problem": "_problem",
            "build": "_recipes",
            "recipe": "_recipes",
            "variant_of": "_recipes",
            "Space": "_spaces",
            "State": "_state",
        },
    )

__all__ = [
    "Algebra",
    "Algorithm",
    "Array",
    "BeliefSampling",
    "BeliefUpdate",
    "Boundary",
    "Box",
    "Clamp",
    "Controller",
    "Criterion",
    "Memory",
    "Metric",
    "Move",
    "Parts",
    "PluginError",
    "Pool",
    "Problem",
    "Ranges",
    "Representation",
    "Rounds",
    "Scores",
    "Search",
    "Selection",
    "SetupError",
    "Space",
    "State",
    "Term",
    "Topology",
    "Trigger",
    "build",
    "checked",
    "flag",
    "hookimpl",
    "lazy_names",
    "names",
    "number",
    "option",
    "part",
    "part_list",
    "recipe",
    "unknown",
    "variant_of",
    "whole",
]
