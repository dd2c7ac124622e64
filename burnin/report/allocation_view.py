"""An allocation for the terminal: the verdict, the products, the ovens, and the shared limits."""

import math
from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from burnin.report.grid import grid
from burnin.study.allocation import Allocation
from burnin.wording import number, quantity, share


def allocation_view(result: Allocation) -> Iterator[RenderableType]:
    line = result.line
    yield Text(str(result), style="bold")
    if result.relax:
        yield Text("With the first of these changes:" if len(result.relax) > 1 else "With that change:")
    yield grid(["product", "oven", "burn-in", "start", "ppm", "cost", "saving"], product_rows(result, "all"))
    ovens = [
        [
            each["name"],
            number(each["capacity"]),
            share(each["utilisation"]),
            *map(cell, (each["slot_hour_worth"], each["oven_hour_worth"])),
        ]
        for each in result.ovens
    ]
    yield grid(["oven", "slot-hours", "used", "worth of a slot-hour", "of an oven-hour"], ovens)
    for each in result.limits:
        worth = f" One more is worth {number(each['worth'])}." if each["worth"] > 0 else ""
        yield Text(f"{each['name']}: {number(each['used'], 4)} of {number(each['limit'], 4)}.{worth}")
    yield Text(f"Optimality: no plan costs less than {number(result.bound)}.")
    yield Text("A worth is the saving from one more if products could be split among plans.")
    for product, each in zip(line.product, result.products, strict=True):
        others = [name for name in product.own_study.decisions if name != f"{product.burn_in.label}.duration"]
        told = [f"{name} = {number(each['decisions'][name], 6)}" for name in others if name in each["decisions"]]
        if told := [*filter(None, [each["policy"]]), *told]:
            yield Text(f"{product.name}: {', '.join(told)}")
    if line.title:
        yield Text(f"Line: {line.title}")


def product_rows(result: Allocation, total: str) -> list[list[str]]:
    """A row for each product, and one for the whole line under the name `total`."""
    products = [
        [
            each["name"],
            each["oven"] or "none",
            quantity(each["duration"], "time", result.line.time_unit, 4) if each["oven"] else "",
            f"{each['started']:,.0f}",
            *map(cell, (each["field_ppm"], each["cost"], each["baseline_cost"] - each["cost"])),
        ]
        for each in result.products
    ]
    return [*products, [total, "", "", "", *map(cell, (result.field_ppm, result.total_cost, result.saving))]]


def cell(value: float) -> str:
    return "" if math.isnan(value) else number(value)
