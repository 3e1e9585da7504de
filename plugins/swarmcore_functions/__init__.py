"""Compiled benchmark functions. They are reached by name: `swarmcore.problem("rastrigin")`."""

__all__: list[str] = []
