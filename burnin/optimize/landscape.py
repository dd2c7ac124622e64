"""The function being minimised, and the search along one of its axes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod
from typing import TypeAlias

import numpy as np

from burnin.numerics import line_search
from burnin.numerics.arrays import Array, Values, floats
from burnin.numerics.effort import Effort, with_effort
from burnin.numerics.line_search import TIE, Point, best_index
from burnin.optimize.axis import Axis

#: Takes an array of values for each decision. Gives the objective, and for each constraint a margin that
#: is 0 or more where it holds. NaN rules a plan out.
Problem: TypeAlias = Callable[[Mapping[str, Array]], tuple[Values, Sequence[Values]]]

_BLOCK = 128


@dataclass(frozen=True)
class Candidate:
    """A coordinate for each axis. On the axes numbered in `endless` it stands for infinity."""

    x: tuple[float, ...]
    value: float
    violation: float
    endless: frozenset[int] = field(default=frozenset())

    def beats(self, other: "Candidate", by: float = TIE) -> bool:
        return best_index(floats([other.value, self.value]), floats([other.violation, self.violation]), by) == 1


def best_of(candidates: Sequence[Candidate]) -> Candidate:
    ordered = sorted(candidates, key=lambda each: each.x)
    return ordered[best_index(floats([c.value for c in ordered]), floats([c.violation for c in ordered]))]


@dataclass(frozen=True)
class Landscape:
    problem: Problem
    names: Sequence[str]
    axes: Sequence[Axis]

    def terms(self, points: Array) -> Array:
        """For points in rows: the objective in the first row of the result, and the margins in the others."""
        blocks = [self._terms(list(points[start : start + _BLOCK].T)) for start in range(0, len(points), _BLOCK)]
        return np.concatenate(blocks, axis=1)

    def score(self, points: Array) -> tuple[Array, Array]:
        """Values and violations. A plan that is ruled out has an infinite violation."""
        return _scored(self.terms(points))

    def scan(self, grids: Sequence[Array]) -> tuple[Array, Array]:
        """Rough scores for every combination. Each decision has an array axis, so nothing is computed twice."""

        def terms(grids: Sequence[Array]) -> Array:
            sizes = [len(grid) for grid in grids]
            if prod(sizes) <= 4 * _BLOCK:
                return self._terms(np.meshgrid(*grids, indexing="ij", sparse=True))
            cut = next(number for number, size in enumerate(sizes) if size > 1)
            halves = np.array_split(grids[cut], 2)
            return np.concatenate([terms([*grids[:cut], half, *grids[cut + 1 :]]) for half in halves], axis=cut + 1)

        with with_effort(Effort.ROUGH):
            return _scored(terms(grids))

    def _terms(self, coordinates: Sequence[Array]) -> Array:
        # A decision that does not vary goes in as one number, which spares work on every stage before it.
        columns = [floats(each.flat[0]) if np.ptp(each) == 0 else each for each in coordinates]
        values = [axis.value(column) for axis, column in zip(self.axes, columns, strict=True)]
        objective, margins = self.problem(dict(zip(self.names, values, strict=True)))
        shape = np.broadcast_shapes(*(each.shape for each in coordinates))
        return floats([np.broadcast_to(row, shape) for row in (objective, *margins)])

    def candidate(self, x: Array) -> Candidate:
        values, violations = self.score(x[None])
        return Candidate(tuple(map(float, x)), float(values[0]), float(violations[0]))

    def along(self, start: Candidate, number: int) -> Candidate:
        """The best point on the whole line through `start` along one axis."""
        axis, here = self.axes[number], start.x[number]

        def score(x: Array) -> tuple[Array, Array]:
            points = np.tile(start.x, (len(x), 1))
            points[:, number] = x
            return self.score(points)

        grid = axis.line()
        if here not in grid:
            inner = grid[1:-1]
            grid = np.union1d(inner[np.abs(inner - here) > 1e-6 * abs(here)], [axis.low, here, axis.high])
        values, violations = score(grid)
        if axis.low == 0 and not axis.whole and len(grid) > 1 and values[1] > values[0] + 1e-6 * abs(values[0]) > 0:
            # Even the first step is a long one for this function, so it may have stepped over the optimum.
            grid = np.union1d(grid, grid[1] * 10 ** np.arange(-20, 0, 0.5))
            values, violations = score(grid)
        if axis.endless and np.isfinite(violations).any():
            defined = np.flatnonzero(np.isfinite(violations))[-1] + 1
            grid, values, violations = grid[:defined], values[:defined], violations[:defined]
        best = line_search.minimise(score, grid, values, violations, axis.whole)
        top = Point(float(grid[-1]), float(values[-1]), float(violations[-1]))
        if _creeps_towards(top, best, axis, score):
            best = top
        endless = {number} if axis.endless and best.x == top.x > axis.low else set()
        x = (*start.x[:number], best.x, *start.x[number + 1 :])
        return Candidate(x, best.value, best.violation, start.endless - {number} | endless)


def _scored(terms: Array) -> tuple[Array, Array]:
    violations = np.minimum(np.maximum(-terms[1:], 0.0).sum(axis=0), 1e300)
    undefined = np.isnan(terms).any(axis=0)
    return np.where(undefined, np.inf, terms[0]), np.where(undefined, np.inf, violations)


def _creeps_towards(top: Point, best: Point, axis: Axis, score: line_search.Score) -> bool:
    """Whether `best` only marks where a gain that goes on to the top of the range sank into rounding.

    A true plateau is reached abruptly, so the objective is clearly worse just before it.
    """
    if best.x in (axis.low, top.x) or top.violation or top.value > best.value + TIE * abs(best.value):
        return False
    before = best.x - 0.01 * (best.x - axis.low)
    values, violations = score(floats([np.floor(before) if axis.whole else before]))
    slack = (1e-9 if axis.whole else 1e-10) * abs(top.value) + 1e-280
    return bool(violations[0] == 0 and values[0] - top.value <= slack)
