"""What oven time does to like units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from burnin.lifetimes.acceleration import Clock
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
            rate = self.clock.rate(units.life, units.age, u) + self._fatal_shocks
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
