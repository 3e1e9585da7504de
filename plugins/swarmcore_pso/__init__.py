"""The canonical swarm, with real vectors, schedules, topologies, boundaries, criteria and metrics."""

from typing import TYPE_CHECKING

from swarmcore.parts import lazy_names

if TYPE_CHECKING:
    from swarmcore_pso._swarm import Swarm

__all__ = ["Swarm"]
__getattr__ = lazy_names(__name__, {"Swarm": "_swarm"})
