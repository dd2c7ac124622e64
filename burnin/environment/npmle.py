"""The mixture of exponential lives with the highest likelihood, with no assumed form."""

import numpy as np
from scipy import optimize
from scipy.special import logsumexp, softmax

from burnin.numerics.arrays import Array, floats
from burnin.numerics.effort import doubt
from burnin.numerics.line_search import dips


def _log_terms(times: Array, weights: Array, rates: Array) -> Array:
    return floats(np.log(weights * rates) - np.outer(times, rates))


def log_density(times: Array, weights: Array, rates: Array) -> Array:
    return floats(logsumexp(_log_terms(times, weights, rates), axis=1))


def em_step(times: Array, weights: Array, rates: Array) -> tuple[Array, Array]:
    shares = softmax(_log_terms(times, weights, rates), axis=1)
    return shares.mean(axis=0), shares.sum(axis=0) / (times @ shares)


def npmle(times: Array) -> tuple[Array, Array]:
    """Weights and rates. An atom is added where it gains most until none can gain, which proves the maximum global."""
    weights, rates = np.ones(1), 1 / times.mean(keepdims=True)
    for _ in range(100):
        gain, rate = _steepest(times, log_density(times, weights, rates))
        if gain < 1e-8:
            break
        shares, rates = 0.5 ** np.arange(1, 40), np.append(rates, rate)
        old, new = log_density(times, weights, rates[:-1]), np.log(rate) - rate * times
        share = max(shares, key=lambda each: np.logaddexp(np.log1p(-each) + old, np.log(each) + new).sum())
        weights, rates = _climb(times, *em_step(times, np.append(weights * (1 - share), share), rates))
    else:
        doubt("the nonparametric fit")
    return weights, rates


def _steepest(times: Array, fitted: Array) -> tuple[float, float]:
    """The log of the greatest mean likelihood ratio that one rate has against the fit, and that rate."""

    def loss(v: float) -> float:
        logs = v - np.exp(v) * times - fitted
        return float(-logs.max() - np.log(np.exp(logs - logs.max()).mean()))

    grid = np.arange(-np.log(times.max()) - 0.1, -np.log(times.min()) + 0.1, 0.05)
    starts = grid[dips(floats([loss(v) for v in grid]), np.zeros(len(grid)))]
    best = min((optimize.minimize_scalar(loss, bounds=(v - 0.05, v + 0.05)) for v in starts), key=lambda each: each.fun)
    return -best.fun, np.exp(best.x)


def _climb(times: Array, weights: Array, rates: Array) -> tuple[Array, Array]:
    """Newton's method on the logarithms; then atoms that have met are joined, and those that faded are dropped."""

    def loss(v: Array) -> tuple[float, Array, Array]:
        w, z = np.split(np.exp(v), 2)
        fitted = log_density(times, w, z)
        shares, lean = np.exp(_log_terms(times, w, z) - fitted[:, None]), 1 - np.outer(times, z)
        scores = np.hstack([shares, shares * lean])
        a, b = np.split(scores.mean(axis=0), 2)
        bend = np.block([[np.diag(a - w), np.diag(b)], [np.diag(b), np.diag((shares * (lean**2 + lean - 1)).mean(0))]])
        return w.sum() - fitted.mean(), -np.append(a - w, b), scores.T @ scores / len(times) - bend

    start = np.log(np.append(weights, rates))
    near = optimize.minimize(
        lambda v: loss(v)[:2], start, jac=True, hess=lambda v: loss(v)[2], method="trust-exact", tol=1e-11
    ).x
    # The likelihood is flat to rounding well before its slope is 0.
    exact = optimize.root(lambda v: loss(v)[1:], near, jac=True).x
    weights, rates = np.split(np.exp(exact if loss(exact)[0] <= loss(near)[0] + 1e-14 else near), 2)
    order = [i for i in np.argsort(rates) if weights[i] > 1e-7 / len(times)]
    atom = np.cumsum(np.diff(np.log(rates[order]), prepend=-np.inf) > 1e-3) - 1
    joined = np.bincount(atom, weights[order])
    return em_step(times, floats(joined), np.bincount(atom, (weights * rates)[order]) / joined)
