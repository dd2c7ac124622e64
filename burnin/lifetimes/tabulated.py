"""A life whose failure rate is costly, and is tabulated once."""

from collections.abc import Sequence

import numpy as np

from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.antiderivative import Antiderivative
from burnin.numerics.arrays import Array, Function, Values
from burnin.numerics.curve import Curve


class Tabulated(Lifetime):
    """A life from a costly hazard, which is followed up to the age `end` or the cumulative hazard `most`."""

    def __init__(
        self, hazard: Function, scale: float, kinks: Sequence[Values] = (), end: float = np.inf, most: float = 1e8
    ) -> None:
        self._kinks = sorted({float(f"{kink:.15g}") for kink in kinks if 0 < kink < np.inf})
        self.curve = Curve(scale, self._kinks, end)
        self.curve.fill(lambda t: t * hazard(t), lambda _: self.curve.total > most)
        self._total = Antiderivative(self._hazard, self.curve.edges)

    @property
    def kinks(self) -> Sequence[Values]:
        return self._kinks

    def _hazard(self, t: Array) -> Array:
        return self.curve(t, per_time=True)

    def _cumulative_hazard(self, t: Array) -> Array:
        total = self._total(t)
        return np.where(np.isnan(total), np.inf, np.maximum(total, 0.0))
