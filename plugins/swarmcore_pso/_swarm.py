"""The swarm: one iteration, for any representation."""

from __future__ import annotations

import functools
import inspect
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from swarmcore.parts import (
    Algebra,
    Array,
    Boundary,
    Clamp,
    Controller,
    Memory,
    Problem,
    Ranges,
    Representation,
    Rounds,
    SetupError,
    State,
    Term,
    Topology,
    part,
    part_list,
    recipe,
    whole,
)
from swarmcore_pso._controllers import USUAL_RANGES, Constant, assign, coefficient, coefficient_table

_frozen: Any = attrs.frozen(slots=False, kw_only=True)  # type checkers get the __init__ below


@_frozen
class Swarm:
    """Inertia-weight particle swarm, and the frame that other swarms fill with their own parts.

    V ← w⊗V ⊕ c1·r1⊗(Y⊖X) ⊕ c2·r2⊗(Ŷ⊖X) ⊕ terms, then X ← X⊞V, with velocities that start at zero.

    A coefficient is a number, a schedule or a controller. `coefficients` holds those with other names, such
    as c3. `controller` steers all that are not given. Without one, w is 0.729844 and c1 and c2 are 1.49618.

    Its parts see these arrays in the state, each with the axes (runs, particles, ...): `position`,
    `velocity`, `value`, `violation`, `personal_best`, `personal_value`, `personal_violation`, and every
    coefficient under its own name.
    """

    batched = True

    particles: int = whole(30, low=1)
    w: Any = coefficient()
    c1: Any = coefficient()
    c2: Any = coefficient()
    coefficients: dict[str, Any] = coefficient_table()
    controller: Controller | None = part("controller", None)
    topology: Topology = part("topology", "star")
    boundary: Boundary = part("boundary", "clip")
    clamp: Clamp | None = part("clamp", None)
    representation: Representation = part("representation", "real")
    algebra: Algebra = part("algebra", "real")
    terms: tuple[Term, ...] = part_list("term")
    memory: Memory = part("memory", "greedy")

    if TYPE_CHECKING:  # a part may be given as a name or a dict too
        __attrs_attrs__: ClassVar[Any]

        def __init__(self, **settings: Any) -> None: ...

    def start(self, state: State) -> Rounds[None]:
        state.position = self.representation.sample(state, self.particles)
        points = np.array(self._points(state), dtype=state.space.dtype, order="C")
        state.value, state.violation = yield from state.populate(points)
        if "x0" in state:
            given = state.x0[:, : self.particles]
            encode = getattr(self.representation, "encode", None)
            state.position[:, : given.shape[1]] = encode(state, given) if encode else given
        state.velocity = self.algebra.subtract(state.position, state.position)
        state.personal_best = state.position.copy()
        state.personal_value, state.personal_violation = state.value.copy(), state.violation.copy()
        state.coefficient_names = " ".join(self.ranges)
        for name in self.ranges:
            state[name] = np.zeros(state.value.shape)
        for controller, ranges in self._steering:
            controller.start(state, ranges)

    def step(self, state: State) -> Rounds[None]:
        for controller, ranges in self._changing:
            controller.update(state, ranges)
        guides = self.topology.guides(state)
        if move_within := self._move_within:  # the branch below, in one kernel
            inside = move_within(state, guides, self.clamp, self.boundary.stops)  # type: ignore[attr-defined]
            state.value, state.violation = yield from state.evaluate(state.position, inside, True)
        else:
            further = (yield from self._further(state, guides)) if self.terms else None
            self._move(state, guides, further, self.clamp)
            self.boundary.confine(state)
            state.value, state.violation = yield from state.evaluate(self._points(state))
        self.memory.remember(state)

    def _further(self, state: State, guides: Array) -> Rounds[Array | None]:
        total = None
        for term in self.terms:
            velocity: Any = term.velocity(state, guides)
            if inspect.isgenerator(velocity):
                velocity = yield from velocity
            total = velocity if total is None else self.algebra.add(total, velocity)
        return total

    def _move_by_operators(
        self, state: State, guides: Array, further: Array | None, clamp: Clamp | None
    ) -> None:
        algebra, x, y = self.algebra, state.position, state.personal_best
        elementwise = getattr(algebra, "elementwise", False)
        r1, r2 = state.uniform_pairs("move", *x.shape[1 : 3 if elementwise else 2])
        each = (..., None) if elementwise else (...,)
        y_hat = y[np.arange(state.runs)[:, None], guides]
        velocity = algebra.scale(state, state.c1[each] * r1, algebra.subtract(y, x))
        if "w" in self.ranges:
            velocity = algebra.add(algebra.scale(state, state.w[each], state.velocity), velocity)
        velocity = algebra.add(
            velocity, algebra.scale(state, state.c2[each] * r2, algebra.subtract(y_hat, x))
        )
        if further is not None:
            velocity = algebra.add(velocity, further)
        state.velocity = velocity if clamp is None else clamp.limit(state, velocity)
        state.position = np.ascontiguousarray(algebra.apply(state, x, state.velocity))

    def _points(self, state: State) -> Array:
        return state.position if self._decode is None else self._decode(state, state.position)

    @functools.cached_property
    def _move(self) -> Any:
        return getattr(self.algebra, "move", self._move_by_operators)

    @functools.cached_property
    def _move_within(self) -> Any:
        simple = "stops" in vars(type(self.boundary)) and (
            self.clamp is None or hasattr(self.clamp, "ceiling")
        )
        return (
            getattr(self.algebra, "move_within", None)
            if simple and not (self.terms or self._decode)
            else None
        )

    @functools.cached_property
    def _decode(self) -> Any:
        return getattr(self.representation, "decode", None)

    @functools.cached_property
    def ranges(self) -> Ranges:
        """The coefficients that the algebra and the terms read."""
        ranges = dict(getattr(self.algebra, "coefficients", USUAL_RANGES))
        for term in self.terms:
            ranges |= getattr(term, "coefficients", {})
        return ranges

    @functools.cached_property
    def _steering(self) -> list[tuple[Controller, Ranges]]:
        named = {name: each for name in ("w", "c1", "c2") if (each := getattr(self, name)) is not None}
        return assign(self.ranges, self.coefficients | named, self.controller)

    @functools.cached_property
    def _changing(self) -> list[tuple[Controller, Ranges]]:
        return [each for each in self._steering if not isinstance(each[0], Constant)]

    def __attrs_post_init__(self) -> None:
        kind = self.representation.kind
        for each in (self.algebra, self.boundary, self.clamp, self.topology, self.memory, *self.terms):
            if kind not in (suits := getattr(each, "works_on", (kind,))):
                raise SetupError(
                    f"The part {recipe(each)['name']!r} works on {' or '.join(suits)} positions, "
                    f"but this swarm's representation is {kind!r}."
                )
        _ = self._steering  # coefficients that don't fit are refused now

    def fit(self, problem: Problem) -> Swarm:
        self.representation.check(problem.space)
        return self

    def footprint(self, problem: Problem) -> int:
        return self.particles * (4 * problem.space.width * np.dtype(problem.space.dtype).itemsize + 96)
