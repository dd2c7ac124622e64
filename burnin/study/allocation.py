"""The answer to a line, as data and as a few sentences."""

from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any, Literal

from burnin.showing import Showable
from burnin.study.line import Line
from burnin.study.study import FORMAT
from burnin.tables.strict_json import strict
from burnin.wording import number


@dataclass(frozen=True, kw_only=True)
class Allocation(Showable):
    """Each product's plan and oven, and each oven's use. Money is for the whole volume; `print` gives the verdict.

    `status` is "feasible" if the time ran out before the gap was met. If it is "infeasible", each entry of `relax`
    is a list of changes that together would be enough, and the figures are for the first. An undefined figure is NaN.
    """

    line: Line = field(repr=False)
    status: Literal["optimal", "feasible", "infeasible"]
    total_cost: float
    bound: float
    gap: float
    spend: float
    field_ppm: float
    baseline_cost: float
    baseline_ppm: float
    baseline_feasible: bool
    saving: float
    capacity_cost: float
    products: list[dict[str, Any]]
    ovens: list[dict[str, Any]]
    limits: list[dict[str, Any]]
    relax: list[list[dict[str, Any]]]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `burnin allocate`."""
        return strict({"format": FORMAT, **{key: value for key, value in vars(self).items() if key != "line"}})

    def __str__(self) -> str:
        if self.relax:
            ways = [" and ".join(map(_change, changes)) for changes in self.relax]
            return "\n".join([f"No plan meets the limits.  Relax {ways[0]}.", *(f"Or relax {x}." for x in ways[1:])])
        count, cost = sum(each["oven"] is not None for each in self.products), number(self.total_cost)
        if not count:
            lines = [f"Do not burn in.  Total cost {cost}."]
        else:
            which = f"{count} of {len(self.products)} products" if len(self.products) > 1 else self.products[0]["name"]
            broken = "" if self.baseline_feasible else ", which breaks a limit"
            lines = [
                f"Burn in {which}.  Total cost {cost}, against {number(self.baseline_cost)} with no burn-in{broken}."
            ]
        if self.capacity_cost > 0:
            lines.append(f"Unlimited ovens would save {number(self.capacity_cost)} more.")
        if self.gap > 1e-9:
            lines.append(f"The optimality gap is {number(100 * self.gap, 2)}%.")
        return "\n".join(lines)


def _change(change: dict[str, Any]) -> str:
    """Rounded away from the limit, so that the printed figure is enough."""
    value, needed = change["value"], change["needed"]
    enough = Context(prec=6, rounding=ROUND_CEILING if needed > value else ROUND_FLOOR).plus(Decimal(repr(needed)))
    return f"{change['limit']} from {number(value, 6)} to {number(float(enough), 6)}"
