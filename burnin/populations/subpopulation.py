"""One class of units, and the weighted mean over its frailty: the only place that tells discrete from continuous."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Values, floats
from burnin.numerics.formula import formula
from burnin.numerics.quadrature import Span, integral, locate, under
from burnin.populations.traits import Length


@dataclass(frozen=True)
class Units:
    """Units that are exactly alike. Under a frailty the arrays hold one entry for each value of z."""

    life: Lifetime
    age: Array
    z: Array
    weak: bool
    traits: Mapping[str, Length]

    def exposure(self, t: Values) -> Array:
        """The hazard that they accumulate over the further time t."""
        return self.life.increment(self.age, floats(t))

    def hazard(self, t: Values = 0.0) -> Array:
        return self.life.hazard_at(self.age + t)

    def residual_life(self) -> Array:
        return self.life.residual_life(self.age)

    def kinks(self) -> list[Values]:
        """The further times at which their hazard jumps or bends."""
        return [kink - self.age for kink in self.life.kinks]

    def older(self, t: Values) -> Self:
        return replace(self, age=self.age + t)

    def value(self, source: float | str) -> Array:
        """A number, or a formula in z, as it is for these units."""
        return formula(source)(z=self.z)


#: Something that units go through: gives the log of the chance to pass, and the units as they leave.
Passage: TypeAlias = Callable[[Units], tuple[Array, Units]]

#: Any quantity of like units.
Quantity: TypeAlias = Callable[[Units], Values]


@dataclass(frozen=True, kw_only=True)
class Subpopulation(ABC):
    """A class of units. Its weight is its share at the start times its chance to be left."""

    name: str
    weak: bool
    traits: Mapping[str, Length]
    log_share: Values
    log_left: Values = 0.0

    @property
    def log_weight(self) -> Values:
        return self.log_share + self.log_left

    @abstractmethod
    def mean(self, quantity: Quantity) -> Array:
        """The mean over the units that are left."""

    @abstractmethod
    def after(self, passage: Passage) -> tuple[Array, Self]:
        """The log of the share of these units that pass, and those that do."""

    @abstractmethod
    def typical(self) -> Units:
        """Units from the middle of the class."""

    @abstractmethod
    def examples(self) -> Units:
        """Units that span the class, from the strongest to the weakest."""

    @abstractmethod
    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Random lives of new units."""


@dataclass(frozen=True, kw_only=True)
class Alike(Subpopulation):
    """A component of a discrete mixture."""

    units: Units

    def mean(self, quantity: Quantity) -> Array:
        return floats(quantity(self.units))

    def after(self, passage: Passage) -> tuple[Array, Self]:
        log_pass, units = passage(self.units)
        return log_pass, replace(self, units=units, log_left=self.log_left + log_pass)

    def typical(self) -> Units:
        return self.units

    def examples(self) -> Units:
        return self.units

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self.units.life.sample(size, rng)


@dataclass(frozen=True, kw_only=True)
class Frail(Subpopulation):
    """The units whose frailty lies from `low` to `high`.

    Survivors drift far from where the frailty had its mass, so no nodes are fixed: the passages are kept,
    and each mean integrates over a span that was refined on the survivors' own weight.
    """

    frailty: Lifetime
    life_given: Callable[[Array], Lifetime]
    low: Values
    high: Values
    breaks: Sequence[Values]
    passages: tuple[Passage, ...] = ()
    log_mass: Values = 0.0
    where: Span | None = None

    def located(self) -> Self:
        """With `log_mass`, the integral of the survivors' weight over z, and `where` it lies."""
        over = self.frailty.range_between(self.low, self.high, self.breaks)
        log_mass, where = locate(lambda z: self.at(z)[0], over)
        return replace(self, log_mass=log_mass, where=where)

    def at(self, z: Array) -> tuple[Array, Units]:
        """The log density of being left with frailty z, and what such units are now like."""
        log_weight = self.frailty.log_density(z)
        units = Units(self.life_given(z), floats(0.0), z, self.weak, self.traits)
        for passage in self.passages:
            log_pass, units = passage(units)
            log_weight = log_weight + log_pass
        return log_weight, units

    def mean(self, quantity: Quantity) -> Array:
        def integrand(z: Array) -> Array:
            log_weight, units = self.at(z)
            return under(log_weight - self.log_mass, quantity(units))

        assert self.where is not None
        return integral(integrand, self.where)

    def after(self, passage: Passage) -> tuple[Array, Self]:
        passed = replace(self, passages=(*self.passages, passage)).located()
        log_pass = floats(np.where(np.isneginf(self.log_mass), 0.0, passed.log_mass - self.log_mass))
        if (slight := log_pass > -1e-3).any():
            # A ratio of two integrals cannot show a loss of parts per billion; integrate the loss itself.
            lost = self.mean(lambda units: np.where(slight, -np.expm1(passage(units)[0]), 0.0))
            log_pass = np.where(slight & np.isfinite(lost), np.log1p(-lost), log_pass)
        return log_pass, replace(passed, log_left=self.log_left + log_pass)

    def between(self, low: Values, high: Values) -> Self:
        """The part with a frailty from `low` to `high`."""
        part = replace(self, low=np.maximum(low, self.low), high=np.minimum(high, self.high)).located()
        return replace(part, log_left=self.log_left + np.fmin(part.log_mass - self.log_mass, 0.0))

    def typical(self) -> Units:
        return self.at(floats(self.frailty.median))[1]

    def examples(self) -> Units:
        return self.at(self._frailty_quantile(np.array([1e-6, 0.01, 0.5, 0.99, 1 - 1e-6])))[1]

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        z, exposure = self._frailty_quantile(rng.random(size)), rng.standard_exponential(size)
        blocks = [slice(start, start + 2048) for start in range(0, max(size, 1), 2048)]
        return np.concatenate([self.life_given(z[b]).time_to(floats(0.0), exposure[b]) for b in blocks])

    def _frailty_quantile(self, p: Array) -> Array:
        start, end = (self.frailty.increment(floats(0.0), floats(z)) for z in (self.low, self.high))
        exposure = start - np.log1p(p * np.expm1(start - end))
        return np.maximum(self.frailty.inverse_cumulative_hazard(exposure), 1e-300)
