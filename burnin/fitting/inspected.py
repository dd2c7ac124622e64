"""The part of a shared frailty's likelihood that has no closed form: failures known only to an interval.

Given the frailty z, such a failure has the chance exp(-z H) * z * gap * (1 - exp(-x)) / x, with x = z * gap. All but
the last factor integrate like an exact failure, and leave z a gamma distribution. This is the mean of the rest.
"""

import numpy as np
from scipy import sparse, special

from burnin.fitting.sample import Rows
from burnin.numerics.arrays import Array

#: A trapezoid rule in log z, in standard deviations from the mode, that reaches far into the long left tail.
_EVEN = np.arange(-14.0, 8.1, 0.4)
_NODES, _WEIGHTS = 3 * np.sinh(_EVEN / 3), 0.4 * np.cosh(_EVEN / 3)


def log_mean_rest(shape: Array, rate: Array, gap: Array, rows: Rows) -> tuple[Array, Array, Array, Array]:
    """For each group its logarithm, with the slopes in the gamma's `shape` and `rate`, and in each row's `gap`."""
    by_group = sparse.csr_array((rows.count, (rows.unit, np.arange(len(rows)))), shape=(len(shape), len(rows)))
    mean = shape / rate
    load = (mean[rows.unit] * gap)[:, None]
    shape = shape[:, None]
    # With z = mean * exp(u), the integrand is log-concave in u.
    low, high = np.log1p(-by_group.sum(axis=1)[:, None] / shape).clip(min=-40), np.zeros_like(shape)
    for _ in range(16):
        mode = (low + high) / 2
        damping = 1 / special.exprel(x := load * np.exp(mode[rows.unit]))
        rising = by_group @ (damping - 1) > shape * np.expm1(mode)
        low, high = np.where(rising, mode, low), np.where(rising, high, mode)
    width = (shape * np.exp(mode) + by_group @ (damping * (damping + x - 1))).clip(min=1) ** -0.5
    u = mode + width * _NODES
    x = load * np.exp(u[rows.unit])
    excess = np.where(abs(u) < 1e-3, u * u / 2 * (1 + u / 3 * (1 + u / 4 * (1 + u / 5))), np.expm1(u) - u)
    logs = by_group @ np.log(special.exprel(-x)) - shape * excess + np.log(width * _WEIGHTS)
    total, chances = special.logsumexp(logs, axis=1), special.softmax(logs, axis=1)
    constant, slope = _stirling(shape[:, 0])
    by_gap = (chances[rows.unit] * (1 / special.exprel(x) - 1)).sum(axis=1) * rows.count / gap
    return total + constant, (chances * u).sum(axis=1) + slope, -mean * (chances * np.expm1(u)).sum(axis=1), by_gap


def _stirling(a: Array) -> tuple[Array, Array]:
    """log(a ** a * exp(-a) / gamma(a)) and its slope, without the cancellation at large a."""
    large = np.log(a / (2 * np.pi)) / 2 - 1 / (12 * a) + 1 / (360 * a**3), 1 / (2 * a) + 1 / (12 * a**2) - a**-4 / 120
    small = a * np.log(a) - a - special.gammaln(a), np.log(a) - special.digamma(a)
    return np.where(a > 200, large[0], small[0]), np.where(a > 200, large[1], small[1])
