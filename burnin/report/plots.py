"""The plots of a plan. Each draws on the axes that it is given, and returns its caption."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from burnin.criteria.measures import MEASURES
from burnin.numerics.arrays import Array, floats
from burnin.numerics.effort import Effort, with_effort
from burnin.report.curves import Choice
from burnin.study.option import Evaluation
from burnin.wording import number, sentence, singular

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, GREY, ORANGE, RED = "#1b62ad", "#667085", "#d9730d", "#c4362c"
_DOT: dict[str, Any] = {"ls": "", "marker": "o", "ms": 8, "mec": "white", "zorder": 5, "clip_on": False}


def label(words: str, unit: str = "", time_unit: str = "", width: int = 34) -> str:
    """An axis's name, short enough to leave room for the plot."""
    time_unit = time_unit[:20]
    suffix = {"time": time_unit, "rate": time_unit and f"per {singular(time_unit)}", "share": "%"}.get(unit)
    return wrapped(sentence(words)[:-1] + (f" ({suffix})" if suffix else ""), width)


def wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, width, max_lines=2, placeholder="...")


def bars(ax: "Axes", names: Sequence[str], values: Sequence[float], texts: Sequence[str], colours: Any) -> None:
    drawn = ax.barh(range(len(names)), np.nan_to_num(values, posinf=0, neginf=0), 0.62, color=colours)
    ax.bar_label(drawn, texts, padding=3, fontsize=9, bbox={"fc": "white", "lw": 0, "pad": 0.5})
    ax.set_yticks(range(len(names)), [wrapped(each, 22) for each in names])
    ax.set_ylim(max(len(names), 3) - 0.4, -0.6)
    ax.margins(x=0.25)


def scale(unit: str) -> float:
    return 100.0 if unit == "share" else 1.0


def plotted(choice: Choice) -> str:
    """The "goal"; but if that is a decision itself, the measure that holds it back."""
    return choice.limited[0] if choice.limited and choice.study.aim.text in choice.study.settings else "goal"


def goal_curve(choice: Choice, name: str, ax: "Axes") -> str | None:
    point, study, (words, unit) = choice.levers[name], choice.study, choice.goal
    sweep = choice.first if name == next(iter(choice.levers)) else point.sweep(name, tuple(choice.limited))
    if sweep is None:
        return None
    key, here, without = plotted(choice), point.objective, choice.baseline.objective
    if key != "goal":
        words, unit = MEASURES[key].words, MEASURES[key].unit
        here, without = point.measures[key], choice.baseline.measures.get(key, math.nan)
    x, y, best, k = sweep.x, sweep.values[key] * scale(unit), point.value(name), scale(unit)
    ax.plot(x, y, color=BLUE, lw=1 if sweep.whole else 2, marker="o" if sweep.whole else "", ms=4)
    if sweep.whole and len(x) < 10:
        ax.set_xticks(x)
    marks, notes = [here * k], []
    if point.screened and math.isfinite(without):
        marks.append(without * k)
        missed = "" if choice.baseline.feasible else " (misses a limit)"
        ax.axhline(marks[-1], color=GREY, ls="--", lw=1.3, label=f"No {choice.screening}{missed}")
    if math.isfinite(here):
        style: dict[str, Any] = _DOT | {"marker": "o" if best < math.inf else ">"}
        ax.plot(min(best, x[-1]), marks[0], color=ORANGE, label=_role(choice, point is choice.chosen), **style)
    if not sweep.met.all():
        edges = np.repeat(np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]]), 2)[1:-1]
        shade: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "color": RED, "alpha": 0.1, "lw": 0}
        ax.fill_between(edges, 0, 1, where=np.repeat(~sweep.met, 2).tolist(), label="A limit is missed", **shade)
    if name in choice.intervals and point is choice.tried:
        low, high = np.clip(choice.intervals[name], x[0], x[-1])
        ax.axvspan(low, high, color=BLUE, alpha=0.1, lw=0, label="Where the best may lie")
    ax.set(
        xscale="log" if sweep.log else "linear", xlabel=label(choice.words(name), choice.unit(name), study.time_unit)
    )
    ax.set_ylabel(label(words, unit, study.time_unit, 28))
    if key == "goal":
        ax.set_ylim(*_window(y, marks, study.aim.sign))
    elif np.nanmax(y) > 50 * np.nanmin(y) > 0:
        ax.set_yscale("log")
    if best == math.inf:
        notes.append("No finite value beats the limit, which the arrow marks.")
    if len(point.decisions.keys() - {name}):
        notes.append("The other decisions stay as chosen.")
    return " ".join([f"{'A lower' if study.aim.sign > 0 else 'A higher'} {choice.goal[0]} is better.", *notes])


