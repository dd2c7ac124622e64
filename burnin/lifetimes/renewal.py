"""The renewal function: the mean number of failures by time t, if a new unit replaces each at once.

It solves  integral of m(t - y) S(y) dy = integral of F  on a lattice, with m linear in each cell and the
integrals of S over each cell exact. So lives far shorter than a cell, and hazards that are infinite at 0,
cost no order of accuracy, and the straight line that m tends to is exact at any cell size.
"""

from collections.abc import Sequence
from math import prod

import numpy as np
from numpy.typing import NDArray

from burnin.numerics.arrays import Array, Function, Values, floats, leading
from burnin.numerics.effort import Effort, doubt, effort
from burnin.numerics.running import Running, batch_shape, integral_to
from burnin.numerics.series import extrapolated

_FEWEST_CELLS, _MOST_CELLS = 32, 1 << 15
_TOLERANCE = 1e-7


def renewals(survival: Function, failed: Function, t: Array, breaks: Sequence[Values], discount: Values = 0.0) -> Array:
    """With a `discount` rate, each failure counts at its present value."""
    t = np.minimum(t, 36 / floats(discount))
    first = chance = failed(t)
    if np.any(discount):
        earlier = integral_to(lambda y: np.exp(-discount * y) * failed(y), t, breaks)
        first = np.exp(-discount * t) * chance + discount * earlier
    batch = batch_shape(survival)
    shape = np.broadcast_shapes(first.shape, batch)
    if effort() == Effort.SHAPE or not (t > 0).any() or np.all(chance < 1e-9):
        return np.broadcast_to(first, shape)
    low, powers = float(t.min(initial=np.inf, where=t > 0)) / _MOST_CELLS, leading(floats([0, 1]), len(batch))
    moments = Running(lambda y: survival(y) * y**powers, (2, *batch), low, 1.02 * float(t.max()), breaks)
    members = np.arange(prod(batch)).reshape(batch)
    t, first, chance, rate, member = (np.broadcast_to(x, shape).ravel() for x in (t, first, chance, discount, members))

    def on_lattice(cells: int, rows: NDArray[np.intp]) -> Array:
        x = t[rows, None] / (cells - 0.5) * np.arange(cells + 1)
        area, moment = (moments(x, member[rows, None] + offset) * (x > 0) for offset in (0, members.size))
        return first[rows] + _later(x, np.diff(area), np.diff(moment), chance[rows, None], rate[rows, None])

    # The failures of a narrow life come in waves, which too coarse a lattice would smooth away unnoticed.
    lives = t / moments(t, member)
    fewest = np.where(lives < 512, 16 * lives, 0.0) if effort() == Effort.FULL else np.zeros_like(t)
    tolerance = _TOLERANCE if effort() == Effort.FULL else 1e-3
    raw, best, error = np.full((3, len(t)), np.nan)
    rows, cells = np.flatnonzero(t > 0), _FEWEST_CELLS
    while len(rows) and cells <= _MOST_CELLS:
        fine = np.concatenate(
            [on_lattice(cells, part) for part in np.array_split(rows, len(rows) * cells // 2**17 + 1)]
        )
        better = extrapolated(raw[rows], fine, (2 * cells - 1) / (cells - 1))
        error[rows], raw[rows], best[rows] = np.abs(better - best[rows]), fine, better
        settled = (error[rows] <= tolerance * better) & (cells >= fewest[rows])
        rows, cells = rows[~(settled | np.isnan(fine))], 2 * cells
    if (error[rows] > 10 * _TOLERANCE * best[rows]).any():
        doubt("the renewal function")
    return np.where(t > 0, best, 0.0).reshape(shape)


def _later(x: Array, area: Array, moment: Array, chance: Array, discount: Array) -> Array:
    """The failures after the first, up to the middle of the last cell, for each row of edges x. `chance` is F there.

    `area` and `moment` are the integrals of S(y) and y S(y) over each cell.
    """
    step, cells = x[:, 1:2], area.shape[1]
    tilt = ((x[:, 1:] - step / 2) * area - moment) / step
    kernel = np.diff(area + np.diff(tilt, prepend=0.0), prepend=0.0) / step
    once = 1 - area / step
    # A triangular Toeplitz system is a ratio of power series: divide them on a circle inside the unit disc.
    damping = np.exp(-7.0 * np.arange(cells) / cells)
    above, below = (np.fft.rfft(series * damping, 4 * cells) for series in (once, kernel))
    counts = np.fft.irfft(above / below)[:, :cells] / damping
    later = np.clip(counts - once, 0.0, np.where(chance < 1e-4, chance**2 / (1 - chance), np.inf))
    if not discount.any():
        return floats(later[:, -1])
    worth = np.exp(-discount * np.minimum(x, x[:, -1:] - step / 2))
    return floats(later[:, -1] * worth[:, -1] - (later * np.diff(worth)).sum(axis=1))
