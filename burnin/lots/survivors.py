"""How many weak units a screened lot still holds."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from burnin.criteria.lot import Fate, Lot, fates
from burnin.errors import InputError, located
from burnin.numerics.arrays import Array, Values, floats, quietly
from burnin.numerics.binomial import exactly, tails
from burnin.populations.mixture import Mixture, checked_population
from burnin.tables.fields import COUNT

#: A mean for a count that is some number for sure, plus a binomial with n, p and 1 - p.
_Given = Callable[[Values, Values, Values, Values], Values]


class WeakSurvivors:
    """The distribution of the number of weak units that ship from one `lot`.

    `shipped` is `plan.shipped` or `population.survivors(age)`. With `failures`, it is the distribution once
    that many units of the lot are known to have been scrapped.
    """

    def __init__(self, shipped: Mixture, lot: Lot, failures: int | None = None) -> None:
        if not isinstance(lot, Lot):
            raise InputError("this is not a lot. Pass a Lot(size=...), or study.lot.", "lot")
        if not any(part.weak for part in checked_population(shipped).parts):
            raise InputError("no unit is weak. Mark a component with weak = true, or set weak_above under a frailty.")
        with quietly():
            with located("lot"):
                lot.suits(shipped)
            self._lot, (self._weak, self._sound) = lot, fates(shipped)
            with located("failures"):
                self._failures = None if failures is None else COUNT(failures)
                self._left = lot.size - (self._failures or 0.0)
                self._started_weak = self._fixed_part()

    def mean(self) -> float:
        """The expected number."""
        return self._mean(lambda sure, n, p, q: sure + n * p)

    def probability(self, count: ArrayLike) -> Array:
        """The chance of exactly `count`."""
        return self._at(count, exactly)

    def at_most(self, count: ArrayLike) -> Array:
        """The chance of `count` or fewer."""
        return self._at(count, lambda *binomial: tails(*binomial)[0])

    def more_than(self, count: ArrayLike) -> Array:
        """The chance of more than `count`, exact however small."""
        return self._at(count, lambda *binomial: tails(*binomial)[1])

    def _at(self, count: ArrayLike, chance: _Given) -> Array:
        def one(k: float) -> float:
            return min(self._mean(lambda sure, n, p, q: chance(k - sure, n, p, q), k), 1.0)

        with located("count"):
            counts = [COUNT(each) for each in np.ravel(np.asarray(count, dtype=object))]
        return floats([one(k) for k in counts]).reshape(np.shape(count))[()]

    def _mean(self, given: _Given, near: float = 0.0) -> float:
        lot, left, seen = self._lot, self._left, self._failures is not None
        if not left:
            return float(given(0.0, 0.0, 0.0, 1.0))

        def drawn(fate: Fate) -> Array:
            return floats(given(0.0, left, *fate.is_bad()))

        with quietly():
            if lot.weak_count is None:
                return float(lot.over_lots(drawn, self._weak, self._sound, [(0, (near + 0.5) / left)], self._failures))
            # Any further weak units started sound, and were made weak by a screen.
            sure, weights = self._started_weak
            fate = self._sound._replace(lost=0.0) if seen else self._sound
            made = fate.is_bad() if fate.total else (0.0, 1.0)
            return float((weights * given(sure, left - sure if seen else lot.size - lot.weak_count, *made)).sum())

    def _fixed_part(self) -> tuple[Array, Array]:
        """The numbers of survivors that can have started as a fixed lot's weak units, and the chance of each.

        Refuses a number of failures that cannot occur.
        """
        lot, failures, count = self._lot, self._failures, self._lot.weak_count
        counts, logs, rest = floats([0.0]), floats([0.0]), self._sound.joined(self._weak)
        if count is not None:
            counts, rest = floats(np.arange(count + 1)), self._sound.shares()
            logs = exactly(counts, count, *self._weak.is_bad(), log=True)
        if failures is not None:
            logs += exactly(self._left - counts, lot.size - (count or 0), rest.bad + rest.good, rest.lost, log=True)
        if not logs.max() > -np.inf:
            raise InputError(f"these screens cannot scrap {failures:,.0f} units of this lot. Check the count.")
        weights = np.exp(logs - logs.max())
        return counts[weights > 0], weights[weights > 0] / weights.sum()
