"""Permutations for swarmcore."""

from swarmcore_permutations.space import Permutation

__all__ = ["Permutation"]
