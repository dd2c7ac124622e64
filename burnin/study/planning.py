"""Choosing a study's open decisions."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from burnin.errors import AccuracyWarning, InputError
from burnin.lifetimes.acceleration import laws_of
from burnin.lifetimes.stress_laws import Arrhenius
from burnin.numerics.arrays import Array, floats, quietly
from burnin.numerics.line_search import TIE
from burnin.optimize.axis import Axis
from burnin.optimize.search import Solution, solve
from burnin.screens.burn_in import BurnIn
from burnin.study.evaluation import Evaluation
from burnin.study.fitted import FittedPopulation
from burnin.study.goal import value_of
from burnin.study.result import Plan, Status
from burnin.study.study import Study
from burnin.study.wording import number
from burnin.tables.decisions import Decision, Range

#: A constraint that is missed by less than this share is met: the gap is rounding.
_ROUNDING = 1e-13


def plan(study: Study) -> Plan:
    """Choose every open decision of the study, or evaluate it if none is open."""
    with quietly():
        solution = solve(lambda values: Evaluation(study, values).terms(), _axes(study))
        chosen, baseline = _Figures.of(study, solution), _Figures.of(study, None)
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
        warnings=list(_warnings(study, solution, chosen, baseline)),
    )


def _axes(study: Study) -> dict[str, Axis]:
    axes = {name: Axis(decision) for name, decision in study.decisions.items()}
    for name in (f"{screen.label}.{key}" for screen in study.screen for key in screen.times):
        if name in axes and axes[name].endless:
            axes[name] = Axis(axes[name].decision, study.population.time_scale())
    return axes


def _plain(value: float, decision: Decision) -> float:
    """Counts stay whole."""
    return int(value) if isinstance(decision, Range) and decision.step and value.is_integer() else value


def _at_limit(value: float, decision: Decision) -> bool:
    if not isinstance(decision, Range):
        return False
    return value in (decision.min, decision.max) or value + (decision.step or 0) * (1 - 1e-9) > decision.max


@dataclass(frozen=True)
class _Figures:
    """One plan in numbers. `broken` words each constraint that it misses; lower `rank` is better."""

    measures: dict[str, float]
    objective: float
    rank: float
    broken: list[str]
    inexact: list[str]

    @classmethod
    def of(cls, study: Study, solution: Solution | None) -> "_Figures":
        inexact: list[str] = []

        def figure(name: str, compute: Callable[[], Array]) -> float:
            with warnings.catch_warnings(record=True, action="always") as caught:
                value = _limit(compute())
            if any(issubclass(each.category, AccuracyWarning) for each in caught):
                inexact.append(name)
            return value

        values = None
        if solution is not None:
            # A decision at infinity is approached in three steps, which show each figure's limit.
            steps = {name: floats([0.25, 0.5, 1.0]) for name in solution.endless}
            values = {name: floats(value * steps.get(name, 1.0)) for name, value in solution.values.items()}
        with warnings.catch_warnings(record=True, action="always") as caught:
            evaluation = Evaluation(study, values)
        inexact += ["every measure"] if caught else []
        if not evaluation.anyone_ships.all():
            raise InputError("no unit survives the screens. Shorten them, or lower their stress.", "screen")
        measures = {name: figure(name, partial(evaluation, name)) for name in study.measures}
        objective = figure("the objective", evaluation.objective)
        if solution is not None and np.isnan(objective):
            raise InputError(
                f'"{study.goal.text}" is undefined for {"every" if values else "this"} plan. Look for 0/0, '
                "infinity minus infinity, or the root or logarithm of a negative number.",
                "goal",
            )
        broken = []
        for each in study.goal.constraints:
            if not np.ravel(each.margin(evaluation))[-1] >= -_ROUNDING:
                sides = [side for side in (each.smaller, each.larger) if side.names] or [each.smaller]
                reached = " against ".join(number(_limit(value_of(side, evaluation)), 6) for side in sides)
                broken.append(f'"{each.text}" comes to {reached}')
        return cls(measures, objective, _limit(evaluation.terms()[0]), broken, inexact)


def _limit(values: Array) -> float:
    """A single value as it is, or the limit of three that were taken at doubling decisions."""
    if values.size == 1:
        return float(values.item())
    first, second, last = values
    if abs(last - second) > 1e-9 * abs(last):
        shrink = (last - second) / (second - first)
        if shrink > 0.999:
            return float(np.copysign(np.inf, last - second))
        if 0 <= last / second < min(0.99, 1.001 * second / first):
            return 0.0
        if shrink > 0:
            return float(last + (last - second) * shrink / (1 - shrink))
    return float(last)


def _warnings(study: Study, solution: Solution, chosen: _Figures, baseline: _Figures) -> Iterator[str]:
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
    if any("activation_energy_ev" in part.traits for part in study.population.parts):
        ovens = [screen.acceleration for screen in study.screen if isinstance(screen, BurnIn)]
        if not any(isinstance(law, Arrhenius) for stress in ovens for law in laws_of(stress)):
            yield "The population's activation_energy_ev has no effect: no burn-in has a law in temperature."
    for figures, which in ((chosen, "the plan"), (baseline, "the baseline")):
        if figures.inexact:
            yield f"In {which}, {', '.join(figures.inexact)} may be less accurate than 1 part in 10^8."
        if undefined := [name for name, value in figures.measures.items() if np.isnan(value)]:
            yield f"In {which}, {', '.join(undefined)} is undefined."
