"""Registers the benchmark functions and their suites."""

from swarmcore.parts import Parts, hookimpl


@hookimpl
def swarmcore_problems() -> Parts:
    from swarmcore_functions._factories import PROBLEMS

    return PROBLEMS


@hookimpl
def swarmcore_suites() -> Parts:
    from swarmcore_functions._factories import SUITES

    return SUITES
