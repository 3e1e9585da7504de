"""The hook specifications: one for each kind of part. Each returns names with their factories.

A name may be a compiled regular expression that stands for a family of names. Its factory gets the name
that matched as its first argument.
"""

# mypy: disable-error-code="empty-body"

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pluggy

from swarmcore import _protocols

Parts = Mapping[Any, _protocols.Factory]

hookimpl = pluggy.HookimplMarker("swarmcore")
_hookspec = pluggy.HookspecMarker("swarmcore")


class Kind(NamedTuple):
    hook: str
    protocol: type | None


KINDS: dict[str, Kind] = {}


def _kind(name: str, protocol: type | None = None) -> Callable[[Any], Any]:
    def declare(hook: Any) -> Any:
        KINDS[name] = Kind(hook.__name__, protocol)
        return _hookspec(hook)

    return declare


@_kind("algorithm", _protocols.Algorithm)
def swarmcore_algorithms() -> Parts:
    """`Algorithm`s: optimisers, and recipes that return one."""


@_kind("problem")
def swarmcore_problems() -> Parts:
    """Functions that return a `Problem`."""


@_kind("suite")
def swarmcore_suites() -> Parts:
    """Functions that return a list of problems, each a name or a dict with "name"."""


@_kind("representation", _protocols.Representation)
def swarmcore_representations() -> Parts:
    """`Representation`s: what a position is."""


@_kind("algebra", _protocols.Algebra)
def swarmcore_algebras() -> Parts:
    """`Algebra`s: the operators of the velocity equation."""


@_kind("term", _protocols.Term)
def swarmcore_terms() -> Parts:
    """`Term`s: further terms of the velocity equation."""


@_kind("topology", _protocols.Topology)
def swarmcore_topologies() -> Parts:
    """`Topology` parts: who informs whom."""


@_kind("boundary", _protocols.Boundary)
def swarmcore_boundaries() -> Parts:
    """`Boundary` rules: what happens outside the space."""


@_kind("clamp", _protocols.Clamp)
def swarmcore_clamps() -> Parts:
    """`Clamp`s: limits on velocities."""


@_kind("memory", _protocols.Memory)
def swarmcore_memories() -> Parts:
    """`Memory` rules: when a personal best is replaced."""


@_kind("controller", _protocols.Controller)
def swarmcore_controllers() -> Parts:
    """`Controller`s: what sets the coefficients."""


@_kind("selection", _protocols.Selection)
def swarmcore_selections() -> Parts:
    """`Selection`s: ways to choose among candidates."""


@_kind("trigger", _protocols.Trigger)
def swarmcore_triggers() -> Parts:
    """`Trigger`s: when an update is due."""


@_kind("belief-update", _protocols.BeliefUpdate)
def swarmcore_belief_updates() -> Parts:
    """`BeliefUpdate`s: how the belief space's bounds move."""


@_kind("belief-sampling", _protocols.BeliefSampling)
def swarmcore_belief_samplings() -> Parts:
    """`BeliefSampling`s: how coefficients are drawn from the belief space."""


@_kind("search", _protocols.Search)
def swarmcore_searches() -> Parts:
    """`Search`es: the methods among which `auto` shares its evaluations."""


@_kind("move", _protocols.Move)
def swarmcore_moves() -> Parts:
    """`Move`s: what the particles of `auto`'s swarm choose from."""


@_kind("criterion", _protocols.Criterion)
def swarmcore_criteria() -> Parts:
    """`Criterion` parts: reasons to stop."""


@_kind("metric", _protocols.Metric)
def swarmcore_metrics() -> Parts:
    """`Metric`s: what to record after every iteration."""


@_kind("command")
def swarmcore_commands() -> Parts:
    """Click commands, which become subcommands of `swarmcore`."""
