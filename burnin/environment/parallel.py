"""Components in parallel: the system lives until the last one fails."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from pydantic import StrictBool

from burnin.errors import InputError, located
from burnin.lifetimes.combined import HazardScaled
from burnin.lifetimes.forms import Distribution, continuous
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Values, floats, weighted
from burnin.tables.table import Table


class Parallel(Table, Lifetime):
    """The longest of the `components`' lives.

    With `shared_frailty`, the population's frailty multiplies each component's hazard, not the system's.
    """

    components: tuple[Distribution, ...]
    shared_frailty: StrictBool = False

    def _check(self) -> None:
        if not self.components:
            raise InputError("the list is empty. Give a life for each component.", "components")
        for number, each in enumerate(self.components, start=1):
            with located(f"components {number}"):
                continuous(each)

    @property
    def support(self) -> tuple[float, float]:
        return max(each.support[0] for each in self.components), max(each.support[1] for each in self.components)

    @property
    def kinks(self) -> Sequence[Values]:
        return [kink for each in self.components for kink in each.kinks]

    @property
    def uses_frailty(self) -> bool:
        return self.shared_frailty or any(each.uses_frailty for each in self.components)

    def frailty_kinks(self, t: Array | None = None) -> Sequence[Values]:
        return [kink for each in self.components for kink in each.frailty_kinks(t)]

    def given(self, z: Array) -> Lifetime:
        lives = (
            HazardScaled(each, z) if self.shared_frailty and not each.uses_frailty else each.given(z)
            for each in self.components
        )
        return Parallel.model_construct(components=tuple(lives))

    def validate_hazard(self) -> None:
        for each in self.components:
            each.validate_hazard()

    def _cumulative_hazard(self, t: Array) -> Array:
        return reduce(_either, (each.increment(floats(0.0), t) for each in self.components))

    def _hazard(self, t: Array) -> Array:
        # A power-law start has a limit at 0, which 0 times infinity would hide.
        t = np.where(t > 0, t, 1e-200 * np.fmin(self.middle, 1e100)) if not t.all() else t
        (spent, rate), *others = ((each.increment(floats(0.0), t), each.hazard_at(t)) for each in self.components)
        for own, own_rate in others:
            # Each fails the system at its own rate, times the chance that it is the only one left.
            low = np.minimum(spent, own)
            first, second = (np.exp(np.fmin(low - a, 0.0)) * -np.expm1(-b) for a, b in ((spent, own), (own, spent)))
            rate = (weighted(first, rate) + weighted(second, own_rate)) / (
                first + second + np.exp(-np.maximum(spent, own))
            )
            spent = _either(spent, own)
        return rate


def _either(first: Array, second: Array) -> Array:
    """The cumulative hazard of two in parallel, exact in both tails."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    failed = np.expm1(-low) * np.expm1(-high)
    late = low - np.log1p(-np.expm1(-low) * np.exp(np.fmin(low - high, 0.0)))
    return floats(np.where(failed < 0.5, -np.log1p(-failed), late))
