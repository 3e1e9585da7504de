"""`auto`, the default optimiser, and its searches and moves. Use them by name: `sc.algorithm("auto")`."""

__all__: list[str] = []
