"""Results for the terminal: the verdict first, then the figures."""

import math
from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from burnin.criteria.measures import MEASURES
from burnin.report.fit_view import fit_summary
from burnin.report.grid import grid
from burnin.study.comparing import Comparison
from burnin.study.describing import Description
from burnin.study.fitted import FittedPopulation
from burnin.study.result import Plan, actions
from burnin.study.study import Study
from burnin.wording import listed, number, quantity, share


def plan_view(plan: Plan) -> Iterator[RenderableType]:
    study = plan.study
    yield Text(str(plan), style="bold")
    screened = (
        "this plan" if plan.worthwhile else "closest" if plan.status == "infeasible" else f"with {plan.screening}"
    )
    columns = {screened: plan.measures, f"no {plan.screening}": plan.baseline}
    columns = columns if study.screen else {"value": plan.measures}
    rows = [
        [
            name,
            *(
                quantity(values.get(name, math.nan), MEASURES[name].unit, study.time_unit, 4)
                for values in columns.values()
            ),
        ]
        for name in plan.measures
    ]
    headings = ["measure", *columns]
    if plan.intervals and plan.uncertainty:
        headings.insert(2, f"{share(plan.uncertainty['confidence'])} interval")
        for row in rows:
            row.insert(2, _span(plan.intervals["measures"][row[0]], MEASURES[row[0]].unit))
    yield grid(headings, rows)
    yield from _stages(plan)
    yield from _uncertainty(plan)
    for name, value in plan.decisions.items():
        limit = ", at the end of its range" if name in plan.at_limit else ""
        yield Text(f"{name} = {number(value, 6)}{limit}")
    yield from _nominal(plan)
    if plan.baseline_policy and study.screen and plan.worthwhile:
        yield Text(f"With no {plan.screening}: {actions(study, plan.baseline_decisions, plan.baseline_policy, False)}.")
    yield _goal(study, plan.status != "evaluated")
    yield from _source(study)


def _span(ends: list[float], unit: str) -> str:
    """Ends that look alike get the digits of the value beside them, or they would seem to exclude it."""
    digits = 3 if len({quantity(end, unit, "") for end in ends}) > 1 else 4
    return " to ".join(dict.fromkeys(quantity(end, unit, "", digits) for end in ends))


def _uncertainty(plan: Plan) -> Iterator[RenderableType]:
    if (found := plan.uncertainty) is None or (table := plan.study.uncertainty) is None:
        return
    names = list(plan.decisions)[:3]
    ranks = {each["input"]: [each["goal"], *map(each["decisions"].get, names)] for each in found["sensitivity"]}
    if any(map(any, ranks.values())):
        rows = [[name, *(f"{value:+.2f}" for value in values)] for name, values in ranks.items()]
        yield grid(["rank correlation of input with", "goal", *(name.replace(".", "\n", 1) for name in names)], rows)
    if plan.study.aim.subject_to and table.is_nominal:
        yield Text(f"The constraints hold in {share(found['probability_feasible'])} of the scenarios.")
    if (plan.study.screen or plan.status != "evaluated") and math.isfinite(worth := found["value_of_information"]):
        yield Text(f"Knowing the inputs exactly would improve the goal by {number(worth)} on average.")


def _nominal(plan: Plan) -> Iterator[Text]:
    """What a robust plan would have been, had the stated values been certain."""
    table = plan.study.uncertainty
    if table and not table.is_nominal and plan.uncertainty and (best := plan.uncertainty["nominal_decisions"]):
        values = listed(f"{name} = {number(value, 6)}" for name, value in best.items())
        yield Text(f"Best at the stated values: {values}.")


def _stages(plan: Plan) -> Iterator[RenderableType]:
    if len(plan.stages) > 1:
        columns = {"yield": "yield", "cost": "cost per shipped unit", "weak_fraction": "weak share after"}
        keys = [key for key in columns if key in plan.stages[0]]
        rows = [
            [each["name"], *((number if key == "cost" else share)(each[key], 4) for key in keys)]
            for each in plan.stages
        ]
        yield grid(["stage", *map(columns.__getitem__, keys)], rows)
    for stage in (each for each in plan.stages if "harmful" in each):
        ranges = [
            f"above {number(low, 4)}" if high == math.inf else f"from {number(low, 4)} to {number(high, 4)}"
            for low, high in stage["harmful"]
        ]
        where = f"at severities {' and '.join(ranges)}" if ranges else "at no severity"
        bound = f"above {number(stage['harmful_above'], 4)}"
        told = stage["harmful_above"] == math.inf or bound in ranges
        certain = "" if told else f" {bound.capitalize()}, the defects that it creates are enough for that."
        yield Text(f"{stage['name']} raises the weak share {where}.{certain}")


def comparison_view(comparison: Comparison) -> Iterator[RenderableType]:
    study = comparison.study
    goal, unit = (study.aim.text, MEASURES[study.aim.text].unit) if study.aim.text in MEASURES else ("goal", "")
    yield Text(str(comparison), style="bold")
    rows = [
        [
            each["policy"],
            *([("yes" if each["screened"] else "no")] if study.screen else []),
            "\n".join(_decision(name, value, each["policy"]) for name, value in each["decisions"].items()),
            quantity(each["objective"], unit, "", 4),
            number(each["saving"]) if each["feasible"] else "infeasible",
        ]
        for each in comparison.ranking
    ]
    yield grid(["policy", *(["screen"] if study.screen else []), "decisions", goal, "best saves"], rows)
    yield _goal(study, True)
    yield from _source(study)


def _decision(name: str, value: float, policy: str) -> str:
    short = name.removeprefix(f"{policy}.").replace(".acceleration.", ".").removeprefix("burn_in.")
    return f"{short} {number(value, 4)}"


def _goal(study: Study, optimised: bool) -> Text:
    start = f"{'Minimised' if study.aim.sign > 0 else 'Maximised'}: " if optimised else "Goal: "
    return Text(start + ", subject to ".join(filter(None, [study.aim.text, " and ".join(study.aim.subject_to)])))


def description_view(description: Description, study: Study) -> Iterator[RenderableType]:
    shape, unit = description.shape, study.time_unit
    ends = [f" until {quantity(age, 'time', unit, 4)}" for age in shape.change_points]
    phases = []
    for i, trend in enumerate(shape.trends):
        jump = 0 < i < len(ends) and shape.change_points[i - 1] == shape.change_points[i]
        phases.append(f"a jump {'up' if trend == 'rising' else 'down'}" if jump else trend + "".join(ends[i : i + 1]))
    detail = f", {', then '.join(phases)}" if ends else ""
    yield Text(f"Failure rate: {shape.name}{detail}.", style="bold")
    columns = {
        f"age ({unit})" if unit else "age": [number(each, 6) for each in description.time],
        "survival": [share(each, 4) for each in description.survival],
        "hazard": [number(each, 4) for each in description.hazard],
        "cum. hazard": [number(each, 4) for each in description.cumulative_hazard],
        "life left": [number(each, 4) for each in description.mean_residual_life],
    }
    if not all(map(math.isnan, description.weak_fraction)):
        columns["weak share"] = [share(each, 4) for each in description.weak_fraction]
    yield grid(list(columns), zip(*columns.values(), strict=True), labelled=False)
    yield from _source(study)


def _source(study: Study) -> Iterator[Text]:
    if study.title:
        yield Text(f"Study: {study.title}")
    if isinstance(study.population, FittedPopulation):
        yield fit_summary(study.population.fit)
