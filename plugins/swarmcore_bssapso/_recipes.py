"""BS-SAPSO, and the names of the paper's experiments."""

from typing import Any

from swarmcore.parts import Algorithm, build, variant_of
from swarmcore_bssapso._belief import BeliefSpace
from swarmcore_bssapso._plugin import GRAMMAR
from swarmcore_pso import Swarm

_SELECTIONS = {"improve": "improvement", "improveMag": "improvement-magnitude"}


@variant_of(Swarm, boundary="fly", clamp="per-dimension")
def bs_sapso(
    *,
    selection: Any = "improvement",
    elites: int | None = None,
    trigger: Any = "fixed",
    update: Any = "min-max",
    sampling: Any = "uniform",
    improvement: str = "since-update",
    ranges: Any = None,
    **settings: Any,
) -> Swarm:
    """Belief-space self-adaptive PSO. The defaults are the paper's best, `vc_fixed200_improve30`.

    The settings up to `ranges` are those of the controller `belief-space`.
    """
    belief = BeliefSpace(selection, elites, trigger, update, sampling, improvement, ranges)
    return Swarm(**{"controller": belief, **settings})


@variant_of(bs_sapso)
def from_name(name: str, /, **settings: Any) -> Swarm:
    """An experiment of the belief-space paper: [vc_|sg_]TRIGGER_SELECTION, such as `sg_fixed100_elitist30`.

    TRIGGER is always, fixedP or stagnateP. SELECTION is random, roulette, rank, elitistN, improveN,
    improveMagN or tournamentN. `vc_` clamps velocities, and `sg_` guides stability.
    """
    words = GRAMMAR.fullmatch(name)
    assert words is not None
    named = {
        "trigger": {"name": words["trigger"]} | ({"period": int(words["period"])} if words["period"] else {}),
        "selection": _SELECTIONS.get(words["selection"], words["selection"]),
        "elites": int(words["elites"]) if words["elites"] else None,
        "sampling": "stable" if words["guard"] == "sg_" else "uniform",
        "clamp": "per-dimension" if words["guard"] == "vc_" else None,
    }
    return bs_sapso(**named | settings)


@variant_of(bs_sapso, elites=30)
def papers_best(**settings: Any) -> Swarm:
    """The belief-space paper's best experiment. The others have names of the same pattern."""
    return bs_sapso(**settings)


def baseline(name: str, /, **settings: Any) -> Algorithm:
    """The baselines of the belief-space paper's Table 9, in capitals as they are printed there."""
    return build("algorithm", name.lower(), **settings)
