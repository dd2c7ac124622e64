"""Series systems whose parts depend on each other through a survival copula."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError, located
from burnin.lifetimes.combined import HazardSum
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Values, floats, quietly, weighted
from burnin.numerics.roots import stretches
from burnin.tables.fields import FINITE, POSITIVE, Domain, Positive, Share
from burnin.tables.table import Table
from burnin.theory.arguments import Plain

#: The key that each copula needs, and those that it allows.
_KEYS = {
    "independent": (),
    "clayton": ("dependence", "hazard_factors", "joint_factors"),
    "fgm": ("dependence",),
    "common-shocks": ("kill_probabilities",),
}


class Series(Table, Lifetime):
    """A system that fails with the first of its `parts`. Its survival is the `copula` of theirs.

    "clayton" and "fgm" take a `dependence`; "common-shocks" takes `kill_probabilities`. Under "clayton",
    `hazard_factors` and `joint_factors` apply a stress by bivariate proportional hazards.
    """

    parts: tuple[Plain, ...]
    copula: Literal["independent", "clayton", "fgm", "common-shocks"] = "independent"
    dependence: Annotated[float, PlainValidator(FINITE)] = 0.0
    kill_probabilities: tuple[Share, ...] = (0.0, 0.0)
    hazard_factors: tuple[Positive, ...] = (1.0, 1.0)
    joint_factors: tuple[Positive, ...] = (1.0, 1.0)

    @property
    def support(self) -> tuple[float, float]:
        return HazardSum(self.parts).support

    @cached_property
    def kinks(self) -> Sequence[Values]:
        kinks = HazardSum(self.parts).kinks
        if self.copula != "common-shocks":
            return kinks
        with quietly():
            grid = HazardSum(self.parts).time_to(floats(0.0), np.geomspace(1e-12, 1e3, 300))
            swaps = stretches(lambda t: self._lead(self._each(t)[1]), grid[np.isfinite(grid)])
        return [*kinks, *(age for ends in swaps for age in ends if 0 < age < np.inf)]

    def _check(self) -> None:
        keys, given = _KEYS[self.copula], self.model_fields_set - {"parts", "copula"}
        for key in sorted(given.difference(keys)):
            raise InputError(f'the copula "{self.copula}" has no use for this key. Remove it, or set "copula".', key)
        if keys and keys[0] not in given:
            raise InputError(f'the key "{keys[0]}" is missing. Add it.')
        paired = self.copula in ("fgm", "common-shocks") or len(given) > 1
        for key in ("parts", *given - {"dependence"}):
            if (count := len(getattr(self, key))) < 2 or (paired and count > 2):
                raise InputError(f"the list holds {count}. Give {'exactly' if paired else 'at least'} two.", key)
        with located("dependence"):
            (POSITIVE if self.copula == "clayton" else Domain("a number from -1 to 1", -1, 1))(self.dependence)
        low, high = self.joint_factors
        if self.copula == "clayton" and not low <= high <= min(*self.hazard_factors, low * (1 + self.dependence)):
            cure = "Keep the second from 1 to 1 + dependence times the first, and no larger than a hazard factor."
            raise InputError(f"these factors need not give a distribution. {cure}", "joint_factors")

    def _hazard(self, t: Array) -> Array:
        rates, spent = self._each(t)
        total, slopes = self._joint(spent)
        return np.where(np.isinf(total), np.inf, weighted(slopes, rates).sum(axis=-1))

    def _cumulative_hazard(self, t: Array) -> Array:
        return self._joint(self._each(t)[1])[0]

    def _each(self, t: Array) -> tuple[Array, Array]:
        """The parts' hazards and cumulative hazards, along a last axis."""
        rates = np.stack([part.hazard_at(t) for part in self.parts], axis=-1)
        return rates, np.stack([part.increment(floats(0.0), t) for part in self.parts], axis=-1)

    def _lead(self, spent: Array) -> Array:
        first, second = self.kill_probabilities
        return second * spent[..., 0] * (1 - 1e-12) - first * spent[..., 1]

    def _joint(self, spent: Array) -> tuple[Array, Array]:
        """Minus the log of the copula, and its slope in each part's cumulative hazard."""
        theta, total, slopes = self.dependence, spent.sum(axis=-1), np.ones_like(spent)
        if self.copula == "clayton":
            worst = spent.max(axis=-1)
            gaps = theta * (spent - worst[..., None])
            others = (np.exp(gaps) * -np.expm1(-theta * spent)).sum(axis=-1) + np.expm1(-theta * worst)
            total, slopes = worst + np.log1p(others) / theta, np.exp(gaps) / (1 + others[..., None])
            if self.model_fields_set & {"hazard_factors", "joint_factors"}:
                power = ((1 + theta) * self.joint_factors[0] - self.joint_factors[1]) / theta
                own = floats(self.hazard_factors) - power
                total, slopes = power * total + spent @ own, power * slopes + own
        elif self.copula == "fgm":
            log_failed = np.log(-np.expm1(-spent))
            term = theta * np.exp(log_failed.sum(axis=-1))
            # Near -1 the factor 1 + term cancels; there it is 1 + theta, less theta times the chance that one works.
            works = np.logaddexp(-spent[..., 0], log_failed[..., 0] - spent[..., 1])
            factor = np.where(term > -0.5, np.log1p(term), np.logaddexp(np.log1p(theta), np.log(-theta) + works))
            total, slopes = total - factor, 1 - theta * np.exp(log_failed[..., ::-1] - spent - factor[..., None])
        elif self.copula == "common-shocks":
            first, second = self.kill_probabilities
            slopes = np.where(self._lead(spent)[..., None] > 0, [1.0, 1 - first], [1 - second, 1.0])
            total = (slopes * spent).sum(axis=-1)
        return np.where(np.isinf(spent).any(axis=-1), np.inf, total), slopes
