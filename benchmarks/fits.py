"""Fits of large samples beside the rivals, each in a process of its own: python -m benchmarks.fits

Needs `reliability`; SurPyval and lifelines join in if they are installed. Every likelihood is recomputed here from
the parameters that a package returned. Times are CPU seconds, and leave out imports and the making of the data.
"""

import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from multiprocessing import get_context

import numpy as np

MOST_MB = 1000
#: A life is (share, shape, scale).
ONE = [(1.0, 1.5, 5000.0)]
TWO = [(0.05, 0.7, 30.0), (0.95, 3.0, 5000.0)]


def simulated(lives, rows, end):
    """Units that entered service evenly over time, so that no two rows are alike."""
    rng = np.random.default_rng(1)
    _, shape, scale = np.array(lives)[rng.choice(len(lives), rows, p=[life[0] for life in lives])].T
    life, age = scale * rng.weibull(shape), rng.uniform(0, end, rows)
    return np.minimum(life, age), life < age


def log_likelihood(lives, times, failed):
    terms = [
        np.log(share) - (times / scale) ** shape + failed * (np.log(shape / times) + shape * np.log(times / scale))
        for share, shape, scale in lives
    ]
    return float(np.logaddexp.reduce(terms).sum())


def with_burnin(times, failed, mixed):
    import pandas as pd

    from burnin import fit

    data = pd.DataFrame({"time": times, "status": np.where(failed, "failed", "censored")})

    def solve():
        found = list(fit(data, "weibull-mixture" if mixed else "weibull").parameters.values())
        return [found[:3], [1 - found[0], *found[3:]]] if mixed else [[1, *found]]

    return solve


def with_reliability(times, failed, mixed):
    from reliability.Fitters import Fit_Weibull_2P, Fit_Weibull_Mixture

    def solve():
        fitter = Fit_Weibull_Mixture if mixed else Fit_Weibull_2P
        it = fitter(times[failed], times[~failed], show_probability_plot=False, print_results=False)
        if mixed:
            return [[it.proportion_1, it.beta_1, it.alpha_1], [it.proportion_2, it.beta_2, it.alpha_2]]
        return [[1, it.beta, it.alpha]]

    return solve


def with_surpyval(times, failed, mixed):
    from surpyval import Weibull

    return lambda: [[1, *Weibull.fit(times, c=(~failed).astype(int)).params[::-1]]]


def with_lifelines(times, failed, mixed):
    from lifelines import WeibullFitter

    return lambda: [[1, (it := WeibullFitter().fit(times, failed)).rho_, it.lambda_]]


#: The title, the lives, the rows, the greatest age, the rivals, and the least speed-up over the fastest of them.
CASES = [
    ("Two Weibull lives", TWO, 100_000, 3000, [with_reliability], 10),
    ("One Weibull life", ONE, 1_000_000, 1100, [with_reliability, with_surpyval, with_lifelines], 5),
    ("Two Weibull lives", TWO, 1_000_000, 3000, [], 0),
]


def measure(package, lives, rows, end):
    """The faster of two runs, the peak memory of the whole process in MB, and the log-likelihood reached."""
    warnings.simplefilter("ignore")
    times, failed = simulated(lives, rows, end)
    solve, seconds = package(times, failed, len(lives) > 1), []
    for _ in range(2):
        start = time.process_time()
        found = solve()
        seconds.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return min(seconds), peak, log_likelihood(found, times, failed)


def run(title, lives, rows, end, rivals, least):
    print(f"{title}, {rows:,} distinct rows, {1 - simulated(lives, rows, end)[1].mean():.0%} censored")
    results = []
    for package in [with_burnin, *rivals]:
        if find_spec(name := package.__name__.removeprefix("with_")):
            with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
                results.append(pool.submit(measure, package, lives, rows, end).result())
            print("  {:12} {:7.3f} s  {:5.0f} MB  log-likelihood {:.5f}".format(name, *results[-1]))
    (seconds, memory, reached), *others = results
    ratio = min((each[0] for each in others), default=np.inf) / seconds
    as_high = all(reached >= each[2] - 1e-6 for each in others)
    if others:
        print(f"  {ratio:.0f} times as fast, at {'no lower' if as_high else 'a LOWER'} likelihood")
    return ratio >= least and as_high and memory < MOST_MB


if __name__ == "__main__":
    if not find_spec("reliability"):
        sys.exit("The rival is missing. Install it with: pip install reliability")
    verdicts = [run(*case) for case in CASES]
    sys.exit(not all(verdicts))
