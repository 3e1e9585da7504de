"""Decimal digits and their algebra, Donkor's PSMSAO in three forms, and chains of algorithms.

Its parts are reached by their registered names.
"""

__all__: list[str] = []
