"""Choosing a study's open decisions."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from burnin.criteria.policy import Policy
from burnin.errors import AccuracyWarning, InputError
from burnin.numerics.arrays import Array, quietly
from burnin.screens.screen import Screening
from burnin.study.confidence import with_confidence
from burnin.study.figures import Figures, ranked
from burnin.study.option import Evaluation, Option
from burnin.study.result import Plan
from burnin.study.robust import robustly
from burnin.study.scenarios import Scenarios
from burnin.study.study import Study, checked
from burnin.tables.priced import settings_of
from burnin.wording import number

_RATES = ("cost_rate", "cost_per_work")


def plan(study: Study) -> Plan:
    """Choose every open decision of the study, and the best of its policies; or evaluate it if nothing is open."""
    with quietly():
        scenarios = Scenarios.of(checked(study))
        chosen = best(study, scenarios, screened=True)
        baseline = best(study, scenarios, screened=False) if study.screen else chosen
        result = plan_of(chosen, baseline)
        return with_confidence(result, chosen, baseline, scenarios) if scenarios else result


def best(study: Study, scenarios: Scenarios | None, screened: bool) -> Figures:
    options = Option.all_of(study, screened)
    return ranked(robustly(each, scenarios, scenarios.table) if scenarios else Figures(each) for each in options)[0]


def plan_of(chosen: Figures, baseline: Figures) -> Plan:
    option, solution = chosen.option, chosen.solution
    study, open_ended = option.study, bool(option.decisions) or len(option.study.policy) > 1
    if np.isnan(chosen.objective):
        raise InputError(
            f'"{study.aim.text}" is undefined for {"every" if open_ended else "this"} plan. Look for 0/0, '
            "infinity minus infinity, or the root or logarithm of a negative number.",
            "goal",
        )
    screening = Evaluation(option, solution.values).screening if solution.endless else chosen.evaluation.screening
    return Plan(
        study=study,
        status="infeasible" if chosen.broken else "optimal" if open_ended else "evaluated",
        policy=option.policy.label if option.policy else None,
        decisions=chosen.decisions,
        at_limit=chosen.at_limit,
        objective=chosen.objective,
        measures=chosen.measures,
        cycle=chosen.cycle(),
        baseline=baseline.measures,
        baseline_policy=baseline.option.policy.label if baseline.option.policy else None,
        baseline_decisions=baseline.decisions,
        baseline_objective=baseline.objective,
        baseline_feasible=not baseline.broken,
        worthwhile=not chosen.broken and chosen.beats(baseline),
        stages=list(_stages(chosen, screening)),
        shipped=screening.shipped,
        warnings=[*study.doubts(), *_warnings(chosen, baseline)],
    )


def _stages(chosen: Figures, plain: Screening) -> Iterator[dict[str, Any]]:
    """Each screen's own figures. In `plain`, a decision at infinity is just a large number."""
    screening = chosen.evaluation.screening
    for screen, entering, stage in zip(plain.screens, plain.entering, screening.stages, strict=True):
        figures: dict[str, Callable[[], Array]] = {
            "yield": partial(np.exp, stage.log_yield),
            "cost": partial(screening.cost_of, stage),
        }
        if "weak_fraction" in chosen.measures:
            figures["weak_fraction"] = stage.survivors.weak_share
        values = {key: chosen.figure(f"the {key} of {screen.label}", compute) for key, compute in figures.items()}
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            yield {"name": screen.label, "kind": screen.kind, **values, **screen.findings(entering)}


def _warnings(chosen: Figures, baseline: Figures) -> Iterator[str]:
    study = chosen.option.study
    if chosen.broken:
        attempt = "In the closest attempt" if chosen.decisions else "In this plan"
        yield f"The constraints are not met. {attempt}, {'; '.join(chosen.broken)}."
        if not baseline.broken:
            yield "Not screening at all meets the constraints."
    priced = baseline.objective != 0 or baseline.broken
    remedy = "screen" if study.screen else "maintenance" if any(each.per_mission for each in study.policy) else None
    if study.aim.text == "total_cost" and chosen.decisions and remedy and not priced:
        yield f"Field failures cost nothing in this study, so no {remedy} can pay. Price them in [mission]."
    if not baseline.broken and chosen.beats(baseline) and baseline.rank - chosen.rank < 1e-6 * abs(chosen.rank):
        yield "Screening gains less than a millionth of the goal, which is not worth the trouble."
    yield from cautions(chosen)
    yield from chosen.doubts("the plan")
    if study.screen:
        yield from baseline.doubts("the baseline")


def cautions(chosen: Figures) -> Iterator[str]:
    """What the user should know before acting on these figures."""
    option, goal = chosen.option, chosen.option.study.aim.text
    for name in settings_of(option.screens):
        if name in chosen.solution.endless:
            yield f"The goal keeps improving as {name} grows, so the figures are limits. Set a max, or add a cost."
    if chosen.measures["screen_yield"] < 0.5 - 1e-9:
        yield f"This plan scraps most of production: the yield is {number(chosen.measures['screen_yield'])}."
    if np.isinf(chosen.objective) and chosen.decisions and not chosen.solution.endless:
        yield f"{goal} is infinite, so it cannot rank the plans. Choose a goal over a finite mission."
    yield from chosen.evaluation.screening.warnings()
    if option.policy and chosen.decisions and _matters(option.policy, option.study):
        for key, (short, _) in option.policy.scales(option.study.units).items():
            if chosen.decisions.get(name := f"{option.policy.label}.{key}", np.inf) < 1e-12 * short:
                yield f"The goal keeps improving as {name} shrinks to 0. Set a min, or price the planned work."
    if option.policy and not option.policy.per_mission:
        yield from _policy_cautions(option.policy, chosen)


def _matters(policy: Policy, study: Study) -> bool:
    """Whether the goal or a constraint can depend on the policy."""
    named = {name for _, each in study.aim.formulas() for name in each.names}
    return policy.per_mission or not named.isdisjoint((*_RATES, "availability", *settings_of([policy])))


def _policy_cautions(policy: Policy, chosen: Figures) -> Iterator[str]:
    study, own = chosen.option.study, settings_of([policy])
    free = not any(key.endswith("_cost") and value != 0 for key, value in vars(policy).items())
    events = (chosen.cycle() or {})["events"]
    unpaid = [
        event for event in ("failure", "repair") if events.get(event) and getattr(policy, f"{event}_cost", 1) == 0
    ]
    if study.aim.text in _RATES and free:
        yield f'Nothing under {policy.label} has a cost. Price its events, or set the goal to "availability".'
    elif study.aim.text in _RATES and chosen.objective == 0 and not unpaid:
        yield "Failures die out, so in the long run service costs nothing. Judge by total_cost over a mission."
    for event in () if free else unpaid:
        if study.aim.text in _RATES or getattr(policy, f"{event}_downtime", 0) == 0:
            yield f'Under {policy.label}, {event}s happen and cost nothing. Give it a "{event}_cost".'
    if not _matters(policy, study) and (len(study.policy) > 1 or own.keys() & chosen.decisions):
        yield 'The goal does not depend on the policy, so it cannot choose one. Use "cost_rate" or "availability".'
