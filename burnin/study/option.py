"""One way of running a study: with or without its screens, under one of its policies."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from burnin.criteria.measures import MEASURES, Outcome
from burnin.criteria.policy import Policy
from burnin.criteria.risk import Risk
from burnin.numerics.arrays import Array, Values, floats
from burnin.numerics.formula import formula
from burnin.optimize.axis import Axis
from burnin.optimize.landscape import Problem
from burnin.optimize.search import Solution, solve
from burnin.screens.screen import Screen, Screening
from burnin.study.goal import Constraint, value_of
from burnin.study.study import Study
from burnin.tables.decisions import Choices, Decision, Range, Setting, decided
from burnin.tables.priced import settings_of

#: Below this log yield the survivors' weights have lost their digits, and nobody counts as surviving.
_EXTINCT = -1e6


@dataclass(frozen=True, eq=False)
class Option:
    study: Study
    policy: Policy | None
    screened: bool

    @classmethod
    def all_of(cls, study: Study, screened: bool) -> list["Option"]:
        return [cls(study, policy, screened and bool(study.screen)) for policy in study.policy or [None]]

    @classmethod
    def both_ways(cls, study: Study) -> list["Option"]:
        """The unscreened ones come first, since they win a tie."""
        return [*cls.all_of(study, screened=False), *(cls.all_of(study, screened=True) if study.screen else ())]

    @property
    def key(self) -> str:
        return f"{self.policy.label if self.policy else ''} {self.screened}"

    @property
    def screens(self) -> Sequence[Screen]:
        return self.study.screen if self.screened else ()

    @property
    def tables(self) -> list[Screen | Policy]:
        return [*self.screens, *filter(None, [self.policy])]

    @cached_property
    def settings(self) -> dict[str, Setting]:
        """Without screens, their numbers and decisions count as 0."""
        return dict.fromkeys(settings_of(self.study.screen), 0.0) | settings_of(self.tables)

    @property
    def decisions(self) -> dict[str, Decision]:
        return {name: value for name, value in self.settings.items() if isinstance(value, Range | Choices)}

    @cached_property
    def constraints(self) -> list[Constraint]:
        """One that names another policy's keys does not apply."""
        known = {*MEASURES, *self.settings}
        return [each for each in self.study.aim.constraints if each.smaller.names | each.larger.names <= known]

    def solved(self, problem: Problem | None = None) -> Solution:
        """The best decisions: by the goal, or by some other `problem` in the same decisions."""
        far, terms = self.far(), problem or (lambda values: Evaluation(self, values).terms())
        best = solve(lambda values: terms({**values, **far}), axes := self.axes())
        values = {name: floats(x) for name, x in best.values.items()} | far
        for name in (name for name, axis in axes.items() if axis.endless and self.discounted_away(values, name)):
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                (now, _), (never, margins) = (terms(values | x) for x in ({}, {name: floats(axes[name].high)}))
            if never <= now + 1e-6 * np.abs(now) and all(each >= 0 for each in margins):
                far[name] = floats(axes[name].high)
        return Solution({name: float(x) for name, x in (values | far).items()}, best.endless.union(far))

    def discounted_away(self, values: Mapping[str, Array], name: str) -> NDArray[np.bool_]:
        """Whether a period lies so far off that only the error of the integrals might set it above "never"."""
        if self.policy is None or name not in settings_of([self.policy]):
            return np.asarray(False)
        return np.asarray(self.policy.with_values(values, f"{self.policy.label}.").discount * values[name] >= 12)

    def axes(self) -> dict[str, Axis]:
        return self._axes(self.decisions)

    def far(self) -> dict[str, Array]:
        """A period that is fixed at infinity is approached like an endless decision."""
        never = {name: Range(min=0, max=np.inf) for name, value in self.settings.items() if value == np.inf}
        return {name: floats(axis.high) for name, axis in self._axes(never).items()}

    def _axes(self, decisions: Mapping[str, Decision]) -> dict[str, Axis]:
        axes = {name: Axis(decision) for name, decision in decisions.items()}
        for table in self.tables if axes else ():
            marks = table.marks(self.study.mission.fixed_length) if isinstance(table, Policy) else {}
            for key, (small, large) in table.scales(self.study.units).items():
                if (name := f"{table.label}.{key}") in axes:
                    axes[name] = replace(axes[name], scale=large, fine=small / 1e3, marks=tuple(marks.get(key, ())))
        return axes


class Evaluation:
    """The measures and the goal of an option, with values or arrays of values put in for its decisions."""

    def __init__(self, option: Option, decisions: Mapping[str, Values]) -> None:
        study, policy = option.study, option.policy
        self._option, self._goal, self._decisions = option, study.aim, decisions
        screens = [each.with_values(decisions, f"{each.label}.") for each in option.screens]
        policy = policy.with_values(decisions, f"{policy.label}.") if policy else None
        self.screening = Screening.of(study.units, screens)
        self.outcome = Outcome(self.screening, study.mission, study.risk or Risk(), study.warranty, policy, study.lot)
        self.anyone_ships = self.screening.log_yield > _EXTINCT

    def __call__(self, name: str) -> Array:
        """The value of a measure or a decision."""
        if name in MEASURES:
            return self.outcome[name]
        return floats(decided(self._decisions.get(name, self._option.settings[name])))

    def objective(self) -> Array:
        return value_of(formula(self._goal.text), self)

    def loss(self) -> Array:
        """The goal as something to minimise, less a constant that would hide its digits. Infinite if undefined."""
        goal = (self._goal.sign, self._goal.text)
        loss = self("field_ppm") / 1e6 if goal == (-1, "mission_reliability") else self._goal.sign * self.objective()
        return np.where(self.anyone_ships & ~np.isnan(loss), loss, np.inf)

    def margins(self) -> list[Array]:
        """How far each constraint holds; negative where it is broken."""
        return [self._margin(each) for each in self._option.constraints]

    def terms(self) -> tuple[Array, Sequence[Array]]:
        """What the optimiser minimises, and the constraints' margins."""
        # The odds of failure, or of being down, rank plans alike and keep their digits when the share is nearly 1.
        goal = (self._goal.sign, self._goal.text.replace(" ", ""))
        if goal == (-1, "mission_reliability"):
            cost = self("field_ppm") / self("mission_reliability")
        elif goal == (-1, "lot_confidence"):
            hopeless = self("lot_confidence") < 1e-150
            cost = np.where(hopeless, 1e150 * self._off_lot(), self("lot_risk") / self("lot_confidence"))
        elif goal == (-1, "lot_reliability"):
            cost = self("lot_failure_risk") / self("lot_reliability")
        elif goal in ((-1, "availability"), (1, "1-availability")):
            cost = self.outcome.downtime_ratio()
        else:
            cost = self._goal.sign * self.objective()
        return np.where(self.anyone_ships, cost, np.nan), self.margins()

    def _margin(self, constraint: Constraint) -> Array:
        margin = constraint.margin(self)
        if {"lot_confidence", "lot_risk"}.isdisjoint(constraint.smaller.names | constraint.larger.names):
            return margin
        return margin * self._off_lot()

    def _off_lot(self) -> Array:
        assert self.outcome.lot is not None
        return 1 + self.outcome.lot.gap(self.screening.shipped)
