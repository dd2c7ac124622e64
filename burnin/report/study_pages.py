"""The pages of a plan, a comparison and a description."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from burnin.criteria.measures import MEASURES
from burnin.report import plots
from burnin.report.curves import TOLD, Choice, Point, leaves
from burnin.report.fit_page import fit_chart
from burnin.report.page import Card, Chart, Listing, Page, Slider, unbroken
from burnin.study.comparing import Comparison
from burnin.study.describing import COLUMNS, Description
from burnin.study.fitted import FittedPopulation
from burnin.study.result import Plan, actions
from burnin.study.study import Study
from burnin.tables.decisions import Choices, Range
from burnin.tables.table import Table
from burnin.wording import number, quantity, sentence, share

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plan_page(plan: Plan) -> Page:
    study, found, intervals = plan.study, plan.uncertainty or {}, plan.intervals or {"decisions": {}, "measures": {}}
    feasible = plan.status != "infeasible"
    tried = Point(study, plan.policy, bool(study.screen), plan.decisions, plan.objective, plan.measures, feasible)
    unscreened = (plan.baseline_decisions, plan.baseline_objective, plan.baseline, plan.baseline_feasible)
    baseline = Point(study, plan.baseline_policy, False, *unscreened) if study.screen else tried
    choice = Choice(tried, baseline, tried if plan.worthwhile or not feasible else baseline, intervals["decisions"])
    ends, sure = intervals["decisions"] | intervals["measures"], f"{share(found.get('confidence', 0))} interval"
    verdict, *notes = str(plan).split("\n")
    for name in plan.decisions:
        notes = [each.replace(f"best {name} is", f"best {choice.words(name)} is") for each in notes]
    if not found:
        notes = ["These figures take the inputs as exact. An [uncertainty] table in the study adds intervals."]
    elif study.aim.subject_to:
        notes.append(f"The limits hold in {share(found['probability_feasible'])} of the scenarios.")
    if math.isfinite(worth := found.get("value_of_information", math.nan)):
        notes.append(f"Knowing the inputs exactly would improve the {choice.goal[0]} by {number(worth)} on average.")
    listings = [_figures(choice, ends, sure)]
    if len(plan.stages) > 1:
        stages = [[each["name"], share(each["yield"], 4), number(each["cost"], 4)] for each in plan.stages]
        listings.append(Listing("Stage by stage", ["Stage", "Yield", "Cost per shipped unit"], stages))
    if found.get("sensitivity"):
        rows = [
            [choice.words(each["input"]), *(f"{value:+.2f}" for value in (each["goal"], *each["decisions"].values()))]
            for each in found["sensitivity"]
        ]
        headings = ["Uncertain input", "Goal", *(f"Best {choice.words(name)}" for name in plan.decisions)]
        listings.append(Listing("What the uncertainty comes from (rank correlations)", headings, rows))
    spreads = ends | {key: found[f"{key}_interval"] for key in ("objective", "saving") if found}
    values, without = plan.decisions | plan.measures, plan.baseline_decisions | plan.baseline
    kind = plan.screening if study.screen else "maintenance" if study.policy else "reliability"
    return Page(
        kind=f"{kind.capitalize()} plan",
        verdict=verdict,
        cards=list(_cards(choice, spreads, sure)),
        notes=[*_aim(study), *notes],
        charts=dict(_charts(choice)),
        listings=listings,
        warnings=plan.warnings,
        records=[
            {"name": name, "plan": values.get(name, math.nan), "baseline": without.get(name, math.nan)}
            | (dict(zip(("low", "high"), ends.get(name, [math.nan] * 2), strict=True)) if found else {})
            for name in values | without
        ],
        index="name",
        **_shared(choice),
    )


def comparison_page(comparison: Comparison) -> Page:
    study, ranking = comparison.study, comparison.ranking
    keys = ("policy", "screened", "decisions", "objective", "measures", "feasible")
    points = [Point(study, *(each[key] for key in keys)) for each in ranking]
    tried, baseline = (next((each for each in points if each.screened == way), points[0]) for way in (True, False))
    choice = Choice(tried, baseline, points[0], {})
    words, unit = choice.goal
    names = [choice.words(each.policy or "") + (f" with {choice.screening}" * each.screened) for each in points]
    rows = [
        [
            sentence(actions(study, point.decisions, point.policy, point.screened))[:-1],
            quantity(point.objective, unit, study.time_unit, 4),
            quantity(each["saving"], unit, "") if point.feasible else "misses a limit",
        ]
        for point, each in zip(points, ranking, strict=True)
    ]

    def draw(ax: "Axes") -> str:
        colours = [plots.RED if not x.feasible else plots.ORANGE if x is points[0] else plots.BLUE for x in points]
        texts = [quantity(each.objective, unit, "", 4) for each in points]
        plots.bars(ax, names, [each.objective * plots.scale(unit) for each in points], texts, colours)
        ax.set_xlabel(plots.label(words, unit, study.time_unit, 28))
        ax.locator_params("x", nbins=3)
        return "Each at its own best, and the best first." + " Red misses a limit." * (plots.RED in colours)

    rival = next((each for each in points if each.feasible and each.policy != points[0].policy), None)
    lead = [_saving(choice, rival, "the next policy")] if rival else []
    return Page(
        kind="Policy comparison",
        verdict=str(comparison),
        cards=[*lead, *_cards(choice, {}, "")][:4],
        notes=[*_aim(study), "These figures take the inputs as exact."],
        charts={"ranking": Chart("The policies compared", draw), **dict(_charts(choice))},
        listings=[Listing("Ranking", ["Plan", _capital(words), "The best saves"], rows), _figures(choice, {}, "")],
        warnings=comparison.warnings,
        records=[
            {key: each[key] for key in ("policy", "screened", "feasible", "objective", "saving")}
            | each["decisions"]
            | each["measures"]
            for each in ranking
        ],
        **_shared(choice),
    )


def description_page(description: Description) -> Page:
    records = [{key: getattr(description, key)[i] for key in COLUMNS} for i in range(len(description.time))]
    names = {"hazard": "Failure rate", "time": "Age"}
    headings = [names.get(key, _capital(key.replace("_", " "))) for key in COLUMNS]

    def draw(key: str, title: str, ax: "Axes") -> str | None:
        order = np.argsort(description.time)
        x, y = description.time[order], getattr(description, key)[order]
        if not (seen := np.isfinite(y)).any():
            return None
        ax.plot(x[seen], y[seen], "o-", color=plots.BLUE, ms=4)
        for values, set_scale in ((x[seen], ax.set_xscale), (y[seen], ax.set_yscale)):
            if values.max() > 100 * values[values > 0].min(initial=np.inf):
                set_scale("log", nonpositive="mask")
        ax.set(xlabel="Age", ylabel=title)
        return "At the ages in the table."

    titles = dict(sorted(zip(COLUMNS[1:], headings[1:], strict=True), key=lambda pair: pair[0] != "hazard"))
    return Page(
        kind="Population",
        verdict=f"Failure rate: {description.shape.name}.",
        charts={key: Chart(title, partial(draw, key, title)) for key, title in titles.items()},
        listings=[Listing("By age", headings, [[number(x, 5) for x in each.values()] for each in records], 0)],
        warnings=description.warnings,
        records=records,
        index="time",
    )


def _shared(choice: Choice) -> dict[str, Any]:
    study = choice.study
    return {
        "title": study.title,
        "tone": "good" if choice.chosen.feasible else "bad",
        "slider": partial(_slider, choice),
        "inputs": list(inputs_of(study)),
        "files": [getattr(study.population, "data", None)],
    }


def _aim(study: Study) -> list[str]:
    """Nothing, if the verdict has told it all."""
    aim = study.aim
    limits = f" The limits are {' and '.join(aim.subject_to)}." if aim.subject_to else ""
    told = aim.text in MEASURES and not limits
    return [] if told else [f"The goal is to {'minimise' if aim.sign > 0 else 'maximise'} {aim.text}.{limits}"]


def _capital(words: str) -> str:
    return sentence(words)[:-1]


def _span(ends: Sequence[float], unit: str) -> str:
    return " to ".join(dict.fromkeys(quantity(end, unit, "") for end in ends))


def _saving(choice: Choice, rival: Point, name: str) -> Card:
    (words, unit), study = choice.goal, choice.study
    gain = study.aim.sign * (rival.objective - choice.chosen.objective)
    if not rival.feasible and not gain > 0:
        return Card("Price of meeting the limits", quantity(abs(gain), unit, study.time_unit), [f"in {words}"])
    relative = (
        gain > 0 and unit != "share" and 0 < rival.objective < math.inf and 0 <= choice.chosen.objective < math.inf
    )
    part = f"{number(100 * gain / rival.objective, 2)}% of the {words}" if relative else f"in the {words}"
    verb = "Saving" if unit in ("money", "rate") else "Gain"
    return Card(f"{verb} over {name}", quantity(gain, unit, study.time_unit), [part])


def _cards(choice: Choice, spreads: Mapping[str, Sequence[float]], sure: str) -> Iterator[Card]:
    """The intervals are those of the plan that screens, so they are left out if it is not chosen."""
    study, point, without = choice.study, choice.chosen, f"no {choice.screening}"

    def spread(name: str, unit: str) -> list[str]:
        return [f"{sure}: {unbroken(_span(spreads[name], unit))}"] if name in spreads and point is choice.tried else []

    if point.screened and point.feasible:
        robust = study.uncertainty is not None and study.uncertainty.choose != "nominal"
        card = _saving(choice, choice.baseline, without + ", at the stated values" * robust)
        yield card._replace(
            notes=[*card.notes, *(spread("saving", choice.goal[1]) if choice.baseline.feasible else ())]
        )
    elif study.screen and point.feasible:
        yield Card(f"Saving from {choice.screening}", "None", ["it does not pay"])
    others = [*choice.limited, "field_ppm", "availability", *["screen_yield"] * point.screened, "mean_residual_life"]
    figures = {"objective": (*choice.goal, point.objective, choice.baseline.objective)}
    for name in (each for each in others if each in point.measures and each != study.aim.text):
        before = choice.baseline.measures.get(name, math.nan)
        figures[name] = (MEASURES[name].words, MEASURES[name].unit, point.measures[name], before)
    for name, (words, unit, value, before) in list(figures.items())[:3]:
        against = [f"{quantity(before, unit, study.time_unit)} with {without}"] * point.screened
        yield Card(_capital(words), quantity(value, unit, study.time_unit), [*against, *spread(name, unit)])


def _figures(choice: Choice, ends: Mapping[str, Sequence[float]], sure: str) -> Listing:
    study, points = choice.study, list(dict.fromkeys([choice.tried, choice.baseline]))
    names = {name: (choice.words(name), choice.unit(name)) for each in points for name in each.decisions}
    names |= {name: (MEASURES[name].words, MEASURES[name].unit) for name in choice.tried.measures}
    rows = []
    for name, (words, unit) in names.items():
        values = [{**each.decisions, **each.measures}.get(name) for each in points]
        first, *rest = ("" if x is None else quantity(x, unit, study.time_unit, 4) for x in values)
        rows.append([_capital(words), first, *([_span(ends.get(name, ()), unit)] if ends else []), *rest])
    first, *rest = [f"With {choice.screening}", f"No {choice.screening}"] if study.screen else ["Value"]
    return Listing("All the figures", ["", first, *([sure] if ends else []), *rest], rows)


def _charts(choice: Choice) -> Iterator[tuple[str, Chart]]:
    study = choice.study
    words = choice.goal[0] if (key := plots.plotted(choice)) == "goal" else MEASURES[key].words
    for name in choice.levers:
        title = f"{_capital(words)} against {choice.words(name)}"
        yield name, Chart(title, partial(plots.goal_curve, choice, name))
    if len(choice.tried.decisions) > 1:
        yield "contour", Chart("Two decisions together", partial(plots.contour, choice))
    title = f"Failure rate before and after {choice.screening}" if study.screen else "Failure rate by age"
    yield "failure_rate", Chart(title, partial(plots.failure_rate, choice))
    if study.screen and "field_ppm" in choice.tried.measures:
        yield "trade_off", Chart("Cost against field failures", partial(plots.trade_off, choice))
    if isinstance(study.population, FittedPopulation):
        yield "fit", fit_chart(study.population.fit, study.time_unit)
    yield "sensitivity", Chart("Sensitivity to the inputs", partial(plots.sensitivity, choice))


def _slider(choice: Choice) -> Slider | None:
    if (sweep := choice.first) is None:
        return None
    (name, point), study, (words, unit) = next(iter(choice.levers.items())), choice.study, choice.goal
    told = [each for each in dict.fromkeys([*choice.limited, *TOLD]) if each in sweep.values and each != study.aim.text]
    told = [each for each in told if point.screened or not each.startswith("screen_")]
    key, stops = plots.plotted(choice), []
    heights = sweep.values[key] * plots.scale(unit if key == "goal" else MEASURES[key].unit)
    rival = "closest attempt" if not choice.chosen.feasible else "recommendation" if point.decisions else "plan"
    rival = f"no {choice.screening}" if point is not choice.chosen else f"the {rival}"
    for i, (x, goal) in enumerate(zip(sweep.x, sweep.values["goal"], strict=True)):
        loss = study.aim.sign * (goal - choice.chosen.objective)
        change = f"{quantity(abs(loss), unit, study.time_unit)} {'worse' if loss > 0 else 'better'} than"
        change = "The same as" if abs(loss) <= 1e-9 * abs(goal) else change
        stops.append(
            {
                "at": (x, heights[i]),
                "value": quantity(x, choice.unit(name), study.time_unit, 4),
                "texts": [quantity(goal, unit, study.time_unit, 4)]
                + [quantity(sweep.values[each][i], MEASURES[each].unit, "", 4) for each in told],
                "note": ("" if math.isnan(loss) else f"{change} {rival}.") + " It misses a limit." * (not sweep.met[i]),
            }
        )
    labels = [_capital(each) for each in (words, *(MEASURES[each].words for each in told))]
    return Slider(name, choice.words(name), labels, stops, int(np.searchsorted(sweep.x[:-1], point.value(name))))


def inputs_of(study: Study) -> Iterator[tuple[str, str]]:
    """What was planned with, after any overrides. A distribution takes one line."""
    told = "\0"
    for path, value in leaves(study):
        if path.startswith(told) or path in ("format", "title") or path.endswith(".name"):
            continue
        if isinstance(value, Range | Choices) or not isinstance(value, Table):
            yield path, spelt(value)
        elif kind := getattr(value, "kind", None):
            yield path, kind
        elif "." in path and type(value).__name__ != "Component":
            told = f"{path}."
            yield path, repr(value)
    if isinstance(study.population, FittedPopulation):
        fit = study.population.fit
        yield f"fitted {fit.model}", ", ".join(f"{name} {number(x, 6)}" for name, x in fit.parameters.items())


def spelt(value: Any) -> str:
    if isinstance(value, Choices):
        return f"one of {spelt(value.choices)}"
    if isinstance(value, Range):
        return f"from {spelt(value.min)} to {spelt(value.max)}" + (f" in steps of {value.step:g}" if value.step else "")
    if isinstance(value, tuple):
        return ", ".join(map(spelt, value))
    if hasattr(value, "to_dict"):
        return f"a {type(value).__name__}"
    return f"{value:.15g}" if isinstance(value, float) else str(getattr(value, "name", value))
