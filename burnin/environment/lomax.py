"""Estimators of the field life (1 + theta * t) ** -shape, which a gamma environment gives exponential components.

Lives lie along the last axis. An infinite shape, with a theta of 0, stands for the exponential limit.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize

from burnin.environment.arguments import SIMULATED_SHAPE, number, whole
from burnin.environment.ttt import slope, tail_shares
from burnin.numerics.arrays import Array, Values, floats, quietly
from burnin.numerics.roots import first_reaching


def _terms(x: Array) -> tuple[Array, Array]:
    """x / (1 + x), and by how much log1p(x) exceeds it."""
    share = x / (1 + x)
    excess = np.log1p(x) - share
    small = x[tiny := x < 1e-4]
    excess[tiny] = small**2 * (1 / 2 - small * (2 / 3 - small * 3 / 4))
    return share, excess


def maximum_likelihood(times: Array, failed: Array, count: Array) -> tuple[float, float]:
    """The highest of the profile likelihood's maxima, of which there can be several. Lives may be censored."""
    failures, total = count @ failed, count @ times

    def rise(log_theta: float) -> float:
        share, excess = _terms(np.exp(log_theta) * times)
        return float(failures * (count @ excess) / (count @ (share + excess)) / ((count * failed) @ share) - 1)

    def profile(theta: float) -> tuple[float, float, float]:
        logs = count * np.log1p(theta * times)
        return np.log(theta * total / logs.sum()) - logs @ failed / failures, failures / logs.sum(), theta

    # At a root y = theta * first cannot exceed log1p(y * last / first), which bounds the scan.
    first, last = times[failed > 0].min(), times.max()
    grid = np.arange(np.log(1e-8 / last), np.log(2 * (1 + np.log(last / first)) / first) + 0.1, 0.1)
    rising = floats([rise(each) for each in grid]) > 0
    peaks = [optimize.brentq(rise, *grid[i : i + 2], xtol=1e-13) for i in np.flatnonzero(rising[:-1] & ~rising[1:])]
    return max([(0.0, np.inf, 0.0), *map(profile, np.exp(peaks))])[1:]


def moments(times: Array) -> tuple[Array, Array]:
    mean = times.mean(axis=-1)
    square = ((times / mean[..., None]) ** 2).mean(axis=-1)
    excess = np.maximum(square - 2, 0.0)
    return 1 + square / excess, excess / square / mean


def _root(times: Array, ratio: Callable[[Array, Array, Array], Array], target: Values, guess: Array) -> Array:
    """The theta at which `ratio` of theta and the means of `_terms` reaches `target`; 0 where `guess` is."""

    def function(theta: Array) -> Array:
        share, excess = _terms(theta[..., None] * times)
        return ratio(theta, share.mean(axis=-1), excess.mean(axis=-1))

    return np.where(guess > 0, first_reaching(lambda x: function(x) / target, 1.0, guess, 1e-11), 0.0)


def hui_berger(times: Array) -> tuple[Array, Array]:
    mean = times.mean(axis=-1)
    theta = _root(times, lambda theta, share, excess: theta * mean * share / excess, 1.0, moments(times)[1])
    return 1 / (theta * mean), theta


def nearest_maximum(times: Array) -> tuple[Array, Array]:
    """The likelihood's maximum next to the moment estimate, where that exists."""
    theta = _root(times, lambda _, share, excess: share * (share + excess) / excess, 1.0, moments(times)[1])
    return 1 / np.log1p(theta[..., None] * times).mean(axis=-1), theta


def least_squares(times: Array, weighted: bool) -> tuple[Array, Array]:
    """From the slope of the logarithmic total-time-on-test plot of sorted lives."""
    shape = 1 / np.maximum(1 - slope(tail_shares(times), weighted), 0.0)
    return shape, _root(times, lambda _, share, excess: share, 1 / (shape + 1), 1 / (shape * times.mean(axis=-1)))


#: Those that need complete, sorted samples.
ESTIMATORS: dict[str, Callable[[Array], tuple[Array, Array]]] = {
    "wls": partial(least_squares, weighted=True),
    "ls": partial(least_squares, weighted=False),
    "moments": moments,
    "hui-berger": hui_berger,
}


def estimator_study(
    shape: float, size: int, samples: int = 1000, rng: np.random.Generator | int | None = None
) -> pd.DataFrame:
    """Each estimator's "shape" and "theta" on simulated samples of `size` lives with a theta of 1, a sample a row.

    Its "local-mle" is the likelihood's maximum next to the moment estimate.
    """
    layout = int(number("samples", samples, whole(1))), int(number("size", size, whole(3)))
    exposures = np.sort(np.random.default_rng(rng).standard_exponential(layout))
    times = np.expm1(exposures / number("shape", shape, SIMULATED_SHAPE))
    with quietly():
        blocks = np.array_split(times, min(times.size // 30_000 + 1, len(times)))
        found = {
            name: np.hstack([*map(each, blocks)]) for name, each in {"local-mle": nearest_maximum, **ESTIMATORS}.items()
        }
    return pd.DataFrame({(key, name): found[name][i] for i, key in enumerate(("shape", "theta")) for name in found})
