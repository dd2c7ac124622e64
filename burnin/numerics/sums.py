"""Sums of a function over the whole numbers, however many: term by term at first, then by Euler-Maclaurin."""

from collections.abc import Sequence

import numpy as np

from burnin.numerics.arrays import Array, Function, Values, floats, leading
from burnin.numerics.effort import Effort, effort
from burnin.numerics.quadrature import integral, span
from burnin.numerics.running import batch_shape

_BLOCK, _FEWEST, _MOST = 32, 64, 1 << 14


def summed(
    function: Function, count: Values, scale: Values = 1.0, breaks: Sequence[Values] = (), steep: Values = 0.0
) -> Array:
    """f(0) + ... + f(count - 1). In an endless sum, `scale` says roughly how many terms matter.

    Beyond the `breaks` and beyond `steep`, the function must change smoothly from term to term.
    """
    shape = np.broadcast_shapes(batch_shape(function), np.shape(count))
    if effort() == Effort.SHAPE:
        return np.ones(shape)
    rough = max(float(np.max(np.where(each < _MOST, each, 0.0))) for each in (steep, *breaks))
    terms = _BLOCK * int(np.ceil(min(max(rough + 3, _FEWEST), float(np.max(count))) / _BLOCK))
    total = np.zeros(shape)
    for block in np.arange(float(terms)).reshape(-1, _BLOCK):
        k = leading(block, len(shape))
        total = total + np.where(k < count, function(k), 0.0).sum(axis=0)
    if np.all(count <= terms):
        return total
    end = np.maximum(count, terms)
    rest = integral(function, span(terms - 0.5, end - 0.5, scale, breaks)) + midpoint_error(function, terms - 0.5)
    if np.isfinite(end).any():
        rest = rest - np.where(np.isfinite(end), midpoint_error(function, end - 0.5), 0.0)
    return floats(total + np.where(count > terms, np.maximum(rest, 0.0), 0.0))


def midpoint_error(function: Function, x: Values) -> Array:
    """What the sum f(x + 1/2) + f(x + 3/2) + ... has more than the integral from x."""
    a, b, c, d = (function(floats(x + step)) for step in (-1.5, -0.5, 0.5, 1.5))
    return (c - b) / 24 - 17 * (d - a - 3 * (c - b)) / 5760
