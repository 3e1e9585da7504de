"""SciPy's local methods."""

from __future__ import annotations

import copy
import functools
from typing import Any, Self

import attrs
import numpy as np
from scipy.optimize import Bounds, minimize

from swarmcore.parts import Array, Problem, Rounds, SetupError, State, number, unknown
from swarmcore_baselines._common import random_points
from swarmcore_baselines._foreign import Line, Paused, Threaded, merit

# Those that keep to bounds. COBYLA and COBYQA may hold a lock, on which a second paused run would hang.
_METHODS = ("L-BFGS-B", "Nelder-Mead", "Powell", "SLSQP", "TNC", "trust-constr")
_WITH_CONSTRAINTS = ("SLSQP", "trust-constr")
_MARGIN = 1e-6
"""SciPy accepts a violation of about this size and we accept none, so it aims this far inside."""


def _as_method(given: Any) -> str | None:
    for method in _METHODS:
        if isinstance(given, str) and given.lower() == method.lower():
            return method
    if given is not None:
        raise unknown("method", given, _METHODS)
    return None


@attrs.frozen
class ScipyLocal(Threaded):
    """A local method of `scipy.optimize.minimize`, from `x0` or a random point: the last stage of a chain.

    `method` is L-BFGS-B, Nelder-Mead, Powell, SLSQP, TNC or trust-constr. As in SciPy, the default is
    L-BFGS-B, or SLSQP where there are constraints, and `tol` is the method's tolerance. Integer and Choice
    variables keep their starting values. If it ends with nothing feasible, it starts afresh.
    """

    method: str | None = attrs.field(default=None, converter=_as_method)
    tol: float | None = number(None, low=0)

    def fit(self, problem: Problem) -> Self:
        super().fit(problem)
        space: Any = problem.space
        varies = any(
            len(getattr(v, "options", ())) > 1 or getattr(v, "low", 0) != getattr(v, "high", 0)
            for v in space.variables
        )
        if varies and space.discrete.all():
            raise SetupError('scipy-local moves Real variables, and this space has none. Try "psmsao-sweep".')
        return self

    def start(self, state: State) -> Rounds[None]:
        yield from self._begin(state, first=True)

    def step(self, state: State) -> Rounds[None]:
        if not (yield from state._paused.iterate(state)):
            if state.best_violation[0] == 0 and state.best_value[0] < np.inf:
                state.finished[:] = True
            else:
                yield from self._begin(state, first=False)

    def _begin(self, state: State, first: bool) -> Rounds[None]:
        points = random_points(state, 1)
        value, violation = yield from (state.populate if first else state.evaluate)(points)
        state._paused = Paused(
            functools.partial(self._descend, state.problem, points[0, 0], (value[0], violation[0]))
        )

    def _descend(self, problem: Any, start: Array, scores: tuple[Array, Array], line: Line) -> None:
        space = problem.space
        free = ~space.discrete
        if not free.any() or scores[0][0] == np.inf:
            return
        method = self.method or ("SLSQP" if problem.constraints else "L-BFGS-B")
        constrained = bool(problem.constraints) and method in _WITH_CONSTRAINTS

        def point(x: Array) -> Array:
            whole = start.copy()
            whole[free] = np.fmin(np.fmax(x, space.low[free]), space.high[free])
            return whole

        def objective(x: Array, scale: float) -> float:
            value, violation = scores if np.array_equal(x, start[free]) else line.evaluate(point(x)[None])
            return merit(value, np.zeros(1) if constrained else violation)[0] / scale

        def slack(x: Array) -> Array:
            return line.call(functools.partial(_slack, problem, point(x)))

        descend = functools.partial(
            minimize,
            objective,
            start[free],
            method=method,
            bounds=Bounds(space.low[free], space.high[free]),
            constraints={"type": "ineq", "fun": slack} if constrained else (),
            tol=self.tol,
            callback=lambda *_: line.end_iteration(),
        )
        outcome, size = descend(args=(1.0,)), abs(merit(scores[0], np.zeros(1))[0])
        if (
            constrained
            and size > 0
            and (not outcome.success or outcome.nit <= 1 or outcome.nfev <= len(start) + 1)
        ):
            descend(args=(size,))  # SLSQP gives up at once on values that are far from 1


def _slack(problem: Problem, point: Array) -> Array:
    """How far inside each finite side of each constraint a point is, less the margin."""
    candidate, sides = problem.space.decode(point), []
    for constraint in problem.constraints:
        try:
            returned = constraint.function(copy.copy(candidate))
        except IndexError:  # beside a vectorised objective, it may be written for rows
            if not problem.vectorized:
                raise
            returned = constraint.function(candidate[None].copy())
        g, low, high = np.broadcast_arrays(np.ravel(returned), constraint.low, constraint.high)
        margin = np.minimum(_MARGIN, (high - low) / 4)
        for bound, sign in ((low, 1), (high, -1)):
            finite = np.isfinite(bound)
            sides.append(sign * (g[finite] - bound[finite]) - margin[finite])
    return np.nan_to_num(np.concatenate(sides), nan=-1e30, posinf=1e30, neginf=-1e30)
