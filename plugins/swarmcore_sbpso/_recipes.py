"""The swarms of Langeveld and Engelbrecht's "A Generic Set-Based Particle Swarm Optimization Algorithm"."""

import math
from typing import Any

import attrs

from swarmcore.parts import Boundary, Controller, Memory, Problem, Topology, part, variant_of, whole
from swarmcore_pso import Swarm
from swarmcore_sbpso._binary import BinaryAlgebra
from swarmcore_sbpso._sets import SetAlgebra
from swarmcore_sbpso._terms import AddItems, RemoveItems
from swarmcore_sbpso._tournament import KTournament

_SBPSO_BY_SIZE = {  # Table 3
    27: {"c1": 0.231, "c2": 0.759, "c3": 2.475, "c4": 0.473},
    30: {"c1": 0.226, "c2": 0.759, "c3": 2.444, "c4": 0.432},
    50: {"c1": 0.200, "c2": 0.759, "c3": 2.429, "c4": 0.336},
    math.inf: {"c1": 0.132, "c2": 0.759, "c3": 2.003, "c4": 0.225},
}
_SETPSO_BY_SIZE = {  # Table 4
    35: {"p_i": 0.613, "p_c": 0.163, "p_r": 0.102},
    math.inf: {"p_i": 0.678, "p_c": 0.254, "p_r": 0.075},
}


@attrs.frozen(kw_only=True)
class _SetSwarm:
    """The settings that these swarms share. Each is a `Swarm` once it knows the number of items."""

    topology: Topology = part("topology", "star")
    controller: Controller | None = part("controller", None)
    boundary: Boundary = part("boundary", "resize")
    memory: Memory = part("memory", "greedy")

    def __attrs_post_init__(self) -> None:
        self._swarm(1)  # settings that don't fit are refused now

    def fit(self, problem: Problem) -> Swarm:
        return self._swarm(problem.space.width).fit(problem)

    def _swarm(self, items: int) -> Swarm:
        raise NotImplementedError

    def _assemble(self, by_size: dict[float, dict[str, float]], items: int, **parts: Any) -> Swarm:
        usual = next(values for largest, values in by_size.items() if items <= largest)
        given = {name: value for name in usual if (value := getattr(self, name)) is not None}
        shared = {name: getattr(self, name) for name in ("particles", *attrs.fields_dict(_SetSwarm))}
        coefficients = given if self.controller else usual | given
        return Swarm(representation="set", coefficients=coefficients, **shared, **parts)


@attrs.frozen(kw_only=True)
class SetBased(_SetSwarm):
    """Set-based PSO as in Langeveld and Engelbrecht's paper, with its settings by the number of items.

    c1 and c2 are the shares of the way to the personal and neighbourhood best. Up to c3 new items come in,
    each the winner of a tournament of `k`, and up to the share c4 of the items that all three hold go out.
    Each is a number, a schedule or a controller. `controller` steers all that are not given.
    """

    particles: int = whole(26, low=1)
    c1: Any = None
    c2: Any = None
    c3: Any = None
    c4: Any = None
    k: int = whole(5, low=1, high=10_000)

    def _swarm(self, items: int) -> Swarm:
        terms = [AddItems(KTournament(self.k)), RemoveItems()]
        return self._assemble(_SBPSO_BY_SIZE, items, algebra="set", terms=terms)


@attrs.frozen(kw_only=True)
class SetBased2012(SetBased):
    """Set-based PSO as in its authors' 2012 journal version: c4 counts items, and counts round at random.

    The settings are those of `sbpso`. Unless given, c1 to c4 are 0.9297, 0.2266, 1.3086 and 2.1526.
    """

    particles: int = whole(25, low=1)
    k: int = whole(7, low=1, high=10_000)

    def _swarm(self, items: int) -> Swarm:
        usual = {math.inf: {"c1": 0.9297, "c2": 0.2266, "c3": 1.3086, "c4": 2.1526}}
        terms = [AddItems(KTournament(self.k), "random"), RemoveItems("count", "random")]
        return self._assemble(usual, items, algebra=SetAlgebra("random"), terms=terms)


@variant_of(SetBased, controller="belief-space")
def adaptive(**settings: Any) -> SetBased:
    """Set-based PSO whose c1 to c4 are steered by a belief space, within the ranges that the paper tunes."""
    return SetBased(**settings)


@attrs.frozen(kw_only=True)
class SetPSO(_SetSwarm):
    """Neethling and Engelbrecht's SetPSO, reconstructed, with the set-based paper's settings by size.

    With B = Y ∪ Ŷ, each item of X ∖ B goes with the probability `p_i`, each of B ∖ X comes with `p_c`, and
    every other comes with `p_r`.
    """

    particles: int = whole(25, low=1)
    p_i: Any = None
    p_c: Any = None
    p_r: Any = None

    def _swarm(self, items: int) -> Swarm:
        return self._assemble(_SETPSO_BY_SIZE, items, algebra="set", terms="setpso", c1=0.0, c2=0.0)


def binary(
    *,
    particles: int = 25,
    w: Any = None,
    c1: Any = None,
    c2: Any = None,
    vmax: float = 6.0,
    topology: Any = "star",
    controller: Any = None,
    boundary: Any = "resize",
    memory: Any = "greedy",
) -> Swarm:
    """Kennedy and Eberhart's binary PSO. Unless given or steered, w is 0.721 and c1 and c2 are 2."""
    given = {name: value for name, value in {"w": w, "c1": c1, "c2": c2}.items() if value is not None}
    usual = {} if controller else {"w": 0.721, "c1": 2.0, "c2": 2.0}
    parts = {"topology": topology, "controller": controller, "boundary": boundary, "memory": memory}
    return Swarm(
        particles=particles, representation="set", algebra=BinaryAlgebra(vmax), **parts, **usual | given
    )
