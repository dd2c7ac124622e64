"""How often the 90% intervals hold the truth, on simulated life tests with about 30 failures.

Run with `python -m benchmarks.coverage [TESTS]`.
"""

import sys
from collections import Counter

import numpy as np
import pandas as pd

import burnin

WEAK = burnin.Component(name="weak", weak=True, weight=0.0075, life=burnin.Weibull(shape=0.5, scale=30))
OVEN = burnin.BurnIn(duration=burnin.Range(min=0, max=1000), cost_per_time=0.002, cost_per_scrap=5)
AGE = {"kind": "age-replacement", "age": {"min": 0, "max": np.inf}, "planned_cost": 1, "failure_cost": 8}

#: The model that is fitted, the units on test, the length of the test, the truth, and the measures to follow.
CASES = [
    (
        "weibull-lfp",
        4000,
        1400,
        burnin.Study(
            population=burnin.Population(component=[WEAK, burnin.Component(life=burnin.Never())]),
            screen=[OVEN],
            mission=burnin.Mission(duration=1000, failure_cost=400),
        ),
        ["field_ppm", "total_cost", "screen_yield"],
    ),
    (
        "weibull",
        100,
        660,
        burnin.Study(population=burnin.Population(life=burnin.Weibull(shape=2.5, scale=1000)), policy=[AGE]),
        ["cost_rate", "mean_residual_life"],
    ),
]


def fitted(model, units, length, truth, seed, **uncertainty):
    """The study of someone who has seen one simulated test."""
    lives = truth.population.sample(units, rng=seed)
    data = pd.DataFrame({"time": np.minimum(lives, length), "status": np.where(lives < length, "failed", "censored")})
    table = {"scenarios": 200, "seed": seed, **uncertainty}
    return truth.replaced(population={"data": data, "model": model}, uncertainty=table)


def held(model, units, length, truth, measures, seed):
    """For one simulated test: on which side of each interval the truth lies."""
    plan = burnin.plan(fitted(model, units, length, truth, seed))
    [(name, value)] = plan.decisions.items()
    key, tables = name.split(".")[1], "screen" if truth.screen else "policy"
    real = burnin.plan(truth.replaced(**{tables: [getattr(truth, tables)[0].replaced(**{key: value})]})).measures
    pairs = {name: (burnin.plan(truth).decisions[name], plan.intervals["decisions"][name])}
    pairs |= {each: (real[each], plan.intervals["measures"][each]) for each in measures}
    return {each: "below" if x < low else "above" if x > high else "inside" for each, (x, (low, high)) in pairs.items()}


def kept(model, units, length, truth, measures, seed):
    """For one simulated test: whether the shortest burn-in that meets a limit with 90% confidence truly meets it."""
    goal = {"minimize": "burn_in.duration", "subject_to": ["field_ppm <= 1000"]}
    study = fitted(model, units, length, truth, seed, constraint_confidence=0.9).replaced(goal=goal)
    oven = OVEN.replaced(duration=burnin.plan(study).decisions["burn_in.duration"])
    return burnin.plan(truth.replaced(screen=[oven])).measures["field_ppm"] <= 1000


if __name__ == "__main__":
    tests = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    met = np.mean([kept(*CASES[0], seed) for seed in range(1000, 1000 + tests)])
    print(f"A limit planned for with 90% confidence is truly met in {met:.1%} of {tests} simulated tests")
    for case in CASES:
        results = [held(*case, seed) for seed in range(1000, 1000 + tests)]
        print(f"{case[0]}, {tests} simulated tests (standard error {(0.09 / tests) ** 0.5:.1%})")
        for name in results[0]:
            sides = Counter(each[name] for each in results)
            print(
                f"  {name:22}",
                *(f"{side} {sides[side] / tests:.1%}" for side in ("inside", "below", "above")),
                sep="  ",
            )
