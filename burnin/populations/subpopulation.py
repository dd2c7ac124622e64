"""One class of units, and the weighted mean over it: the only place that tells discrete from continuous."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Values, floats, quietly, weighted
from burnin.numerics.quadrature import Span, integral, locate, under
from burnin.populations.traits import Trait, shock_kinks
from burnin.populations.units import Passage, Quantity, Units

_RANKS = np.array([1e-6, 0.01, 0.5, 0.99, 1 - 1e-6])
_UNDERFLOW = -750.0


def _all(x: Array) -> Values:
    return 0.0


@dataclass(frozen=True, kw_only=True)
class Subpopulation(ABC):
    """A class of units. Its weight is its share at the start times its chance to be left.

    `scrapped` is the share of all started units that was lost from it. An `induced` class holds units that
    started sound and were made weak by a screen. `original` is the class before any passage.
    """

    name: str
    weak: bool
    traits: Mapping[str, Trait]
    log_share: Values = 0.0
    log_left: Values = 0.0
    scrapped: Values = 0.0
    induced: bool = False
    original: "Subpopulation | None" = None

    @property
    def log_weight(self) -> Values:
        return self.log_share + self.log_left

    def after(self, passage: Passage) -> tuple[Array, Self]:
        """The log of the share of these units that pass, and those that do."""
        log_pass, passed = self.through([passage])
        log_pass = self._sharpened(log_pass, passage)
        scrapped = self.scrapped - weighted(np.exp(self.log_weight), np.expm1(log_pass))
        original = self.original or self
        return log_pass, replace(passed, log_left=self.log_left + log_pass, scrapped=scrapped, original=original)

    def examples(self) -> Units:
        """Units that span the class, from the strongest to the weakest."""
        with quietly():
            return self.ranked(_RANKS)

    @abstractmethod
    def mean(self, quantity: Quantity) -> Array:
        """The mean over the units that are left."""

    @abstractmethod
    def through(self, passages: Sequence[Passage]) -> tuple[Array, Self]:
        """As `after`, without its bookkeeping or its care for slight losses."""

    @abstractmethod
    def loss(self, passage: Passage) -> Array:
        """The share that the passage removes, exact however small."""

    @abstractmethod
    def divided(self, divide: "Callable[[Alike], Subpopulation]") -> "Subpopulation":
        """The class of new units with `divide` applied wherever they are all alike."""

    @abstractmethod
    def typical(self) -> Units:
        """Units from the middle of the class."""

    @abstractmethod
    def ranked(self, rank: Array) -> Units:
        """The units at these quantiles of the class as it was made, counted from the strong end."""

    def _sharpened(self, log_pass: Array, passage: Passage) -> Array:
        return log_pass


@dataclass(frozen=True, kw_only=True)
class Alike(Subpopulation):
    """Units that are all the same, such as a component of a discrete mixture."""

    units: Units

    @classmethod
    def of(cls, units: Units, name: str = "", log_share: float = 0.0) -> Self:
        return cls(name=name, weak=units.weak, traits=units.traits, log_share=log_share, units=units)

    def mean(self, quantity: Quantity) -> Array:
        return floats(quantity(self.units))

    def through(self, passages: Sequence[Passage]) -> tuple[Array, Self]:
        total, units = floats(0.0), self.units
        for passage in passages:
            log_pass, units = passage.apply(units)
            total = total + log_pass
        return total, replace(self, units=units) if passages else self

    def loss(self, passage: Passage) -> Array:
        return passage.loss(self.units)

    def divided(self, divide: "Callable[[Alike], Subpopulation]") -> Subpopulation:
        return divide(self)

    def typical(self) -> Units:
        return self.units

    def ranked(self, rank: Array) -> Units:
        return self.units


@dataclass(frozen=True, kw_only=True)
class Continuous(Subpopulation):
    """The units whose hidden number x, drawn from `law`, lies from `low` to `high`. `given` says what they are like.

    Survivors drift far from where the law had its mass, so no nodes are fixed: the passages are kept,
    and each mean integrates over a span that was refined on the survivors' own weight.
    """

    law: Lifetime
    given: Callable[[Array], Subpopulation]
    low: Values = 0.0
    high: Values = np.inf
    breaks: Sequence[Values] = ()
    #: The log of the share of the units with the number x that belong to this class.
    log_share_at: Callable[[Array], Values] = _all
    passages: tuple[Passage, ...] = ()
    log_mass: Values = 0.0
    where: Span | None = None

    def located(self) -> Self:
        """With `log_mass`, the integral of the survivors' weight over x, and `where` it lies."""
        over = self.law.range_between(self.low, self.high, self.breaks)
        log_mass, where = locate(lambda x: self.at(x)[0], over)
        # A weight cannot diverge. If it seems to, the survivors lie below the smallest number, and count as none.
        return replace(self, log_mass=np.where(np.isposinf(log_mass), -np.inf, log_mass), where=where)

    def at(self, x: Array) -> tuple[Array, Subpopulation]:
        """The log density of being left with the number x, and what such units are now like."""
        log_pass, left = self.given(x).through(self.passages)
        return self.law.log_density(x) + self.log_share_at(x) + log_pass, left

    def mean(self, quantity: Quantity) -> Array:
        return self._average(lambda given: given.mean(quantity))

    def through(self, passages: Sequence[Passage]) -> tuple[Array, Self]:
        passed = replace(self, passages=(*self.passages, *passages))
        for passage in passages:
            passed = passed if passage.severity is None else passed._shocked(passage.severity)
        passed = passed.located()
        return floats(np.where(np.isneginf(self.log_mass), 0.0, passed.log_mass - self.log_mass)), passed

    def loss(self, passage: Passage) -> Array:
        jumps = [] if passage.severity is None else self._jumps(passage.severity)
        return self.split_at(jumps)._average(lambda given: given.loss(passage))

    def divided(self, divide: Callable[[Alike], Subpopulation]) -> Subpopulation:
        return replace(self, given=lambda x: self.given(x).divided(divide))

    def split_at(self, breaks: Sequence[Values]) -> Self:
        """The same units, ready for the mean of something that jumps at these values of x."""
        return replace(self, breaks=[*self.breaks, *breaks]).located() if breaks else self

    def between(self, low: Values, high: Values) -> Self:
        """The part with x from `low` to `high`."""
        part = replace(self, low=np.maximum(low, self.low), high=np.minimum(high, self.high)).located()
        return replace(part, log_left=self.log_left + np.fmin(part.log_mass - self.log_mass, 0.0))

    def typical(self) -> Units:
        return self._passed(self.given(self.law.middle).typical())

    @abstractmethod
    def _jumps(self, severity: Array) -> Sequence[Values]:
        """The values of x at which the chance to survive this shock jumps or bends."""

    @abstractmethod
    def _shocked(self, severity: Array) -> Self:
        """With its range and breaks made ready for the survivors of this shock."""

    def _average(self, quantity: Callable[[Subpopulation], Values]) -> Array:
        def integrand(x: Array) -> Array:
            log_weight, given = self.at(x)
            log_weight = log_weight - self.log_mass
            if isinstance(given, Continuous) and (lost := log_weight < _UNDERFLOW).any():
                # Their own weights have lost their digits, and would keep the inner integral from settling.
                given = replace(given, log_mass=np.where(lost, np.inf, given.log_mass))
            return under(log_weight, quantity(given))

        assert self.where is not None
        return integral(integrand, self.where)

    def _sharpened(self, log_pass: Array, passage: Passage) -> Array:
        if not (slight := log_pass > -1e-3).any():
            return log_pass
        # A ratio of two integrals cannot show a loss of parts per billion; integrate the loss itself.
        only_slight = replace(passage, apply=lambda units: (np.where(slight, passage.apply(units)[0], 0.0), units))
        lost = self.loss(only_slight)
        return np.where(slight & np.isfinite(lost), np.log1p(-lost), log_pass)

    def _passed(self, units: Units) -> Units:
        return Alike.of(units).through(self.passages)[1].units

    def _quantile(self, p: Array) -> Array:
        start, end = (self.law.increment(floats(0.0), floats(x)) for x in (self.low, self.high))
        exposure = start - np.log1p(p * np.expm1(start - end))
        return np.maximum(self.law.time_to(floats(0.0), exposure), 1e-300)


class Frail(Continuous):
    """The hidden number is a frailty."""

    def ranked(self, rank: Array) -> Units:
        return self._passed(self.given(self._quantile(rank)).ranked(rank))

    def _jumps(self, severity: Array) -> Sequence[Values]:
        return shock_kinks(self.traits, severity)

    def _shocked(self, severity: Array) -> Self:
        return replace(self, breaks=[*self.breaks, *self._jumps(severity)])


class Strengths(Continuous):
    """The hidden number is a strength. A shock cuts off those below it."""

    def ranked(self, rank: Array) -> Units:
        return self._passed(self.given(self._quantile(1 - rank)).ranked(rank))

    def _jumps(self, severity: Array) -> Sequence[Values]:
        return [severity]

    def _shocked(self, severity: Array) -> Self:
        return replace(self, low=np.maximum(self.low, severity))
