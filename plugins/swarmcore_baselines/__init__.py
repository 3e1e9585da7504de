"""Optimisers to compare with: bee colony, bats, a GA and annealing, and adapters for SciPy and pycma.

They are reached by their registered names.
"""

__all__: list[str] = []
