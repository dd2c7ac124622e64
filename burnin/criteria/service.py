"""Shipped units in service: the few means from which every maintenance policy is built."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from burnin.lifetimes.combined import HazardRaised
from burnin.lifetimes.imperfect_repair import brown_proschan, kijima_one, kijima_two
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Function, Values, floats, weighted
from burnin.numerics.effort import Effort, effort, with_effort
from burnin.numerics.formula import formula
from burnin.numerics.quadrature import integral, under
from burnin.numerics.running import integral_to
from burnin.populations.mixture import Mixture
from burnin.populations.subpopulation import Continuous
from burnin.populations.units import Units

#: Stands in for the length of a run that never ends.
FOR_EVER = 1e100


@dataclass(frozen=True)
class Run:
    """One unit's service: its length, the chances that it ends in a catastrophic failure or as planned,
    and the minimal repairs on the way."""

    uptime: Values
    failed: Values
    survived: Values
    repairs: Values


@dataclass(frozen=True)
class Service:
    """Means for a unit that is installed now. Times may be arrays, which broadcast.

    Under a `discount` rate, events and operating time count at their present value.
    """

    population: Mixture
    discount: Values = 0.0
    #: The mission's length, where the study gives a fixed one.
    mission: float = np.nan

    def worth(self, t: Values) -> Values:
        """One event at time t."""
        return floats(np.exp(-weighted(self.discount, t)))

    def time(self, t: Values) -> Values:
        """The operating time up to t."""
        return np.where(self.discount > 0, -np.expm1(-self.discount * t) / floats(self.discount), t)

    def repairs(self, t: Values) -> Values:
        """The failures up to t, if every one is minimally repaired."""
        return self.population.mean(lambda units: self._counted(units.failures, floats(t), units))

    def replacements(self, t: Values) -> Values:
        """The failures up to t, if a fresh unit replaces each."""
        return self.population.renewals(floats(t), self.discount)

    def run(self, age: Values = np.inf) -> Run:
        """Until the first catastrophic failure, or `age`."""
        t, mean = floats(age), self.population.mean
        uptime = self.population.mean_time_in(self._ending, lambda _: t)
        failed = mean(lambda units: self._failed(units, t))
        survived = mean(lambda units: np.exp(-self._lost(units, t))) if np.isfinite(t).all() else 0.0
        minor = any(part.traits.get("catastrophic_probability", 1) != 1 for part in self.population.parts)
        repairs = mean(lambda units: self._minor(units, t)) if minor else floats(0.0)
        if minor and np.isinf(uptime).any():
            # Sooner or later a unit is installed that stays for ever, and then only its repairs count.
            rate = self._final_failure_rate()
            endless = np.isinf(uptime) & (rate > 0)
            uptime, repairs = np.where(endless, FOR_EVER, uptime), np.where(endless, FOR_EVER * rate, repairs)
            repairs = np.where(np.isinf(uptime), np.minimum(repairs, FOR_EVER), repairs)
        return Run(uptime, failed, survived, repairs)

    def swapped(self) -> Self:
        """As if every repair or maintenance swapped the unit for a random survivor of the same virtual age."""
        return replace(self, population=self.population.pooled())

    def maintained(self, interval: Values, age_factor: Values) -> Self:
        """With the virtual age multiplied by `age_factor` after every `interval`."""
        return replace(self, population=self.population.rejuvenated(floats(interval), floats(age_factor)))

    def imperfect_repairs(
        self, t: Values, model: Literal["kijima-1", "kijima-2", "brown-proschan"], age_factor: Values
    ) -> Values:
        """The failures up to t, undiscounted, if each repair leaves the share `age_factor` of virtual age."""
        count = {"kijima-1": kijima_one, "kijima-2": kijima_two, "brown-proschan": brown_proschan}[model]
        # A scan of many times for every frailty or strength is too dear in full, and only has to find the dips.
        scan = np.size(t) > 64 and any(isinstance(part, Continuous) for part in self.population.parts)
        with with_effort(min(effort(), Effort.ROUGH) if scan else effort()):
            return self.population.mean(lambda units: count(units.remaining, floats(t), floats(age_factor)))

    def _lost(self, units: Units, t: Array) -> Array:
        return self._ending(units).increment(floats(0.0), t)

    def _ending(self, units: Units) -> Lifetime:
        """Discounting weighs time as one more constant hazard would."""
        life = units.until_catastrophe
        return HazardRaised(life, floats(self.discount)) if np.any(self.discount) else life

    def _integral(self, function: Function, t: Array, units: Units) -> Array:
        if units.in_cycles:
            return units.over_cycles(function, t)
        life = units.until_catastrophe
        if np.isinf(t).all():
            return life.over_residual_life(floats(0.0), lambda over: integral(function, over))
        return integral_to(function, t, life.kinks)

    def _counted(self, count: Function, t: Array, units: Units) -> Array:
        """The present value of events of which `count` have happened by each time."""
        at_end = count(np.minimum(t, FOR_EVER))
        if not np.any(self.discount):
            return at_end
        earlier = self._integral(lambda u: under(-self.discount * u, count(u)), t, units)
        return under(-weighted(self.discount, t), at_end) + weighted(self.discount, earlier)

    def _failed(self, units: Units, t: Array) -> Array:
        return self._counted(lambda u: -np.expm1(-units.until_catastrophe.increment(floats(0.0), u)), t, units)

    def _minor(self, units: Units, t: Array) -> Array:
        if "t" in formula(units.number_or_formula("catastrophic_probability", 1.0)).names:
            return self._integral(
                lambda u: under(-self._lost(units, u), weighted(1 - units.catastrophic(u), units.hazard(u))), t, units
            )
        share = units.catastrophic()
        some = (1 - share) / share * self._failed(units, t)
        return some if share.all() else np.where(share > 0, some, self._counted(units.exposure, t, units))

    def _final_failure_rate(self) -> Array:
        def rate(t: Array) -> Array:
            lasting = self.population.mean(lambda units: np.exp(-self._lost(units, t)))
            return self.population.mean(lambda units: under(-self._lost(units, t), units.hazard(t))) / lasting

        late, later = rate(floats(FOR_EVER**0.5)), rate(floats(FOR_EVER))
        return np.where(later > late * (1 + 1e-6), np.inf, np.where(later < late * (1 - 1e-6), 0.0, later))
