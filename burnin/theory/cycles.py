"""Lives counted in whole cycles or demands."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError, located
from burnin.lifetimes.families import Exponential, Never
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.antiderivative import Antiderivative
from burnin.numerics.arrays import Array, Mask, Values, floats, weighted
from burnin.numerics.formula import formula
from burnin.numerics.sums import midpoint_error
from burnin.populations.mixture import Stated
from burnin.populations.nested import classes_of
from burnin.populations.subpopulation import Subpopulation
from burnin.populations.traits import CYCLES
from burnin.tables.fields import NON_NEGATIVE, SHARE, check_range, formula_in
from burnin.theory.arguments import plain

_FEWEST_LISTED, _MOST_LISTED = 128, 1 << 22
#: A formula is tried cycle by cycle up to here, which is as far as sums go term by term.
_TRIED = 16_000
#: The value midway between six others.
_MIDWAY = np.array([3, -25, 150, 150, -25, 3]) / 256


class Cycles(Stated):
    """A life of 1, 2, 3 or more cycles. Give one key; a formula is in the cycle's number k.

    `life` is a continuous life or population, rounded up. `probability` is the chance that a unit which starts
    cycle k fails in it. `exposure` is minus the logarithm of the chance that it does not.
    """

    life: Annotated[Lifetime | None, PlainValidator(plain)] = None
    probability: Annotated[float | str | None, formula_in(None, SHARE)] = None
    exposure: Annotated[float | str | None, formula_in(None, NON_NEGATIVE)] = None

    def _build(self) -> Sequence[Subpopulation]:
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
        rough = [*(kink for kink in kinks if kink < _MOST_LISTED), self._last_rough(kinks)]
        self._listed = int(max(_FEWEST_LISTED, max(rough) + 4))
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

    def _last_rough(self, kinks: Sequence[float]) -> float:
        """The last cycle that some unit reaches and about which the formula is too rough for Euler-Maclaurin."""

        def rough(k: Array) -> Mask:
            guess = _MIDWAY @ self._exposure(k + np.arange(-2.0, 4.0)[:, None])
            smooth = np.abs(self._exposure(k + 0.5) - guess) <= 1e-8 * np.abs(guess) + 1e-15
            return np.asarray(np.isfinite(guess) & ~smooth & (np.abs(k - floats(kinks)[:, None]) > 4).all(axis=0))

        for start in (_FEWEST_LISTED, _TRIED, *(np.ceil(kink) + 5 for kink in kinks if 0 < kink < _MOST_LISTED)):
            k = start + np.arange(32.0)
            turns = np.abs(np.diff(np.sign(np.diff(self._exposure(k))))) > 0
            if turns.sum() > 2 and rough(k).any():
                raise InputError(
                    "the formula alternates from cycle to cycle, and only a smooth one can be summed. Count one "
                    "round of the pattern as a cycle, with the sum of its exposures."
                )
        k = np.arange(1.0, _TRIED)
        return float(k[rough(k) & (np.cumsum(self._exposure(k)) < 750)].max(initial=0.0))

    def _hazard(self, t: Array) -> Array:
        return self._exposure(np.where(t < self._listed, np.floor(t) + 1, t + 0.5))

    def _cumulative_hazard(self, t: Array) -> Array:
        done = np.fmin(t, self._listed).astype(int)
        total = self._sums[done] + weighted(t - done, self._steps[done])
        if (late := t > self._listed).any():
            smooth = self._offset + self._beyond(floats(t - self._listed)) - midpoint_error(self._exposure, t + 0.5)
            total = np.where(late, np.where(np.isfinite(smooth), smooth, np.inf), total)
        return floats(total)
