"""What oven time does to like units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from burnin.lifetimes.acceleration import Clock, Faster
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.thinned import thinned
from burnin.numerics.arrays import Array, Values, weighted
from burnin.numerics.formula import formula
from burnin.numerics.quadrature import Span, integral, span
from burnin.populations.units import Units


@dataclass(frozen=True)
class Oven:
    """The units age by `clock`, and meet `shock_rate` shocks in each unit of oven time t."""

    units: Units
    clock: Clock
    shock_rate: Values

    def exposure(self, t: Array) -> Array:
        """The mean number of failures, if each is minimally repaired."""
        own = self.clock.exposure(self.units.life, self.units.age, t)
        return own + self._fatal_shocks * t if np.any(self.shock_rate) else own

    def rate(self, t: Array) -> Array:
        return self.clock.rate(self.units.life, self.units.age, t) + self._fatal_shocks

    def field_time(self, t: Array) -> Array:
        return self.clock.field_time(self.units.life, self.units.age, t)

    def after(self, t: Array) -> Units:
        return replace(self.units, age=self.units.age + self.field_time(t))

    def catastrophic_exposure(self, t: Array) -> Array:
        """The part of `exposure` that minimal repair cannot mend."""
        units = self.units
        if "t" not in formula(self._share).names:
            return weighted(units.catastrophic(), self.exposure(t))
        own = thinned(units.life, self._share, units.z).increment(units.age, self.field_time(t))
        if not np.any(self.shock_rate):
            return own
        return own + self._fatal_shocks * integral(lambda u: units.catastrophic(self.field_time(u)), self._span(t))

    def minor_failures(self, t: Array) -> Array:
        """The mean number of failures that are mended before a catastrophic one."""
        units = self.units
        if "t" not in formula(self._share).names:
            share, total = units.catastrophic(), self.exposure(t)
            return np.where(share > 0, (1 - share) * -np.expm1(-share * total) / share, total)

        def mended(u: Array) -> Array:
            rate = self.rate(u)
            return weighted(np.exp(-self.catastrophic_exposure(u)) * (1 - units.catastrophic(self.field_time(u))), rate)

        return integral(mended, self._span(t))

    def kinks(self) -> Sequence[Values]:
        """Oven times at which a hazard jumps or bends."""
        units = self.units
        life = thinned(units.life, self._share, units.z) if "t" in formula(self._share).names else units.life
        return self.clock.kinks(life, units.age)

    @property
    def _share(self) -> float | str:
        return self.units.number_or_formula("catastrophic_probability", 1.0)

    @property
    def _fatal_shocks(self) -> Values:
        return self.shock_rate * self.units.oven_kill

    def _span(self, t: Array) -> Span:
        return span(0.0, t, breaks=self.kinks())


@dataclass(frozen=True, eq=False)
class Stay(Lifetime):
    """The oven time until a failure takes a unit out: `any_failure`, or a catastrophic one."""

    oven: Oven
    any_failure: bool

    @property
    def kinks(self) -> Sequence[Values]:
        return self.oven.kinks()

    def _hazard(self, t: Array) -> Array:
        oven = self.oven
        return oven.rate(t) if self.any_failure else weighted(oven.units.catastrophic(oven.field_time(t)), oven.rate(t))

    def _cumulative_hazard(self, t: Array) -> Array:
        return self.oven.exposure(t) if self.any_failure else self.oven.catastrophic_exposure(t)

    def restricted_life(self, age: Array, t: Array) -> Array | None:
        units, clock = self.oven.units, self.oven.clock
        if not (self.any_failure and isinstance(clock, Faster)) or np.any(self.oven.shock_rate):
            return None
        aged = units.life.restricted_life(units.age + clock.factor * age, clock.factor * t)
        return None if aged is None else aged / clock.factor
