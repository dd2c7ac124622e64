"""How sure a plan is: its intervals, the chance that it pays, and what better knowledge would be worth."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from burnin.criteria.measures import MEASURES
from burnin.numerics.arrays import Array, floats
from burnin.study.figures import Figures, ranked
from burnin.study.fitted import FittedPopulation
from burnin.study.option import Option
from burnin.study.result import Plan
from burnin.study.robust import robustly, summary
from burnin.study.scenarios import UNUSABLE, Scenarios, corrected, judged
from burnin.study.study import Study
from burnin.study.uncertainty import Uncertainty
from burnin.wording import share

#: A smaller share of the goal is no gain: two searches for the same policy's optimum can differ by that much.
_SLIGHT = 1e-6


def with_confidence(plan: Plan, chosen: Figures, baseline: Figures, scenarios: Scenarios) -> Plan:
    study, table = plan.study, scenarios.table
    nominal = (chosen if table.is_nominal else Figures(chosen.option)).decisions
    optima = {name: scenarios.optima[chosen.option.key][name] for name in nominal}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        objectives, *columns = scenarios.at(chosen, lambda each: [each.objective(), *map(each, chosen.measures)])
        found = {
            "confidence": table.confidence,
            "scenarios": table.scenarios,
            "choose": table.choose,
            "nominal_decisions": nominal,
            "objective": _rated(chosen, objectives, table),
            "objective_interval": _interval(study, objectives, plan.objective),
            **_against_baseline(chosen, baseline, scenarios),
            "value_of_information": _value_of_information(chosen, baseline, scenarios),
            "sensitivity": _sensitivity(scenarios.inputs, objectives, optima),
        }
    measures = {
        name: np.clip(values, 0, 1) if MEASURES[name].unit == "share" else values
        for name, values in zip(chosen.measures, columns, strict=True)
    }
    intervals = {
        "decisions": {name: _interval(study, optima[name], value) for name, value in nominal.items()},
        "measures": {name: _interval(study, measures[name], value) for name, value in plan.measures.items()},
    }
    notes = [*_warnings(plan, found, scenarios, measures), *_doubts_of_the_fit(study, scenarios)]
    return replace(plan, intervals=intervals, uncertainty=found, warnings=[*plan.warnings, *notes])


def _rated(plan: Figures, objectives: Array, table: Uncertainty) -> float:
    """The goal as `choose` rates it."""
    sign = plan.option.study.aim.sign
    return plan.objective if table.choose == "nominal" else sign * float(summary(sign * objectives, table))


def _against_baseline(chosen: Figures, baseline: Figures, scenarios: Scenarios) -> dict[str, Any]:
    study = chosen.option.study
    loss, margin = scenarios.at(chosen, judged)
    other_loss, other_margin, objectives = scenarios.at(baseline, lambda each: [*judged(each), each.objective()])
    holds, other_holds = margin > -1e-12, other_margin > -1e-12
    pays = holds & (~other_holds | _gains(loss, other_loss))
    some_pay = _gains(scenarios.least, scenarios.least_unscreened)
    return {
        "baseline_objective": _rated(baseline, objectives, scenarios.table),
        "saving_interval": _interval(
            study, other_loss - loss, study.aim.sign * (baseline.objective - chosen.objective)
        ),
        "probability_worthwhile": float(pays.mean()) if study.screen else None,
        "probability_any_worthwhile": float(some_pay.mean()) if study.screen else None,
        "probability_feasible": float(holds.mean()),
        "baseline_probability_feasible": float(other_holds.mean()),
    }


def _gains(loss: Array, other: Array) -> NDArray[np.bool_]:
    return np.asarray((other - loss > _SLIGHT * np.abs(loss)) | (other - loss == np.inf))


def _value_of_information(chosen: Figures, baseline: Figures, scenarios: Scenarios) -> float:
    """The best plan on average may break the constraints in a few scenarios, so an informed planner may keep it."""
    table, plans = scenarios.table, [baseline, chosen]
    if table.choose != "average":
        on_average = table.model_copy(update={"choose": "average"})
        plans = [robustly(each, scenarios, on_average) for each in Option.both_ways(chosen.option.study)]
    if (average := ranked(plans)[0]).broken:
        return np.nan
    loss = scenarios.at(average, judged)[0]
    return float(np.mean(np.where(loss > scenarios.least, loss - scenarios.least, 0.0)))


def _interval(study: Study, values: Array, nominal: float) -> list[float]:
    """Percentiles, each one of the values, so that they stay in range."""
    values, table = values[~np.isnan(values)], study.uncertainty
    if table is None or not len(values):
        return [nominal, nominal]
    low, high = (float(corrected(study, values, nominal, (1 + side * table.confidence) / 2)) for side in (-1, 1))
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


def _warnings(plan: Plan, found: dict[str, Any], scenarios: Scenarios, measures: dict[str, Array]) -> Iterator[str]:
    table, held = scenarios.table, found["probability_feasible"]
    if plan.status != "infeasible" and table.is_nominal and held < min(table.confidence, 0.9):
        yield (
            f"The plan meets the constraints in only {share(held, 2)} of the scenarios. "
            "Set constraint_confidence in [uncertainty] to make it safer."
        )
    if plan.study.aim.subject_to and 0 < (lost := float(np.mean(scenarios.least == np.inf))) < 1:
        counted = "; their closest attempts stand in for the best decisions" if plan.decisions else ""
        yield f"In {share(lost, 2)} of the scenarios no plan meets the constraints{counted}."
    if undefined := [name for name, values in measures.items() if np.isnan(values).any()]:
        yield f"Scenarios in which {', '.join(undefined)} is undefined are left out of its interval."
    if table.inputs and (apart := [name for name in measures if _apart(plan.measures[name], measures[name])]):
        yield (
            f"At the stated values, {apart[0]} lies outside all the scenarios. "
            "Give each uncertain input a stated value that is typical of its distribution."
        )


def _apart(nominal: float, values: Array) -> bool:
    """Whether it is further from the values than an extreme of the measure at the stated values could explain."""
    low, high = values.min(), values.max()
    return bool(max(low - nominal, nominal - high) > 0.1 * (high - low) + _SLIGHT * abs(nominal))


def _doubts_of_the_fit(study: Study, scenarios: Scenarios) -> Iterator[str]:
    if unusable := int(np.sum(scenarios.inputs.get(UNUSABLE, 0))):
        yield f"{unusable} refits were too extreme to plan with, so the intervals are too narrow. Use a simpler model."
    if isinstance(population := study.population, FittedPopulation):
        fit = population.fit
        if fit.failures < 10:
            yield f"With only {fit.failures} failures, the intervals are rough."
        if fit.held or any(each["log_likelihood"] > fit.log_likelihood - 3 for each in fit.rivals):
            cause = f"do not vary {', '.join(fit.held)}" if fit.held else "stay near this maximum, and it has a rival"
            yield f"The scenarios {cause}, so the intervals may be too narrow. Plan with other values too, using fix."
