"""Lives counted in whole cycles or demands."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError, located
from burnin.lifetimes.families import Exponential, Never
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.antiderivative import Antiderivative
from burnin.numerics.arrays import Array, Values, floats, quietly, weighted
from burnin.numerics.formula import formula
from burnin.numerics.sums import midpoint_error
from burnin.populations.mixture import Mixture
from burnin.populations.nested import classes_of
from burnin.populations.subpopulation import Subpopulation
from burnin.populations.traits import CYCLES
from burnin.tables.fields import NON_NEGATIVE, SHARE, check_range, formula_in
from burnin.tables.table import Table
from burnin.theory.arguments import plain

_FEWEST_LISTED, _MOST_LISTED = 128, 1 << 22


class Cycles(Table, Mixture):
    """A life of 1, 2, 3 or more cycles. Give one key; a formula is in the cycle's number k.

    `life` is a continuous life or population, rounded up. `probability` is the chance that a unit which starts
    cycle k fails in it. `exposure` is minus the logarithm of the chance that it does not.
    """

    life: Annotated[Lifetime | None, PlainValidator(plain)] = None
    probability: Annotated[float | str | None, formula_in(None, SHARE)] = None
    exposure: Annotated[float | str | None, formula_in(None, NON_NEGATIVE)] = None

    @property
    def parts(self) -> Sequence[Subpopulation]:
        return self._parts

    @cached_property
    def _parts(self) -> list[Subpopulation]:
        with quietly():
            if self.life is not None:
                return classes_of(self.life, {CYCLES: 1.0})
            text = f"-log1p(-min({self.probability}, 1))" if self.exposure is None else str(self.exposure)
            if formula(text).names or (rate := float(formula(text)())) == np.inf:
                return classes_of(_Stepwise(text), {CYCLES: 1.0})
            return classes_of(Exponential(rate=rate) if rate else Never(), {CYCLES: 1.0})

    def _check(self) -> None:
        if [self.life, self.probability, self.exposure].count(None) != 2:
            raise InputError('one key describes the cycles. Give "life", "probability" or "exposure".')
        for key, domain in (("probability", SHARE), ("exposure", NON_NEGATIVE)):
            with located(key):
                formula(source := getattr(self, key) or 0.0).restricted_to(["k"])
            check_range(key, source, domain, "k", np.unique(np.round(np.geomspace(1, 1e15, 1000))))
        _ = self.parts


class _Stepwise(Lifetime):
    """Its cumulative hazard at whole ages is the sum of the exposures: listed at first, then by Euler-Maclaurin."""

    def __init__(self, exposure: str) -> None:
        self._formula = formula(exposure)
        kinks = [float(kink) for kink in self._formula.kinks("k")]
        self._listed = int(max([_FEWEST_LISTED, *(kink + 4 for kink in kinks if kink < _MOST_LISTED)]))
        self._steps = self._exposure(np.arange(1.0, self._listed + 2))
        self._sums = np.append(0.0, np.cumsum(self._steps))
        self._kinks = [*kinks, float(_FEWEST_LISTED), float(self._listed)]
        start = self._listed + 0.5
        self._beyond = Antiderivative(lambda x: self._exposure(start + x), [k - start for k in kinks if k > start])
        self._offset = self._sums[self._listed] + midpoint_error(self._exposure, start)

    @property
    def kinks(self) -> Sequence[Values]:
        return self._kinks

    @property
    def support(self) -> tuple[float, float]:
        certain = np.isinf(self._steps)
        return 0.0, float(np.argmax(certain) + 1) if certain.any() else np.inf

    def _exposure(self, k: Array) -> Array:
        return np.maximum(self._formula(k=k) + np.zeros_like(k), 0.0)

    def _hazard(self, t: Array) -> Array:
        return self._exposure(np.where(t < self._listed, np.floor(t) + 1, t + 0.5))

    def _cumulative_hazard(self, t: Array) -> Array:
        done = np.fmin(t, self._listed).astype(int)
        total = self._sums[done] + weighted(t - done, self._steps[done])
        if (late := t > self._listed).any():
            smooth = self._offset + self._beyond(floats(t - self._listed)) - midpoint_error(self._exposure, t + 0.5)
            total = np.where(late, np.where(np.isfinite(smooth), smooth, np.inf), total)
        return floats(total)
