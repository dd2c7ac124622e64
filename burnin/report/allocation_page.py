"""The page of an allocation."""

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from burnin.report import plots
from burnin.report.allocation_view import cell, product_rows
from burnin.report.page import Card, Chart, Listing, Page
from burnin.report.study_pages import inputs_of, spelt
from burnin.study.allocation import Allocation
from burnin.study.line import Line
from burnin.study.result import actions
from burnin.wording import number, sentence, share

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 10


def allocation_page(result: Allocation) -> Page:
    line, (verdict, *notes) = result.line, str(result).split("\n")
    products = product_rows(result, "All")
    ovens = [
        [
            x["name"],
            number(x["capacity"]),
            share(x["utilisation"]),
            cell(x["slot_hour_worth"]),
            cell(x["oven_hour_worth"]),
        ]
        for x in result.ovens
    ]
    steps = [
        [each["name"], sentence(actions(product.own_study, each["decisions"], each["policy"], bool(each["oven"])))]
        for product, each in zip(line.product, result.products, strict=True)
        if each["oven"] and (each["policy"] or len(each["decisions"]) > 1 or len(product.own_study.screen) > 1)
    ]
    limits = [[each["name"], *(number(each[key], 4) for key in ("used", "limit", "worth"))] for each in result.limits]
    listings = [
        Listing(
            "Products", ["Product", "Oven", "Burn-in", "Units to start", "Field ppm", "Cost", "Saving"], products, 2
        ),
        Listing("Step by step", ["Product", "Plan"], steps, 2),
        Listing("Ovens", ["Oven", "Slot-hours", "Used", "One more slot-hour saves", "One more oven-hour saves"], ovens),
        Listing("Shared limits", ["Limit", "Used", "Allowed", "One more saves"], limits),
    ]
    return Page(
        kind="Oven allocation",
        title=line.title,
        verdict=verdict,
        tone="bad" if result.relax else "good",
        cards=list(_cards(result)),
        notes=[
            *notes,
            *["The figures below assume the first change."] * bool(result.relax),
            "Money is for the whole volume, and the inputs are taken as exact.",
            "What one more of a limit saves assumes that products could be split among plans.",
        ],
        charts={
            "ovens": Chart("Use of the ovens", partial(_ovens, result)),
            "savings": Chart("Saving by product", partial(_savings, result)),
        },
        listings=[each for each in listings if each.rows],
        leading=1 + bool(steps),
        warnings=result.warnings,
        inputs=list(_inputs(line)),
        files=[getattr(each.own_study.population, "data", None) for each in line.product],
        records=[
            {key: value for key, value in each.items() if not isinstance(value, dict)}
            | each["decisions"]
            | each["measures"]
            for each in result.products
        ],
        index="name",
    )


def _cards(result: Allocation) -> Iterator[Card]:
    if not result.relax and not math.isnan(result.saving):
        title = "Saving over no burn-in" if result.saving >= 0 else "Price of meeting the limits"
        yield Card(title, number(abs(result.saving)), ["for the whole volume"])
    for title, value, before in (
        ("Total cost", result.total_cost, result.baseline_cost),
        ("Field failures per million", result.field_ppm, result.baseline_ppm),
    ):
        if not math.isnan(value):
            yield Card(title, number(value), [] if math.isnan(before) else [f"{number(before)} with no burn-in"])
    yield Card("Spent on screening", number(result.spend))


def _ovens(result: Allocation, ax: "Axes") -> str:
    ovens = sorted(result.ovens, key=lambda each: -each["utilisation"])[:_MOST_BARS]
    used = [each["utilisation"] for each in ovens]
    colours = [plots.ORANGE if each["slot_hour_worth"] > 0 else plots.BLUE for each in ovens]
    plots.bars(ax, [each["name"] for each in ovens], [100 * x for x in used], [*map(share, used)], colours)
    ax.axvline(100, color=plots.GREY, ls="--", lw=1, zorder=0.9)
    ax.set_xlabel("Capacity used (%)")
    fullest = f"The {_MOST_BARS} fullest. " * (len(result.ovens) > _MOST_BARS)
    return fullest + ("Orange: more capacity would save money." if plots.ORANGE in colours else "No oven is short.")


def _savings(result: Allocation, ax: "Axes") -> str | None:
    savings = {each["name"]: each["baseline_cost"] - each["cost"] for each in result.products}
    names = sorted((name for name, x in savings.items() if abs(x) > 0), key=lambda name: -abs(savings[name]))
    if not (values := [savings[name] for name in names[:_MOST_BARS]]):
        return None
    plots.bars(
        ax, names[:_MOST_BARS], values, [*map(number, values)], [plots.BLUE if x > 0 else plots.RED for x in values]
    )
    ax.set_xlabel("Saving over no burn-in")
    largest = f"The {_MOST_BARS} largest. " * (len(names) > _MOST_BARS)
    return f"{largest}For the whole volume." + (" Red is the price of meeting a limit." if min(values) < 0 else "")


def _inputs(line: Line) -> Iterator[tuple[str, str]]:
    """A study that several products share is listed once."""
    yield from ((key, spelt(x)) for key, x in line.__repr_args__() if key not in ("format", "title", "product", "oven"))
    for what, tables in (("oven", line.oven), ("product", line.product)):
        for each in tables:
            keys = [f"{key} = {spelt(x)}" for key, x in each.__repr_args__() if key not in ("name", "study")]
            yield f"{what}.{each.name}", "; ".join(keys)
    users: dict[str, list[str]] = {}
    for product in line.product:
        users.setdefault("; ".join(map(" = ".join, inputs_of(product.study))), []).append(product.name)
    yield from ((f"study of {', '.join(names)}", text) for text, names in users.items())
