"""A distribution given by its hazard and cumulative hazard; everything else follows from those."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from burnin.errors import InputError
from burnin.numerics.arrays import Array, Function, Values, floats, quietly
from burnin.numerics.effort import in_full
from burnin.numerics.quadrature import Span, integral, locate, log_integral, span, under
from burnin.numerics.roots import first_reaching
from burnin.tables.fields import NON_NEGATIVE, SHARE, Domain

GAUSS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))


class Lifetime(ABC):
    """A distribution on [0, inf], used for lives, frailties and mission lengths alike.

    The methods from `survival` to `sample` are for users: they take numbers or arrays and check them.
    The rest serve the engine, which passes valid arrays and has silenced floating-point warnings.
    A new distribution supplies `_hazard` and `_cumulative_hazard`.
    """

    def survival(self, t: ArrayLike) -> Array:
        """P(life > t)."""
        return self.at_ages(lambda t: np.exp(-self._cumulative_hazard(t)), t)

    def failure_probability(self, t: ArrayLike) -> Array:
        """P(life <= t), exact however small."""
        return self.at_ages(lambda t: -np.expm1(-self._cumulative_hazard(t)), t)

    def density(self, t: ArrayLike) -> Array:
        """The probability density at t."""
        return self.at_ages(lambda t: np.exp(self.log_density(t)), t)

    def hazard(self, t: ArrayLike) -> Array:
        """The failure rate of units that have survived to t."""
        return self.at_ages(self._hazard, t)

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        """Minus the logarithm of the survival, exact long after that has underflowed."""
        return self.at_ages(self._cumulative_hazard, t)

    def inverse_cumulative_hazard(self, h: ArrayLike) -> Array:
        """The first age at which the cumulative hazard reaches h; infinite if it never does."""
        return self._elementwise(self._inverse, h, "cumulative hazard", NON_NEGATIVE)

    def quantile(self, p: ArrayLike) -> Array:
        """The age by which the share p has failed; infinite if that many never do."""

        def age(p: Array) -> Array:
            return np.where(p < 1, self._inverse(-np.log1p(-np.where(p < 1, p, 0.5))), self.support[1])

        return self._elementwise(age, p, "probability", SHARE)

    def mean_residual_life(self, t: ArrayLike = 0.0) -> Array:
        """The mean further life of units that have survived to t. It may be infinite."""
        return self.at_ages(self.residual_life, t)

    def sample(self, size: int, rng: np.random.Generator | int | None = None) -> Array:
        """Draw `size` lives. A unit that never fails gives infinity."""
        return self.inverse_cumulative_hazard(np.random.default_rng(rng).standard_exponential(size))

    @abstractmethod
    def _hazard(self, t: Array) -> Array: ...

    @abstractmethod
    def _cumulative_hazard(self, t: Array) -> Array: ...

    def _inverse(self, h: Array) -> Array:
        return self.time_to(floats(0.0), h)

    @property
    def support(self) -> tuple[float, float]:
        """Bounds on the values that can occur."""
        return 0.0, np.inf

    @property
    def kinks(self) -> Sequence[Values]:
        """Ages at which the hazard jumps or bends."""
        return [end for end in self.support if 0 < end < np.inf]

    @property
    def uses_frailty(self) -> bool:
        """Whether the distribution is written in terms of a frailty z."""
        return False

    @property
    def in_cycles(self) -> bool:
        """Whether the life is counted in whole cycles. The engine's methods then describe the smooth life behind it."""
        return False

    def frailty_kinks(self, t: Array | None = None) -> Sequence[Values]:
        """Values of z at which such a distribution jumps or bends: at every age, or also at the age t alone."""
        return []

    def given(self, z: Array) -> "Lifetime":
        """The distribution with z put in, wherever it is written in terms of one."""
        return self

    def validate_hazard(self) -> None:  # noqa: B027
        """Raise `InputError` if this is no distribution. Only one that a user spelt out can fail."""

    def hazard_at(self, t: Array) -> Array:
        """`hazard`, unchecked."""
        return self._hazard(t)

    def log_density(self, t: Array) -> Array:
        spent = self._cumulative_hazard(t)
        return np.where(np.isinf(spent), -np.inf, np.log(self._hazard(t)) - spent)

    def increment(self, age: Array, t: Array) -> Array:
        """The hazard accumulated from `age` to `age + t`."""
        end = self._cumulative_hazard(age + t)
        if not age.any():
            return end
        gain = np.where(np.isinf(end), np.where(t > 0, np.inf, 0.0), end - self._cumulative_hazard(age))
        return self._sharpened(gain, end, age, t)

    def _sharpened(self, gain: Array, size: Values, age: Values, t: Array) -> Array:
        """Restore the digits that `gain` lost as a difference of numbers of this `size`.

        A short quadrature of the hazard is trusted only within the rounding error of the difference.
        """
        if (gain < 0.05 * size).any():
            direct = t * sum(weight * self._hazard(age + node * t) for node, weight in GAUSS)
            error = np.where(np.isfinite(size), 2e-14 * size, 0.0)
            sharp = np.fmin(np.fmax(direct, gain - error), gain + error)
            gain = np.where(gain < 0.05 * size, sharp, gain)
        return np.maximum(gain, 0.0)

    def time_to(self, age: Array, exposure: Array, tolerance: float = 1e-14) -> Array:
        """How long a unit of this age takes to accumulate `exposure` more hazard."""
        guess = np.where(age > 0, age, 1.0)
        return first_reaching(lambda t: self.increment(age, t), exposure, guess, tolerance)

    def time_scale(self, age: Array) -> Array:
        """Roughly how long a unit of this age has left."""
        return self.time_to(age, floats(1.0), tolerance=1e-2)

    def over_residual_life(self, age: Array, compute: Callable[[Span], Array], *breaks: Values) -> Array:
        """`compute` an integral over the time left to a unit of this age, on that unit's own time scale."""
        scale = self.time_scale(age)
        scale = np.where(np.isfinite(scale), scale, np.where(age > 0, age, 1.0))
        return compute(span(0.0, np.inf, scale, [kink - age for kink in (*self.kinks, *breaks)]))

    def restricted_life(self, age: Array, t: Array) -> Array | None:
        """The mean time that a unit of this age works within the next t, where that has a closed form."""
        return None

    def residual_life(self, age: Array) -> Array:
        """`mean_residual_life`, unchecked."""
        return np.exp(self.over_residual_life(age, lambda s: log_integral(lambda t: -self.increment(age, t), s)))

    @cached_property
    def middle(self) -> Array:
        """The median: an array, if the distribution holds one."""
        with in_full(), quietly():
            return self._inverse(floats(np.log(2)))

    def range_between(self, low: Values, high: Values, breaks: Sequence[Values] = ()) -> Span:
        """Where to integrate the density from `low` to `high`."""
        low, high = np.maximum(low, self.support[0]), np.minimum(high, self.support[1])
        return span(low, high, self.middle, [*self.kinks, *breaks])

    def expectation(self, function: Function, breaks: Sequence[Values] = ()) -> Array:
        """The mean of `function` of the value, which may bend at `breaks`."""
        _, where = locate(self.log_density, self.range_between(0.0, np.inf, breaks))
        return integral(lambda x: under(self.log_density(x), function(x)), where)

    def at_ages(self, function: Function, t: ArrayLike) -> Array:
        """Apply an engine function to a user's ages."""
        return self._elementwise(function, t, "age", NON_NEGATIVE)

    def _elementwise(self, function: Function, given: ArrayLike, name: str, domain: Domain) -> Array:
        if self.uses_frailty:
            raise InputError("this formula uses z. Put it in a Population with a frailty.")
        try:
            values = floats(given)
        except (TypeError, ValueError):
            values = floats(np.nan)
        if not domain.holds(values):
            raise InputError(f"every {name} must be {domain.words}.")
        with quietly():
            return floats(self._in_blocks(function, values) + np.zeros(values.shape))[()]

    def _in_blocks(self, function: Function, values: Array, size: int = 2048) -> Array:
        """Bounds the memory of integrals. Neighbouring values go together, since they share panels."""
        if values.size <= size:
            return function(values) if values.size else values
        order, result = np.argsort(values, axis=None), np.empty(values.size)
        for start in range(0, values.size, size):
            block = order[start : start + size]
            result[block] = function(values.flat[block])
        return result.reshape(values.shape)
