"""Sets and their algebra: set-based PSO, binary PSO and SetPSO. Its parts are used by their registered names."""

__all__: list[str] = []
