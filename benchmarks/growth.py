"""Time and memory at ten times the size: python -m benchmarks.growth"""

import sys
from functools import partial

import numpy as np

from benchmarks import allocation, fits
from benchmarks.plans import in_own_process

OVEN = {"kind": "burn-in", "duration": {"min": 0, "max": 168}, "acceleration": 20, "cost_per_time": 0.02}


def study(components):
    import burnin

    lives = [burnin.Weibull(shape=0.7, scale=scale) for scale in np.geomspace(100, 1000, components - 1)]
    weak = [{"weight": 0.02 / len(lives), "life": life} for life in lives]
    population = {"component": [*weak, {"life": burnin.Weibull(shape=2.5, scale=90000)}]}
    return burnin.Study(population=population, screen=[OVEN], mission={"duration": 8760, "failure_cost": 900})


def components(size):
    import burnin

    burnin.plan(study(size))


def units(size):
    import burnin

    burnin.simulate(study(2), units=size)


def batch_rows(size):
    import pandas as pd

    import burnin

    burnin.batch(study(2), pd.DataFrame({"mission.failure_cost": np.linspace(100, 2000, size)}))


def data_rows(size):
    fits.with_burnin(*fits.simulated(fits.TWO, size, 3000), mixed=True)()


def products(size):
    import burnin

    burnin.allocate(allocation.simulated_line(0, products=size))


JOBS = {components: 30, units: 100_000, batch_rows: 2_000, data_rows: 100_000, products: 20}

if __name__ == "__main__":
    print("Ten times the size")
    ratios = []
    for job, size in JOBS.items():
        (_, short, small), (_, long, large) = (in_own_process(partial(job, n), 2) for n in (size, 10 * size))
        ratios.append(long / short)
        print(
            f"  {job.__name__:11} {size:7,}: {short:6.2f} s {small:4.0f} MB;  ten times: {long:6.2f} s {large:4.0f} MB"
        )
    # An integer programme has no such bound.
    sys.exit(max(ratios[:-1]) > 15)
