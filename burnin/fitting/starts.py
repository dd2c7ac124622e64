"""Starting points for the climbs, read off the failures' moments."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy import special

from burnin.fitting.likelihood import Kernel, Likelihood, Rows, Sample, extreme_value
from burnin.fitting.maxima import FEWEST_FAILURES, Peak
from burnin.numerics.arrays import Array

_CUTS = np.array([0, 0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.92, 1])
#: The standard deviation of the logarithm of a Weibull life of shape 1.
_WEIBULL_SPREAD = np.pi / np.sqrt(6)


def single(sample: Sample, kernel: Kernel) -> Peak:
    """One life. Its likelihood has one maximum, so any sane start will do."""
    level = _level(sample.failed, sample.censored, 0.0, 1.0) if kernel is extreme_value else 0.0
    return Peak(Likelihood(sample, kernel, (0.0,), mixed=False), np.array([level, 0.0]))


def limited(sample: Sample) -> Iterator[Peak]:
    """A Weibull life for a share of the units: from just those that failed, to many times that."""
    failed_share = _failure_shares(sample).sum()
    pivot, slope = _moments(sample.failed)
    likelihood = Likelihood(sample, extreme_value, (pivot,), mixed=True)
    for share_seen in (0.99, 0.6, 0.15):
        level = np.euler_gamma - np.log(share_seen)
        odds = special.logit(min(failed_share / share_seen, 0.95))
        yield Peak(likelihood, np.array([level, np.log(slope), odds]))


def two_weibulls(sample: Sample) -> Iterator[Peak]:
    """Give each of many windows of the failures to one life, and everything else to the other."""
    failed, shares = sample.failed, _failure_shares(sample)
    size = len(failed.y)
    by_count = np.searchsorted(np.cumsum(failed.counts) / sample.failures, _CUTS[1:-1])
    gaps = 1 + np.argsort(np.diff(failed.y))[-2:]
    cuts = np.unique(np.concatenate([[0, size], by_count, gaps]))
    for first, last in combinations(cuts, 2):
        inside = (first <= np.arange(size)) & (np.arange(size) < last)
        if min(inside.sum(), (~inside).sum()) < FEWEST_FAILURES - 1:
            continue
        window, rest = (Rows(failed.y[part], failed.counts[part]) for part in (inside, ~inside))
        (pivot, slope), (other_pivot, other_slope) = _moments(window), _moments(rest)
        # The other life must also explain the survivors, which a steep slope cannot.
        other_slope = min(other_slope, 3 / max(sample.censored.y.max(initial=-np.inf) - other_pivot, 1e-9))
        level = _level(rest, sample.censored, other_pivot, other_slope)
        odds = special.logit(np.clip(shares[inside].sum(), 1e-12, 0.99))
        likelihood = Likelihood(sample, extreme_value, (pivot, other_pivot), mixed=True)
        yield Peak(likelihood, np.array([np.euler_gamma, np.log(slope), level, np.log(other_slope), odds]))


def weibull_and_steady(sample: Sample) -> Iterator[Peak]:
    """A Weibull life for all failures but the last one or two, which go to an exponential life."""
    failed, shares = sample.failed, _failure_shares(sample)
    for cut in range(max(len(failed.y) - 2, 2), len(failed.y)):
        pivot, slope = _moments(Rows(failed.y[:cut], failed.counts[:cut]))
        level = _level(Rows(failed.y[cut:], failed.counts[cut:]), sample.censored, failed.y[-1], sample.spread)
        odds = special.logit(np.clip(shares[:cut].sum(), 1e-12, 0.99))
        likelihood = Likelihood(sample, extreme_value, (pivot, failed.y[-1]), mixed=True, steady=True)
        yield Peak(likelihood, np.array([np.euler_gamma, np.log(slope), level, np.log(sample.spread), odds]))


def _moments(rows: Rows) -> tuple[float, float]:
    """The mean of the rows, and the Weibull slope that has their spread."""
    mean = float(np.average(rows.y, weights=rows.counts))
    spread = float(np.sqrt(np.average((rows.y - mean) ** 2, weights=rows.counts)))
    return mean, _WEIBULL_SPREAD / max(spread, 1e-3)


def _level(failed: Rows, censored: Rows, pivot: float, slope: float) -> float:
    """The best level of one Weibull life with this slope, which has a closed form."""
    y, counts = np.append(failed.y, censored.y), np.append(failed.counts, censored.counts)
    return float(special.logsumexp(slope * (y - pivot), b=counts) - np.log(failed.counts.sum()))


def _failure_shares(sample: Sample) -> Array:
    """The Kaplan-Meier share of all units that fails at each failure time."""
    failed, censored = sample.failed, sample.censored
    later = np.append(np.cumsum(censored.counts[::-1])[::-1], 0.0)[np.searchsorted(censored.y, failed.y)]
    at_risk = np.cumsum(failed.counts[::-1])[::-1] + later
    return -np.diff(np.cumprod(1 - failed.counts / at_risk), prepend=1.0)
