"""Engineering design problems. They are reached by name: `swarmcore.problem("spring")`."""

__all__: list[str] = []
