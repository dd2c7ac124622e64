"""A barrier that is damaged and repaired, and the demands that get through it."""

import math
from functools import cached_property, partial
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainValidator
from scipy import linalg

from burnin.errors import InputError
from burnin.lifetimes.families import Exponential
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.tabulated import Tabulated
from burnin.numerics.arrays import Array, Function, floats, weighted
from burnin.numerics.curve import Curve
from burnin.numerics.formula import formula
from burnin.shocks.base import (
    Amount,
    Derived,
    OptionalAmount,
    Rate,
    bends,
    first_arrival,
    lasting,
    mean_over,
    typical,
)
from burnin.shocks.convolution import convolution, sums
from burnin.tables.fields import SHARE, Share

_MOST_OPEN = 50


class Protection(Derived):
    """A barrier is damaged at `damage_rate`, and each damage takes the time `repair` to mend.

    Until then it takes away the share `damage` of the full capacity, or leaves the share `factor` of what is left.
    Demands come at `demand_rate`. The system survives one with `coverage` times the share of capacity in place.
    The `method` "bound" takes the demands as independent, which can only understate the survival.
    """

    damage_rate: Rate
    repair: Amount
    demand_rate: Rate
    damage: OptionalAmount = None
    factor: Annotated[float | None, PlainValidator(SHARE)] = None
    coverage: Share = 1.0
    method: Literal["exact", "bound"] = "exact"

    def demand_survival(self, t: ArrayLike) -> Array:
        """The chance of surviving a single demand at time t."""
        chance = self.at_ages(lambda t: 1 - self._breached(t), t)
        if np.any(chance < 0):
            raise InputError('the open damages add up to more than the capacity. Lower it, or use "factor".', "damage")
        return chance

    def _check(self) -> None:
        if (self.damage is None) == (self.factor is None):
            raise InputError('a damage either subtracts or multiplies. Give one of "damage" and "factor".')
        chain = not isinstance(self.damage_rate, str) and isinstance(self.repair, Exponential)
        if self.method == "exact" and isinstance(self.demand_rate, str):
            raise InputError('the exact life needs a constant rate. Give a number, or method = "bound".', "demand_rate")
        if self.method == "exact" and self.damage is None and not (chain and self._mean_open <= _MOST_OPEN):
            needs = f"a constant damage rate, exponential repairs, and at most {_MOST_OPEN} of them open on average"
            raise InputError(f'the exact life needs {needs}. Set method = "bound".', "factor")
        if self.damage is not None:
            ages = self.quantile([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.9999, 1 - 1e-9])
            self.demand_survival(ages[np.isfinite(ages)])

    @cached_property
    def _mean_open(self) -> float:
        """For a constant rate and exponential repairs, in the long run."""
        return float(self.damage_rate) * typical(self.repair) / math.log(2)

    def _open(self, t: Array, weight: Function = np.ones_like) -> Array:
        """The mean number of open damages, each counted with a `weight` in its age."""
        rate = formula(self.damage_rate)
        return convolution(
            lambda x, u: weighted(lasting(self.repair, u) * weight(u), rate(t=x)),
            t,
            rate.kinks("t"),
            bends(self.repair),
        )

    def _breached(self, t: Array) -> Array:
        if self.damage is None:
            lost = -np.expm1(-(1 - (self.factor or 0.0)) * self._open(t))
        else:
            lost = self._open(t) * mean_over(self.damage, floats)
        return 1 - self.coverage + self.coverage * lost

    def _build(self) -> Lifetime:
        demands, scale = formula(self.demand_rate), min(first_arrival(self.damage_rate), typical(self.repair))
        kinks = [*demands.kinks("t"), *sums(formula(self.damage_rate).kinks("t"), bends(self.repair))]
        if self.method == "bound":
            return Tabulated(lambda t: demands(t=t) * np.minimum(self._breached(t), 1.0), scale, kinks)
        if (damage := self.damage) is None:
            return Tabulated(self._chain, scale)
        met = self.coverage * float(self.demand_rate)
        harm = Curve(scale).fill(lambda u: mean_over(damage, lambda w: met * w * u * np.exp(-met * w * u)))
        uncovered = (1 - self.coverage) * float(self.demand_rate)
        return Tabulated(
            lambda t: np.minimum(uncovered + self._open(t, partial(harm, per_time=True)), demands()), scale, kinks
        )

    def _chain(self, t: Array) -> Array:
        """The hazard of the birth and death chain on the number of open damages."""
        births, mean = float(self.damage_rate), self._mean_open
        n = np.arange(int(mean + 9 * np.sqrt(mean)) + 15)
        killed = float(self.demand_rate) * (1 - self.coverage * (self.factor or 0.0) ** n)
        moves = np.diag(np.full(len(n) - 1, births), 1) + np.diag(n[1:] * births / mean, -1)
        moves -= np.diag(moves.sum(axis=1) + killed)
        squarings = int(np.clip(np.log2(t.max() * np.abs(moves).max()) + 1, 0, None))
        chances = linalg.expm(moves * t[:, None, None] / 2.0**squarings)
        for _ in range(squarings):
            chances = chances @ chances
            chances /= chances.max(axis=(1, 2), keepdims=True)
        return floats(chances[:, 0] @ killed / chances[:, 0].sum(axis=1))
