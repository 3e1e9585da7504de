"""Sets and their algebra: set-based PSO, binary PSO and SetPSO. Use its parts by their names."""

__all__: list[str] = []
