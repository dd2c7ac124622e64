"""Integrals of a * u**(a - 1) * exp(-u), for a up to 10.

SciPy has them, but loading its special functions would be a third of the time of an ordinary plan.
"""

from functools import cache

import numpy as np
import scipy

from burnin.numerics.arrays import Array, floats

_TERMS = np.arange(1.0, 52.0)


def gamma_between(a: Array, low: Array, high: Array) -> Array:
    """exp(low) times the integral from `low` to `high`. It is a difference, so these must not be too close."""
    turn, (nodes, weights) = a + 2.5, _laguerre()

    def below(x: Array) -> Array:
        x = np.minimum(x, turn)
        series = 1 + np.cumprod(x[..., None] / (a[..., None] + _TERMS), axis=-1).sum(axis=-1)
        return floats(x**a * np.exp(np.minimum(low, turn) - x) * series)

    def above(x: Array) -> Array:
        x = np.clip(x, turn, np.maximum(low, turn) + 800)
        return floats(a * np.exp(low - x) * ((x[..., None] + nodes) ** (a[..., None] - 1) @ weights))

    late = high > turn
    return below(high) - below(low) + (late * (above(low) - above(high)) if late.any() else 0.0)


def lower_gamma(a: Array, x: Array) -> Array:
    """The integral from 0, for many x. Most are small, and there Kummer's series is far quicker than SciPy."""
    early, total = np.minimum(x, 0.5), np.ones_like(x)
    for n in range(14, 0, -1):
        total *= early
        total *= 1 / (a + n)
        total += 1
    value = np.where(x <= 0.5, early**a * np.exp(-early) * total, scipy.special.gamma(1 + a))
    rest = ~((x <= 0.5) | (x > 45 + 3 * a))
    value[rest] *= scipy.special.gammainc(np.broadcast_to(a, rest.shape)[rest], x[rest])
    return value


@cache
def _laguerre() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.laguerre.laggauss(32)
    return nodes[:24], weights[:24]
