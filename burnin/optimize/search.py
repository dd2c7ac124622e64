"""The global search: scan a grid of all decisions, descend from its dips, then settle each axis in turn."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from burnin.numerics.arrays import Array, Values, floats, quietly
from burnin.numerics.line_search import dips
from burnin.optimize.axis import Axis
from burnin.optimize.landscape import Candidate, Landscape, Problem, best_of
from burnin.optimize.local import Patch

MOST_DECISIONS = 8

_GRID_POINTS = 1600
_WHOLE_GRID_POINTS = 20_000
_STARTS = 4
_COMBINATIONS = 8


@dataclass(frozen=True)
class Solution:
    """The best plan, or the least infeasible. A decision named in `endless` is best at infinity,
    and its entry in `values` is a large stand-in."""

    values: dict[str, float]
    endless: frozenset[str]


def solve(problem: Problem, axes: Mapping[str, Axis]) -> Solution:
    """Minimise. Among equal optima the smallest values win, and infinity wins if the gain never stops."""
    landscape = Landscape(problem, list(axes), list(axes.values()))
    # The search passes through absurd plans, whose accuracy does not matter. The caller evaluates the answer.
    with quietly(), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        best = Candidate(tuple(axis.low for axis in landscape.axes), np.inf, np.inf)
        if len(axes) == 1:
            best = landscape.along(best, 0)
        elif axes:
            best = _settle(landscape, best_of([_descend(landscape, start) for start in _starts(landscape)]))
    values = {name: float(axes[name].value(floats(x))) for name, x in zip(axes, best.x, strict=True)}
    listed = {number for number, axis in enumerate(landscape.axes) if axis.is_infinite(floats(best.x[number]))}
    found = Solution(values, frozenset(landscape.names[number] for number in best.endless | listed))
    return _rest_chosen(problem, axes, found) if 0 < best.violation < np.inf else found


def _rest_chosen(problem: Problem, axes: Mapping[str, Axis], closest: Solution) -> Solution:
    """The goal still settles the decisions that no broken constraint depends on."""
    point = {name: floats(x) for name, x in closest.values.items()}
    with quietly(), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        probes = {name: problem(point | {name: np.full(2, x)})[1] for name, x in point.items()}
    broken = {i for margins in probes.values() for i, margin in enumerate(margins) if np.any(margin < 0)}
    free = {name: axes[name] for name in axes if not any(np.ndim(probes[name][i]) for i in broken)}
    if not broken or not free:
        return closest

    def rest(values: Mapping[str, Array]) -> tuple[Values, list[Values]]:
        cost, margins = problem({**point, **values})
        return cost, [margin for i, margin in enumerate(margins) if i not in broken]

    found = solve(rest, free)
    return Solution(closest.values | found.values, closest.endless.difference(free) | found.endless)


def _continuous(landscape: Landscape) -> list[int]:
    return [number for number, axis in enumerate(landscape.axes) if axis.count == np.inf]


def _grids(landscape: Landscape) -> list[Array]:
    """Share the budget of points among the axes; those with few values leave more for the rest."""
    axes, grids = landscape.axes, {}
    budget = float(_GRID_POINTS * max(1, len(axes) - 1) if _continuous(landscape) else _WHOLE_GRID_POINTS)
    for done, number in enumerate(sorted(range(len(axes)), key=lambda each: axes[each].count)):
        grids[number] = axes[number].grid(int(np.clip(budget ** (1 / (len(axes) - done)), 3, 200)))
        budget /= len(grids[number])
    return [grids[number] for number in range(len(axes))]


def _starts(landscape: Landscape) -> list[Candidate]:
    """The grid's best dips, and its best point for each of the best combinations of whole decisions."""
    grids = _grids(landscape)
    points = np.stack(np.meshgrid(*grids, indexing="ij"), axis=-1).reshape(-1, len(grids))
    values, violations = landscape.scan(grids)
    chosen = list(dips(values, violations)[:_STARTS])
    if 0 < len(free := _continuous(landscape)) < len(grids):
        order = np.lexsort((values.ravel(), violations.ravel()))
        _, first = np.unique(np.delete(points[order], free, axis=1), axis=0, return_index=True)
        chosen += list(order[np.sort(first)[:_COMBINATIONS]])
    points = points[list(dict.fromkeys(chosen))]
    return [Candidate(tuple(map(float, x)), *score) for x, *score in zip(points, *landscape.score(points), strict=True)]


def _descend(landscape: Landscape, start: Candidate) -> Candidate:
    """Optimise the continuous decisions, holding the whole ones."""
    free = _continuous(landscape)
    if len(free) < 2:
        return landscape.along(start, free[0]) if free else start
    found = Patch(landscape, start, free).by_gradients()
    for number in free:
        found = landscape.along(found, number) if found.violation else found
    return found if found.beats(start) else start


def _settle(landscape: Landscape, best: Candidate) -> Candidate:
    """Search every axis from end to end, which places ties and limits, until no kind of move gains."""
    free = _continuous(landscape)
    for _ in range(12):
        before = best = _step_whole(landscape, best)
        for number in range(len(landscape.axes)):
            best = landscape.along(best, number)
        if best.beats(before, by=1e-9):
            best = best_of([best, _descend(landscape, best)])
        elif len(free) < 2 or (sampled := Patch(landscape, best, free).by_sampling()) is best:
            return best
        else:
            best = sampled
    for number in range(len(landscape.axes)):
        best = landscape.along(best, number)
    return best


def _step_whole(landscape: Landscape, best: Candidate) -> Candidate:
    """Move each whole decision in growing strides while that gains, re-optimising the others as it goes."""
    free = _continuous(landscape)
    for number, axis in enumerate(landscape.axes):
        stride, others = 1.0, [other for other in range(len(landscape.axes)) if other != number]
        if axis.whole and axis.endless:
            # Striding to infinity would take dozens of descents.
            best = best_of([best, _descend(landscape, landscape.along(best, number))])
            stride = float(best.x[number] < 1e6)
        while axis.whole and stride >= 1:
            moves = []
            for x in {np.clip(best.x[number] + side * stride, axis.low, axis.high) for side in (-1, 1)}:
                if x != best.x[number]:
                    moved = landscape.candidate(floats([*best.x[:number], x, *best.x[number + 1 :]]))
                    moves += [_descend(landscape, moved)] if free else [landscape.along(moved, n) for n in others]
            if moves and best_of(moves).beats(best):
                best, stride = best_of(moves), stride * 2
            else:
                stride /= 2
    return best
