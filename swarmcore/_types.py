"""Type names shared by the core and by plugins."""

from collections.abc import Generator, Mapping
from typing import Any, TypeAlias, TypeVar

from numpy.typing import NDArray

T = TypeVar("T")

Array: TypeAlias = NDArray[Any]

Scores: TypeAlias = tuple[Array, Array]
"""(value, violation), each of shape (runs, candidates). Lower is better, violation first."""

Rounds: TypeAlias = Generator[tuple[Array, Array], Scores, T]
"""A generator that may `yield from state.evaluate(...)`, and then returns a T."""

Ranges: TypeAlias = Mapping[str, tuple[float, float]]
"""Coefficients by name, each with the range in which it makes sense."""
