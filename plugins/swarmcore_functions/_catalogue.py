"""Every function's bounds, properties and optimum.

The first 55 are those of Table 10, in its order and with its labels, in von Eschwege and Engelbrecht, "Belief
space-guided approach to self-adaptive particle swarm optimization".
"""

import math
from typing import NamedTuple

from swarmcore_functions import _optima as optima
from swarmcore_functions._optima import Finder, at, unknown

PI, ORIGIN = math.pi, at(0)
WORDS = {
    "C": "continuous",
    "NC": "discontinuous",
    "D": "differentiable",
    "ND": "non-differentiable",
    "S": "separable",
    "NS": "non-separable",
    "MM": "multimodal",
    "UM": "unimodal",
    "noisy": "noisy",
}


class Entry(NamedTuple):
    """One function. It is `walled` if it is undefined, or under its optimum, somewhere beyond its bounds."""

    formula: str
    low: float
    high: float
    labels: str
    optimum: Finder = ORIGIN
    fewest: int = 1
    walled: bool = False

    @property
    def properties(self) -> list[str]:
        return [WORDS[label] for label in self.labels.split()]


EVALUATION = {
    "ackley-1": Entry("_blends:ackley_1", -32, 32, "C D NS MM"),
    "alpine-1": Entry("_sums:alpine_1", -10, 10, "C ND S MM"),
    "bohachevsky-1": Entry("_chains:bohachevsky_1", -15, 15, "C D S MM", fewest=2),
    "cross-leg-table": Entry("_blends:cross_leg_table", -10, 10, "ND MM", at(0, -1)),
    "deflected-corrugated-spring": Entry(
        "_blends:deflected_corrugated_spring", 0, 10, "C D MM", at(5, each=-0.1)
    ),
    "egg-holder": Entry(
        "_chains:egg_holder", -512, 512, "C ND NS MM", optima.egg_holder, fewest=2, walled=True
    ),
    "holder-table-1": Entry(
        "_blends:holder_table_1", -10, 10, "C ND NS MM", optima.holder_table_1, walled=True
    ),
    "lanczos-3": Entry("_blends:lanczos_3", -20, 20, "C D NS MM", optima.lanczos_3),
    "levy-3": Entry("_chains:levy_3", -10, 10, "C D NS MM", at(1)),
    "levy-montalvo-2": Entry("_chains:levy_montalvo_2", -5, 5, "C D NS MM", at(1)),
    "michalewicz": Entry("_sums:michalewicz", 0, PI, "C D S MM", optima.michalewicz, walled=True),
    "norwegian": Entry("_blends:norwegian", -1.1, 1.1, "C D NS MM", optima.norwegian, walled=True),
    "pathological": Entry("_chains:pathological", -100, 100, "C D NS MM", at(0, 1, each=-1), fewest=2),
    "penalty-1": Entry("_chains:penalty_1", -50, 50, "C D NS MM", at(-1)),
    "penalty-2": Entry("_chains:penalty_2", -50, 50, "C D NS MM", at(1)),
    "periodic": Entry("_blends:periodic", -10, 10, "C D S MM", at(0, 0.9)),
    "quadric": Entry("_chains:quadric", -100, 100, "C D NS UM"),
    "quintic": Entry("_sums:quintic", -10, 10, "C ND S MM", at(-1)),
    "rana": Entry("_chains:rana", -500, 500, "C ND NS MM", unknown, fewest=2, walled=True),
    "rastrigin": Entry("_sums:rastrigin", -5.12, 5.12, "C D S MM"),
    "salomon": Entry("_blends:salomon", -100, 100, "C D NS MM"),
    "schubert-4": Entry(
        "_sums:schubert_4", -10, 10, "C D S MM", at(-1.42512842832, each=-12.870885497725684)
    ),
    "sine-envelope": Entry("_chains:sine_envelope", -100, 100, "C D NS MM", fewest=2),
    "sinusoidal": Entry("_blends:sinusoidal", 0, 180, "C D NS MM", at(120, -3.5)),
    "stretched-v-sine-wave": Entry("_chains:stretched_v_sine_wave", -10, 10, "C D NS MM", fewest=2),
    "trid": Entry("_chains:trid", -20, 20, "C D NS MM", optima.trid, walled=True),
    "trigonometric": Entry("_blends:trigonometric", 0, PI, "C D NS MM"),
    "vincent": Entry("_sums:vincent", 0.25, 10, "C D S MM", at(math.exp(PI / 20), each=-1), walled=True),
    "wavy": Entry("_sums:wavy", -PI, PI, "C D S UM"),
    "xin-she-yang-1": Entry("_sums:xin_she_yang_1", -5, 5, "NC S MM noisy"),
    "xin-she-yang-2": Entry("_blends:xin_she_yang_2", -2 * PI, 2 * PI, "C ND NS MM"),
}

