"""The names that this plugin registers."""

from swarmcore.parts import Parts, hookimpl


@hookimpl
def swarmcore_problems() -> Parts:
    return {"bbob": "swarmcore_suites._problems:bbob", "cec2022": "swarmcore_suites._problems:cec2022"}


@hookimpl
def swarmcore_suites() -> Parts:
    return {
        "bbob": "swarmcore_suites._problems:bbob_suite",
        "cec2022": "swarmcore_suites._problems:cec2022_suite",
    }
