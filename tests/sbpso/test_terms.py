"""⊙+, ⊙−, the k-tournament and SetPSO's move."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmcore as sc
from swarmcore.parts import Pool, build

widths = st.sampled_from([1, 2, 7, 64, 65, 300])
seeds = st.integers(0, 2**32)


class Linear:
    """A sum of item values, with marginal evaluation."""

    def __init__(self, worth):
        self.worth, self.scored = worth, 0

    def __call__(self, chosen):
        return float(self.worth[chosen].sum())

    def marginal(self, position, items):
        self.scored += (items >= 0).sum()
        return (position * self.worth).sum(axis=2)[..., None] + self.worth[items], np.zeros(items.shape)


def additions(state, **settings):
    with pytest.raises(StopIteration) as stop:  # it has a marginal evaluation, and so asks for nothing
        next(build("term", "add-items", **settings).velocity(state, state.guides))
    return stop.value.value


@given(widths, seeds, st.floats(0, 6), st.sampled_from(["k-tournament", "elitist"]))
def test_additions_are_new_to_all_three_sets(swarm_state, particles_of, pairs, width, seed, c3, selection):
    state = swarm_state(width, seed, data=Linear(np.arange(width)), c3=c3)
    velocity = additions(state, selection=selection)
    for at, x, y, guide in particles_of(state):
        assert pairs(velocity[at]) <= {("+", e) for e in set(range(width)) - x - y - guide}
        assert len(pairs(velocity[at])) <= c3


@pytest.mark.parametrize(("rounding", "mean"), [("down", 0.8), ("random", 1.25)])
def test_the_number_of_additions(swarm_state, rounding, mean):
    state = swarm_state(400, 0, particles=2000, c3=2.5)
    state.position[:] = state.personal_best[:] = False
    velocity = additions(state, selection={"name": "k-tournament", "k": 1}, rounding=rounding)
    assert velocity.sum(axis=2).mean() == pytest.approx(mean, abs=0.04)
    assert not state.evaluations.any()


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("width", [20, 400])
def test_a_winner_is_the_best_of_k_and_all_k_are_counted(swarm_state, width, maximize):
    data = Linear(np.arange(width) + 0.5)
    state = swarm_state(width, 0, particles=2000, data=data, maximize=maximize, c3=2)
    state.position[:] = state.personal_best[:] = False
    winners = additions(state, selection={"name": "k-tournament", "k": 4}).nonzero()[2]
    assert data.worth[winners].mean() / width == pytest.approx(4 / 5 if maximize else 1 / 5, abs=0.015)
    assert state.evaluations.sum() == data.scored == 4 * len(winners)


def test_a_nan_never_wins_a_tournament(swarm_state):
    state = swarm_state(2, 0, particles=50, data=Linear(np.array([1.0, 2.0])), c3=2)
    state.position[:] = state.personal_best[:] = False
    state.problem.data.marginal = lambda _, items: (np.where(items == 0, np.nan, 1.0), np.zeros(items.shape))
    assert set(additions(state, selection={"name": "k-tournament", "k": 30}).nonzero()[2]) == {1}


@pytest.mark.parametrize("sizes", [(), (5, 5)])
def test_marginal_evaluation_and_asking_move_the_swarm_alike(sizes):
    def positions(marginal):
        linear, seen = Linear(np.random.default_rng(0).integers(-99, 99, 40)), []
        problem = sc.Problem(linear, sc.Subset(range(40), *sizes), data=linear if marginal else None)

        def look(status):
            seen.append((status.nfev, status.state.position.tolist()))

        result = sc.minimize(problem, algorithm="sbpso", seed=1, max_evaluations=1001, callback=look)
        assert result.nfev == 1001
        assert (linear.scored > 500) == marginal
        return seen

    assert positions(True) == positions(False)


def test_the_k_tournament_selects_from_any_pool_feasibility_first(swarm_state):
    state, value = swarm_state(1, 0), np.tile(np.arange(5.0), (2, 1))
    chosen = build("selection", "k-tournament", k=200).select(
        state, Pool(value, 1.0 * (value < 2), value), np.array([3, 0])
    )
    assert chosen.tolist() == [[False, False, True, False, False], [False] * 5]


@given(widths, seeds, st.floats(0, 2))
def test_removals_are_in_all_three_sets(swarm_state, particles_of, pairs, width, seed, c4):
    state = swarm_state(width, seed, c4=c4)
    velocity = build("term", "remove-items").velocity(state, state.guides)
    for at, x, y, guide in particles_of(state):
        assert pairs(velocity[at]) <= {("-", e) for e in x & y & guide}
        assert len(pairs(velocity[at])) <= c4 * len(x & y & guide)


@pytest.mark.parametrize(
    ("amount", "rounding", "c4", "mean"),
    [
        ("share", "down", 0.5, 4.5),
        ("share", "random", 0.5, 5),
        ("count", "down", 2, 0.5),
        ("count", "random", 2, 1),
    ],
)
def test_the_number_of_removals(swarm_state, amount, rounding, c4, mean):
    state = swarm_state(20, 0, particles=4000, c4=c4)
    state.position[:] = state.personal_best[:] = True
    velocity = build("term", "remove-items", amount=amount, rounding=rounding).velocity(state, state.guides)
    assert (velocity == 2).sum(axis=2).mean() == pytest.approx(mean, rel=0.04)


def test_setpso_acts_on_each_kind_of_item_with_its_probability(swarm_state):
    state = swarm_state(100, 0, particles=400, p_i=0.6, p_c=0.3, p_r=0.1)
    velocity = build("term", "setpso").velocity(state, state.guides)
    x, known = state.position, state.personal_best | state.personal_best[[[0], [1]], state.guides]
    for where, flag, chance in [
        (x & known, 2, 0),
        (x & ~known, 2, 0.6),
        (~x & known, 1, 0.3),
        (~x & ~known, 1, 0.1),
    ]:
        assert set(velocity[where]) <= {0, flag}
        assert (velocity[where] == flag).mean() == pytest.approx(chance, abs=0.02)


def test_a_guide_outside_the_swarm_is_refused(swarm_state):
    state = swarm_state(5, 0, c4=1)
    with pytest.raises(IndexError, match="not in the swarm"):
        build("term", "remove-items").velocity(state, state.guides + 6)
