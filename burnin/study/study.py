"""A study: everything that is known, and the decisions that are open."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any

from pydantic import PlainValidator

from burnin.criteria.lot import Lot
from burnin.criteria.measures import MEASURES, Need, allowed, provided
from burnin.criteria.mission import Mission
from burnin.criteria.policy import Policy, checked_policy
from burnin.criteria.risk import Risk
from burnin.criteria.usage import check_scale
from burnin.criteria.warranty import Warranty
from burnin.errors import InputError, located, unknown
from burnin.numerics.arrays import quietly
from burnin.numerics.formula import formula
from burnin.optimize.search import MOST_DECISIONS
from burnin.populations.field_shocks import FieldShocks
from burnin.populations.mixture import Mixture
from burnin.populations.population import Population
from burnin.populations.work_scale import check_efficiency
from burnin.screens import kinds
from burnin.screens.screen import Screen
from burnin.study.fitted import FittedPopulation
from burnin.study.goal import Goal
from burnin.study.limits import check_limits
from burnin.study.uncertainty import Uncertainty
from burnin.study.whole_cycles import check_whole_cycles
from burnin.tables.decisions import Choices, Decision, Range, Setting
from burnin.tables.priced import Priced
from burnin.tables.table import Table, shown

FORMAT = 1
_OF_POLICY = (Need.POLICY, Need.DOWNTIME, Need.CYCLE_TIME, Need.CYCLE_WORK)


def known_format(value: object) -> int:
    if type(value) is int and value > FORMAT:
        raise InputError(f"the study has format {value}, and this burnin reads up to {FORMAT}. Upgrade burnin.")
    if isinstance(value, bool) or value != FORMAT:
        raise InputError(f"{shown(value)} is not a format. Write format = {FORMAT}.")
    return FORMAT


def _population(value: object) -> Population | FittedPopulation:
    if isinstance(value, Population | FittedPopulation):
        return value
    if isinstance(value, Mixture):
        return Population(life=value)
    if not isinstance(value, Mapping):
        raise InputError(f"{shown(value)} is not a population. Give a [population] table, or a Population.")
    source = next((key for key in ("data", "fit") if key in value), None)
    if source is None and ("life" in value or "component" in value or "model" not in value):
        return Population(**value)
    for key in {"life", "component", "frailty"}.intersection(value):
        raise InputError(f'both "{source or "model"}" and "{key}" describe the units. Keep one of them.')
    return FittedPopulation(**value)


def settings_of(tables: Iterable[Priced]) -> dict[str, Setting]:
    """Every number and decision of these screens and policies, as NAME.KEY."""
    return {f"{each.label}.{key}": value for each in tables for key, value in each.settings().items()}


class Study(Table):
    """The tables of a study file, under the same names. Each may also be given as a dict."""

    format: Annotated[int, PlainValidator(known_format)] = FORMAT
    title: str = ""
    time_unit: str = ""
    population: Annotated[Population | FittedPopulation, PlainValidator(_population)]
    field_shocks: FieldShocks | None = None
    screen: tuple[Annotated[Screen, PlainValidator(kinds.screen)], ...] = ()
    mission: Mission = Mission()
    risk: Risk | None = None
    warranty: Warranty | None = None
    lot: Lot | None = None
    policy: tuple[Annotated[Policy, PlainValidator(checked_policy)], ...] = ()
    goal: Goal = Goal()
    uncertainty: Uncertainty | None = None

    def __init__(self, /, **keys: Any) -> None:
        check_limits(keys)
        super().__init__(**keys)

    @cached_property
    def units(self) -> Mixture:
        """The unscreened population as it behaves in the field, with any field shocks."""
        with located("field_shocks"):
            return self.field_shocks.acting_on(self.population) if self.field_shocks else self.population

    @cached_property
    def aim(self) -> Goal:
        """The goal, with its default filled in."""
        stated = self.goal.minimize is not None or self.goal.maximize is not None
        long_run = self.policy and not any(each.per_mission for each in self.policy)
        return self.goal.replaced(minimize="cost_rate") if long_run and not stated else self.goal

    @cached_property
    def settings(self) -> dict[str, Setting]:
        return settings_of([*self.screen, *self.policy])

    @property
    def decisions(self) -> dict[str, Decision]:
        """The open decisions, in the order written."""
        return {name: value for name, value in self.settings.items() if isinstance(value, Range | Choices)}

    @property
    def measures(self) -> list[str]:
        """The names of the measures that this study defines, whichever of its policies is chosen."""
        under = [self.measures_under(policy) for policy in self.policy or [None]]
        return [name for name in MEASURES if all(name in each for each in under)]

    def measures_under(self, policy: Policy | None) -> list[str]:
        met = self._provided(policy)
        return [name for name, measure in MEASURES.items() if measure.needs <= met]

    def _provided(self, policy: Policy | None) -> set[Need]:
        # Every key of [risk] has a default, so a goal that names one of its measures implies the table.
        named = [MEASURES[name] for _, each in self.aim.formulas() for name in each.names if name in MEASURES]
        stated = {
            Need.RISK: self.risk is not None or any(Need.RISK in measure.needs for measure in named),
            Need.WARRANTY: self.warranty is not None,
            Need.POLICY: policy is not None and not policy.per_mission,
            Need.DOWNTIME: policy is not None and policy.has_downtime,
            Need.LOT: self.lot is not None,
            **dict.fromkeys(allowed(policy, self.population, self.lot), True),
        }
        return provided(self.population, self.mission, [need for need in stated if stated[need]])

    def doubts(self) -> Iterator[str]:
        """What is doubtful about the population, whatever is done with it."""
        if isinstance(self.population, FittedPopulation):
            yield from self.population.fit.warnings
        if self.field_shocks:
            yield from self.field_shocks.doubts(self.population)

    def _check(self) -> None:
        if self.population.in_cycles:
            check_whole_cycles(self)
        units, taken = self.units, list(type(self).model_fields)
        for what, tables in (("screen", self.screen), ("policy", self.policy)):
            for number, each in enumerate(tables, start=1):
                with located(f"{what} {number}"), quietly():
                    if each.label in taken:
                        raise InputError(
                            f'the name "{each.label}" is taken. Give this {what} its own, with name = "...".'
                        )
                    taken.append(each.label)
                    if isinstance(each, Screen):
                        each.suits(units)
                    elif isinstance(each, Policy) and each.per_mission:
                        self._check_one_mission()
        self._check_lot_and_scales()
        for chosen in self.policy or [None]:
            self._check_under(chosen)
        if self.uncertainty and not self.uncertainty.inputs and not isinstance(self.population, FittedPopulation):
            raise InputError(
                'nothing is uncertain. Fit the population to "data", or list distributions in [uncertainty.inputs].',
                "uncertainty",
            )
        for path in self.decisions.keys() & self.uncertainty.inputs.keys() if self.uncertainty else ():
            raise InputError("it is an open decision, so it cannot be uncertain too. Keep one.", "uncertainty", path)

    def _check_lot_and_scales(self) -> None:
        if self.lot:
            with located("lot"), quietly():
                self.lot.suits(self.population)
        for name, table in (("mission", self.mission), ("warranty", self.warranty)):
            if table and (table.measured_by == "work" or getattr(table, "max_work", None)):
                with located(name):
                    check_efficiency(self.population)
        for number, policy in enumerate(self.policy, start=1):
            with located(f"policy {number}"):
                check_scale(policy, self.population, self.mission)

    def _check_one_mission(self) -> None:
        for other in (each for each in self.policy if not each.per_mission):
            raise InputError(f"it covers one mission, and {other.label} the long run. Put them in separate studies.")
        if not isinstance(self.mission.duration, float):
            raise InputError('it needs a mission of fixed length. Give [mission] a number as its "duration".')
        for part in self.population.parts:
            for key in {"mission_duration", "gain_per_time", "job_time"}.intersection(part.traits):
                raise InputError(f'it treats all units alike, but some have their own "{key}". Move that to [mission].')
        if "t" in formula(self.mission.gain_per_time).names and any(each.kind == "burn-in" for each in self.screen):
            raise InputError(
                'it cannot follow the age that a burn-in adds, on which "gain_per_time" depends. Make that a number.'
            )

    def _check_under(self, policy: Policy | None) -> None:
        settings, met = settings_of([*self.screen, *filter(None, [policy])]), self._provided(policy)
        if (count := len(settings.keys() & self.decisions.keys())) > MOST_DECISIONS:
            raise InputError(f"{count} decisions are open. Fix some, to leave at most {MOST_DECISIONS}.")
        for key in ("failure_cost", "success_gain", "repair_cost", "replacement_cost"):
            if getattr(self.mission, key) and Need.MISSION not in met:
                raise InputError(f'{key} is priced per mission, but that has no length. Add "duration".', "mission")
        if self.mission.replacement_cost and Need.ONE_MISSION not in met:
            raise InputError(f"replacement_cost needs {Need.ONE_MISSION.value}.", "mission")
        for key, expression in self.aim.formulas():
            with located("goal", key):
                for name in sorted(expression.names.difference(settings)):
                    if name not in self.settings:
                        self._check_measure(name, met, policy)
                    elif not key.startswith("subject_to"):
                        raise InputError(f"{name} belongs to one policy, so it cannot rank several. Use measures.")

    def _check_measure(self, name: str, met: set[Need], policy: Policy | None) -> None:
        if name not in MEASURES:
            raise InputError(unknown("measure or decision", name, [*MEASURES, *self.decisions]))
        for need in Need:
            if need in MEASURES[name].needs - met:
                whose = f" under {policy.label}" if policy and need in _OF_POLICY else ""
                raise InputError(f"{name}{whose} needs {need.value}.")


def checked(study: Study) -> Study:
    """Catches the easy mistake of passing a file's name."""
    if not isinstance(study, Study):
        raise InputError(f"{shown(study)} is not a Study. Read a file with load_study(path) first.")
    return study
