"""Optuna's distributions as swarmcore's variables. Stepped and categorical values go by their index."""

from typing import Any

from optuna.distributions import CategoricalDistribution, FloatDistribution

import swarmcore as sc


def variable(distribution: Any) -> sc.Real | sc.Integer | sc.Choice:
    if isinstance(distribution, CategoricalDistribution):
        return sc.Choice(range(len(distribution.choices)))
    if _stepped(distribution):
        return sc.Integer(0, encode(distribution, distribution.high))
    kind = sc.Real if isinstance(distribution, FloatDistribution) else sc.Integer
    return kind(distribution.low, distribution.high, log=distribution.log)


def encode(distribution: Any, value: Any) -> Any:
    if isinstance(distribution, CategoricalDistribution):
        return int(distribution.to_internal_repr(value))
    return round((value - distribution.low) / distribution.step) if _stepped(distribution) else value


def decode(distribution: Any, code: Any) -> Any:
    if isinstance(distribution, CategoricalDistribution):
        return distribution.choices[code]
    return (
        min(distribution.low + code * distribution.step, distribution.high)
        if _stepped(distribution)
        else code
    )


def _stepped(distribution: Any) -> bool:
    return distribution.step is not None and not distribution.log
