"""Array types and the small operations that must stay right at 0 and at infinity."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Values: TypeAlias = Array | float
Function: TypeAlias = Callable[[Array], Array]

TINY = 1e-300
HUGE = 1e300


def floats(values: object) -> Array:
    return np.asarray(values, dtype=np.float64)


def quietly() -> np.errstate:
    """Silence floating-point warnings: overflow, underflow and log(0) are part of the method."""
    return np.errstate(all="ignore")


def weighted(weight: Values, value: Values) -> Array:
    """`weight * value`, where no weight gives 0 even beside an infinite or undefined value."""
    product = floats(weight * value)
    if not getattr(weight, "ndim", 0) and weight:
        return product
    return np.where(weight == 0, 0.0, product) if np.isnan(product).any() else product


def log_sum(logs: Sequence[Values]) -> Array:
    """The logarithm of the sum of the exponentials."""
    return floats(reduce(np.logaddexp, logs, floats(-np.inf)))


def leading(values: Array, ndim: int) -> Array:
    """Keep the first axis first, and make the others broadcast against a batch of `ndim` axes."""
    return values.reshape(values.shape[:1] + (1,) * (ndim + 1 - values.ndim) + values.shape[1:])
