"""Belief-space self-adaptive PSO, by von Eschwege and Engelbrecht (2024). All its parts go by name."""
