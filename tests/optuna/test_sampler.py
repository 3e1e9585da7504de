import math
import pickle

import numpy as np
import pytest

optuna = pytest.importorskip("optuna")
optuna.logging.set_verbosity(optuna.logging.ERROR)

import swarmcore as sc  # noqa: E402
from swarmcore_optuna import SwarmSampler  # noqa: E402


def mixed(trial):
    x = trial.suggest_float("x", -5, 5)
    rate = trial.suggest_float("rate", 1e-6, 1, log=True)
    tenth = trial.suggest_float("tenth", 0, 1, step=0.1)
    even = trial.suggest_int("even", 0, 20, step=2)
    size = trial.suggest_int("size", 1, 1000, log=True)
    kind = trial.suggest_categorical("kind", [None, "a", True])
    trial.suggest_int("fixed", 3, 3)
    return (
        (x - 1) ** 2
        + (math.log10(rate) + 3) ** 2
        + abs(tenth - 0.3)
        + abs(even - 6)
        + size / 1000
        + (kind != "a")
    )


def bowl(trial):
    return (trial.suggest_float("x", -5, 5) - 1) ** 2 + (trial.suggest_float("y", -5, 5) + 2) ** 2


def run(objective, trials, sampler=None, direction="minimize", **options):
    study = optuna.create_study(sampler=sampler or SwarmSampler(seed=1, n_trials=trials), direction=direction)
    study.optimize(objective, trials, **options)
    return study


def test_beats_random_search_on_every_kind_of_parameter():
    ours = [run(mixed, 300, SwarmSampler(seed=seed, n_trials=300)).best_value for seed in range(3)]
    random = [run(mixed, 300, optuna.samplers.RandomSampler(seed)).best_value for seed in range(3)]
    assert np.median(ours) < np.median(random) / 2


def test_only_the_first_trial_is_sampled_independently():
    class Counting(optuna.samplers.RandomSampler):
        def sample_independent(self, study, trial, *more):
            numbers.add(trial.number)
            return super().sample_independent(study, trial, *more)

    numbers = set()
    run(mixed, 120, SwarmSampler("pso", seed=1, n_trials=25, independent_sampler=Counting(1)))
    assert numbers == {0}


def test_a_seed_repeats_the_study():
    first, second = run(mixed, 40), run(mixed, 40)
    assert [trial.params for trial in first.trials] == [trial.params for trial in second.trials]


def test_maximises():
    assert run(lambda trial: -bowl(trial), 150, direction="maximize").best_value > -1e-2


def test_failed_and_pruned_trials_steer_the_search_away():
    def objective(trial):
        value = bowl(trial)
        if trial.params["x"] < -1:
            raise RuntimeError
        if trial.params["y"] > 1:
            trial.report(-100.0, 3)
            raise optuna.TrialPruned
        return math.nan if trial.params["x"] > 4 else value

    study = run(objective, 400, SwarmSampler("pso", seed=1, n_trials=400), catch=RuntimeError)
    states = [trial.state.name for trial in study.trials]
    assert {"FAIL", "PRUNED"} < set(states)
    assert states[-100:].count("COMPLETE") > 85
    assert study.best_value < 0.05


def test_conditional_parameters_and_enqueued_trials():
    def objective(trial):
        value = bowl(trial)
        return value + (trial.suggest_float("extra", 0, 1) if trial.params["x"] > 2 else 0)

    study = run(objective, 10, SwarmSampler(seed=1, n_trials=200))
    study.enqueue_trial({"x": 4.0})
    study.optimize(objective, 190)
    assert study.trials[10].params["x"] == 4.0
    assert study.best_value < 1e-2


def test_trials_that_overlap_get_different_candidates():
    study = run(bowl, 1, SwarmSampler({"name": "pso", "particles": 4}, seed=1))
    trials = [study.ask() for _ in range(10)]
    values = [bowl(trial) for trial in trials]
    assert len(set(values)) == 10
    for trial, value in zip(trials[::-1], values[::-1], strict=True):
        study.tell(trial, value)
    study.optimize(bowl, 200, n_jobs=3)
    assert study.best_value < min(values)


def test_a_pickled_study_carries_on_with_new_candidates():
    study = pickle.loads(pickle.dumps(run(bowl, 8, SwarmSampler("pso", seed=1))))
    study.optimize(bowl, 8)
    assert len({trial.value for trial in study.trials}) == 16


def test_several_objectives_are_refused():
    study = optuna.create_study(sampler=SwarmSampler(), directions=["minimize"] * 2)
    with pytest.raises(sc.SetupError, match="one objective"):
        study.optimize(lambda trial: (bowl(trial), 0), 1)
