"""Fit the four rates of a predator and prey model to noisy counts."""

import numpy as np
from scipy.integrate import odeint

import swarmcore as sc

TIMES = np.linspace(0, 12, 30)
TRUE = {"birth": 1.1, "predation": 0.4, "death": 0.9, "conversion": 0.12}


def populations(rates):
    def change(logs, _):  # in logarithms, so that no population turns negative
        prey, predators = np.exp(logs)
        return rates["birth"] - rates["predation"] * predators, rates["conversion"] * prey - rates["death"]

    return odeint(change, np.log([10.0, 4.0]), TIMES, rtol=1e-5)


def misfit(rates, observed):
    return np.mean((populations(rates) - observed) ** 2)


observed = populations(TRUE) + np.random.default_rng(0).normal(0, 0.05, (len(TIMES), 2))
space = {name: sc.Real(0.05, 3, log=True) for name in TRUE}
result = sc.minimize(misfit, space, args=(observed,), seed=1, max_evaluations=1500)

print(f"misfit {result.fun:.4f}, where the true rates give {misfit(TRUE, observed):.4f}")
for name, value in result.x.items():
    print(f"{name:11} {value:.3f}  (true: {TRUE[name]})")
