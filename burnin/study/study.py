"""A study: everything that is known, and the decisions that are open."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated

from pydantic import PlainValidator

from burnin.criteria.measures import MEASURES, Need, provided
from burnin.criteria.mission import Mission
from burnin.criteria.risk import Risk
from burnin.errors import InputError, located, unknown
from burnin.numerics.arrays import quietly
from burnin.optimize.search import MOST_DECISIONS
from burnin.populations.field_shocks import FieldShocks
from burnin.populations.mixture import Mixture
from burnin.populations.population import Population
from burnin.screens import kinds
from burnin.screens.screen import Screen
from burnin.study.fitted import FittedPopulation
from burnin.study.goal import Goal
from burnin.tables.decisions import Choices, Decision, Range, Setting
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
    if not isinstance(value, Mapping):
        raise InputError(f"{shown(value)} is not a population. Give a [population] table, or a Population.")
    if "data" not in value and ("life" in value or "component" in value or "model" not in value):
        return Population(**value)
    for key in {"life", "component", "frailty"}.intersection(value):
        raise InputError(f'both "data" and "{key}" describe the units. Keep one of them.')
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
    goal: Goal = Goal()

    @cached_property
    def units(self) -> Mixture:
        """The unscreened population as it behaves in the field, with any field shocks."""
        with located("field_shocks"):
            return self.field_shocks.acting_on(self.population) if self.field_shocks else self.population

    @cached_property
    def settings(self) -> dict[str, Setting]:
        """Every number and decision of the screens, as NAME.KEY."""
        return {f"{each.label}.{key}": value for each in self.screen for key, value in each.settings().items()}

    @property
    def decisions(self) -> dict[str, Decision]:
        """The open decisions, in the order written."""
        return {name: value for name, value in self.settings.items() if isinstance(value, Range | Choices)}

    @property
    def measures(self) -> list[str]:
        """The names of the measures that this study defines."""
        return [name for name, measure in MEASURES.items() if measure.needs <= self._provided]

    @cached_property
    def _provided(self) -> set[Need]:
        # Every key of [risk] has a default, so a goal that names one of its measures implies the table.
        named = [MEASURES[name] for _, each in self.goal.formulas() for name in each.names if name in MEASURES]
        has_risk = self.risk is not None or any(Need.RISK in measure.needs for measure in named)
        return provided(self.population, self.mission, has_risk)

    def doubts(self) -> Iterator[str]:
        """What is doubtful about the population, whatever is done with it."""
        if isinstance(self.population, FittedPopulation):
            yield from self.population.fit.warnings
        if self.field_shocks and all({"strength", "wear"}.isdisjoint(part.traits) for part in self.population.parts):
            yield 'The field shocks have no effect, since no unit has a "strength" or "wear".'

    def _check(self) -> None:
        units = self.units
        for number, each in enumerate(self.screen):
            with located(f"screen {number + 1}"):
                taken = [*(earlier.label for earlier in self.screen[:number]), *type(self).model_fields]
                if each.label in taken:
                    raise InputError(f'the name "{each.label}" is taken. Give this screen its own, with name = "...".')
                with quietly():
                    each.suits(units)
        if len(self.decisions) > MOST_DECISIONS:
            raise InputError(f"{len(self.decisions)} decisions are open. Fix some, to leave at most {MOST_DECISIONS}.")
        for key in ("failure_cost", "success_gain", "repair_cost"):
            if getattr(self.mission, key) and Need.MISSION not in self._provided:
                raise InputError(f'{key} is priced per mission, but that has no length. Add "duration".', "mission")
        for key, expression in self.goal.formulas():
            with located("goal", key):
                for name in sorted(expression.names.difference(self.settings)):
                    self._check_measure(name)

    def _check_measure(self, name: str) -> None:
        if name not in MEASURES:
            raise InputError(unknown("measure or decision", name, [*MEASURES, *self.decisions]))
        for need in Need:
            if need in MEASURES[name].needs - self._provided:
                raise InputError(f"{name} needs {need.value}.")


def checked(study: Study) -> Study:
    """Catches the easy mistake of passing a file's name."""
    if not isinstance(study, Study):
        raise InputError(f"{shown(study)} is not a Study. Read a file with load_study(path) first.")
    return study