def _role(choice: Choice, chosen: bool) -> str:
    if not choice.tried.decisions:
        return "As planned"
    if not choice.chosen.feasible:
        return "Closest attempt"
    return "Recommended" if chosen else f"Best with {choice.screening}"


def _window(values: Array, marks: Sequence[float], sign: float) -> tuple[float, float]:
    """Limits that show the marks and the good part of a curve, however bad the rest."""
    loss, marked = (sign * each[np.isfinite(each)] for each in (values, floats(marks)))
    both = np.append(loss, marked)
    least = both.min()
    most = min(both.max(), least + (max(1.6 * (marked.max(initial=least) - least), 1.5 * abs(least)) or np.inf))
    pad = 0.07 * (most - least) if most - least > 1e-8 * abs(least) else 0.05 * abs(least) or 1.0
    low, high = sorted((sign * (least - pad), sign * (most + pad)))
    return low, high


def contour(choice: Choice, ax: "Axes") -> str | None:
    point, study, (words, unit) = choice.tried, choice.study, choice.goal
    names = [name for name in dict.fromkeys([*choice.levers, *point.decisions]) if name in point.decisions][:2]
    (x, log_x, whole_x), (y, log_y, whole_y) = (point.grid(name, 22) for name in names)
    with with_effort(Effort.ROUGH):
        values, slack = point.at({names[0]: x[None, :], names[1]: y[:, None]})
    z = values["goal"] * scale(unit)
    known = z[np.isfinite(z)]
    if min(z.shape) < 2 or len(known) < 4 or np.ptp(known) <= 1e-6 * abs(known).max():
        return None
    from matplotlib.colors import BoundaryNorm
    from matplotlib.ticker import MaxNLocator

    # The bands crowd towards the best value, where the reader looks.
    loss = np.quantile(study.aim.sign * known, [0, 0.04, 0.12, 0.25, 0.42, 0.6, 0.8], method="lower")
    levels = np.unique(study.aim.sign * loss)
    levels = levels if len(levels) > 2 else np.linspace(known.min(), known.max(), 5)
    digits = next((n for n in range(3, 15) if len({number(each, n) for each in levels}) == len(levels)), 15)
    levels = floats([float(number(each, digits).replace(",", "")) for each in levels])
    colours: Any = {
        "cmap": "Blues_r" if study.aim.sign > 0 else "Blues",
        "norm": BoundaryNorm(levels, 256, extend="both"),
    }
    if whole_x or whole_y:
        bands: Any = ax.pcolormesh(x, y, z, shading="nearest", edgecolors="face", lw=0.3, **colours)
    else:
        bands = ax.contourf(x, y, z, levels, extend="both", **colours)
    bar = ax.figure.colorbar(bands, ax=ax, ticks=levels, pad=0.02)
    bar.set_ticklabels([number(each, digits) for each in levels], fontsize=9)
    bar.set_label(label(words, unit, study.time_unit, 28), parse_math=False)
    if missed := slack.min() < 0:
        hatched = ax.contourf(x, y, slack, [-2, 0], colors="none", hatches=["//"])
        hatched.set(edgecolor=RED, linewidth=0)
    at = [min(point.value(name), grid[-1]) for name, grid in zip(names, (x, y), strict=True)]
    ax.plot(*at, color=ORANGE, label=_role(choice, point is choice.chosen), **_DOT)
    across, up = (label(choice.words(name), choice.unit(name), study.time_unit, 28) for name in names)
    ax.set(xscale="log" if log_x else "linear", yscale="log" if log_y else "linear", xlabel=across, ylabel=up)
    for axis, grid, log in ((ax.xaxis, x, log_x), (ax.yaxis, y, log_y)):
        if not log and (grid % 1 == 0).all():
            axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    hatch = " Hatched plans miss a limit." if missed else ""
    return f"Darker is better.{hatch}" + (" The other decisions stay as chosen." if len(point.decisions) > 2 else "")


