"""Convolutions, and where they bend."""

from collections.abc import Callable, Sequence

import numpy as np

from burnin.numerics.arrays import Array, Values, weighted
from burnin.numerics.quadrature import integral, span


def convolution(
    integrand: Callable[[Array, Array], Array],
    t: Array,
    times: Sequence[Values] = (),
    lags: Sequence[Values] = (),
    plus: Values = 0.0,
) -> Array:
    """The integral of `integrand(x, u)` along x + u = t, which may bend at these `times` x and `lags` u.

    It is folded in the middle, so that both ends are resolved on their own scales. What is to be added
    anyway goes in as `plus`, and spares the digits of an integral that is small beside it.
    """
    fixed = [np.unique([each for each in kinks if np.ndim(each) == 0]) for kinks in (times, lags)]
    # A stretch that is 0 at both its kinks would be taken for empty.
    middles = [middle for kinks in fixed for middle in (kinks[1:] + kinks[:-1]) / 2]
    breaks = [np.minimum(each, t - each) for each in (*times, *lags, *middles)]
    level = weighted(plus, 2 / t)
    return integral(lambda y: integrand(t - y, y) + integrand(y, t - y) + level, span(0.0, t / 2, breaks=breaks))


def sums(times: Sequence[Values], lags: Sequence[Values]) -> list[Values]:
    """Where such a convolution bends."""
    return [time + lag for time in (0.0, *times) for lag in (0.0, *lags)]
