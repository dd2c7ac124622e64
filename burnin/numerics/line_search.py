"""Global minimum along one variable under constraints, by scanning a grid and zooming in on its dips.

A score is a pair of arrays: the value to minimise, and how far the point breaks the constraints
(0 if it meets them). Any point that meets them beats any that does not. Among ties the smallest wins.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from burnin.numerics.arrays import Array, quietly

Score: TypeAlias = Callable[[Array], tuple[Array, Array]]

#: Optima whose values differ by less than this share count as equal.
TIE = 1e-11

_NOISE = 2e-14
_STEPS = 12
_MOST_DIPS = 5


class Point(NamedTuple):
    x: float
    value: float
    violation: float


def best_index(values: Array, violations: Array, tie: float = TIE) -> int:
    """The first of the best points."""
    if not (violations == 0).any():
        return int(np.argmax(violations <= violations.min() * (1 + tie)))
    least = values[violations == 0].min()
    slack = tie * abs(least) if np.isfinite(least) else 0.0
    return int(np.argmax((violations == 0) & (values <= least + slack)))


def dips(values: Array, violations: Array) -> NDArray[np.intp]:
    """Flat indices, best first, of the points of a grid that no neighbour along an axis beats or precedes."""
    key = np.where(violations == 0, values, violations)
    kept = np.ones(values.shape, dtype=bool)
    with quietly():
        for axis in range(values.ndim):
            height, broken, keep = (np.moveaxis(each, axis, 0) for each in (key, violations > 0, kept))
            slack = np.nan_to_num(_NOISE * np.abs(height[:-1]), posinf=0.0)
            falls = np.where(broken[:-1] == broken[1:], height[1:] < height[:-1] - slack, broken[:-1])
            keep[:-1] &= ~falls
            keep[1:] &= falls
    found = np.flatnonzero(kept)
    return found[np.lexsort((key.ravel()[found], violations.ravel()[found] > 0))]


def minimise(score: Score, grid: Array, values: Array, violations: Array, whole: bool = False) -> Point:
    """The best point between the ends of a sorted grid that has been scored; a whole number if `whole`.

    An end that beats its neighbour is taken as it is, so the grid should crowd towards both.
    """
    found: list[Point] = []
    noise = _noise(values, violations)
    # On a plateau, rounding makes dips everywhere; the one that counts is where the plateau starts.
    for i in dict.fromkeys([best_index(values, violations, noise), *dips(values, violations)[:_MOST_DIPS]]):
        near = slice(max(i - 1, 0), i + 2)
        hope = values[i] - 10 * np.ptp(values[near]) if not violations[near].any() else -np.inf
        if any(point.violation == 0 and point.value < hope - TIE * abs(hope) for point in found):
            continue
        if i in (0, len(grid) - 1):
            found.append(Point(float(grid[i]), float(values[i]), float(violations[i])))
        else:
            found.append(zoom(score, float(grid[i - 1]), float(grid[i]), float(grid[i + 1]), whole, noise))
    found.sort()
    _, values, violations = np.transpose(found)
    return found[best_index(values, violations)]


def _noise(values: Array, violations: Array) -> float:
    """The relative rounding noise, judged by how the values go up and down where they tie with the best."""
    best = values[best_index(values, violations)]
    steps = np.diff(values[(violations == 0) & (np.abs(values - best) <= TIE * abs(best))])
    if len(steps) < 3 or not 0 < abs(best) < np.inf:
        return _NOISE
    return float(np.clip(4 * min(steps.max(), -steps.min()) / abs(best), _NOISE, TIE))


def zoom(score: Score, low: float, middle: float, high: float, whole: bool = False, noise: float = _NOISE) -> Point:
    """The best point between `low` and `high`, given that `middle` is no worse than they are."""
    while True:
        even = np.linspace(low, high, _STEPS + 1)
        x = np.union1d(np.round(even) if whole else even, [middle])
        values, violations = score(x)
        i = best_index(values, violations, noise)
        if high - low <= (_STEPS if whole else 1e-11 * max(abs(low), abs(high)) + 1e-100):
            break
        level = violations if violations.all() else values if not violations.any() else None
        if level is not None and not np.ptp(level) > noise * abs(level[i]):
            break
        if not whole and not violations.any():
            vertex = _vertex(even, values[np.searchsorted(x, even)])
            if vertex is not None and vertex.value <= values[i] + TIE * abs(values[i]):
                return vertex
        low, middle, high = float(x[max(i - 1, 0)]), float(x[i]), float(x[min(i + 1, len(x) - 1)])
        # Rounding can leave `middle` a hair from a grid point, with nothing to choose between the two.
        if not whole and min(middle - low, high - middle) < 1e-3 * (step := float(even[1] - even[0])):
            low, high = max(middle - step, float(even[0])), min(middle + step, float(even[-1]))
    if not whole and violations.any() and violations[i] == 0:
        # Stand clear of the constraint, so that rounding cannot break it when the point is evaluated again.
        i = int(np.flatnonzero(violations == 0)[-1 if violations[0] > 0 else 0])
    return Point(float(x[i]), float(values[i]), float(violations[i]))


def _vertex(x: Array, values: Array) -> Point | None:
    """The bottom of a smooth dip on an even grid, if polynomials of two degrees agree on it.

    Comparing values alone finds a flat minimum only to the square root of their precision.
    """
    i = int(np.clip(np.argmin(values), 3, len(x) - 4))
    heights, step = values[i - 3 : i + 4] - values[i], x[1] - x[0]
    if not np.isfinite(heights).all():
        return None
    bottoms = []
    for degree in (5, 6):
        curve = polynomial.polyfit(np.arange(-3.0, 4.0), heights, degree)
        slope, bend = polynomial.polyder(curve), polynomial.polyder(curve, 2)
        at = float(np.argmin(heights) - 3)
        for _ in range(8):
            if abs(at) > 3 or (curvature := polynomial.polyval(at, bend)) <= 0:
                return None
            at -= polynomial.polyval(at, slope) / curvature
        bottoms.append(at)
    noise = _NOISE * abs(values[i]) / curvature
    misfit = max(abs(bottoms[0] - bottoms[1]), abs(curve[-1]) / curvature)
    if noise > 1e-2 or misfit > max(1e-8 * abs(x[i]) / step, noise) or misfit > 1e-4 + noise:
        return None
    return Point(float(x[i] + at * step), float(values[i] + polynomial.polyval(at, curve)), 0.0)
