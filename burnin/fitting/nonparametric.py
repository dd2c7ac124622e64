"""What the data say without a model: the share failed by each age, or the mean number of repairs."""

import numpy as np
from numpy.typing import NDArray

from burnin.data.life_data import LifeData
from burnin.numerics.arrays import TINY, Array

#: Turnbull's estimate is slow on many cells, so beyond this many the failures are moved up to a grid.
_MOST_CELLS = 400


def nonparametric(data: LifeData) -> tuple[str, Array, Array]:
    """The estimate's name, the ages at which it may step, and its values there.

    These are the Kaplan-Meier estimate, or Turnbull's if there are intervals, both given survival to the first
    entry; or for repair histories Nelson's mean cumulative function, with a repair at the end of its interval.
    """
    failed = data.upper < np.inf
    between = failed & (data.time < data.upper)
    iterated = between.any() and not data.repairable
    ages = np.unique(np.append(data.upper[failed], data.entry[(data.entry > data.entry.min()) & iterated]))
    if iterated and len(ages) > _MOST_CELLS:
        ages = ages[np.linspace(0, len(ages) - 1, _MOST_CELLS).astype(int)]

    def tally(cells: NDArray[np.intp], rows: NDArray[np.bool_]) -> Array:
        return np.bincount(cells[rows], data.count[rows], len(ages) + 1).astype(float)

    after, last = np.searchsorted(ages, data.time, "right"), np.searchsorted(ages, data.upper)
    entering = tally(np.searchsorted(ages, data.entry, "right"), ~failed | (not data.repairable))
    watched = np.cumsum(entering - tally(after, ~failed))[:-1]
    if data.repairable:
        return "mean cumulative function", ages, np.cumsum(tally(last, failed)[:-1] / np.maximum(watched, 1))

    def product_limit(failures: Array) -> Array:
        at_risk = np.maximum(watched - np.cumsum(failures) + failures, failures + TINY)
        return np.asarray(-np.expm1(np.cumsum(np.log1p(-failures / at_risk))))

    exact = tally(last, failed & ~between)[:-1]
    if not iterated:
        return "Kaplan-Meier", ages, product_limit(exact)
    # Share each interval's failures among its cells as the estimate has it, and estimate again.
    spans, place = np.unique(after[between] * len(ages) + last[between], return_inverse=True)
    (first, last), count = np.divmod(spans, len(ages)), np.bincount(place, data.count[between])
    share = np.linspace(0, 1, len(ages) + 1)[1:]
    for _ in range(min(5000, 20_000_000 // len(spans))):
        mass = np.diff(share, prepend=0.0) + 1e-13
        below = np.append(0.0, np.cumsum(mass))
        pull = count / (below[last + 1] - below[first])
        covered = np.cumsum(np.bincount(first, pull, len(below)) - np.bincount(last + 1, pull, len(below)))[:-1]
        before, share = share, product_limit(exact + mass * np.maximum(covered, 0.0))
        if abs(share - before).max() < 1e-8 * share[-1]:
            break
    return "Turnbull", ages, share
