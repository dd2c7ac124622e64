"""A study: everything that is known, and the decisions that are open."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any

from pydantic import PlainValidator

from burnin.criteria.lot import Lot
from burnin.criteria.measures import MEASURES
from burnin.criteria.mission import Mission
from burnin.criteria.needs import Need, allowed, provided
from burnin.criteria.policy import Policy, checked_policy
from burnin.criteria.risk import Risk
from burnin.criteria.warranty import Warranty
from burnin.errors import InputError, located
from burnin.populations.field_shocks import FieldShocks
from burnin.populations.mixture import Mixture
from burnin.populations.population import Population
from burnin.screens import kinds
from burnin.screens.screen import Screen
from burnin.study.consistency import check_consistent
from burnin.study.fitted import FittedPopulation
from burnin.study.goal import Goal
from burnin.study.limits import check_limits
from burnin.study.uncertainty import Uncertainty
from burnin.tables.decisions import Choices, Decision, Range, Setting
from burnin.tables.priced import settings_of
from burnin.tables.table import Table, shown

FORMAT = 1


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
        met = self.needs_met(policy)
        return [name for name, measure in MEASURES.items() if measure.needs <= met]

    def needs_met(self, policy: Policy | None) -> set[Need]:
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
        check_consistent(self)


def checked(study: Study) -> Study:
    """Catches the easy mistake of passing a file's name."""
    if not isinstance(study, Study):
        raise InputError(f"{shown(study)} is not a Study. Read a file with load_study(path) first.")
    return study
