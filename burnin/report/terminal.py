"""Results for the terminal: the verdict first, then the figures."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from burnin.criteria.measures import MEASURES
from burnin.study.describing import Description
from burnin.study.fitted import FittedPopulation
from burnin.study.result import Plan
from burnin.study.study import Study
from burnin.study.wording import number, quantity, share

if TYPE_CHECKING:
    from burnin.fitting.fit import Fit


def plan_view(plan: Plan) -> Iterator[RenderableType]:
    study = plan.study
    yield Text(str(plan), style="bold")
    screened = "this plan" if plan.worthwhile else "closest" if plan.status == "infeasible" else "with burn-in"
    columns = {screened: plan.measures, "no burn-in": plan.baseline} if study.screen else {"value": plan.measures}
    rows = [
        [name, *(quantity(values[name], MEASURES[name].unit, study.time_unit, 4) for values in columns.values())]
        for name in plan.measures
    ]
    yield _table(["measure", *columns], rows)
    for name, value in plan.decisions.items():
        limit = ", at the end of its range" if name in plan.at_limit else ""
        yield Text(f"{name} = {number(value, 6)}{limit}")
    goal = f"{'Minimised' if study.goal.sign > 0 else 'Maximised'}: " if plan.decisions else "Goal: "
    yield Text(goal + ", subject to ".join(filter(None, [study.goal.text, " and ".join(study.goal.subject_to)])))
    yield from _source(study)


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
    yield _table(list(columns), zip(*columns.values(), strict=True), labelled=False)
    yield from _source(study)


def fit_view(fit: "Fit") -> Iterator[RenderableType]:
    yield Text(f"{fit.model}: {_parameters(fit)}.", style="bold")
    yield Text(f"{_counts(fit)}. Log-likelihood {fit.log_likelihood:.4f}, AIC {fit.aic:.2f}.")
    if fit.ranking:
        rows = [
            [each["model"], *(f"{each[key]:.2f}" for key in ("log_likelihood", "aic", "bic"))] for each in fit.ranking
        ]
        yield _table(["model, best first", "log-likelihood", "AIC", "BIC"], rows)


def _source(study: Study) -> Iterator[Text]:
    if study.title:
        yield Text(f"Study: {study.title}")
    if isinstance(study.population, FittedPopulation):
        fit = study.population.fit
        yield Text(f"{_counts(fit)}. Fitted {fit.model}, in test time:\n  {_parameters(fit)}")


def _parameters(fit: "Fit") -> str:
    def shown(name: str, value: float) -> str:
        return "unknown" if math.isnan(value) else share(value) if name == "weak_fraction" else number(value, 4)

    return ", ".join(f"{name.replace('_', ' ')} {shown(name, value)}" for name, value in fit.parameters.items())


def _counts(fit: "Fit") -> str:
    return f"Read {fit.units:,} units: {fit.failures:,} failed, {fit.units - fit.failures:,} censored"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], labelled: bool = True) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(Text(heading), justify="left" if labelled and position == 0 else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    return table
