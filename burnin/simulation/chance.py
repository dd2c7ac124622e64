"""Random draws, and the limit on work that keeps a simulation from running for ever."""

import numpy as np

from burnin.lifetimes.families import Gamma
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Mask, Values, floats

#: The relative accuracy of a drawn time.
TOLERANCE = 1e-10
_STEPS_PER_UNIT = 500
#: A round takes as long as this many steps, however few units are in it.
_ROUND = 1000


class Unplayable(Exception):
    """A part of the plan cannot be simulated. The message says why."""


class Chance:
    """The random numbers, and the allowance of steps, for one job on this many units."""

    def __init__(self, seed: np.random.SeedSequence, units: int) -> None:
        self.rng = np.random.default_rng(seed)
        self._steps = _STEPS_PER_UNIT * max(units, 8192)

    def spend(self, steps: int, what: str) -> None:
        self._steps -= steps + _ROUND
        if self._steps < 0:
            raise Unplayable(f"there are too many {what} to play one by one")

    def happens(self, probability: Values, size: int) -> Mask:
        return self.rng.random(size) < probability

    def exposures(self, size: int) -> Array:
        """The hazard that each unit withstands before it fails."""
        return self.rng.standard_exponential(size)

    def draw(self, law: Lifetime, size: int) -> Array:
        """From a distribution that is the same for all."""
        if isinstance(law, Gamma):  # its inverse is slow
            return self.rng.gamma(law.shape, law.scale, size)
        return law.inverse_cumulative_hazard(self.exposures(size))

    def events(self, mean: Values, size: int) -> Array:
        """Poisson counts. One too large to draw is as good as its mean."""
        huge = ~(floats(mean) < 1e15)
        return np.where(huge, mean, self.rng.poisson(np.where(huge, 0.0, mean), size))
