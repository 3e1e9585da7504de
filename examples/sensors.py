"""Where should up to eight sensors stand, so that the most homes are within their range?

The items are objects of our own, and a constraint limits the rent.
"""

from dataclasses import dataclass

import numpy as np

import swarmcore as sc


@dataclass(frozen=True)
class Site:
    name: str
    east: float
    north: float
    rent: int


RANGE_KM, BUDGET = 1.5, 3000

rng = np.random.default_rng(0)
villages = rng.uniform(1, 9, (12, 2))
homes = villages[rng.integers(12, size=2000)] + rng.normal(0, 0.6, (2000, 2))
sites = [Site(f"mast {i}", *rng.uniform(0, 10, 2), int(rng.integers(200, 700))) for i in range(150)]
reached = {site: np.hypot(*(homes - (site.east, site.north)).T) < RANGE_KM for site in sites}


def share_covered(chosen: list[Site]) -> float:
    return np.any([reached[site] for site in chosen], axis=0).mean()


def overspend(chosen: list[Site]) -> float:
    return sum(site.rent for site in chosen) - BUDGET


result = sc.maximize(
    share_covered,
    sc.Subset(sites, min_size=1, max_size=8),
    constraints=overspend,
    seed=1,
    max_evaluations=5000,
)
print(f"{result.fun:.1%} of homes are covered, for a rent of {BUDGET + overspend(result.x)}:")
for site in result.x:
    print(f"  {site.name:9} at ({site.east:.1f}, {site.north:.1f}) km, rent {site.rent}")
