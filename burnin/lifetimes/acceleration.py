"""How time in the oven turns into hazard and into field age."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Annotated, TypeAlias

import numpy as np

from burnin.errors import InputError, located
from burnin.lifetimes.forms import running_total
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.stress_laws import STRESS_LAWS, StressLaw
from burnin.numerics.arrays import HUGE, Array, Values, floats, weighted
from burnin.tables.decisions import Adjustable, Setting, adjustable, decided, is_decision, setting
from burnin.tables.fields import POSITIVE, formula_in
from burnin.tables.table import choose


class Clock(ABC):
    """What oven time t does to a unit with this `life` that enters at field age `age`."""

    @abstractmethod
    def exposure(self, life: Lifetime, age: Array, t: Array) -> Array:
        """The hazard that it accumulates."""

    @abstractmethod
    def rate(self, life: Lifetime, age: Array, t: Array) -> Array:
        """Its failure rate in the oven."""

    def field_time(self, life: Lifetime, age: Array, t: Array) -> Array:
        """The time in the field that would accumulate the same hazard."""
        exposure = self.exposure(life, age, t)
        unchanged = exposure == life.increment(age, t)
        return np.where(unchanged, t, np.minimum(life.time_to(age, exposure), HUGE))

    def kinks(self, life: Lifetime, age: Array) -> Sequence[Values]:
        """Oven times at which its hazard jumps or bends."""
        return [kink - age for kink in life.kinks]


@dataclass(frozen=True)
class Faster(Clock):
    """Oven time ages a unit `factor` times as fast as the field does."""

    factor: Values

    def exposure(self, life: Lifetime, age: Array, t: Array) -> Array:
        return life.increment(age, self.factor * t)

    def rate(self, life: Lifetime, age: Array, t: Array) -> Array:
        return self.factor * life.hazard_at(age + self.factor * t)

    def field_time(self, life: Lifetime, age: Array, t: Array) -> Array:
        return self.factor * t

    def kinks(self, life: Lifetime, age: Array) -> Sequence[Values]:
        return [kink / self.factor for kink in super().kinks(life, age)]


class TimeMap(Adjustable, Clock):
    """After oven time `t` a unit has aged as it would in the field time `age`, a formula in t."""

    age: Annotated[str | float, formula_in(("t",))]

    def _check(self) -> None:
        try:
            running_total(cumulative_hazard=self.age)
        except InputError:
            raise InputError(
                f'"{self.age}" is no age. Give a formula that starts at 0 and never falls.', "age"
            ) from None

    def exposure(self, life: Lifetime, age: Array, t: Array) -> Array:
        return life.increment(age, self.field_time(life, age, t))

    def rate(self, life: Lifetime, age: Array, t: Array) -> Array:
        pace = running_total(cumulative_hazard=self.age).hazard_at(t)
        return weighted(pace, life.hazard_at(age + self.field_time(life, age, t)))

    def field_time(self, life: Lifetime, age: Array, t: Array) -> Array:
        return running_total(cumulative_hazard=self.age).increment(floats(0.0), t)

    def kinks(self, life: Lifetime, age: Array) -> Sequence[Values]:
        mapping = running_total(cumulative_hazard=self.age)
        reached = [mapping.time_to(floats(0.0), np.maximum(left, 0.0)) for left in super().kinks(life, age)]
        return [*mapping.kinks, *reached]


class ProportionalHazard(Adjustable, Clock):
    """The oven multiplies each subpopulation's hazard by `factor`."""

    factor: Annotated[Setting, adjustable(POSITIVE)]

    def exposure(self, life: Lifetime, age: Array, t: Array) -> Array:
        return decided(self.factor) * life.increment(age, t)

    def rate(self, life: Lifetime, age: Array, t: Array) -> Array:
        return decided(self.factor) * life.hazard_at(age + t)


class AdditiveHazard(Adjustable, Clock):
    """The oven adds `hazard`, a formula in oven time t, to each subpopulation's own."""

    hazard: Annotated[str | float, formula_in(("t",))]

    def _check(self) -> None:
        running_total(hazard=self.hazard)

    def exposure(self, life: Lifetime, age: Array, t: Array) -> Array:
        return life.increment(age, t) + running_total(hazard=self.hazard).increment(floats(0.0), t)

    def rate(self, life: Lifetime, age: Array, t: Array) -> Array:
        return life.hazard_at(age + t) + running_total(hazard=self.hazard).hazard_at(t)

    def kinks(self, life: Lifetime, age: Array) -> Sequence[Values]:
        return [*super().kinks(life, age), *running_total(hazard=self.hazard).kinks]


Acceleration: TypeAlias = Setting | StressLaw | tuple[StressLaw, ...] | TimeMap | ProportionalHazard | AdditiveHazard

_MODELS: dict[str, type[StressLaw | TimeMap | ProportionalHazard | AdditiveHazard]] = {
    **STRESS_LAWS,
    "time": TimeMap,
    "proportional": ProportionalHazard,
    "additive": AdditiveHazard,
}


def checked_acceleration(value: object) -> Acceleration:
    """Check the key `acceleration`: a factor, a model, or a list of physical laws whose factors multiply."""
    if isinstance(value, StressLaw | TimeMap | ProportionalHazard | AdditiveHazard):
        return value
    if isinstance(value, Mapping) and not is_decision(value):
        return choose(value, "model", _MODELS)
    if not isinstance(value, list | tuple) or not all(isinstance(law, Mapping | StressLaw) for law in value):
        return setting(value, POSITIVE)
    laws: list[StressLaw] = []
    for number, law in enumerate(value, start=1):
        with located(f"law {number}"):
            laws.append(law if isinstance(law, StressLaw) else choose(law, "model", STRESS_LAWS))
            if laws[-1].label in [earlier.label for earlier in laws[:-1]]:
                raise InputError(f'two laws are called "{laws[-1].label}". Give one of them a name.')
    return tuple(laws)


def laws_of(stress: Acceleration) -> tuple[StressLaw, ...]:
    return stress if isinstance(stress, tuple) else (stress,) if isinstance(stress, StressLaw) else ()


def clock(stress: Acceleration, activation_energy_ev: Values | None) -> Clock:
    """The clock of a subpopulation, which may have its own activation energy."""
    if isinstance(stress, Clock):
        return stress
    if isinstance(stress, tuple | StressLaw):
        return Faster(prod((law.factor(activation_energy_ev) for law in laws_of(stress)), start=floats(1.0)))
    return Faster(decided(stress))
