"""Weighted subpopulations as one lifetime: every function is a weighted mean over the survivors."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from math import lgamma
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from burnin.errors import InputError, located, unknown
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.maintained import Maintained
from burnin.lifetimes.renewal import renewals
from burnin.numerics.arrays import HUGE, Array, Function, Values, floats, log_sum, quietly, weighted
from burnin.numerics.effort import in_full
from burnin.numerics.roots import first_reaching
from burnin.numerics.running import integral_to
from burnin.populations.shape import Curve, HazardShape, shape_of
from burnin.populations.subpopulation import Alike, Continuous, Frail, Subpopulation
from burnin.populations.traits import CYCLES
from burnin.populations.units import Passage, Quantity, Units
from burnin.tables.fields import COUNT, LEVEL, NON_NEGATIVE, POSITIVE, SHARE
from burnin.tables.table import Table


class Mixture(Lifetime):
    """Units of several kinds. Age 0 is now, whatever they have been through."""

    @property
    def parts(self) -> Sequence[Subpopulation]:
        raise NotImplementedError

    def survivors(self, age: float) -> "Mixture":
        """The units that are still working at `age`, as a population of their own."""
        with quietly():
            log_yield, left = self.after_time(floats((COUNT if self.in_cycles else NON_NEGATIVE)(age)))
        if np.isneginf(log_yield):
            raise InputError(f"no unit survives to age {age:g}. Ask for an earlier age.")
        return left

    def composition(self, t: ArrayLike = 0.0) -> dict[str, Array]:
        """Each subpopulation's share, by name, among the units that have survived to t."""

        def share(name: str) -> Array:
            return self.at_ages(lambda t: self.after_time(t)[1].share_of(lambda part: part.name == name), t)

        return {name: share(name) for name in dict.fromkeys(part.name for part in self.parts)}

    def weak_fraction(self, t: ArrayLike = 0.0) -> Array:
        """The share of weak units among those that have survived to t."""
        return self.at_ages(lambda t: self.after_time(t)[1].weak_share(), t)

    def mean_frailty(self, t: ArrayLike = 0.0) -> Array:
        """The mean frailty of the units that have survived to t."""
        self._frail_parts()
        return self.at_ages(lambda t: self.after_time(t)[1].mean(lambda units: units.z), t)

    def frailty_quantile(self, level: float, t: ArrayLike = 0.0) -> Array:
        """The frailty that the share `level` of the units that have survived to t stay below."""
        return self.at_ages(lambda t: self.after_time(t)[1].frailty_exceeded_by(1 - LEVEL(level)), t)

    def hazard_variance(self, t: ArrayLike) -> Array:
        """The variance of the failure rate from unit to unit, among those that have survived to t."""
        self._check_continuous("hazard_variance")

        def variance(t: Array) -> Array:
            left = self.after_time(t)[1]
            centre = left.mean(Units.hazard)
            return left.mean(lambda units: (units.hazard() - centre) ** 2)

        return self.at_ages(variance, t)

    def expected_repairs(self, t: ArrayLike) -> Array:
        """The mean number of failures by age t, if each is minimally repaired and the unit stays what it is."""
        return self.at_ages(lambda t: self.mean(lambda units: units.failures(t)), t)

    def repair_probability(self, count: int, t: ArrayLike) -> Array:
        """The chance of exactly `count` such failures by age t."""
        self._check_continuous("repair_probability")
        with located("count"):
            n = COUNT(count)

        def chance(t: Array) -> Array:
            def log_poisson(units: Units) -> Array:
                mean = np.minimum(units.exposure(t), HUGE)
                return weighted(n, np.log(mean)) - mean - lgamma(n + 1)

            return np.exp(self._reweighted(Passage.sieve(log_poisson)).log_weight() - self.log_weight())

        return self.at_ages(chance, t)

    def expected_replacements(self, t: ArrayLike) -> Array:
        """The renewal function: the mean number of failures by time t, if a fresh unit replaces each."""
        self._check_continuous("expected_replacements")
        return self.at_ages(self.renewals, t)

    def given_repairs(self, failures: ArrayLike, age: float) -> "Mixture":
        """One unit that has run to `age`, minimally repaired at the ages in `failures`: what it is, and will do."""
        self._check_continuous("given_repairs")
        with located("age"):
            now = floats(NON_NEGATIVE(age))
        with located("failures"):
            ages = np.ravel(self.at_ages(floats, failures))
            if np.any((ages <= 0) | (ages > now)):
                raise InputError(f"every failure must lie after age 0 and no later than the unit's age, {age:g}.")

        def logged(units: Units) -> tuple[Array, Units]:
            return sum((np.log(units.hazard(each)) for each in ages), -units.exposure(now)), units.older(now)

        with quietly():
            known = self._reweighted(Passage(logged))
            if not np.isfinite(known.log_weight()):
                raise InputError("no unit of this population could have this log. Check the ages and their unit.")
        return known

    def maintained(self, interval: float, age_factor: float, *, unit: Literal["same", "swapped"]) -> "Mixture":
        """The population when, after every `interval`, maintenance multiplies a unit's virtual age by `age_factor`.

        `unit` says whether the "same" unit is worked on, or is "swapped" for a random survivor of the lower age.
        """
        self._check_continuous("maintained")
        if unit not in ("same", "swapped"):
            raise InputError(unknown("unit", unit, ("same", "swapped")))
        with located("interval"):
            interval = POSITIVE(interval)
        with located("age_factor"):
            age_factor = SHARE(age_factor)
        with quietly():
            units = self.pooled() if unit == "swapped" else self
            return units.rejuvenated(floats(interval), floats(age_factor))

    def hazard_shape(self) -> HazardShape:
        """Whether the failure rate is a bathtub, a modified bathtub or another shape, and where it turns."""
        with quietly():
            if self.in_cycles:
                return Curve(self.hazard, self._cumulative_hazard, whole=True).shape(self.landmarks())
            return shape_of(self, self.landmarks())

    @property
    def in_cycles(self) -> bool:
        return CYCLES in self.parts[0].traits

    def hazard(self, t: ArrayLike) -> Array:
        """In cycles, it is the chance that a unit which starts cycle t fails in it."""
        return self.at_ages(self._cycle_fails if self.in_cycles else self._hazard, t)

    def density(self, t: ArrayLike) -> Array:
        """In cycles, it is the chance that the life ends in cycle t."""
        if not self.in_cycles:
            return super().density(t)
        return self.at_ages(lambda k: self._cycle_fails(k) * np.exp(-self._cumulative_hazard(np.maximum(k - 1, 0))), t)

    def at_ages(self, function: Function, t: ArrayLike) -> Array:
        return self._elementwise(function, t, "age", COUNT if self.in_cycles else NON_NEGATIVE)

    def _cycle_fails(self, k: Array) -> Array:
        log_yield, left = self.after_time(np.maximum(k - 1, 0.0))
        return np.where(k > 0, np.where(np.isneginf(log_yield), 1.0, left.mean(Units.next_cycle_fails)), 0.0)

    def _inverse(self, h: Array) -> Array:
        age = super()._inverse(h)
        return np.maximum(np.ceil(age * (1 - 1e-11)), h > 0) if self.in_cycles else age

    def _check_continuous(self, method: str) -> None:
        if self.in_cycles:
            raise InputError(f"{method} is defined for continuous time only. Ask the life without its cycles.")

    @cached_property
    def shares(self) -> list[Array]:
        """The share of each of `parts`."""
        logs = np.broadcast_arrays(*[part.log_weight for part in self.parts])
        sizes = np.exp(logs - np.max(logs, axis=0))
        return list(sizes / sizes.sum(axis=0))

    def mean(self, quantity: Quantity) -> Array:
        """The mean of any quantity of like units."""
        means = (part.mean(quantity) for part in self.parts)
        return floats(sum(map(weighted, self.shares, means)))

    def mean_time_in(self, life: Callable[[Units], Lifetime], limit: Quantity) -> Array:
        """The mean time, up to `limit`, that passes before the end of the `life` that each unit has."""

        def lived(units: Units) -> Array:
            law, t, now = life(units), floats(limit(units)), floats(0.0)
            if units.in_cycles:
                return units.over_cycles(lambda k: np.exp(-law.increment(now, k)), t)
            if np.isinf(t).all():
                return law.residual_life(now)
            closed = law.restricted_life(now, t)
            return integral_to(lambda u: np.exp(-law.increment(now, u)), t, law.kinks) if closed is None else closed

        return self.mean(lived)

    def weak_share(self) -> Array:
        return self.share_of(lambda part: part.weak)

    def share_of(self, chosen: Callable[[Subpopulation], bool]) -> Array:
        return floats(sum(share * chosen(part) for share, part in zip(self.shares, self.parts, strict=True)))

    def after(self, passage: Passage) -> tuple[Array, "Mixture"]:
        """The log of the share that passes, and the units that do."""
        log_passes, parts = zip(*[part.after(passage) for part in self.parts], strict=True)
        lost = floats(sum(weighted(s, -np.expm1(p)) for s, p in zip(self.shares, log_passes, strict=True)))
        left = Survivors(parts)
        return np.where(lost < 0.5, np.log1p(-lost), left.log_weight() - self.log_weight()), left

    def after_time(self, t: Array) -> tuple[Array, "Mixture"]:
        return self.after(Passage(lambda units: (-units.exposure(t), units.older(t))))

    def pooled(self) -> "Mixture":
        """Units that are all alike, and fail as the whole does. Repair and maintenance then redraw a unit's kind."""
        return Survivors([Alike.of(Units(life=self, z=floats(np.nan), weak=False, traits={}), "all")])

    def rejuvenated(self, interval: Array, age_factor: Array) -> "Mixture":
        """`maintained`, unchecked, for the same unit."""

        def passage(units: Units) -> tuple[Array, Units]:
            life = Maintained(units.remaining, interval, age_factor)
            return floats(0.0), replace(units, life=life, age=floats(0.0), shocks=None)

        return self._reweighted(Passage(passage))

    def renewals(self, t: Array, discount: Values = 0.0) -> Array:
        """`expected_replacements`, unchecked; each at its present value under a `discount` rate."""
        return renewals(
            lambda t: self.mean(lambda units: np.exp(-units.exposure(t))),
            lambda t: np.minimum(self.mean(lambda units: -np.expm1(-units.exposure(t))), 1.0),
            t,
            [kink for part in self.parts for kink in part.typical().kinks()],
            discount,
        )

    def _reweighted(self, passage: Passage) -> "Mixture":
        """As `after`, for a weight that need not be a chance."""
        passed = (part.through([passage]) for part in self.parts)
        return Survivors([replace(part, log_left=part.log_left + log_weight) for log_weight, part in passed])

    def log_weight(self) -> Array:
        """The log of the share of the original units that these are."""
        return log_sum([part.log_weight for part in self.parts])

    def frailty_between(self, low: Values, high: Values) -> "Mixture":
        return Survivors([part.between(low, high) for part in self._frail_parts()])

    def frailty_exceeded_by(self, share: float) -> Array:
        def spent(z: Array) -> Array:
            return np.maximum(self.log_weight() - self.frailty_between(z, np.inf).log_weight(), 0.0)

        guess = np.exp(self.mean(lambda units: np.log(units.z)))
        return first_reaching(spent, -np.log(share), np.where(guess > 0, guess, 1.0), tolerance=1e-12)

    def time_scales(self) -> tuple[float, float]:
        shortest, longest = self.characteristic_lives()
        return float(shortest.min()), float(longest.max())

    def characteristic_lives(self) -> tuple[Array, Array]:
        """Those of the shortest-lived and the longest-lived kind of unit that fails at all."""
        scales = []
        for part in self.parts:
            usual, early = (part.typical().remaining.time_to(floats(0.0), floats(h), 1e-3) for h in (1, 1e-3))
            scales.append(np.where((early > 0) & (early < np.inf), np.where(usual < np.inf, usual, early), np.nan))
        return np.nan_to_num(reduce(np.fmin, scales), nan=1.0), np.nan_to_num(reduce(np.fmax, scales), nan=1.0)

    def landmarks(self) -> Array:
        """Sorted ages at which the various kinds of unit reach set cumulative hazards."""
        levels = np.array([1e-12, 1e-6, 1e-3, 0.03, 0.3, 1, 3, 10, 100])[:, None]
        examples = [part.examples() for part in self.parts]
        ages = np.concatenate([units.remaining.time_to(floats(0.0), levels, 1e-3).ravel() for units in examples])
        return np.unique(ages[(ages > 1e-250) & (ages < 1e250)])

    @property
    def support(self) -> tuple[float, float]:
        ends = [np.max(part.examples().life.support[1] - part.examples().age) for part in self.parts]
        return 0.0, float(max(ends))

    @property
    def kinks(self) -> Sequence[Values]:
        """The ages at which the failure rate of a whole subpopulation jumps or bends."""
        return [kink for part in self.parts for kink in part.examples().kinks() if np.ndim(kink) == 0 and kink > 0]

    def _hazard(self, t: Array) -> Array:
        log_yield, left = self.after_time(t)
        return np.where(np.isneginf(log_yield), np.inf, left.mean(Units.hazard))

    def _cumulative_hazard(self, t: Array) -> Array:
        return 0.0 - self.after_time(t)[0]

    def residual_life(self, age: Array) -> Array:
        log_yield, left = self.after_time(age)
        return np.where(np.isneginf(log_yield), 0.0, left.mean(Units.residual_life))

    def time_to(self, age: Array, exposure: Array, tolerance: float = 1e-14) -> Array:
        left = self.after_time(age)[1] if age.any() else self
        return first_reaching(left._cumulative_hazard, exposure, self.time_scales()[1], max(tolerance, 1e-12))

    def _in_blocks(self, function: Function, values: Array, size: int = 256) -> Array:
        hidden = any(isinstance(part, Continuous) for part in self.parts)
        return super()._in_blocks(function, values, size if hidden else 8 * size)

    def _frail_parts(self) -> list[Frail]:
        parts = [part for part in self.parts if isinstance(part, Frail)]
        if len(parts) < len(self.parts):
            raise InputError("this population has no frailty. Ask for its composition() instead.")
        return parts


class Stated(Table, Mixture):
    """A mixture that keys describe. Its parts are built at their first use."""

    @abstractmethod
    def _build(self) -> Sequence[Subpopulation]: ...

    @property
    def parts(self) -> Sequence[Subpopulation]:
        return self._parts

    @cached_property
    def _parts(self) -> Sequence[Subpopulation]:
        with quietly(), in_full():
            return self._build()

    def __getstate__(self) -> dict[Any, Any]:
        """Pickled without its parts, which hold local functions."""
        return super().__getstate__() | {"__dict__": {key: x for key, x in vars(self).items() if key != "_parts"}}


@dataclass(frozen=True, eq=False)
class Survivors(Mixture):
    """What is left of a population after time or a screen."""

    subpopulations: Sequence[Subpopulation]

    def __repr__(self) -> str:
        return f"Survivors({', '.join(part.name for part in self.parts)})"

    @property
    def parts(self) -> Sequence[Subpopulation]:
        return self.subpopulations


def checked_population(value: object) -> Mixture:
    if not isinstance(value, Mixture):
        raise InputError("the first argument is not a population. Pass a Population, study.units or plan.shipped.")
    return value
