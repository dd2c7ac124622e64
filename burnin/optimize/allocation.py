"""Taking one item from each group at least cost, within shared limits: a multiple-choice knapsack."""

import math
import time
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array

from burnin.numerics.arrays import Array, Indices, Mask, floats, weighted

#: How far the solver may overstep a scaled limit.
_TOLERANCE = 1e-8
#: A scaled cost is cut off here, which keeps every lower bound true.
_DEAREST = 1e13
#: So many items are searched at once.
_CORE = 500


def undominated(cost: Array, use: Array) -> Indices:
    """The items that no other matches on cost and on every row of `use`, cheapest first. The first of equals stays."""
    left, kept = np.argsort(cost, kind="stable"), []
    while left.size:
        kept.append(left[0])
        left = left[(use[:, left] < use[:, left[:1]]).any(axis=0)]
    return np.array(kept)


@dataclass(frozen=True)
class Selection:
    """An item for each group, and a cost that no selection within the limits can beat."""

    items: Indices
    cost: float
    bound: float

    @property
    def gap(self) -> float:
        return max(self.cost - self.bound, 0.0) / (max(abs(self.cost), abs(self.bound)) or 1.0)


@dataclass(frozen=True)
class Knapsack:
    """Item i belongs to `group[i]`, costs `cost[i]` and takes `use[r, i]` of `limits[r]`, which may be infinite.

    Groups are numbered from 0, and their items stand together. A search raises `TimeoutError` if its time ends
    before it has a selection or a proof that there is none.
    """

    group: Indices
    cost: Array
    use: Array
    limits: Array

    def used(self, items: Indices) -> Array:
        """Summed without rounding error, so that the order of the groups does not matter."""
        return floats([math.fsum(row) for row in self.use[:, items]])

    def cheapest(self, gap: float, seconds: float, known: Indices | None = None) -> Selection | None:
        """Within `gap` of the least cost if the time allows, and no worse than a `known` one. None if nothing fits."""
        first, end = np.lexsort((self.cost, self.group))[self._starts], time.monotonic() + seconds
        if (self.used(first) <= self.limits).all():
            return self._selection(first, np.inf)
        use, room, _ = self._rows(self.limits < np.inf)
        able = np.asarray((use <= room[:, None] + _TOLERANCE).all(axis=0))
        if len(np.unique(self.group[able])) < len(self._starts):
            return None
        # A selection costs at least the floor of each of its items, so the search starts with the lowest floors.
        floors, size = np.full(len(able), np.inf), max(_CORE, 5 * len(first))
        floors[able] = self._part(able)._floors() if able.sum() > size else math.fsum(self.cost[first])
        best = None if known is None else self._selection(known, floors.min())
        while best is None or best.gap > gap:
            core = able & (floors <= np.sort(floors)[min(size, len(able)) - 1])
            try:
                items, bound = self._part(core)._search(gap, end - time.monotonic())
            except TimeoutError:
                if best is None:
                    raise
                break
            found = [] if items is None else [self._improved(np.flatnonzero(core)[items])]
            bound = max(min(bound, floors[~core].min(initial=np.inf)), best.bound if best else floors.min())
            found += [best.items] if best else []
            best = min((self._selection(each, bound) for each in found), key=lambda each: each.cost, default=None)
            if (core == able).all():
                break
            size = max(2 * core.sum(), (floors < best.cost - gap * abs(best.cost)).sum() if best else 0)
        return best

    def least_of(self, row: int, gap: float, seconds: float) -> Indices | None:
        """The selection that takes least of one limit, and keeps the others."""
        others = np.where(np.arange(len(self.limits)) == row, np.inf, self.limits)
        found = replace(self, cost=self.use[row], limits=others).cheapest(gap, seconds)
        return found.items if found else None

    def closest(self, gap: float, seconds: float) -> Indices:
        """The selection that exceeds the limits by the least sum of shares."""
        import cvxpy as cp

        rows = self.limits < np.inf
        size = np.where(self.limits[rows] > 0, self.limits[rows], self._rows(rows)[2])
        x, over = cp.Variable(len(self.cost), boolean=True), cp.Variable(len(size), nonneg=True)
        shares = csr_array(np.minimum(self.use[rows] / size[:, None], 1e9))
        rules = [self._members @ x == 1, shares @ x <= self.limits[rows] / size + over]
        _run(cp.Problem(cp.Minimize(1e4 * cp.sum(over)), rules), gap, seconds)
        return np.flatnonzero(floats(x.value) > 0.5)

    def within(self, limits: Array) -> Self:
        return replace(self, limits=limits)

    def prices(self) -> Array:
        """The cost saved by one more unit of each limit if groups could be split: the linear relaxation's duals."""
        import cvxpy as cp

        prices, rows = np.zeros(len(self.limits)), np.isfinite(self.limits)
        if rows.any():
            x, (cost, unit), (use, room, size) = cp.Variable(len(self.cost), nonneg=True), self._costs, self._rows(rows)
            # Just above a limit, the dual is the worth of more rather than the cost of less.
            limited = csr_array(np.minimum(use, 1e9)) @ x <= room + 1e-6
            cp.Problem(cp.Minimize(cost @ x), [self._members @ x == 1, limited]).solve(cp.HIGHS)
            prices[rows] = np.nan if x.value is None else np.maximum(floats(limited.dual_value), 0.0) * unit / size
        return prices

    @cached_property
    def _starts(self) -> Indices:
        return np.flatnonzero(np.diff(self.group, prepend=-1))

    @cached_property
    def _members(self) -> Any:
        return csr_array((np.ones(len(self.group)), (self.group, np.arange(len(self.group)))))

    @cached_property
    def _costs(self) -> tuple[Array, float]:
        """Each item's cost above its group's least, and the unit in which that is given."""
        extra = self.cost - np.minimum.reduceat(self.cost, self._starts)[self.group]
        unit = float(np.quantile(extra[extra > 0], 0.25, method="lower")) / 100 if extra.any() else 1.0
        return np.minimum(extra / unit, _DEAREST), unit

    def _rows(self, rows: Mask) -> tuple[Array, Array, Array]:
        """Each item's use above its group's least, the room for that, and the units that bring the room to 1."""
        least = np.minimum.reduceat(self.use[rows], self._starts, axis=1)
        extra, limits = self.use[rows] - least[:, self.group], self.limits[rows]
        room = limits - floats([math.fsum(row) for row in least])
        smallest = np.where(extra > 0, extra, np.inf).min(axis=1)
        size = np.maximum(np.maximum(abs(room), 1e-6 * abs(limits)), np.where(smallest < np.inf, smallest, 1.0))
        return extra / size[:, None], room / size, size

    def _part(self, items: Mask) -> Self:
        return replace(self, group=self.group[items], cost=self.cost[items], use=self.use[:, items])

    def _selection(self, items: Indices, bound: float) -> Selection:
        return Selection(items, cost := math.fsum(self.cost[items]), min(float(bound), cost))

    def _floors(self) -> Array:
        """For each item, the Lagrangian bound on the selections that hold it. Any prices give a true one."""
        prices = np.nan_to_num(self.prices())
        charged = self.cost + prices @ self.use
        least = np.minimum.reduceat(charged, self._starts)
        return floats(charged - least[self.group] + math.fsum([*least, *-weighted(prices, self.limits)]))

    def _search(self, gap: float, seconds: float) -> tuple[Indices | None, float]:
        """The integer programme's selection, checked against the limits, and its lower bound."""
        import cvxpy as cp

        (cost, unit), (use, room, _) = self._costs, self._rows(self.limits < np.inf)
        # The solver measures its gap on the whole cost only if the constant part is on a variable.
        x, one = cp.Variable(len(cost), boolean=True), cp.Variable(bounds=[1, 1])
        goal = cp.Minimize(cost @ x + math.fsum(np.minimum.reduceat(self.cost, self._starts)) / unit * one)
        rules, end, bound, margin = [self._members @ x == 1], time.monotonic() + seconds, -np.inf, 0.0
        while True:
            limited = csr_array(use) @ x <= room - margin * (room > margin)
            proven = _run(cp.Problem(goal, [*rules, limited]), gap, end - time.monotonic())
            bound = bound if margin else proven * unit
            if proven == np.inf:
                return None, bound
            items = np.flatnonzero(floats(x.value) > 0.5)
            if not (broken := self.used(items) > self.limits).any():
                return items, bound
            # Within its tolerance the solver overstepped. Bar whatever takes as much in every group; if many
            # selections are that close, stay clear of the limits, and keep the bound that holds for the true ones.
            rules += [floats(row >= row[items][self.group]) @ x <= len(items) - 1 for row in self.use[broken]]
            margin = max(2 * margin, 4 * _TOLERANCE) if len(rules) > 10 else 0.0

    def _improved(self, items: Indices) -> Indices:
        """Make every change of one item that pays and fits: a gap can hide a poor choice in a small group."""
        untried = np.ones(len(self.cost), dtype=bool)
        while True:
            held, room = items[self.group], self.limits - self.used(items)
            fits = (self.use - self.use[:, held] <= room[:, None]).all(axis=0)
            gain = np.where(fits & untried, self.cost[held] - self.cost, 0.0)
            if gain[best := gain.argmax()] <= 0:
                return items
            changed, untried[best] = np.where(items == held[best], best, items), False
            items = changed if (self.used(changed) <= self.limits).all() else items


def _run(problem: Any, gap: float, seconds: float) -> float:
    """Solve an integer programme. Gives its lower bound, which is infinite if it is infeasible."""
    options = {"mip_rel_gap": gap, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": _TOLERANCE}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        problem.solve("HIGHS", time_limit=max(seconds, 0.0), **options)
    if problem.status.startswith("infeasible"):
        return math.inf
    if not math.isfinite(problem.solver_stats.extra_stats.objective_function_value):
        raise TimeoutError
    return float(problem.solver_stats.extra_stats.mip_dual_bound)
