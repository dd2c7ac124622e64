"""Checking a plan by playing it unit by unit."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from burnin.criteria.measures import MEASURES
from burnin.criteria.risk import Risk
from burnin.criteria.usage import use
from burnin.errors import AccuracyWarning, InputError
from burnin.jobs import spread
from burnin.numerics.arrays import Values, quietly
from burnin.optimize.search import Solution
from burnin.populations.work_scale import Scale
from burnin.simulation.chance import Unplayable
from burnin.simulation.estimates import estimate
from burnin.simulation.factory import Factory
from burnin.simulation.judging import Expected, judged
from burnin.simulation.process import BLOCK, Process, blocks, play_block
from burnin.simulation.tally import SHIPS, Column, Tally
from burnin.study.figures import Figures
from burnin.study.planning import best
from burnin.study.result import actions
from burnin.study.scenarios import Scenarios
from burnin.study.study import FORMAT, Study, checked
from burnin.tables.strict_json import strict
from burnin.tables.table import shown
from burnin.wording import listed, number, sentence

#: What is played in place of infinity: a period of this many characteristic lives, and a count.
_LIVES, _COUNT = 5.0, 30.0
#: A mean cycle this long stands for an endless one.
_ENDLESS = 1e99


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """The plan that was played, and its `measures`, each computed and simulated. `print` gives the verdict.

    `not_simulated` says why each other measure is missing. `agrees` is false if any differs by more than chance.
    `stand_ins` names the decisions that the plan puts at infinity, and that were played at a finite value.
    """

    study: Study = field(repr=False)
    units: int
    seed: int
    policy: str | None
    decisions: dict[str, float]
    stand_ins: list[str]
    feasible: bool
    agrees: bool
    measures: dict[str, dict[str, Any]]
    not_simulated: dict[str, str]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `burnin simulate`."""
        return strict({"format": FORMAT, **{key: value for key, value in vars(self).items() if key != "study"}})

    def __str__(self) -> str:
        action, units = actions(self.study, self.decisions, self.policy), f"{self.units:,} simulated units"
        if not self.agrees:
            differing = listed(_with(self.measures, "disagrees"))
            verdict = f"{units} differ from the computed {differing} by more than their sampling error."
        elif unsure := len(_with(self.measures, "too rare", "unsteady", "unsettled")):
            sure = len(self.measures) - unsure
            agreed = f"agree with {sure} of the computed measures, and " if sure else ""
            verdict = f"{units} {agreed}are too few to check {unsure if sure else 'any measure'}."
        else:
            verdict = f"{units} agree with {len(self.measures)} computed measures within sampling error."
        action += ", as a stand-in for the plan's infinite " + listed(self.stand_ins) if self.stand_ins else ""
        return f"{sentence(action)}  {verdict}" if action else verdict


def simulate(study: Study, *, units: int = 100_000, seed: int = 0) -> Simulation:
    """Plan the study, then start `units` simulated units and follow each through the screens and the field."""
    units, seed = whole(units, 2, "units"), whole(seed, 0, "seed")
    with quietly():
        table = checked(study).uncertainty
        robust = table is not None and not table.is_nominal
        chosen = best(study, Scenarios.of(study) if robust else None, screened=True)
        figures, notes = _playable(chosen)
        process, tally = process_of(figures), Tally()
        try:
            # Blocks are drawn lazily, so later ones leave out the jobs that earlier ones could not play.
            pieces = ((size, stream, tally.skipped) for size, stream in blocks(units, seed))
            for part in spread(partial(_played, process), pieces, "Simulating", math.ceil(units / BLOCK)):
                tally += part
        except Unplayable as reason:
            raise InputError(f"the plan cannot be simulated: {reason}. Choose a milder screen.", "screen") from None
        measures, missing = _compared(figures, process, tally)
        notes += [*study.doubts(), *figures.doubts("the plan"), *_doubts(measures)]
    if chosen.broken:
        notes.insert(0, "No plan meets the constraints, so the closest attempt was played.")
    return Simulation(
        study=study,
        units=units,
        seed=seed,
        policy=figures.option.policy.label if figures.option.policy else None,
        decisions=figures.decisions,
        stand_ins=sorted(chosen.solution.endless - figures.solution.endless),
        feasible=not chosen.broken,
        agrees=not _with(measures, "disagrees"),
        measures=measures,
        not_simulated=missing,
        warnings=notes,
    )


def _played(process: Process, piece: tuple[Any, ...]) -> Tally:
    return play_block(process, *piece)


def process_of(figures: Figures) -> Process:
    """All that a block of units needs. It can be pickled."""
    option, solution = figures.option, figures.solution
    study, policy = option.study, option.policy
    values: dict[str, Values] = {
        name: math.inf if name in solution.endless else x for name, x in solution.values.items()
    }
    screens = [each.with_values(values, f"{each.label}.") for each in option.screens]
    policy = policy.with_values(values, f"{policy.label}.") if policy else None
    factory = Factory(study.population, screens, study.field_shocks)
    risk = study.risk or Risk()
    return Process(factory, study.mission, risk, study.warranty, policy, study.lot, tuple(figures.measures))


