"""Sums of products of powers in closed form, with the bases given by their logarithms; and limits of sequences."""

import numpy as np

from burnin.numerics.arrays import Array, Values, floats, weighted


def log_geometric(terms: Values, log_a: Values, log_b: Values = 0.0) -> Array:
    """The logarithm of the sum of a**i * b**j over i + j = terms - 1."""
    larger = np.maximum(log_a, log_b)
    gap = np.where(np.isneginf(larger), -np.inf, np.minimum(log_a, log_b) - larger)
    ratio = np.where(gap < 0, np.expm1(weighted(terms, gap)) / np.expm1(gap), terms)
    return np.where(terms > 0, weighted(terms - 1, larger) + np.log(ratio), -np.inf)


def geometric(terms: Values, log_a: Values, log_b: Values = 0.0) -> Array:
    return floats(np.exp(log_geometric(terms, log_a, log_b)))


def running_geometric(terms: Values, log_a: Values, log_b: Values) -> Array:
    """The sum of `geometric` over 1 to `terms` terms, for bases of at most 1."""
    low, high = np.minimum(log_a, log_b), np.maximum(log_a, log_b)
    apart = (geometric(terms + 1, high) - geometric(terms + 1, low, high)) / -np.expm1(low)
    together = terms * (terms + 1) / 2 * np.exp(weighted(terms - 1, (low + high) / 3))
    return np.where(terms > 0, np.where(terms * low < -1e-4, apart, together), 0.0)


def extrapolated(coarse: Array, fine: Array, ratio: float) -> Array:
    """Richardson's step: removes an error that goes with the square of a step, which has shrunk by `ratio`."""
    return fine + (fine - coarse) / (ratio**2 - 1)
