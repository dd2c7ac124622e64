"""The scaled total time on test of sorted lives, which lie along the last axis."""

import numpy as np

from burnin.errors import InputError
from burnin.numerics.arrays import Array, floats


def tail_shares(times: Array) -> Array:
    """1 - W at each failure but the last: the share of all running time that comes after it."""
    spacings = np.diff(times, prepend=0.0) * np.arange(times.shape[-1], 0, -1)
    tails = np.cumsum(spacings[..., ::-1], axis=-1)[..., ::-1]
    return floats(tails[..., 1:] / tails[..., :1])


def slope_weights(size: int, weighted: bool) -> Array:
    """What each -ln(1 - W) counts in the slope of ln(1 - W) on ln(1 - rank / size), through the origin."""
    rank = np.arange(1.0, size)
    x = -np.log1p(-rank / size)
    weights = x / np.cumsum((size - rank) ** -2) if weighted else x
    return floats(weights / (weights @ x))


def slope(tails: Array, weighted: bool) -> Array:
    if not tails[..., -1].all():
        raise InputError(
            "the two longest lives are equal, which sends the logarithmic plot to infinity. Give them more digits, "
            "or use the default method."
        )
    return floats(-np.log(tails) @ slope_weights(tails.shape[-1] + 1, weighted))
