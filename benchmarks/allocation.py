"""200 simulated products in 10 ovens, to a gap of 0.1%: python -m benchmarks.allocation"""

import sys
from functools import partial

import numpy as np

from benchmarks.plans import in_own_process

PRODUCTS, OVENS, GAP, MOST_MB = 200, 10, 1e-3, 1000


def simulated_line(seed, products=PRODUCTS, **limits):
    """Each product fits about seven ovens, for 1 to 21 shifts. Every oven is too small for what would pay."""
    import burnin

    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def product(name):
        weak = {"weak": True, "weight": between(1e-3, 3e-2), "life": burnin.Weibull(shape=0.7, scale=between(200, 900))}
        law = burnin.Arrhenius(activation_energy_ev=between(0.5, 0.8), use_temperature_c=55, stress_temperature_c=125)
        screen = burnin.BurnIn(
            duration=burnin.Range(min=0, max=168), acceleration=law, cost_per_unit=0.3, cost_per_scrap=between(10, 80)
        )
        study = burnin.Study(
            population=burnin.Population(component=[{"life": burnin.Weibull(shape=2.5, scale=1e6)}, weak]),
            screen=[screen],
            mission=burnin.Mission(duration=8760, failure_cost=between(300, 5000)),
        )
        own = {"max_ppm": 1e5 * weak["weight"]} if rng.random() < 0.1 else {}
        return {"name": name, "study": study, "volume": round(between(500, 2e4)), "slots": rng.integers(1, 4), **own}

    names = [f"p{number}" for number in range(products)]
    ovens = [
        {
            "name": f"oven{number}",
            "slots": round(between(1.5e4, 4e4) * products / PRODUCTS),
            "hours": 168,
            "temperature_c": 105 + 30 * number / (OVENS - 1),
            "cost_per_time": between(0.004, 0.012),
            "fits": [name for name in names if rng.random() < 0.7],
        }
        for number in range(OVENS)
    ]
    shifts = burnin.Range(min=8, max=168, step=8)
    return burnin.Line(
        product=list(map(product, names)), oven=ovens, durations=shifts, gap=GAP, time_limit=600, **limits
    )


def solve(seed, limits):
    import burnin

    return burnin.allocate(simulated_line(seed, **limits)).to_dict()


def run(seed, **limits):
    result, seconds, memory = in_own_process(partial(solve, seed, limits), 1)
    full = sum(oven["utilisation"] > 0.95 for oven in result["ovens"])
    print(
        f"seed {seed}, {' and '.join(['ovens', *limits]):28} {seconds:5.1f} s  {memory:4.0f} MB  "
        f"gap {result['gap']:.3%}  cost {result['total_cost']:,.0f}  {full} ovens over 95% full"
    )
    return result, result["status"] == "optimal" and memory < MOST_MB


if __name__ == "__main__":
    print(__doc__.partition(":")[0])
    passed = []
    for seed in range(3):
        free, first = run(seed)
        passed += [first, run(seed, budget=0.99 * free["spend"], max_ppm=0.99 * free["field_ppm"])[1]]
    sys.exit(not all(passed))
