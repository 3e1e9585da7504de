"""The names that this plugin registers."""

from swarmcore.parts import Parts, hookimpl


@hookimpl
def swarmcore_algorithms() -> Parts:
    return {"auto": "swarmcore_auto._auto:Auto"}


@hookimpl
def swarmcore_searches() -> Parts:
    return {
        "swarm": "swarmcore_auto._swarm:Swarm",
        "gaussian": "swarmcore_auto._gaussian:Gaussian",
        "quasi-newton": "swarmcore_auto._newton:QuasiNewton",
        "sweep": "swarmcore_auto._sweep:Sweep",
    }


@hookimpl
def swarmcore_moves() -> Parts:
    return {"flight": "swarmcore_auto._moves:Flight", "difference": "swarmcore_auto._moves:Difference"}
