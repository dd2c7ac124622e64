"""A life under periodic preventive maintenance, whose virtual age is a saw-tooth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Values, floats, leading, weighted
from burnin.numerics.effort import doubt
from burnin.numerics.quadrature import integral, span
from burnin.numerics.series import geometric

_SUMMED = 64
_MOST_BLOCKS = 64


@dataclass(frozen=True, eq=False)
class Maintained(Lifetime):
    """After every `interval`, the virtual age is multiplied by `age_factor`."""

    base: Lifetime
    interval: Array
    age_factor: Array

    @property
    def kinks(self) -> Sequence[Values]:
        return [count * self.interval for count in range(1, 33)]

    def virtual_age(self, t: Array) -> Array:
        done = np.floor(t / self.interval)
        return self._age_after(done) + np.clip(t - done * self.interval, 0.0, self.interval)

    def _hazard(self, t: Array) -> Array:
        return self.base.hazard_at(self.virtual_age(t))

    def _cumulative_hazard(self, t: Array) -> Array:
        done = np.floor(t / self.interval)
        since = self.base.increment(self._age_after(done), np.clip(t - done * self.interval, 0.0, self.interval))
        counts = leading(np.arange(np.fmin(done.max(), _SUMMED)), since.ndim)
        if not len(counts):
            return since
        total = floats(since + weighted(floats(counts < done), self._exposure(counts)).sum(axis=0))
        return total + self._later_exposure(np.maximum(done, _SUMMED)) if (done > _SUMMED).any() else total

    def residual_life(self, age: Array) -> Array:
        """Interval by interval; a geometric series once they are all alike."""
        done, start = np.floor(age / self.interval), self.virtual_age(age)
        first = np.clip((done + 1) * self.interval - age, 0.0, self.interval)
        total, spent = self._lived(start, first), self.base.increment(start, first)
        steps = leading(np.arange(1.0, 17), np.ndim(total))
        for _ in range(_MOST_BLOCKS):
            exposures, lived = self._exposure(done + steps), self._lived(self._age_after(done + steps), self.interval)
            before = spent + np.cumsum(np.insert(exposures[:-1], 0, 0.0, axis=0), axis=0)
            total, spent = total + (np.exp(-before) * lived).sum(axis=0), before[-1] + exposures[-1]
            rest, done = weighted(np.exp(-spent), lived[-1] / -np.expm1(-exposures[-1])), done + len(steps)
            drift = np.abs(exposures[-1] / exposures[0] - 1)
            if not (drift * rest > 1e-10 * (total + rest)).any():
                return floats(total + rest)
        doubt("the mean life under maintenance")
        return floats(total + rest)

    def _age_after(self, count: Values) -> Array:
        return self.age_factor * self.interval * geometric(count, np.log(self.age_factor))

    def _exposure(self, count: Values) -> Array:
        """The hazard of the interval that follows this many maintenances."""
        return self.base.increment(self._age_after(count), self.interval)

    def _later_exposure(self, done: Array) -> Array:
        """The sum of `_exposure` from `_SUMMED` up to `done`, by the midpoint form of Euler and Maclaurin."""
        bends = [self._exposure(end) - self._exposure(end - 1) for end in (floats(_SUMMED), done)]
        smooth = integral(self._exposure, span(_SUMMED - 0.5, done - 0.5))
        return smooth + np.nan_to_num(bends[0] - bends[1], posinf=0.0, neginf=0.0) / 24

    def _lived(self, age: Array, length: Array) -> Array:
        over = span(0.0, length, breaks=[kink - age for kink in self.base.kinks])
        return integral(lambda t: np.exp(-self.base.increment(age, t)), over)