def failure_rate(choice: Choice, ax: "Axes") -> str | None:
    study = choice.study
    mission = study.mission.fixed_length if study.mission.measured_by == "clock" else math.nan
    shortest, longest = study.units.time_scales()
    ages = np.geomspace(np.fmin(shortest, mission) / 300, 10 * mission if mission > 0 else 3 * longest, 160)
    lines = {f"No {choice.screening}" if study.screen else "All units": study.units}
    with with_effort(Effort.ROUGH):
        if study.screen:
            lines[f"After {choice.screening}"] = Evaluation(choice.tried.option, choice.tried.held).screening.shipped
        ages = ages[: max(20, int((study.units.cumulative_hazard(ages) < 7).sum()))]
        rates = floats([units.hazard(ages) for units in lines.values()])
    if not (seen := (rates > 0) & (rates < np.inf)).any():
        return None
    for words, rate, colour in zip(lines, np.where(seen, rates, np.nan), (GREY, BLUE)[-len(lines) :], strict=True):
        ax.loglog(ages, rate, color=colour, lw=2, ls="--" if colour == GREY else "-", label=words)
    if ages[0] < mission < ages[-1]:
        ax.axvline(mission, color=ORANGE, ls=":", label="End of the mission")
    ax.set_ylim(max(rates[seen].min(), rates[seen].max() / 1e8) / 2, rates[seen].max() * 2)
    ax.set(
        xlabel=label("age in the field", "time", study.time_unit), ylabel=label("failure rate", "rate", study.time_unit)
    )
    return "How fast shipped units fail, before any maintenance. Both scales are logarithmic."


def trade_off(choice: Choice, ax: "Axes") -> str | None:
    if (sweep := choice.first) is None:
        return None
    point, ppm = choice.tried, sweep.values["field_ppm"]
    priced = np.nanmax(sweep.values["screen_cost"]) > 0

    def price(measures: Any) -> Any:
        return measures["screen_cost"] if priced else 100 * (1 - measures["screen_yield"])

    if not np.nanmax(ppm) > 1.0001 * np.nanmin(ppm):
        return None
    cost = price(sweep.values)
    ax.plot(cost, ppm, color=BLUE, lw=1 if sweep.whole else 2, marker="o" if sweep.whole else "", ms=4)
    ax.plot(0, choice.baseline.measures["field_ppm"], color=GREY, label=f"No {choice.screening}", **_DOT)
    here = price(point.measures)
    if math.isfinite(here):
        ax.plot(here, point.measures["field_ppm"], color=ORANGE, label=_role(choice, point is choice.chosen), **_DOT)
    if 0 < (most := 8 * max(here, np.nanquantile(cost, 0.1))) < np.nanmax(cost):
        ax.set_xlim(-0.04 * most, most)
    ax.set_yscale("log" if np.nanmax(ppm) > 20 * np.nanmin(ppm) > 0 else "linear")
    ax.set_xlabel(label(MEASURES["screen_cost"].words, width=44) if priced else "Units scrapped (%)")
    ax.set_ylabel("Field failures (ppm)")
    return f"What {'money' if priced else 'scrap'} buys as the {choice.words(next(iter(choice.levers)))} changes."


def sensitivity(choice: Choice, ax: "Axes") -> str | None:
    """Of the goal; or of a constraint, if that is missed or the goal is only what screening takes."""
    study, name, (words, unit) = choice.study, "goal", choice.goal
    only_screening = {"screen_cost", "screen_time", *study.settings} >= study.aim.formulas()[0][1].names
    if choice.limited and (only_screening or not choice.chosen.feasible):
        name = choice.limited[0]
        words, unit = MEASURES[name].words, MEASURES[name].unit
    middle, found, untried = choice.chosen.swings(name)
    moves = {path: np.nan_to_num(floats(ends) - middle, posinf=0, neginf=0) for path, ends in found.items()}
    sizes = {path: abs(each).max() for path, each in moves.items()}
    paths = sorted((p for p in sizes if sizes[p] > 3e-3 * max(sizes.values())), key=lambda p: -sizes[p])[:7]
    if not paths or sizes[paths[0]] < 1e-12 * abs(middle):
        return None
    for side, (way, colour) in enumerate((("Input lower", BLUE), ("Input higher", ORANGE))):
        widths = [moves[path][side] * scale(unit) for path in paths]
        ax.barh(np.arange(len(paths)) + 0.34 * side - 0.17, widths, 0.34, middle * scale(unit), color=colour, label=way)
    ax.axvline(middle * scale(unit), color=GREY, lw=1)
    ax.use_sticky_edges = False
    ax.set_yticks(range(len(paths)), [wrapped(choice.words(each.removeprefix("population.")), 22) for each in paths])
    ax.set(ylim=(max(len(paths), 3) - 0.4, -0.6), xlabel=label(words, unit, study.time_unit, 28))
    ax.locator_params("x", nbins=3)
    left = f" To keep the report quick, {untried} inputs were not tried." if untried else ""
    return f"The plan stays, and one input at a time is off by 20% (a temperature by 5\u00a0°C).{left}"
