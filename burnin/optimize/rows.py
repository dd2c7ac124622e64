"""The search along one decision, for many independent problems at once. Each is an entry of the last array axis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from burnin.numerics.arrays import Array, Indices, Mask, floats
from burnin.numerics.line_search import TIE
from burnin.optimize.axis import Axis

#: Given some rows: a function from their coordinates to their values, which are infinite for a plan that is
#: infeasible or undefined.
Rows: TypeAlias = Callable[[Indices], Callable[[Array], Array]]


@dataclass(frozen=True)
class Optima:
    """Where `unsure`, a row needs the full search: it has rival dips, no feasible point, or a dip below the grid."""

    x: Array
    endless: Mask
    unsure: Mask


def solve_rows(problem: Rows, axis: Axis, stretch: Array) -> Optima:
    """Minimise every row. An endless axis is stretched for each row by its own factor."""
    every, line = np.arange(len(stretch)), _line(axis)[:, None]
    grid = axis.low + (line - axis.low) * stretch if axis.endless and not axis.whole else line
    values = problem(every)(grid)
    grid, last = np.broadcast_to(grid, values.shape), len(values) - 1
    best = _first_best(values, TIE)
    x, least = grid[best, every], values[best, every]
    if len(grid) == axis.count:
        return Optima(x, every < 0, ~np.isfinite(least))
    unsure = ~np.isfinite(least) | _rivalled(values, least) | axis.whole | (best == 1)
    low, high = grid[np.maximum(best - 1, 0), every], grid[np.minimum(best + 1, last), every]
    inside, level = (best > 0) & (best < last) & ~unsure, values[last] <= least + TIE * np.abs(least)
    for rounds, steps in ((0, (0.05, 0.01, 0.002)), (4, (0.002, 0.002))):
        if len(rows := np.flatnonzero(inside & ~level & (low > axis.low))):
            score = problem(rows)
            start = _zoom(score, low[rows], x[rows], high[rows], rounds)
            found, value = _newton(score, axis.low, (low[rows], start, high[rows]), steps)
            smooth = value <= least[rows] + TIE * np.abs(least[rows])
            x[rows[smooth]], inside[rows[smooth]] = found[smooth], False
    if len(rows := np.flatnonzero(inside & level)):
        # A gain that only sinks into rounding goes on to the top; a true plateau is reached abruptly.
        score = problem(rows)
        start = _zoom(score, low[rows], x[rows], high[rows], 4)
        before, there = score(np.stack([start - 0.01 * (start - axis.low), start]))
        top = values[last, rows]
        creeps = rows[(before - top <= 1e-10 * np.abs(top) + 1e-280) & (top <= there + TIE * np.abs(there))]
        x[creeps], best[creeps], inside[creeps] = grid[last, creeps], last, False
    if len(rows := np.flatnonzero(inside)):
        x[rows] = _zoom(problem(rows), low[rows], x[rows], high[rows], 17)
    return Optima(x, (best == last) & axis.endless, unsure)


def _line(axis: Axis) -> Array:
    """Thinner than the full search's far from where things happen."""
    if axis.whole or not axis.endless:
        return axis.line()
    start = np.log10(min(axis.fine / axis.reach, 1e-3))
    powers = np.concatenate([start - floats([9, 5, 2, 1]), np.arange(start, 1.5, 0.2), [2, 3, 5, 8, 12]])
    return np.append(axis.low, axis.low + axis.reach * 10**powers)


def _first_best(values: Array, tie: float) -> Indices:
    least = values.min(axis=0)
    return np.asarray(np.argmax(values <= least + tie * np.abs(least), axis=0))


def _rivalled(values: Array, least: Array) -> Mask:
    """Whether more than one dip might hold the minimum."""
    padded = np.concatenate([values[1:2], values, values[-2:-1]])
    slack = TIE * np.abs(values)
    dips = (values < padded[:-2] - slack) & (values <= padded[2:] + slack)
    dips[0] = values[0] <= values[1] + slack[0]
    hope = 2 * values - np.maximum(padded[:-2], padded[2:])
    return np.asarray((dips & (hope <= least + slack) & np.isfinite(values)).sum(axis=0) > 1)


def _newton(
    score: Callable[[Array], Array], origin: float, bracket: tuple[Array, ...], steps: tuple[float, ...]
) -> tuple[Array, Array]:
    """The bottom of a smooth dip and the value there, which is infinite where the dip is not smooth."""
    bottom, v, top = (np.log(each - origin) for each in bracket)
    for step in steps:
        left, middle, right = score(origin + np.exp(np.clip(v + step * floats([[-1], [0], [1]]), bottom, top)))
        v = np.clip(v + np.nan_to_num(step * (left - right) / 2 / np.abs(left + right - 2 * middle)), bottom, top)
    step = np.minimum(0.002, np.minimum(v - bottom, top - v) / 2)
    values = score(origin + np.exp(v + step * np.arange(-2.0, 3.0)[:, None]))
    slope, bend, fourth = floats([[1, -8, 0, 8, -1], [-1, 16, -30, 16, -1], [12, -48, 72, -48, 12]]) @ (
        values - values[2]
    )
    move = -step * slope / bend
    smooth = (np.abs(move) < 5e-5) & (np.abs(fourth) < 1e-2 * bend)
    return origin + np.exp(v + move), np.where(smooth, values[2], np.inf)


def _zoom(score: Callable[[Array], Array], low: Array, x: Array, high: Array, rounds: int) -> Array:
    every = np.arange(len(x))
    for _ in range(rounds):
        points = np.concatenate([np.linspace(low, x, 4, endpoint=False), np.linspace(x, high, 5)])
        best = _first_best(score(points), 2e-14)
        low, x, high = (points[np.clip(best + side, 0, 8), every] for side in (-1, 0, 1))
    return x
