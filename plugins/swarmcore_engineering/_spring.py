"""The tension/compression spring."""

from typing import Any

import attrs
import numpy as np

from swarmcore.kernels import kernel
from swarmcore.parts import Array, Problem, Scores, State
from swarmcore_engineering._design import as_design

_BOUNDS = [(0.05, 2.0), (0.25, 1.3), (2.0, 15.0)]
_NAMES = "wire_diameter", "coil_diameter", "active_coils"
_LIMITS = "deflection", "shear_stress", "surge_frequency", "outer_diameter"


@kernel
def _assess(d: float, D: float, P: float, printed: bool) -> tuple[float, tuple[float, float, float, float]]:
    """The weight, and g1 to g4."""
    section = D * d**3 if printed else D * d**3 - d**4
    return (P + 2) * D * d**2, (
        1 - D**3 * P / (71785 * d**4),
        (4 * D**2 - d * D) / (12566 * section) + 1 / (5108 * d**2) - 1,
        1 - 140.45 * d / (D**2 * P),
        (d + D) / 1.5 - 1,
    )


@kernel
def _assess_all(points: Array, mask: Array, printed: bool, values: Array, violations: Array) -> None:
    for run in range(points.shape[0]):
        for i in range(points.shape[1]):
            value = violation = np.inf
            if mask[run, i]:
                value, limits = _assess(points[run, i, 0], points[run, i, 1], points[run, i, 2], printed)
                violation = 0.0
                for g in limits:
                    violation += 0.0 if g <= 0 else g
            values[run, i], violations[run, i] = value, violation


@attrs.frozen
class _Spring:
    printed: bool

    def __call__(self, x: Any) -> float:
        return self._assess(x)[0]

    def limits(self, x: Any) -> tuple[float, ...]:
        return self._assess(x)[1]

    def explain(self, x: Any) -> dict[str, Any]:
        design = dict(zip(_NAMES, map(float, x), strict=True))
        return {**design, "constraints": dict(zip(_LIMITS, self.limits(x), strict=True))}

    def batch(self, state: State, points: Array, mask: Array) -> Scores:
        values, violations = np.empty(mask.shape), np.empty(mask.shape)
        _assess_all(points, mask, self.printed, values, violations)
        return values, violations

    def problem(self, name: str, optimum: float) -> Problem:
        parts: dict[str, Any] = {"constraints": self.limits, "batch": self.batch, "explain": self.explain}
        return Problem(self, _BOUNDS, name=name, optimum=optimum, **parts)

    def _assess(self, x: Any) -> tuple[float, tuple[float, ...]]:
        return _assess(*as_design(x, 3, ", ".join(_NAMES)), self.printed)


# Both optima are rounded down by more than the arithmetic's error, so that no feasible value is under them.


def spring() -> Problem:
    """The lightest coil spring within limits on deflection, stress, surge frequency and size.

    The three variables are the wire's diameter, the coil's diameter and the number of active coils.
    """
    return _Spring(printed=False).problem("spring", 0.012665232788319)


def spring_printed() -> Problem:
    """The spring with the misprinted stress limit of the PSMSAO paper, for checking that paper's figures.

    Its best designs break the true limit. Use "spring" for anything else.
    """
    return _Spring(printed=True).problem("spring-printed", 0.009872310437977)
