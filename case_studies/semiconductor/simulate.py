"""Write returns.csv: simulated oven read-outs and field returns of a chip whose true make-up is known."""

from itertools import pairwise
from pathlib import Path

import numpy as np

import burnin

USE_C, ENERGY_EV = 55, 0.6
#: For each source: its junction temperature, its units, and the hours at which failures are counted.
SOURCES = [(125, 20_000, [0, 2, 6, 12, 24, 48, 96, 168]), (USE_C, 30_000, [730 * month for month in range(7)])]

truth = burnin.Population(
    component=[
        burnin.Component(name="strong", life=burnin.Never()),
        burnin.Component(name="weak", weak=True, weight=0.003, life=burnin.Weibull(shape=0.6, scale=600)),
    ]
)

if __name__ == "__main__":
    rng = np.random.default_rng(6)
    rows = ["temperature_c,time,time_upper,status,count"]
    for celsius, units, checks in SOURCES:
        heat = burnin.Arrhenius(activation_energy_ev=ENERGY_EV, use_temperature_c=USE_C, stress_temperature_c=celsius)
        failed, _ = np.histogram(truth.sample(units, rng) / heat.factor(), checks)
        rows += [f"{celsius},{a},{b},interval,{n}" for (a, b), n in zip(pairwise(checks), failed, strict=True) if n]
        rows.append(f"{celsius},{checks[-1]},,censored,{units - failed.sum()}")
    Path(__file__).with_name("returns.csv").write_text("\n".join([*rows, ""]))
