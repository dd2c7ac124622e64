"""Lifetimes made of others: an older unit, competing failure modes, and the three ways in which a frailty acts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Values, floats, weighted


@dataclass(frozen=True, eq=False)
class Aged(Lifetime):
    """The life that is left to a unit of this `age`."""

    base: Lifetime
    age: Array

    @property
    def kinks(self) -> Sequence[Values]:
        return [kink - self.age for kink in self.base.kinks]

    def _hazard(self, t: Array) -> Array:
        return self.base.hazard_at(self.age + t)

    def _cumulative_hazard(self, t: Array) -> Array:
        return self.base.increment(self.age, t)

    def increment(self, age: Array, t: Array) -> Array:
        return self.base.increment(self.age + age, t)

    def time_to(self, age: Array, exposure: Array, tolerance: float = 1e-14) -> Array:
        return self.base.time_to(self.age + age, exposure, tolerance)

    def time_scale(self, age: Array) -> Array:
        return self.base.time_scale(self.age + age)

    def restricted_life(self, age: Array, t: Array) -> Array | None:
        return self.base.restricted_life(self.age + age, t)

    def residual_life(self, age: Array) -> Array:
        return self.base.residual_life(self.age + age)


@dataclass(frozen=True, eq=False)
class HazardSum(Lifetime):
    """Independent failure modes: their hazards add."""

    modes: Sequence[Lifetime]

    @property
    def support(self) -> tuple[float, float]:
        return min(mode.support[0] for mode in self.modes), min(mode.support[1] for mode in self.modes)

    @property
    def kinks(self) -> Sequence[Values]:
        return [kink for mode in self.modes for kink in mode.kinks]

    @property
    def uses_frailty(self) -> bool:
        return any(mode.uses_frailty for mode in self.modes)

    def frailty_kinks(self, t: Array | None = None) -> Sequence[Values]:
        return [kink for mode in self.modes for kink in mode.frailty_kinks(t)]

    def given(self, z: Array) -> Lifetime:
        return HazardSum([mode.given(z) for mode in self.modes])

    def validate_hazard(self) -> None:
        for mode in self.modes:
            mode.validate_hazard()

    def _hazard(self, t: Array) -> Array:
        return floats(sum(mode.hazard_at(t) for mode in self.modes))

    def _cumulative_hazard(self, t: Array) -> Array:
        return self.increment(floats(0.0), t)

    def increment(self, age: Array, t: Array) -> Array:
        return floats(sum(mode.increment(age, t) for mode in self.modes))


class WithShocks(HazardSum):
    """A life of its own, then a mode that holds an entry for each strength."""

    def time_scale(self, age: Array) -> Array:
        # On the first mode's scale, all strengths share its nodes, and it is evaluated once.
        own = self.modes[0].time_scale(age)
        return own if np.isfinite(own).all() else np.where(np.isfinite(own), own, self.modes[1].time_scale(age))


@dataclass(frozen=True, eq=False)
class _Frail(Lifetime):
    """A base life changed by a frailty z, which may be an array."""

    base: Lifetime
    z: Array

    @property
    def kinks(self) -> Sequence[Values]:
        return self.base.kinks

    def _cumulative_hazard(self, t: Array) -> Array:
        return self.increment(floats(0.0), t)


class HazardScaled(_Frail):
    """Hazard z * h(t)."""

    def _hazard(self, t: Array) -> Array:
        return weighted(self.z, self.base.hazard_at(t))

    def increment(self, age: Array, t: Array) -> Array:
        return weighted(self.z, self.base.increment(age, t))

    def time_to(self, age: Array, exposure: Array, tolerance: float = 1e-14) -> Array:
        return self.base.time_to(age, exposure / self.z, tolerance)


class HazardRaised(_Frail):
    """Hazard h(t) + z."""

    def _hazard(self, t: Array) -> Array:
        return self.base.hazard_at(t) + self.z

    def increment(self, age: Array, t: Array) -> Array:
        return self.base.increment(age, t) + self.z * t


class TimeScaled(_Frail):
    """Cumulative hazard H(z * t)."""

    @property
    def kinks(self) -> Sequence[Values]:
        return [kink / self.z for kink in self.base.kinks]

    def _hazard(self, t: Array) -> Array:
        return self.z * self.base.hazard_at(self.z * t)

    def increment(self, age: Array, t: Array) -> Array:
        return self.base.increment(self._older(age), self.z * t)

    def time_to(self, age: Array, exposure: Array, tolerance: float = 1e-14) -> Array:
        return self.base.time_to(self._older(age), exposure, tolerance) / self.z

    def residual_life(self, age: Array) -> Array:
        return self.base.residual_life(self._older(age)) / self.z

    def _older(self, age: Array) -> Array:
        return self.z * age if np.any(age) else age


FRAILTY_ACTS: dict[str, type[_Frail]] = {"hazard": HazardScaled, "additive": HazardRaised, "time": TimeScaled}
