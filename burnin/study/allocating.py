"""Sharing a line's ovens among its products."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from burnin.errors import InputError, located
from burnin.numerics.arrays import Array, Indices, floats, quietly
from burnin.optimize.allocation import Knapsack, undominated
from burnin.study.allocation import Allocation
from burnin.study.candidates import Candidates
from burnin.study.line import Line
from burnin.study.planning import cautions
from burnin.tables.table import shown
from burnin.wording import number

#: The limits that follow the ovens' in the programme.
_SHARED = ("budget", "max_ppm")


def allocate(line: Line) -> Allocation:
    """Choose each product's plan and oven, or no burn-in, at the least total cost within the line's limits."""
    if not isinstance(line, Line):
        raise InputError(f"{shown(line)} is not a Line. Read a file with load_line(path) first.")
    with quietly():
        products = []
        for product in line.product:
            with located(f'product "{product.name}"'):
                products.append(Candidates(product, line))
        try:
            return _allocation(line, products)
        except TimeoutError:
            raise InputError("it ended before a plan was found or ruled out. Allow more.", "time_limit") from None


def _allocation(line: Line, products: list[Candidates]) -> Allocation:
    shared = [np.inf if (limit := getattr(line, key)) is None else limit for key in _SHARED]
    limits, count = floats([*(oven.slot_hours for oven in line.oven), *shared]), len(line.oven)
    tables = [each.allowed.assign(product=i) for i, each in enumerate(products)]
    tables = [each.iloc[undominated(floats(each["cost"]), _use(line, each)[limits < np.inf])] for each in tables]
    table = pd.concat(tables)
    asked = knapsack = Knapsack(table["product"].to_numpy(), floats(table["cost"]), _use(line, table), limits)
    own = [change for each in products for change in each.relax]
    relax, best = [own] if own else [], asked.cheapest(line.gap, line.time_limit)
    if best is None:
        ways = _ways_out(asked, line)
        changes = [_changes(line, limits, asked.used(items)) for items in ways]
        relax = [own + each for each in changes] if all(changes) else relax
        knapsack = asked.within(np.maximum(limits, asked.used(ways[0])))
        best = knapsack.cheapest(line.gap, line.time_limit, known=ways[0])
    assert best is not None
    roomy = knapsack.within(np.append(np.full(count, np.inf), knapsack.limits[count:]))
    unlimited = roomy.cheapest(line.gap, line.time_limit, known=best.items) or best
    if unlimited.cost < best.cost and (knapsack.used(unlimited.items) <= knapsack.limits).all():
        best = replace(unlimited, bound=max(best.bound, unlimited.bound))
    used, prices = knapsack.used(best.items), knapsack.prices()
    bare = pd.concat(_baseline(each).assign(product=i) for i, each in enumerate(products))
    unscreened, baseline = _use(line, bare).sum(axis=1), math.fsum(bare["cost"])
    warnings: list[str] = []
    rows = zip(products, table.iloc[best.items].to_dict("records"), bare["cost"], strict=True)
    chosen = [_product(each, row, cost, warnings) for each, row, cost in rows]
    if late := best.gap > line.gap + 1e-9:
        warnings.append(f"The search stopped at a gap of {number(100 * best.gap)}%. Raise time_limit, or gap.")
    return Allocation(
        line=line,
        status="infeasible" if relax else "feasible" if late else "optimal",
        total_cost=best.cost,
        bound=best.bound,
        gap=best.gap,
        spend=float(used[count]),
        field_ppm=float(used[-1]) if table["field_ppm"].notna().all() else math.nan,
        baseline_cost=baseline,
        baseline_ppm=float(unscreened[-1]) if bare["field_ppm"].notna().all() else math.nan,
        baseline_feasible=bool(not own and bare["allowed"].all() and (unscreened <= limits).all()),
        saving=baseline - best.cost,
        capacity_cost=max(best.cost - unlimited.cost, 0.0),
        products=chosen,
        ovens=[
            {
                "name": oven.name,
                "capacity": oven.slot_hours,
                "used": float(used[i]),
                "utilisation": float(used[i] / limits[i]) if used[i] else 0.0,
                "slot_hour_worth": float(prices[i]),
                "oven_hour_worth": float(prices[i]) * (math.nan if oven.slots is None else oven.slots),
            }
            for i, oven in enumerate(line.oven)
        ],
        limits=[
            {"name": key, "limit": float(limits[i]), "used": float(used[i]), "worth": float(prices[i])}
            for i, key in enumerate(_SHARED, start=count)
            if limits[i] < np.inf
        ],
        relax=relax,
        warnings=warnings,
    )


def _use(line: Line, plans: pd.DataFrame) -> Array:
    """What each plan takes of each oven, of the budget, and of the line's ppm."""
    volumes = floats([each.volume for each in line.product])
    ovens = np.where(floats(plans["oven"]) == np.arange(len(line.oven))[:, None], floats(plans["slot_hours"]), 0.0)
    ppm = np.nan_to_num(floats(plans["field_ppm"])) * (volumes / math.fsum(volumes))[plans["product"].to_numpy()]
    return np.vstack([ovens, floats(plans["spend"]), ppm])