TEST = {
    "attractive-sector": Entry("_blends:attractive_sector", -1, 1, "C D S UM", optima.attractive_sector),
    "bonyadi-michalewicz": Entry(
        "_blends:bonyadi_michalewicz", -5, 5, "C D NS MM", optima.bonyadi_michalewicz
    ),
    "brown": Entry("_chains:brown", -1, 1, "C D NS UM", fewest=2),
    "cosine-mixture": Entry(
        "_sums:cosine_mixture", -1, 1, "C D S MM", at(0.1848728232, each=-0.06301220217625031)
    ),
    "discus": Entry("_sums:discus", -100, 100, "C D S UM"),
    "drop-wave": Entry("_blends:drop_wave", -5.12, 5.12, "C D MM", at(0, -1)),
    "egg-crate": Entry("_sums:egg_crate", -5, 5, "C D S MM"),
    "elliptic": Entry("_sums:elliptic", -100, 100, "C D S UM", fewest=2),
    "ellipsoid": Entry("_sums:ellipsoid", -10, 10, "C D S UM"),
    "exponential": Entry("_blends:exponential", -1, 1, "C D UM", at(0, -1)),
    "giunta": Entry("_sums:giunta", -1, 1, "C D S MM", at(0.4673200254, 0.06447042053690566), fewest=2),
    "mishra-1": Entry("_blends:mishra_1", 0, 1, "C D NS MM", at(1, 2), fewest=2, walled=True),
    "mishra-7": Entry("_blends:mishra_7", -10, 10, "C ND NS MM"),
    "needle-eye": Entry("_blends:needle_eye", -10, 10, "ND S MM", at(0, 1)),
    "paviani": Entry("_blends:paviani", 2.001, 9.999, "C D NS MM", optima.paviani, walled=True),
    "pinter": Entry("_chains:pinter", -10, 10, "C D NS MM"),
    "price-2": Entry("_blends:periodic", -10, 10, "C D NS MM", at(0, 0.9)),
    "qings": Entry("_sums:qings", -500, 500, "C D S MM", optima.qings),
    "ripple-25": Entry("_sums:ripple_25", 0, 1, "C D S MM", at(0.1, each=-1)),
    "rosenbrock": Entry("_chains:rosenbrock", -30, 30, "C D NS MM", at(1), fewest=2),
    "schaffer-f7": Entry("_chains:schaffer_f7", -100, 100, "C D NS MM", unknown, fewest=2),
    "schwefel-1": Entry("_blends:schwefel_1", -100, 100, "C D S UM"),
    "step-function-3": Entry("_sums:step_function_3", -5.12, 5.12, "NC ND S MM"),
    "weierstrass": Entry("_sums:weierstrass", -0.5, 0.5, "C D S MM"),
}

# Tables 3 and 4 of Donkor, "The Particle Swarm Multi-Search Space Augmentation Optimization"
PSMSAO = {
    "rosenbrock": TEST["rosenbrock"],
    "expanded-schaffer-f6": Entry("_chains:expanded_schaffer_f6", -100, 100, "C D NS MM", fewest=2),
    "happycat": Entry("_blends:happycat", -100, 100, "C ND NS", at(-1)),
    "hgbat": Entry("_blends:hgbat", -100, 100, "C ND NS", at(-1)),
    "schaffer-f7-true": Entry("_chains:schaffer_f7_true", -100, 100, "C ND NS MM", fewest=2),
    "levy": Entry("_chains:levy", -100, 100, "C D NS MM", at(1)),
    "zakharov": Entry("_blends:zakharov", -100, 100, "C D NS UM"),
}

FUNCTIONS = EVALUATION | TEST | PSMSAO | {"sphere": Entry("_sums:sphere", -100, 100, "C D S UM")}
