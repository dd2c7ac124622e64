"""The time to the first failure of a certain sort, when the share of that sort depends on age."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from burnin.lifetimes.combined import HazardScaled
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.antiderivative import Antiderivative
from burnin.numerics.arrays import Array, Values, floats, weighted
from burnin.numerics.formula import Formula, formula
from burnin.numerics.quadrature import integral, span


@dataclass(frozen=True, eq=False)
class Thinned(Lifetime):
    """Hazard share(t + lead) * h(t), where `share` may also use the frailty z."""

    base: Lifetime
    share: Formula
    z: Values = np.nan
    lead: Values = 0.0

    @cached_property
    def kinks(self) -> Sequence[Values]:
        return [*self.base.kinks, *(kink - self.lead for kink in self.share.kinks("t", z=self.z))]

    def _hazard(self, t: Array) -> Array:
        return weighted(np.clip(self.share(t=t + self.lead, z=self.z), 0.0, 1.0), self.base.hazard_at(t))

    def _cumulative_hazard(self, t: Array) -> Array:
        return self.increment(floats(0.0), t)

    def increment(self, age: Array, t: Array) -> Array:
        gain = integral(lambda u: self._hazard(age + u), span(0.0, t, breaks=[kink - age for kink in self.kinks]))
        return np.where(np.isnan(gain), np.inf, gain)

    def time_scale(self, age: Array) -> Array:
        return self.base.time_scale(age)


class _Tabulated(Thinned):
    """For a life and a share that are the same for all units: integrated once."""

    @cached_property
    def _table(self) -> Antiderivative:
        return Antiderivative(self._hazard, self.kinks)

    def _cumulative_hazard(self, t: Array) -> Array:
        total = self._table(t)
        return np.where(np.isnan(total), np.inf, total)

    def increment(self, age: Array, t: Array) -> Array:
        return Lifetime.increment(self, age, t)


def thinned(life: Lifetime, share: float | str, z: Array) -> Lifetime:
    """`life`, counting only the `share` of its failures: a formula in t, and in z if there is a frailty."""
    if z.ndim == 0 and np.isnan(z):
        return _tabulated(life, share)
    if isinstance(life, HazardScaled) and "z" not in formula(share).names:
        return HazardScaled(_tabulated(life.base, share), life.z)
    return Thinned(life, formula(share), z)


@lru_cache(maxsize=64)
def _tabulated(life: Lifetime, share: float | str) -> Lifetime:
    return _Tabulated(life, formula(share))
