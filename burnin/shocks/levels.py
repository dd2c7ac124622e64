"""The level of damage that shocks leave: its moments, and approximations to its distribution."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.lifetimes.families import Gamma, Never, Normal
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, floats, quietly, weighted
from burnin.numerics.formula import formula
from burnin.shocks.base import Amount, Rate, mean_over, within
from burnin.shocks.convolution import convolution
from burnin.tables.fields import NON_NEGATIVE, POSITIVE
from burnin.tables.table import Table


class ShotNoise(Table):
    """Damage that heals: shocks come at `rate`, and a lag u later each leaves its `magnitude` times `response`."""

    rate: Rate
    magnitude: Amount
    response: Annotated[float | str, PlainValidator(within(NON_NEGATIVE, "u"))]

    def mean(self, t: ArrayLike) -> Array:
        """The mean level at time t."""
        return self._cumulant(_times(t), floats(0.0))

    def covariance(self, s: ArrayLike, t: ArrayLike) -> Array:
        """The covariance of the levels at two times."""
        s, t = _times(s), _times(t)
        return self._cumulant(np.minimum(s, t), floats(0.0), np.abs(t - s))

    def approximate_level(self, t: float) -> Gamma:
        """The gamma distribution with the mean and variance of the level at time t."""
        mean, variance = float(self.mean(POSITIVE(t))), float(self.covariance(t, t))
        if not 0 < variance < np.inf:
            raise InputError(f"the level at time {t:g} has the variance {variance:g}. It must be finite and above 0.")
        return Gamma(shape=mean**2 / variance, scale=variance / mean)

    def _cumulant(self, t: Array, *leads: Array) -> Array:
        rate, response = formula(self.rate), formula(self.response)

        def left(x: Array, u: Array) -> Array:
            return weighted(math.prod(response(u=u + lead) for lead in leads), rate(t=x)) + 0 * u

        with quietly():
            lags = [kink - lead for kink in response.kinks("u") for lead in leads]
            return floats(
                mean_over(self.magnitude, lambda s: s ** len(leads)) * convolution(left, t, rate.kinks("t"), lags)
            )[()]


class RenewalDamage(Table):
    """Shocks come a `gap` apart, and each adds a `damage`. The normal approximations need many shocks."""

    gap: Amount
    damage: Amount

    def approximate_level(self, t: float) -> Normal:
        """The total damage by time t."""
        speed, spread = self._diffusion()
        return Normal(mean=speed * POSITIVE(t), sd=np.sqrt(spread * t))

    def approximate_life(self, limit: float) -> Normal:
        """The time at which the total damage passes `limit`."""
        speed, spread = self._diffusion()
        return Normal(mean=POSITIVE(limit) / speed, sd=np.sqrt(spread * limit / speed**3))

    def _check(self) -> None:
        if not 0 < self._diffusion()[1] < np.inf:
            raise InputError(
                "the total has no finite spread. Make the gap or the damage random, with a finite variance."
            )

    def _diffusion(self) -> tuple[float, float]:
        """The mean and the variance of the damage for each unit of time."""
        with quietly():
            (gap, gap_variance), (damage, damage_variance) = _moments(self.gap), _moments(self.damage)
        return damage / gap, (damage_variance + (damage / gap) ** 2 * gap_variance) / gap


def _moments(law: float | Lifetime) -> tuple[float, float]:
    mean = float(mean_over(law, floats))
    return mean, float(mean_over(law, lambda x: (x - mean) ** 2))


def _times(t: ArrayLike) -> Array:
    return Never().at_ages(floats, t)
