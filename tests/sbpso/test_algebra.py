"""The operators against Python's own sets, and the fused moves against the operators."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from swarmcore.parts import build

widths = st.sampled_from([1, 2, 7, 63, 64, 65, 128, 300])
seeds = st.integers(0, 2**32)
factors = st.sampled_from([-1.0, 0.0, 1.0, 3.0]) | st.floats(0, 1)


def any_velocity(state, seed):
    return np.random.default_rng(seed).integers(4, size=state.position.shape, dtype=np.uint8)


@given(widths, seeds)
def test_a_difference_leads_from_the_position_to_the_target(swarm_state, particles_of, pairs, width, seed):
    state, algebra = swarm_state(width, seed), build("algebra", "set")
    velocity = algebra.subtract(state.personal_best, state.position)
    for at, x, y, _ in particles_of(state):
        assert pairs(velocity[at]) == {("+", e) for e in y - x} | {("-", e) for e in x - y}
    assert np.array_equal(algebra.apply(state, state.position, velocity), state.personal_best)


@given(widths, seeds)
def test_a_sum_is_a_union_and_applying_it_adds_and_removes(swarm_state, particles_of, pairs, width, seed):
    state, algebra = swarm_state(width, seed), build("algebra", "set")
    first, second = any_velocity(state, seed), any_velocity(state, seed + 1)
    both = algebra.add(first, second)
    moved = algebra.apply(state, state.position, both)
    for at, x, _, _ in particles_of(state):
        assert pairs(both[at]) == pairs(first[at]) | pairs(second[at])
        plus, minus = ({e for sign, e in pairs(both[at]) if sign == wanted} for wanted in "+-")
        assert set(np.flatnonzero(moved[at])) == (x | (plus - minus)) - (minus - plus)


@given(widths, seeds, factors)
def test_scaling_picks_that_share_of_the_pairs(swarm_state, pairs, width, seed, factor):
    state = swarm_state(width, seed, c1=factor)
    velocity = any_velocity(state, seed)
    scaled = build("algebra", "set").scale(state, state.c1, velocity)
    for at in np.ndindex(state.c1.shape):
        assert pairs(scaled[at]) <= pairs(velocity[at])
        assert len(pairs(scaled[at])) == math.floor(np.clip(factor, 0, 1) * len(pairs(velocity[at])))


@pytest.mark.parametrize(("rounding", "share"), [("down", 0.3), ("random", 0.37)])
def test_scaling_favours_no_pair(swarm_state, rounding, share):
    state = swarm_state(10, 0, particles=2000, c1=0.37)
    scaled = build("algebra", "set", rounding=rounding).scale(
        state, state.c1, np.ones(state.position.shape, np.uint8)
    )
    assert scaled.mean(axis=(0, 1)) == pytest.approx(np.full(10, share), abs=0.03)


@given(widths, seeds, factors, factors, st.sampled_from(["down", "random"]))
def test_the_fused_move_is_the_equation(swarm_state, width, seed, c1, c2, rounding):
    fused, state = (swarm_state(width, seed, c1=c1, c2=c2) for _ in range(2))
    algebra, x, y = build("algebra", "set", rounding=rounding), state.position, state.personal_best
    further = any_velocity(state, seed) & any_velocity(state, seed + 1)
    algebra.move(fused, fused.guides, further, None)
    r1, r2 = state.uniform_pairs("move", 6)
    velocity = algebra.scale(state, c1 * r1, algebra.subtract(y, x))
    social = algebra.scale(state, c2 * r2, algebra.subtract(y[[[0], [1]], state.guides], x))
    velocity = algebra.add(algebra.add(velocity, social), further)
    assert np.array_equal(fused.velocity, velocity)
    assert np.array_equal(fused.position, algebra.apply(state, x, velocity))


@given(widths, seeds, st.sampled_from([0.0, 2.0, 6.0, 1000.0]), st.booleans())
def test_the_binary_move_is_the_equations(swarm_state, width, seed, vmax, with_term):
    fused, state = (swarm_state(width, seed, w=0.7, c1=2, c2=1.5) for _ in range(2))
    x, y = state.position * 1.0, state.personal_best * 1.0
    v, further = np.random.default_rng(seed).normal(size=(2, *x.shape)) * (1 + vmax / 20)
    fused.velocity = v.copy()
    build("algebra", "binary", vmax=vmax).move(fused, fused.guides, further if with_term else None, None)
    r1, r2 = state.uniform_pairs("move", 6, width)
    v = 0.7 * v + 2 * r1 * (y - x) + 1.5 * r2 * (y[[[0], [1]], state.guides] - x) + with_term * further
    v = v.clip(-vmax, vmax)
    assert np.allclose(fused.velocity, v)
    assert np.array_equal(fused.position, state.uniform_pairs("bits", 6, width)[0] < expit(v))


def test_first_positions_have_every_allowed_size_and_item_equally_often(swarm_state):
    position = build("representation", "set").sample(swarm_state(12, 0, sizes=(2, 6)), 2000)
    sizes = np.bincount(position.sum(axis=2).ravel()) / 4000
    assert sizes == pytest.approx([0, 0, 0.2, 0.2, 0.2, 0.2, 0.2], abs=0.025)
    assert position.mean(axis=(0, 1)) == pytest.approx(np.full(12, 1 / 3), abs=0.03)


@given(widths, seeds, st.floats(0, 1), st.floats(0, 1), st.booleans())
def test_resizing_changes_the_fewest_items_and_spares_the_move(swarm_state, width, seed, a, b, binary):
    low, high = sorted((int(a * width), int(b * width)))
    state = swarm_state(width, seed, sizes=(low, high))
    before = state.position.copy()
    state.velocity = (
        np.random.default_rng(seed).normal(size=before.shape) if binary else any_velocity(state, seed)
    )
    build("boundary", "resize", redraw=False).confine(state)
    for at in np.ndindex(before.shape[:2]):
        size, changed = before[at].sum(), before[at] != state.position[at]
        assert state.position[at].sum() == np.clip(size, low, high)
        assert changed.sum() == abs(size - np.clip(size, low, high))
        reluctance = state.velocity[at] * (1 if size > high else -1) if binary else state.velocity[at] > 0
        spared = ~changed & (before[at] == (size > high))
        if changed.any() and spared.any():
            assert reluctance[changed].max() <= reluctance[spared].min() + 1e-8
