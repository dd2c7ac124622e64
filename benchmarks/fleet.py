"""10,000 Weibull replacement ages beside ReLife, each in a process of its own: python -m benchmarks.fleet [PYTHON]

PYTHON is an interpreter that has `relife`, if this one has not. Every age is checked against the root of the
optimality equation. Times are CPU seconds, the best of five, and leave out imports and the making of the rows.
"""

import json
import subprocess
import sys
import time
import warnings
from importlib.util import find_spec

import numpy as np
from scipy import special

ROWS, LEAST_SPEED_UP, TOLERANCE = 10_000, 2, 1e-6


def fleet():
    """Each asset's shape, scale, and cost of a failure. A planned replacement costs 1."""
    rng = np.random.default_rng(1)
    return rng.uniform(1.5, 5, ROWS), rng.uniform(10, 100, ROWS), rng.uniform(2, 50, ROWS)


def true_ages(shape, scale, price):
    """By bisection: hazard * uptime - chance of failure = 1 / (price - 1), and the left side rises with age."""
    low, high = np.zeros(ROWS), np.full(ROWS, 100.0)
    for _ in range(70):
        x = (low + high) / 2
        uptime = special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, x**shape)
        early = shape * x ** (shape - 1) * uptime + np.expm1(-(x**shape)) < 1 / (price - 1)
        low, high = np.where(early, x, low), np.where(early, high, x)
    return scale * x


def with_burnin(shape, scale, price):
    import pandas as pd

    from burnin import Study, batch

    policy = {"kind": "age-replacement", "age": {"min": 0, "max": np.inf}, "planned_cost": 1, "failure_cost": 5}
    study = Study(population={"life": {"family": "weibull", "shape": 2, "scale": 50}}, policy=[policy])
    rows = pd.DataFrame(
        {"population.life.shape": shape, "population.life.scale": scale, "age_replacement.failure_cost": price}
    )
    return lambda: batch(study, rows)["age_replacement.age"].to_numpy()


def with_relife(shape, scale, price):
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    return lambda: AgeReplacementPolicy(Weibull(shape, 1 / scale)).compute_optimal_ar(cf=price, cp=1.0)


def measure(name):
    if not find_spec(name):
        sys.exit(f"{name} is missing. Install it with: pip install {name}")
    warnings.simplefilter("ignore")
    solve, seconds = globals()[f"with_{name}"](*fleet()), []
    for _ in range(5):
        start = time.process_time()
        ages = solve()
        seconds.append(time.process_time() - start)
    print(json.dumps([min(seconds), np.ravel(ages).tolist()]))


def run(name, python):
    command = [python, "-c", f"from benchmarks.fleet import measure; measure({name!r})"]
    if (done := subprocess.run(command, stdout=subprocess.PIPE)).returncode:
        sys.exit(1)
    seconds, ages = json.loads(done.stdout)
    errors = np.abs(ages / true_ages(*fleet()) - 1)
    right = int(np.sum(errors <= TOLERANCE))
    print(f"  {name:8} {seconds:6.3f} s  {right:6,} right to {TOLERANCE:g}  worst error {np.nanmax(errors):.1e}")
    return seconds, right


if __name__ == "__main__":
    print(f"{ROWS:,} Weibull replacement ages")
    (ours, right), (theirs, _) = run("burnin", sys.executable), run("relife", (*sys.argv[1:], sys.executable)[0])
    print(f"  {theirs / ours:.1f} times as fast")
    sys.exit(not (theirs / ours >= LEAST_SPEED_UP and right == ROWS))
