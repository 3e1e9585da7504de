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

from swarmcore._box import Box
from swarmcore._errors import PluginError, SetupError, unknown
from swarmcore._fields import checked, flag, number, option, part, part_list, whole
from swarmcore._hooks import Parts, hookimpl
from swarmcore._problem import Problem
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
from swarmcore._recipes import build, recipe, variant_of
from swarmcore._registry import lazy_names, names
from swarmcore._spaces import Space
from swarmcore._state import State
from swarmcore._types import Array, Ranges, Rounds, Scores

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
