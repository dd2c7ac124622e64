"""Binomial chances that keep their digits at both ends. Each takes a chance p together with q = 1 - p."""

import numpy as np
import scipy

from burnin.numerics.arrays import TINY, Array, Values, floats


def tails(k: Values, n: Values, p: Values, q: Values) -> tuple[Array, Array]:
    """The chances of at most k successes in n trials, and of more."""
    rare = np.less(p, q)
    a, b, x = np.where(rare, k + 1, n - k), np.where(rare, n - k, k + 1), np.minimum(p, q)
    a, b, x = np.broadcast_arrays(np.maximum(a, 1.0), np.maximum(b, 1.0), x)
    beyond = floats(scipy.special.betainc(a, b, x))
    within, small = floats(1 - beyond), beyond > 0.99
    within[small] = scipy.special.betaincc(a[small], b[small], x[small])
    never, always = np.less(k, 0), np.greater_equal(k, n)
    return (
        np.where(never, 0.0, np.where(always, 1.0, np.where(rare, within, beyond))),
        np.where(never, 1.0, np.where(always, 0.0, np.where(rare, beyond, within))),
    )


def exactly(k: Values, n: Values, p: Values, q: Values, log: bool = False) -> Array:
    """The chance of k successes, or its logarithm."""
    from scipy.stats import binom  # slow to import, and most lots need only the tails

    rarer = np.minimum(p, q)
    return floats((binom.logpmf if log else binom.pmf)(np.where(p < q, k, n - k), n, rarer * (rarer > TINY)))
