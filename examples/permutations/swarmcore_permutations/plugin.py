"""The names. Every process imports this module, so it only says where the parts are."""

from swarmcore.parts import Parts, hookimpl


@hookimpl
def swarmcore_representations() -> Parts:
    return {"permutation": "swarmcore_permutations.swarm:Orders"}


@hookimpl
def swarmcore_algebras() -> Parts:
    return {"swaps": "swarmcore_permutations.swarm:Swaps"}


@hookimpl
def swarmcore_terms() -> Parts:
    return {"reverse": "swarmcore_permutations.swarm:Reverse"}


@hookimpl
def swarmcore_algorithms() -> Parts:
    return {"swap-pso": "swarmcore_permutations.swarm:swap_pso"}


@hookimpl
def swarmcore_problems() -> Parts:
    return {"tsp": "swarmcore_permutations.salesman:tsp"}
