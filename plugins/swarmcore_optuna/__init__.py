"""A sampler for Optuna: `optuna.create_study(sampler=SwarmSampler(seed=1))`."""

from typing import TYPE_CHECKING

from swarmcore.parts import lazy_names

if TYPE_CHECKING:
    from swarmcore_optuna._sampler import SwarmSampler

__all__ = ["SwarmSampler"]
__getattr__ = lazy_names(__name__, {"SwarmSampler": "_sampler"})
