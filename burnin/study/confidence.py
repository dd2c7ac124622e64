"""How sure a plan is: its intervals, the chance that it pays, and what better knowledge would be worth."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from burnin.criteria.measures import MEASURES
from burnin.numerics.arrays import Array, floats
from burnin.numerics.line_search import TIE
from burnin.study.figures import Figures, ranked
from burnin.study.fitted import FittedPopulation
from burnin.study.option import Option
from burnin.study.result import Plan
from burnin.study.robust import robustly, summary
from burnin.study.scenarios import UNUSABLE, Scenarios, judged
from burnin.study.study import Study
from burnin.wording import share


def with_confidence(plan: Plan, chosen: Figures, baseline: Figures, scenarios: Scenarios) -> Plan:
    option, sign, table = chosen.option, plan.study.aim.sign, scenarios.table
    nominal = chosen if table.choose == "nominal" and not table.constraint_confidence else Figures(option)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        objectives, *measures = scenarios.across(
            option, chosen.solution.values, lambda each: [each.objective(), *map(each, chosen.measures)]
        )
        (loss, margin), (other_loss, other_margin) = (
            scenarios.across(each.option, each.solution.values, judged) for each in (chosen, baseline)
        )
        options = [] if table.choose == "average" else Option.both_ways(plan.study)
        on_average = table.model_copy(update={"choose": "average"})
        average = ranked([robustly(each, scenarios, on_average) for each in options] or [baseline, chosen])[0]
        regret = scenarios.across(average.option, average.solution.values, judged)[0] - scenarios.least
    holds, optima = margin > -1e-12, scenarios.optima[option.key]
    pays = holds & ((other_margin <= -1e-12) | (other_loss - loss > TIE * np.abs(loss)))
    solvable = np.isfinite(scenarios.least)
    decisions = {name: _interval(plan.study, optima[name], value, True) for name, value in nominal.decisions.items()}
    intervals = {
        name: _interval(plan.study, np.clip(values, 0, 1) if MEASURES[name].unit == "share" else values, value)
        for (name, value), values in zip(chosen.measures.items(), measures, strict=True)
    }
    found = {
        "confidence": table.confidence,
        "scenarios": table.scenarios,
        "choose": table.choose,
        "nominal_decisions": nominal.decisions,
        "objective": plan.objective if table.choose == "nominal" else sign * float(summary(sign * objectives, table)),
        "objective_interval": _interval(plan.study, objectives, plan.objective),
        "saving_interval": _interval(plan.study, other_loss - loss, sign * (baseline.objective - plan.objective)),
        "probability_worthwhile": float(pays.mean()) if plan.study.screen else None,
        "probability_feasible": float(holds.mean()),
        "value_of_information": max(float(regret[solvable].mean()), 0.0)
        if solvable.any() and not average.broken
        else np.nan,
        "sensitivity": _sensitivity(scenarios.inputs, objectives, {name: optima[name] for name in decisions}),
    }
    notes = list(_warnings(plan, found, solvable, dict(zip(chosen.measures, measures, strict=True))))
    if unusable := int(np.sum(scenarios.inputs.get(UNUSABLE, 0))):
        notes.append(
            f"{unusable} refits were too extreme to plan with, so the intervals are too narrow. Use a simpler model."
        )
    return replace(
        plan,
        intervals={"decisions": decisions, "measures": intervals},
        uncertainty=found,
        warnings=[*plan.warnings, *notes],
    )


def _interval(study: Study, values: Array, nominal: float, is_decision: bool = False) -> list[float]:
    """Percentiles, each one of the values, so that they stay in range.

    A bootstrap's are corrected for its bias, and widened by Student's t for the few failures behind them.
    """
    values, table = values[~np.isnan(values)], study.uncertainty
    if table is None or not len(values) or (np.isinf(nominal) and not is_decision):
        return [nominal, nominal]
    upper = (1 + table.confidence) / 2
    bias, reach = 0.0, special.ndtri(upper)
    if isinstance(study.population, FittedPopulation) and not table.inputs:
        fit = study.population.fit
        freedom = max(fit.failures - len(fit.parameters) + len(fit.fixed), 1)
        bias = np.clip(special.ndtri(np.mean(values < nominal) + np.mean(values == nominal) / 2), -0.5, 0.5)
        reach = np.sqrt(fit.failures / freedom) * special.stdtrit(freedom, upper)
    low, high = special.ndtr(2 * bias + reach * floats([-1, 1]))
    return [float(np.quantile(values, low, method="lower")), float(np.quantile(values, high, method="higher"))]


def _sensitivity(inputs: dict[str, Array], objectives: Array, optima: dict[str, Array]) -> list[dict[str, Any]]:
    """Each input's rank correlation with the chosen plan's goal and with the best decisions, strongest first."""

    def ranks(values: Array) -> Array:
        _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
        middle = (np.cumsum(counts) - counts / 2)[place]
        return floats((middle - middle.mean()) / (middle.std() or np.inf))

    rows: list[dict[str, Any]] = [
        {
            "input": name,
            "goal": float(np.mean(ranks(values) * ranks(objectives))),
            "decisions": {key: float(np.mean(ranks(values) * ranks(each))) for key, each in optima.items()},
        }
        for name, values in inputs.items()
        if name != UNUSABLE and ranks(values).any()
    ]
    return sorted(rows, key=lambda row: [-abs(each) for each in (row["goal"], *row["decisions"].values())])


def _warnings(plan: Plan, found: dict[str, Any], solvable: Any, measures: dict[str, Array]) -> Iterator[str]:
    if plan.status != "infeasible" and found["probability_feasible"] < min(found["confidence"], 0.9):
        table = plan.study.uncertainty
        if table and table.choose == "nominal" and not table.constraint_confidence:
            yield (
                f"The plan meets the constraints in only {share(found['probability_feasible'], 2)} of the scenarios. "
                "Set constraint_confidence in [uncertainty] to make it safer."
            )
    if plan.study.aim.subject_to and 0 < (lost := 1 - float(solvable.mean())) < 1:
        yield f"In {share(lost, 2)} of the scenarios no plan meets the constraints; their closest attempts are counted."
    if undefined := [name for name, values in measures.items() if np.isnan(values).any()]:
        yield f"Scenarios in which {', '.join(undefined)} is undefined are left out of its interval."
    if isinstance(population := plan.study.population, FittedPopulation):
        fit = population.fit
        if fit.failures < 10:
            yield f"With only {fit.failures} failures, the intervals are rough."
        if fit.held or any(each["log_likelihood"] > fit.log_likelihood - 3 for each in fit.rivals):
            cause = f"do not vary {', '.join(fit.held)}" if fit.held else "stay near this maximum, and it has a rival"
            yield f"The scenarios {cause}, so the intervals may be too narrow. Plan with other values too, using fix."
