"""Lives that depend on how many shocks have been survived."""

from abc import abstractmethod
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import PlainValidator, StrictBool
from scipy import special

from burnin.errors import InputError
from burnin.lifetimes.families import Exponential, Gamma
from burnin.lifetimes.forms import running_total, size
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.tabulated import Tabulated
from burnin.numerics.arrays import HUGE, Array, floats
from burnin.numerics.effort import doubt
from burnin.numerics.formula import formula
from burnin.shocks.base import Amount, Chance, Derived, Rate, first_arrival, typical
from burnin.shocks.degradation import Bounded, GammaWear, log_gamma_below
from burnin.tables.fields import SHARE, NonNegative, check_range, formula_in

#: The cumulative hazard, and the number of shocks, up to which the sums are taken.
_DEEPEST, _MOST_SHOCKS = 2000.0, 1 << 21


class _Counted(Derived):
    """Shocks come at `rate`, and kill at once with `kill_probability`. The others are counted.

    If they are `clustered`, each unit has its own exponential multiple of the rate, so that counts are geometric.
    """

    rate: Rate
    kill_probability: Chance = 0.0
    clustered: StrictBool = False

    @abstractmethod
    def _log_withstands(self, most: int) -> Array:
        """The log of the chance that a new unit withstands 0, 1, ... `most` shocks."""

    def _later(self, logs: Array, n: Array, t: float) -> tuple[Array, Array]:
        """Those `logs` for n shocks at the age t, and the log of the rate at which the chance falls with age alone."""
        return logs, np.full(len(n), -np.inf)

    def _tabulate(self, end: float = np.inf) -> Lifetime:
        rate, kill, arrivals = formula(self.rate), formula(self.kill_probability), running_total(hazard=self.rate)
        spared = running_total(hazard=f"({self.rate})*max(1 - ({self.kill_probability}), 0)")
        for most in (1 << power for power in range(6, _MOST_SHOCKS.bit_length())):
            if (logs := self._log_withstands(most))[-1] < -(120 if self.clustered or most > 1e4 else _DEEPEST):
                break

        def hazard(t: float, every: float, mean: float, arriving: float, fatal: float) -> float:
            if self.clustered:
                n = floats(np.arange(min(most, int(80 * mean) + 150) + 1))
                weights, pace = special.xlogy(n, mean / (1 + every)), (n + 1) / (1 + every)
            else:
                first = int(np.clip(mean - np.sqrt(4 * _DEEPEST * mean), 0, most // 2))
                n = floats(np.arange(first, min(most, int(mean + 20 * mean**0.5) + 150) + 1))
                weights, pace = np.append(0.0, np.cumsum(np.log(mean / n[1:]))), np.ones(len(n))
            here, ageing = self._later(logs[int(n[0]) : int(n[-1]) + 1], n, t)
            weights -= np.max(weights + here)
            alive, fails = np.exp(weights + here)[:-1], np.fmax(-np.expm1(np.diff(here)), 0.0)
            struck = arriving * alive @ (pace[:-1] * (fatal + (1 - fatal) * fails))
            return float((struck + np.exp(weights + ageing).sum()) / alive.sum())

        def hazards(t: Array) -> Array:
            columns = t, arrivals.cumulative_hazard(t), np.fmin(spared.cumulative_hazard(t), HUGE), rate(t=t), kill(t=t)
            return floats([hazard(*row) for row in np.broadcast(*columns)])

        reach = np.inf if logs[-1] < -120 else spared.inverse_cumulative_hazard(most / (100 if self.clustered else 1.1))
        kinks = [*rate.kinks("t"), *kill.kinks("t")]
        life = Tabulated(
            hazards, first_arrival(self.rate), kinks, min(end, float(reach)), np.clip(-logs[-1] - 40, 80, _DEEPEST / 2)
        )
        if reach < end and life.curve.total < 20 and np.ptp(logs[most // 2 :]) > 1e-12:
            doubt("the life of units that outlast a million shocks")
        return life


class ShockCount(_Counted):
    """Shocks come at `rate`, and kill at once with `kill_probability`. Of the others, the nth has `shock_survival`."""

    shock_survival: Annotated[float | str, formula_in(("n",))]

    def _check(self) -> None:
        n = np.union1d(np.arange(1.0, 4097), np.geomspace(1, 1e15, 1000).round())
        chances = formula(self.shock_survival)(n=n) + 0 * n
        n = n[: np.argmax(np.append(chances, 0.0) <= 0) + 1]  # nobody meets the later ones
        check_range("shock_survival", self.shock_survival, SHARE, "n", n)
        if (n[chances[: len(n)] < 1][:1] > _MOST_SHOCKS / 2).any():
            raise InputError("over a million shocks are too many to count. Give the life as a gamma.", "shock_survival")

    def _log_withstands(self, most: int) -> Array:
        chances = formula(self.shock_survival)(n=np.arange(1.0, most + 1)) + np.zeros(most)
        return np.append(0.0, np.cumsum(np.log(np.minimum(np.fmax(chances, 0.0), 1.0))))

    def _build(self) -> Lifetime:
        return self._tabulate()


class CumulativeDamage(_Counted):
    """Shocks come at `rate`, and kill at once with `kill_probability`. The others each add a gamma `damage`.

    The unit fails when their sum, with a steady wear of `drift` per unit of time, passes the `limit`.
    """

    damage: Annotated[Lifetime, PlainValidator(size)]
    limit: Amount
    drift: NonNegative = 0.0

    def _check(self) -> None:
        if not isinstance(self.damage, Gamma | Exponential):
            cure = 'Give a "gamma" of the same mean and variance, or an "exponential".'
            raise InputError(f"the sum of such damages has no closed form. {cure}", "damage")
        if typical(self.limit) > _MOST_SHOCKS / 2 * np.prod(self._gamma):
            raise InputError('over a million shocks are too many to count. Use "gamma-wear".', "limit")
        if self.drift and isinstance(self.limit, Lifetime):
            raise InputError(
                'a steady wear needs a fixed limit. Give "limit" as a number, or remove this key.', "drift"
            )

    @property
    def _gamma(self) -> tuple[float, float]:
        shape = self.damage.shape if isinstance(self.damage, Gamma) else 1.0
        return shape, getattr(self.damage, "scale", None) or 1 / float(self.damage.hazard(0))

    def _log_withstands(self, most: int) -> Array:
        (shape, scale), n = self._gamma, np.arange(most + 1.0)
        if isinstance(self.limit, Lifetime):
            return -_in_shape(scale, self.limit).cumulative_hazard(shape * n)
        return log_gamma_below(shape * n, floats(self.limit / scale))

    def _later(self, logs: Array, n: Array, t: float) -> tuple[Array, Array]:
        if not self.drift or isinstance(self.limit, Lifetime):
            return super()._later(logs, n, t)
        (shape, scale), left = self._gamma, floats(self.limit - self.drift * t)
        density = Gamma.model_construct(shape=shape * n, scale=scale).log_density(left)
        return log_gamma_below(shape * n, left / scale), np.log(self.drift) + density

    def _build(self) -> Lifetime:
        if not self.drift or isinstance(self.limit, Lifetime):
            return self._tabulate()
        return Bounded(self._tabulate(end := self.limit / self.drift), end)


@lru_cache(maxsize=16)
def _in_shape(scale: float, limit: Lifetime) -> Lifetime:
    return GammaWear(shape="t", scale=scale, limit=limit)
