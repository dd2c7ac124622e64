"""Choosing a study's open decisions."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from burnin.errors import AccuracyWarning, InputError
from burnin.numerics.arrays import Array, quietly
from burnin.numerics.line_search import TIE
from burnin.optimize.axis import Axis
from burnin.optimize.search import Solution, solve
from burnin.screens.screen import Screening
from burnin.study.evaluation import Evaluation
from burnin.study.figures import Figures
from burnin.study.result import Plan, Status
from burnin.study.study import Study, checked
from burnin.tables.decisions import Decision, Range
from burnin.wording import number


def plan(study: Study) -> Plan:
    """Choose every open decision of the study, or evaluate it if none is open."""
    with quietly():
        solution = solve(lambda values: Evaluation(study, values).terms(), _axes(checked(study)))
        chosen, baseline = Figures(study, solution), Figures(study, None)
        screening = Evaluation(study, solution.values).screening if solution.endless else chosen.evaluation.screening
        stages = list(_stages(study, chosen, screening))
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
        stages=stages,
        shipped=screening.shipped,
        warnings=notes,
    )


def _stages(study: Study, chosen: Figures, plain: Screening) -> Iterator[dict[str, Any]]:
    """Each screen's own figures. In `plain`, a decision at infinity is just a large number."""
    screening = chosen.evaluation.screening
    for screen, entering, stage in zip(plain.screens, plain.entering, screening.stages, strict=True):
        figures: dict[str, Callable[[], Array]] = {
            "yield": partial(np.exp, stage.log_yield),
            "cost": partial(screening.cost_of, stage),
        }
        if "weak_fraction" in study.measures:
            figures["weak_fraction"] = stage.survivors.weak_share
        values = {key: chosen.figure(f"the {key} of {screen.label}", compute) for key, compute in figures.items()}
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            yield {"name": screen.label, "kind": screen.kind, **values, **screen.findings(entering)}


def _axes(study: Study) -> dict[str, Axis]:
    axes = {name: Axis(decision) for name, decision in study.decisions.items()}
    for screen in study.screen if axes else ():
        for key, (small, large) in screen.scales(study.units).items():
            if (name := f"{screen.label}.{key}") in axes:
                axes[name] = Axis(axes[name].decision, scale=large, fine=small / 1e3)
    return axes


def _plain(value: float, decision: Decision) -> float:
    """Counts stay whole."""
    return int(value) if (not isinstance(decision, Range) or decision.step) and value.is_integer() else value


def _at_limit(value: float, decision: Decision) -> bool:
    if not isinstance(decision, Range):
        return False
    return value in (decision.min, decision.max) or value + (decision.step or 0) * (1 - 1e-9) > decision.max


def _warnings(study: Study, solution: Solution, chosen: Figures, baseline: Figures) -> Iterator[str]:
    yield from study.doubts()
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
