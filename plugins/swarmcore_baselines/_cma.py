"""pycma, through its own ask and tell."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any, Self

import attrs
import numpy as np

from swarmcore.parts import Problem, Rounds, SetupError, State, number, whole
from swarmcore_baselines._common import InBox
from swarmcore_baselines._foreign import merit


@contextlib.contextmanager
def _quiet_cma() -> Iterator[Any]:
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            import cma
        except ImportError:
            raise SetupError(
                'cma-es needs the package cma. In the project\'s folder, run: pip install ".[cma]"'
            ) from None
        yield cma


@attrs.frozen
class CMAES(InBox):
    """pycma's CMA-ES, which restarts with twice the population each time that it converges (IPOP).

    It starts at `x0` or a random point, with a step of `sigma` times the width of the bounds. `popsize` is
    the first population, by default pycma's. It ends after `restarts` restarts. Needs the extra "cma".
    """

    opaque = True

    sigma: float = number(0.2, low=1e-300, high=1)
    popsize: int | None = whole(None, low=3)
    restarts: int = whole(9, low=0, high=20)

    def fit(self, problem: Problem) -> Self:
        with _quiet_cma():
            return super().fit(problem)

    def footprint(self, problem: Problem) -> int:
        return 48 * problem.space.width * (problem.space.width + (self.popsize or 0))

    def start(self, state: State) -> Rounds[None]:
        state.cma_restarts = 0
        self._launch(state, self.popsize, from_x0="x0" in state)
        yield from self.step(state)

    def step(self, state: State) -> Rounds[None]:
        low, high, strategy = state.space.low, state.space.high, state._cma
        with _quiet_cma():
            asked = strategy.ask()
        points = np.clip(low + (high - low) * np.array(asked)[:, : len(low)], low, high)
        value, violation = yield from state.evaluate(points[None])
        if not state.best_value[0] < np.inf:  # nothing to learn from yet, so look elsewhere
            self._launch(state, strategy.popsize)
            return
        with _quiet_cma():
            strategy.tell(asked, merit(value[0], violation[0]).tolist())
            converged = bool(strategy.stop())
        if converged and state.cma_restarts < self.restarts:
            state.cma_restarts += 1
            self._launch(state, 2 * strategy.popsize)
        elif converged:
            state.finished[:] = True

    def _launch(self, state: State, popsize: int | None, from_x0: bool = False) -> None:
        """A new strategy in the unit cube, which has an idle side if need be: pycma wants two variables."""
        low, high, rng = state.space.low, state.space.high, state.generator("cma-es")
        mean = rng.random(max(len(low), 2))
        if from_x0:
            mean[: len(low)] = (state.x0[0, 0] - low) / (high - low)
        with _quiet_cma() as cma:
            options = {
                "bounds": [0, 1],
                "randn": lambda *shape: rng.standard_normal(shape),
                "seed": np.nan,
                # Its default under 300 variables. The other draws from NumPy's global generator.
                "AdaptSigma": cma.sigma_adaptation.CMAAdaptSigmaCSA,
                "verbose": -9,
                "signals_filename": "",
            }
            state._cma = cma.CMAEvolutionStrategy(
                mean, self.sigma, options | ({"popsize": popsize} if popsize else {})
            )