def _ways_out(knapsack: Knapsack, line: Line) -> list[Indices]:
    """Selections that overstep one limit each, least share first; failing that, one that oversteps several."""
    rows, ways = np.flatnonzero(knapsack.limits < np.inf), []
    for row in rows:
        with suppress(TimeoutError):
            ways.append(knapsack.least_of(int(row), line.gap, line.time_limit / len(rows)))
    found = [each for each in ways if each is not None] or [knapsack.closest(line.gap, line.time_limit)]
    return sorted(found, key=lambda items: np.nanmax(knapsack.used(items) / knapsack.limits))


def _changes(line: Line, limits: Array, used: Array) -> list[dict[str, Any]]:
    """The limits that are overstepped, by their `--set` paths."""
    changes = []
    for i in np.flatnonzero(used > limits):
        value, needed = float(limits[i]), float(used[i])
        if i >= len(line.oven):
            path = _SHARED[i - len(line.oven)]
        elif (oven := line.oven[i]).slots:
            path, value, needed = f"oven.{oven.name}.hours", oven.hours or 0.0, needed / oven.slots
            needed = needed if needed * oven.slots >= used[i] else math.nextafter(needed, math.inf)
        else:
            path = f"oven.{oven.name}.capacity"
        changes.append({"limit": path, "value": value, "needed": needed})
    return changes


def _baseline(product: Candidates) -> pd.DataFrame:
    """The cheapest plan with no burn-in: within the product's own limits, if there is one."""
    bare = product.table[product.table["oven"] < 0]
    if bare.empty:
        return product.table.iloc[:1].assign(cost=np.nan, field_ppm=np.nan, allowed=False)
    bare = bare.assign(allowed=bare.index.isin(product.allowed.index))
    return bare.sort_values(["allowed", "cost"], ascending=[False, True]).iloc[:1]


def _product(found: Candidates, row: dict[Any, Any], baseline: float, warnings: list[str]) -> dict[str, Any]:
    product, way = found.product, found.ways[row["way"]]
    figures, policy = way.figures(row["plan"]), way.option.policy
    doubts = dict.fromkeys([*found.warnings, *cautions(figures), *figures.doubts("the plan")])
    warnings += [f"{product.name}: {each}" for each in doubts]
    decisions = {name: float(values[row["plan"]]) for name, values in way.values.items()} | figures.decisions
    return {
        "name": product.name,
        "oven": way.oven.name if way.oven else None,
        "duration": decisions.get(f"{product.burn_in.label}.duration", 0.0),
        "policy": policy.label if policy else None,
        "decisions": decisions,
        "volume": product.volume,
        **{key: row[key] for key in ("started", "slot_hours", "field_ppm", "spend", "cost")},
        "baseline_cost": baseline,
        "measures": figures.measures,
    }
