"""Registers the engineering problems."""

from swarmcore.parts import Parts, hookimpl


@hookimpl
def swarmcore_problems() -> Parts:
    return {
        "spring": "swarmcore_engineering._spring:spring",
        "spring-printed": "swarmcore_engineering._spring:spring_printed",
        "quadrotor": "swarmcore_engineering._quadrotor:quadrotor",
    }
