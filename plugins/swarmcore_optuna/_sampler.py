"""Trials one at a time, from optimisers that ask in rounds."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

import swarmcore as sc
from swarmcore.parts import checked

try:
    from optuna import Study, samplers, search_space
    from optuna.study import StudyDirection
    from optuna.trial import FrozenTrial, TrialState
except ModuleNotFoundError as error:
    raise ImportError(
        'SwarmSampler needs Optuna. In a clone of swarmcore: pip install ".[optuna]"'
    ) from error

from swarmcore_optuna._variables import decode, encode, variable


class _Search:
    """An optimiser, and the round whose candidates it is handing out."""

    def __init__(self, optimizer: sc.Optimizer) -> None:
        self.optimizer = optimizer
        self._open_round()

    def _open_round(self) -> None:
        self.candidates = [] if self.optimizer.done else self.optimizer.ask()
        self.waiting = list(range(len(self.candidates)))
        self._scores: dict[int, tuple[float, float]] = {}

    def report(self, index: int, value: float, violation: float) -> None:
        self._scores[index] = value, violation
        if len(self._scores) == len(self.candidates):
            self.optimizer.tell(*zip(*(self._scores[i] for i in range(len(self.candidates))), strict=True))
            self._open_round()


class SwarmSampler(samplers.BaseSampler):
    """Samples the parameters that all complete trials share with a swarmcore algorithm.

        study = optuna.create_study(sampler=SwarmSampler(seed=1, n_trials=200))

    `n_trials` is the budget that the algorithm plans for. If the study goes on, a new search with twice the
    budget starts from the best trial. So does a further search, when parallel trials have taken all of a
    round. A failed trial ranks last. A pruned one ranks below every complete one, by how far it got and then
    by its last value. The first trial, and parameters that only some trials have, come from
    `independent_sampler`, by default a random one.
    """

    def __init__(
        self,
        algorithm: Any = "auto",
        *,
        seed: int | None = None,
        n_trials: int = 100,
        independent_sampler: samplers.BaseSampler | None = None,
    ) -> None:
        self._algorithm = sc.algorithm(algorithm)
        self._budget = checked(n_trials, "n_trials", low=1, whole=True)
        self._seed = np.random.SeedSequence(
            None if seed is None else checked(seed, "seed", low=0, whole=True)
        )
        self._independent = independent_sampler or samplers.RandomSampler(
            int(self._seed.generate_state(1)[0])
        )
        self._forget()

    def _forget(self) -> None:
        self._lock = threading.Lock()
        self._shared: dict[str, Any] = {}
        self._searches: dict[str, tuple[dict[str, Any], list[_Search]]] = {}
        self._out: dict[tuple[str, int], tuple[_Search, int, dict[str, Any]]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts a new search from the best trial, without the trials that are under way."""
        return {name: vars(self)[name] for name in ("_algorithm", "_budget", "_seed", "_independent")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._forget()

    def reseed_rng(self) -> None:
        self._independent.reseed_rng()

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, Any]:
        if len(study.directions) > 1:
            raise sc.SetupError("SwarmSampler optimises one objective, and this study has several.")
        with self._lock:
            shared = self._shared.setdefault(study.study_name, search_space.IntersectionSearchSpace())
            return {name: each for name, each in shared.calculate(study).items() if not each.single()}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, Any]
    ) -> dict[str, Any]:
        if not search_space:
            return {}
        with self._lock:
            if self._searches.get(study.study_name, [None])[0] != search_space:
                self._searches[study.study_name] = search_space, []
            searches = self._searches[study.study_name][1]
            for spent in [search for search in searches if not search.candidates]:
                searches.remove(spent)
                self._budget = max(self._budget, 2 * spent.optimizer.result().nfev)
            search = next((search for search in searches if search.waiting), None)
            if search is None:
                searches.append(search := self._start(study, trial, search_space))
            index = search.waiting.pop(0)
            params = {
                name: decode(each, search.candidates[index][name]) for name, each in search_space.items()
            }
            self._out[study.study_name, trial.number] = search, index, params
            return params

    def _start(self, study: Study, trial: FrozenTrial, space: dict[str, Any]) -> _Search:
        options: dict[str, Any] = {
            "space": {name: variable(each) for name, each in space.items()},
            "algorithm": self._algorithm,
            # By the trial's number, so that a study that is resumed doesn't repeat its first candidates.
            "seed": np.random.default_rng([*self._seed.generate_state(2), trial.number]),
            "maximize": study.direction == StudyDirection.MAXIMIZE,
            "max_evaluations": self._budget + 1,
        }
        with contextlib.suppress(ValueError, KeyError):  # the best trial may have been put outside the space
            best = study.best_trial
            x0 = {name: encode(each, best.params[name]) for name, each in space.items()}
            search = _Search(sc.Optimizer(x0=x0, **options))
            search.report(0, best.values[0], 0.0)
            if search.waiting:
                return search
        return _Search(sc.Optimizer(**options))

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: Any
    ) -> Any:
        return self._independent.sample_independent(study, trial, param_name, param_distribution)

    def before_trial(self, study: Study, trial: FrozenTrial) -> None:
        self._independent.before_trial(study, trial)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        self._independent.after_trial(study, trial, state, values)
        with self._lock:
            search, index, params = self._out.pop((study.study_name, trial.number), (None, 0, {}))
            if search is None:
                return
            fixed = trial.system_attrs.get("fixed_params", {})
            if any(name in fixed and fixed[name] != value for name, value in params.items()):
                search.waiting.append(index)  # an enqueued trial tried something else
            elif state == TrialState.COMPLETE and values:
                search.report(index, values[0], 0.0)
            elif state == TrialState.PRUNED and trial.last_step is not None:
                search.report(index, trial.intermediate_values[trial.last_step], 1 / (trial.last_step + 1))
            else:
                search.report(index, math.nan, 0.0)
