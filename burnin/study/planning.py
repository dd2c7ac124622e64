"""Choosing a study's open decisions."""

from collections.abc import Iterator

import numpy as np

from burnin.errors import InputError
from burnin.numerics.arrays import quietly
from burnin.numerics.line_search import TIE
from burnin.optimize.axis import Axis
from burnin.optimize.search import Solution, solve
from burnin.study.evaluation import Evaluation
from burnin.study.figures import Figures
from burnin.study.fitted import FittedPopulation
from burnin.study.result import Plan, Status
from burnin.study.study import Study, checked
from burnin.study.wording import number
from burnin.tables.decisions import Decision, Range


def plan(study: Study) -> Plan:
    """Choose every open decision of the study, or evaluate it if none is open."""
    with quietly():
        solution = solve(lambda values: Evaluation(study, values).terms(), _axes(checked(study)))
        chosen, baseline = Figures(study, solution), Figures(study, None)
        notes = list(_warnings(study, solution, chosen, baseline))
    if np.isnan(chosen.objective):
        raise InputError(
            f'"{study.goal.text}" is undefined for {"every" if solution.values else "this"} plan. Look for 0/0, '
            "infinity minus infinity, or the root or logarithm of a negative number.",
            "goal",
        )
    decisions = {
        name: np.inf if name in solution.endless else _plain(solution.values[name], decision)
        for name, decision in study.decisions.items()
    }
    status: Status = "infeasible" if chosen.broken else "optimal" if decisions else "evaluated"
    gain = baseline.rank - chosen.rank
    better = gain > TIE * abs(chosen.rank) or gain == np.inf or np.isnan(baseline.rank)
    return Plan(
        study=study,
        status=status,
        decisions=decisions,
        at_limit=[name for name, each in study.decisions.items() if _at_limit(decisions[name], each)],
        objective=chosen.objective,
        measures=chosen.measures,
        baseline=baseline.measures,
        baseline_objective=baseline.objective,
        baseline_feasible=not baseline.broken,
        worthwhile=not chosen.broken and bool(baseline.broken or better),
        warnings=notes,
    )


def _axes(study: Study) -> dict[str, Axis]:
    axes = {name: Axis(decision) for name, decision in study.decisions.items()}
    for name in (f"{screen.label}.{key}" for screen in study.screen for key in screen.times):
        if name in axes:
            shortest, longest = study.population.time_scales()
            axes[name] = Axis(axes[name].decision, scale=longest, fine=shortest / 1e3)
    return axes


def _plain(value: float, decision: Decision) -> float:
    """Counts stay whole."""
    return int(value) if isinstance(decision, Range) and decision.step and value.is_integer() else value


def _at_limit(value: float, decision: Decision) -> bool:
    if not isinstance(decision, Range):
        return False
    return value in (decision.min, decision.max) or value + (decision.step or 0) * (1 - 1e-9) > decision.max


def _warnings(study: Study, solution: Solution, chosen: Figures, baseline: Figures) -> Iterator[str]:
    if isinstance(study.population, FittedPopulation):
        yield from study.population.fit.warnings
    if chosen.broken:
        attempt = "In the closest attempt" if solution.values else "In this plan"
        yield f"The constraints are not met. {attempt}, {'; '.join(chosen.broken)}."
        if not baseline.broken:
            yield "Not screening at all meets the constraints."
    for name in sorted(solution.endless):
        yield f"The goal keeps improving as {name} grows, so the figures are limits. Set a max, or add a cost."
    if chosen.measures["screen_yield"] < 0.5:
        yield f"This plan scraps most of production: the yield is {number(chosen.measures['screen_yield'])}."
    if np.isinf(chosen.objective) and solution.values and not solution.endless:
        yield f"{study.goal.text} is infinite, so it cannot rank the plans. Choose a goal over a finite mission."
    if study.goal.text == "total_cost" and solution.values and baseline.objective == 0 and not baseline.broken:
        yield "Field failures cost nothing in this study, so no screen can pay. Price them in [mission]."
    yield from chosen.evaluation.screening.warnings()
    yield from chosen.doubts("the plan")
    if study.screen:
        yield from baseline.doubts("the baseline")
