"""Refusing a study whose tables are each valid, but do not fit together."""

from typing import TYPE_CHECKING

from burnin.criteria.measures import MEASURES
from burnin.criteria.needs import Need
from burnin.criteria.policy import Policy
from burnin.criteria.usage import check_scale
from burnin.errors import InputError, located, unknown
from burnin.numerics.arrays import quietly
from burnin.numerics.formula import formula
from burnin.optimize.search import MOST_DECISIONS
from burnin.populations.work_scale import check_efficiency
from burnin.screens.screen import Screen
from burnin.study.fitted import FittedPopulation
from burnin.study.whole_cycles import check_whole_cycles
from burnin.tables.priced import settings_of

if TYPE_CHECKING:
    from burnin.study.study import Study

_OF_POLICY = (Need.POLICY, Need.DOWNTIME, Need.CYCLE_TIME, Need.CYCLE_WORK)


def check_consistent(study: "Study") -> None:
    if study.population.in_cycles:
        check_whole_cycles(study)
    units, taken = study.units, list(type(study).model_fields)
    for what, tables in (("screen", study.screen), ("policy", study.policy)):
        for number, each in enumerate(tables, start=1):
            with located(f"{what} {number}"), quietly():
                if each.label in taken:
                    raise InputError(f'the name "{each.label}" is taken. Give this {what} its own, with name = "...".')
                taken.append(each.label)
                if isinstance(each, Screen):
                    each.suits(units)
                elif isinstance(each, Policy) and each.per_mission:
                    _check_one_mission(study)
    _check_lot_and_scales(study)
    for chosen in study.policy or [None]:
        _check_under(study, chosen)
    if study.uncertainty and not study.uncertainty.inputs and not isinstance(study.population, FittedPopulation):
        raise InputError(
            'nothing is uncertain. Fit the population to "data", or list distributions in [uncertainty.inputs].',
            "uncertainty",
        )
    for path in study.decisions.keys() & study.uncertainty.inputs.keys() if study.uncertainty else ():
        raise InputError("it is an open decision, so it cannot be uncertain too. Keep one.", "uncertainty", path)


def _check_lot_and_scales(study: "Study") -> None:
    if study.lot:
        with located("lot"), quietly():
            study.lot.suits(study.population)
    for name, table in (("mission", study.mission), ("warranty", study.warranty)):
        if table and (table.measured_by == "work" or getattr(table, "max_work", None)):
            with located(name):
                check_efficiency(study.population)
    for number, policy in enumerate(study.policy, start=1):
        with located(f"policy {number}"):
            check_scale(policy, study.population, study.mission)


def _check_one_mission(study: "Study") -> None:
    for other in (each for each in study.policy if not each.per_mission):
        raise InputError(f"it covers one mission, and {other.label} the long run. Put them in separate studies.")
    if not isinstance(study.mission.duration, float):
        raise InputError('it needs a mission of fixed length. Give [mission] a number as its "duration".')
    for part in study.population.parts:
        for key in {"mission_duration", "gain_per_time", "job_time"}.intersection(part.traits):
            raise InputError(f'it treats all units alike, but some have their own "{key}". Move that to [mission].')
    if "t" in formula(study.mission.gain_per_time).names and any(each.kind == "burn-in" for each in study.screen):
        raise InputError(
            'it cannot follow the age that a burn-in adds, on which "gain_per_time" depends. Make that a number.'
        )


def _check_under(study: "Study", policy: Policy | None) -> None:
    settings, met = settings_of([*study.screen, *filter(None, [policy])]), study.needs_met(policy)
    if (count := len(settings.keys() & study.decisions.keys())) > MOST_DECISIONS:
        raise InputError(f"{count} decisions are open. Fix some, to leave at most {MOST_DECISIONS}.")
    for key in ("failure_cost", "success_gain", "repair_cost", "replacement_cost"):
        if getattr(study.mission, key) and Need.MISSION not in met:
            raise InputError(f'{key} is priced per mission, but that has no length. Add "duration".', "mission")
    if study.mission.replacement_cost and Need.ONE_MISSION not in met:
        raise InputError(f"replacement_cost needs {Need.ONE_MISSION.value}.", "mission")
    for key, expression in study.aim.formulas():
        with located("goal", key):
            for name in sorted(expression.names.difference(settings)):
                if name not in study.settings:
                    _check_measure(study, name, met, policy)
                elif not key.startswith("subject_to"):
                    raise InputError(f"{name} belongs to one policy, so it cannot rank several. Use measures.")


def _check_measure(study: "Study", name: str, met: set[Need], policy: Policy | None) -> None:
    if name not in MEASURES:
        raise InputError(unknown("measure or decision", name, [*MEASURES, *study.decisions]))
    for need in Need:
        if need in MEASURES[name].needs - met:
            whose = f" under {policy.label}" if policy and need in _OF_POLICY else ""
            raise InputError(f"{name}{whose} needs {need.value}.")
