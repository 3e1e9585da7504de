"""What the baselines share: they search a box, and start from uniform random points."""

from typing import Self

from swarmcore.parts import Array, Problem, Rounds, State, build


class InBox:
    def fit(self, problem: Problem) -> Self:
        build("representation", "real").check(problem.space)
        return self


def random_points(state: State, count: int) -> Array:
    return build("representation", "real").sample(state, count)


def first_population(state: State, count: int) -> Rounds[None]:
    state.position = random_points(state, count)
    state.value, state.violation = yield from state.populate(state.position)


def population_bytes(problem: Problem, count: int) -> int:
    return count * (24 * problem.space.width + 64)