def whole(value: object, least: int, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0 or value < least:
        raise InputError(f"{shown(value)} cannot be used here. Give a whole number of {least} or more.", name)
    return value if isinstance(value, int) else int(float(value))


def _playable(chosen: Figures) -> tuple[Figures, list[str]]:
    """The plan, with a finite value for each decision at infinity that would never finish playing."""
    option, solution, finite = chosen.option, chosen.solution, {}
    for table in option.tables:
        if table is option.policy and option.policy.plays_for_ever:
            continue
        scales = table.scales(option.study.units)
        for key in table.settings():
            if (name := f"{table.label}.{key}") in solution.endless:
                least = getattr(option.settings[name], "min", 0.0)
                finite[name] = least + (float(f"{_LIVES * scales[key][1]:.2g}") if key in scales else _COUNT)
                finite[name] = float(math.ceil(finite[name])) if option.study.population.in_cycles else finite[name]
    if not finite:
        return chosen, []
    played = " and ".join(f"{name} = {number(value)}" for name, value in finite.items())
    note = f"The plan has a decision at infinity, which no unit can reach. Both sets of figures are for {played}."
    return Figures(option, Solution(solution.values | finite, solution.endless.difference(finite))), [note]


def _compared(figures: Figures, process: Process, tally: Tally) -> tuple[dict[str, dict[str, Any]], dict[str, str]]:
    measures, missing, expected = {}, {}, _expected(figures)
    for name, computed in figures.measures.items():
        try:
            found = estimate(name, process, tally)
            lengths = [column for column in found.slopes if column[1] == "uptime"]
            undiscounted = name == "availability" or not process.discount
            finite = undiscounted and lengths and math.isfinite(tally.mean(lengths[0]))
            if finite and _endless_cycle(figures, "work" if name == "cost_per_work" else "clock"):
                raise Unplayable("the mean time to a replacement is infinite, which the mean of a sample cannot show")
            bounded = (MEASURES[name].unit == "share" and name != "availability") or name == "field_ppm"
            measures[name] = judged(computed, found, tally, expected, bounded)
        except Unplayable as reason:
            missing[name] = str(reason)
    return measures, missing


def _endless_cycle(figures: Figures, scale: Scale) -> bool:
    """Whether the cycle that is played has an infinite mean. With no planned end, it is one unit's life."""
    if figures.solution.endless:
        return math.isinf(figures.measures["mean_residual_work" if scale == "work" else "mean_residual_life"])
    outcome = figures.evaluation.outcome
    assert outcome.policy is not None
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        return bool(np.all(use(outcome.policy, outcome.service, outcome.cycle, scale) >= _ENDLESS))


def _expected(figures: Figures) -> Expected:
    screening, values = figures.evaluation.screening, figures.measures
    ships, weak = values["screen_yield"], float(screening.start.weak_share())

    def last(value: Values) -> float:
        return float(np.ravel(value)[-1])

    def rarer(name: str) -> float:
        return min(share := values.get(name, 0.0), 1 - share)

    failing = min(values.get("field_ppm", 0.0) / 1e6, values.get("mission_reliability", 0.0))
    events: dict[Column, float] = {
        SHIPS: rarer("screen_yield"),
        ("", "weak"): ships * rarer("weak_fraction"),
        ("", "born weak"): min(weak, 1 - weak),
        ("", "escaped"): weak * rarer("escape_risk"),
        ("", "overkilled"): (1 - weak) * rarer("overkill_risk"),
        ("field_ppm", "failed"): ships * failing,
    }
    for job, name in (
        ("expected_repairs", "repair"),
        ("expected_replacements", "replaced"),
        ("warranty_claims", "claims"),
    ):
        events[job, name] = ships * values.get(job, 0.0)
    entering = 1.0
    for screen, stage in zip(screening.screens, screening.stages, strict=True):
        events[screen.label, "cost_per_scrap"] = lost = entering * -math.expm1(last(stage.log_yield))
        entering -= lost
    for event, count in (figures.cycle() or {"events": {}})["events"].items():
        events["cost_rate", event] = events["cost_per_work", event] = events["availability", event] = ships * count
    if lot := figures.option.study.lot:
        events["lot", "made"] = 1 / lot.size
        events["lot", "bad"] = min(values.get("lot_confidence", 0), values.get("lot_risk", 0)) / lot.size
        events["lot", "failed"] = min(values.get("lot_reliability", 0), values.get("lot_failure_risk", 0)) / lot.size
    kinds = [ships * last(share) for share in screening.shipped.shares]
    return Expected(ships, min((kind for kind in kinds if kind > 1e-15), default=ships), events)


def _doubts(measures: dict[str, dict[str, Any]]) -> Iterator[str]:
    for name in _with(measures, "disagrees", "unsettled"):
        entry = measures[name]
        computed, simulated = number(entry["computed"], 5), number(entry["simulated"], 5)
        cure = "Do not rely on it, and try another seed."
        if entry["units_needed"]:
            cure = f"A kind of unit that is too rare for this sample may explain that; {_units(entry)} would settle it."
        yield f"{name} is computed as {computed} and simulated as {simulated}, beyond sampling error. {cure}"
    rare: dict[str, list[str]] = {}
    for name in _with(measures, "too rare"):
        rare.setdefault(_units(measures[name]), []).append(name)
    for needed, names in rare.items():
        yield f"The events behind {listed(names)} are too rare for this sample; {needed} would do."
    if unsteady := _with(measures, "unsteady"):
        yield f"A few extreme units dominate {listed(unsteady)}, so the standard error may be too small."


def _units(entry: dict[str, Any]) -> str:
    return f"{number(float(entry['units_needed']))} units"


def _with(measures: dict[str, dict[str, Any]], *verdicts: str) -> list[str]:
    return [name for name, entry in measures.items() if entry["verdict"] in verdicts]
