"""Further families of lives."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated

import numpy as np
from scipy import special

from burnin.errors import InputError
from burnin.lifetimes.families import Gamma, Invertible
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics import expression
from burnin.numerics.antiderivative import Antiderivative
from burnin.numerics.arrays import Array, Values, floats, quietly, weighted
from burnin.numerics.formula import Formula, formula
from burnin.tables.fields import POSITIVE, Positive, formula_in
from burnin.tables.table import Table
from burnin.theory.arguments import Plain

_NEW = floats(0.0)
_ERLANG = Gamma(shape=2, scale=1)


def _minus_log_complement(x: Array, log_x: Array) -> Array:
    """-ln(1 - exp(-x)), also where x has underflowed."""
    return np.where(x > 1, -np.log1p(-np.exp(-x)), -log_x - np.log(special.exprel(-x)))


class Lindley(Table, Lifetime):
    """Survival (1 + theta * t / (1 + theta)) * exp(-theta * t). Unlike a scale, `theta` is tied to one time unit."""

    theta: Positive

    def _hazard(self, t: Array) -> Array:
        return self.theta / (1 + 1 / (self.theta * (1 + t)))

    def _cumulative_hazard(self, t: Array) -> Array:
        x = t * (self.theta / (1 + self.theta))
        return self.theta * x + _ERLANG.increment(_NEW, x)


class InverseWeibull(Invertible):
    """Failure probability exp(-(scale / t) ** shape)."""

    shape: Positive
    scale: Positive

    def _hazard(self, t: Array) -> Array:
        return weighted(1 / special.exprel(np.minimum((self.scale / t) ** self.shape, 1e3)), self.shape / t)

    def _cumulative_hazard(self, t: Array) -> Array:
        log_x = self.shape * (np.log(self.scale) - np.log(t))
        return _minus_log_complement(np.exp(log_x), log_x)

    def _inverse(self, h: Array) -> Array:
        log_x = np.where(h > 40, -h, np.log(_minus_log_complement(h, np.log(h))))
        return floats(self.scale * np.exp(-log_x / self.shape))


class RandomRedundancy(Table, Lifetime):
    """Parallel parts with the life `part`. Their number is Poisson with `mean`, given that there is at least one."""

    part: Plain
    mean: Positive

    @property
    def support(self) -> tuple[float, float]:
        return self.part.support

    @property
    def kinks(self) -> Sequence[Values]:
        return self.part.kinks

    def _hazard(self, t: Array) -> Array:
        working = self.mean * np.exp(-self.part.increment(_NEW, t))
        return floats(self.part.hazard_at(t) / special.exprel(working))

    def _cumulative_hazard(self, t: Array) -> Array:
        spent = self.part.increment(_NEW, t)
        working, some = self.mean * np.exp(-spent), -np.expm1(-self.mean)
        failed = np.exp(-working) * -np.expm1(self.mean * np.expm1(-spent)) / some
        late = _minus_log_complement(working, np.log(self.mean) - spent) + np.log(some)
        return floats(np.where(failed < 0.5, -np.log1p(-failed), late))


class FromMeanResidualLife(Table, Lifetime):
    """The life whose mean residual life m is `mrl`, a formula in t. Its failure rate is (m' + 1) / m."""

    mrl: Annotated[float | str, formula_in(("t",), POSITIVE)]

    @cached_property
    def kinks(self) -> Sequence[Values]:
        return formula(self.mrl).kinks("t")

    @cached_property
    def _slope(self) -> Formula:
        return Formula(expression.derivative(formula(self.mrl).tree, "t"))

    @cached_property
    def _total(self) -> Antiderivative:
        return Antiderivative(self._hazard, self.kinks)

    def _check(self) -> None:
        m, near = formula(self.mrl), np.outer(floats(self.kinks), [1 - 1e-12, 1 + 1e-12]).ravel()
        with quietly():
            if not 0 < (mean := float(m(t=0.0))) < np.inf:
                raise InputError(f'"{self.mrl}" is {mean:g} at t = 0. Start it at the mean life, above 0.', "mrl")
            t = np.union1d(mean * np.geomspace(1e-12, 1e12, 385), near)
            for age in np.append(t[m(t=t) < 0], near[m(t=near) == 0])[:1]:
                raise InputError(f"it reaches 0 by t = {age:.3g}. Give a bounded life by its survival instead.", "mrl")
            t = t[: 1 + np.sum(self._cumulative_hazard(t) < 30)]
            for age in t[(self._slope(t=t) < -1 - 1e-12) & (m(t=t) > 0)]:
                raise InputError(
                    f"it falls faster than time passes near t = {age:.3g}. Keep its slope at -1 or more.", "mrl"
                )
            if not abs(self.residual_life(_NEW) / mean - 1) < 1e-6:
                cure = "Make it continuous, and let it grow so slowly that the integral of 1/mrl is infinite."
                raise InputError(f'no life has the mean residual life "{self.mrl}". {cure}', "mrl")

    def _hazard(self, t: Array) -> Array:
        m = formula(self.mrl)(t=t) + np.zeros_like(t)
        return np.where(m > 0, np.fmax((self._slope(t=t) + 1) / m, 0.0), np.inf)

    def _cumulative_hazard(self, t: Array) -> Array:
        return np.fmin(self._total(t), np.inf)
