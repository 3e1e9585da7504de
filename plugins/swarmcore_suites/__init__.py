"""The BBOB and CEC2022 benchmarks. Use them by name: `sc.problem("bbob", function=8, dimensions=10)`."""

__all__: list[str] = []
