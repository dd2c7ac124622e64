"""The search that a plain SciPy script would use."""

import itertools

import numpy as np
from scipy import optimize


def minimise(cost, *bounds):
    """A grid of 50 points for each decision, then a bounded minimiser from the best."""
    grids = [np.linspace(low, high, 50) for low, high in bounds]
    start = min(itertools.product(*grids), key=lambda point: cost(*point))
    near = [
        (max(low, x - (high - low) / 49), min(high, x + (high - low) / 49))
        for x, (low, high) in zip(start, bounds, strict=True)
    ]
    if len(bounds) == 1:
        found = optimize.minimize_scalar(cost, bounds=near[0], method="bounded")
        return [found.x], found.fun
    found = optimize.minimize(lambda point: cost(*point), start, bounds=bounds, method="Nelder-Mead", tol=1e-6)
    return list(found.x), found.fun
