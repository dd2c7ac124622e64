"""Changes of environment: a life under stress, its virtual age, and a switch from one life to another."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainValidator

from burnin.errors import InputError, located
from burnin.lifetimes.acceleration import TimeMap
from burnin.lifetimes.forms import Distribution, continuous, proper_distribution
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.tabulated import Tabulated
from burnin.numerics.arrays import Array, Values, floats, log_sum, quietly, weighted
from burnin.numerics.effort import in_full
from burnin.numerics.quadrature import log_integral, span
from burnin.tables.fields import POSITIVE, formula_in
from burnin.tables.table import Table
from burnin.theory.arguments import Plain, plain

_NEW = floats(0.0)


def virtual_age(t: ArrayLike, *, field: object, stress: object) -> Array:
    """The age at which the `field` life has the survival that the `stress` life has at t."""
    mild, harsh = plain(field), plain(stress)
    return harsh.at_ages(lambda t: _matched(mild, harsh, t), t)


def _matched(wanted: Lifetime, known: Lifetime, t: Array) -> Array:
    return np.where(t > 0, wanted.time_to(_NEW, known.increment(_NEW, t)), 0.0)


class Stressed(Table, Lifetime):
    """The `life` of a unit that after the time t has aged by `age`, a formula in t."""

    life: Plain
    age: Annotated[str | float, formula_in(("t",))]

    @cached_property
    def _clock(self) -> TimeMap:
        return TimeMap(age=self.age)

    @cached_property
    def kinks(self) -> Sequence[Values]:
        with quietly():
            return self._clock.kinks(self.life, _NEW)

    def _check(self) -> None:
        _ = self._clock

    def _hazard(self, t: Array) -> Array:
        return self._clock.rate(self.life, _NEW, t)

    def _cumulative_hazard(self, t: Array) -> Array:
        return self._clock.exposure(self.life, _NEW, t)


def _moment(value: object) -> float | Lifetime:
    return POSITIVE(value) if isinstance(value, int | float | np.number | str) else proper_distribution(value)


class ChangePoint(Table, Lifetime):
    """The life `before` until the time `at`, a number or an independent distribution; from then on, `after`.

    `carry` says what the unit brings along: its "age", "nothing", the "statistical" age that has the same survival,
    or a "recalculated" one. In a formula for `after`, z is the time of the change.
    """

    before: Plain
    after: Distribution
    at: Annotated[float | Lifetime, PlainValidator(_moment)]
    carry: Literal["age", "nothing", "statistical", "recalculated"] = "age"

    def carried_age(self, t: ArrayLike) -> Array:
        """The age on the clock of `after` with which a unit enters it, if the change comes at t."""
        age = self.at_ages(self._carried, t)
        if np.isnan(age).any():
            raise InputError('"after" is the milder life here, so no age is equivalent. Use carry = "statistical".')
        return age

    @cached_property
    def kinks(self) -> Sequence[Values]:
        moments = [self.at] if isinstance(self.at, float) else list(self.at.kinks)
        with quietly():
            later = [w + kink for w in [*moments, 0.0] for kink in self._later_kinks(floats(w))]
        return [*self.before.kinks, *moments, *(kink for kink in later if 0 < kink < np.inf)]

    def _check(self) -> None:
        with located("after"), quietly():
            moments = floats([self.at]) if isinstance(self.at, float) else self.at.quantile([0.01, 0.5, 0.99])
            continuous(self.after).given(moments).validate_hazard()
        latest, end = self.at if isinstance(self.at, float) else self.at.support[1], self.after.support[1]
        if self.carry in ("age", "recalculated") and end <= latest and end < np.inf:
            raise InputError(f'"after" has no survivors at {end:g}. Make the change come sooner, or set "carry".', "at")

    def _hazard(self, t: Array) -> Array:
        if isinstance(self.at, Lifetime):
            return np.where(t > 0, self._table.hazard_at(t), self.before.hazard_at(_NEW))
        return np.where(t < self.at, self.before.hazard_at(t), self._since(floats(self.at), t - self.at)[0])

    def _cumulative_hazard(self, t: Array) -> Array:
        if isinstance(self.at, Lifetime):
            return self._table.increment(_NEW, t)
        later = self._since(floats(self.at), t - self.at)[1]
        return self.before.increment(_NEW, np.minimum(t, self.at)) + np.where(t > self.at, later, 0.0)

    def _carried(self, w: Array) -> Array:
        after = self.after.given(w)
        if self.carry == "recalculated":
            gained = _matched(self.before, after, w) - w
            return np.where(gained >= -1e-12 * w, w - _matched(after, self.before, gained), np.nan)
        return _matched(after, self.before, w) if self.carry == "statistical" else w * (self.carry == "age")

    def _later_kinks(self, w: Array) -> list[Values]:
        """How long after a change at w the hazard jumps or bends."""
        start = w if self.carry == "recalculated" else self._carried(w)
        return [kink - start for kink in self.after.given(w).kinks]

    def _since(self, w: Array, u: Array) -> tuple[Array, Array]:
        """The hazard at the time u after a change at w, and how much has accumulated since."""
        after, u = self.after.given(w), np.maximum(u, 0.0)
        if self.carry != "recalculated":
            start = self._carried(w)
            return after.hazard_at(start + u), after.increment(start, u)
        then = _matched(self.before, after, w)
        gained = self.before.time_to(then, after.increment(w, u))
        rate = after.hazard_at(w + u) * self.before.hazard_at(w + gained) / self.before.hazard_at(then + gained)
        return np.fmin(rate, np.inf), self.before.increment(w, gained)

    @cached_property
    def _table(self) -> Tabulated:
        assert isinstance(self.at, Lifetime)
        with quietly(), in_full():
            return Tabulated(self._mixed, float(self.at.middle), self.kinks, most=2e4)

    def _mixed(self, t: Array) -> Array:
        """The hazard, over the time of the change."""
        law = self.at
        assert isinstance(law, Lifetime)
        both = floats([0.0, 1.0])[:, None]

        def log_changed(w: Array, u: Array) -> Array:
            rate, exposure = self._since(w, u)
            alive = law.log_density(w) - self.before.increment(_NEW, w) - exposure
            return np.where(np.isneginf(alive), alive, alive + weighted(both, np.log(rate)))

        # Either end may hold a narrow peak, so each half is integrated from its own end.
        half, later = t[None] / 2, [] if self.after.uses_frailty else self.after.kinks
        marks = [law.middle, *law.kinks, *self.before.kinks]
        marks += [t - kink for kink in later] if self.carry == "nothing" else later
        early = log_integral(lambda w: log_changed(w, t - w), span(0.0, half, breaks=marks))
        late = log_integral(lambda u: log_changed(t - u, u), span(0.0, half, breaks=[t - mark for mark in marks]))
        waiting = -self.before.increment(_NEW, t) - law.increment(_NEW, t)
        unchanged = np.fmax(waiting + weighted(both, np.log(self.before.hazard_at(t))), -np.inf)
        alive, failing = log_sum([early, late, unchanged])
        return floats(np.exp(failing - alive))
