"""Shipped units in service: they fail, and are repaired, maintained and replaced."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from burnin.criteria.policy import Fleet
from burnin.numerics.arrays import HUGE, Array, Indices, Mask, Values, floats
from burnin.populations.work_scale import Scale
from burnin.simulation.chance import TOLERANCE, Chance, Unplayable
from burnin.simulation.factory import Factory, Spares
from burnin.simulation.group import Group, common, whole_cycles
from burnin.simulation.shocks import Shocks, forget_wear

_MOST_CANDIDATES = 1 << 15
#: Once the discount has reached exp(-_WORTHLESS), nothing more counts.
_WORTHLESS = 40.0


class Field(Fleet):
    """A position for each shipped unit. `counts` holds its events, and `worth` their present value.

    `time` and `age` are on the `scale`, whose counter runs on when a unit is changed. `use` is the present value
    of the service given, counted on the scale `use_on`.
    """

    def __init__(
        self, shipped: Group, factory: Factory, chance: Chance, scale: Scale, use_on: Scale, discount: float = 0.0
    ) -> None:
        size, shocks = len(shipped), factory.field_shocks
        self.time, self.age, self.rng, self.swapping = np.zeros(size), np.zeros(size), chance.rng, False
        self.counts: dict[str, Array] = defaultdict(lambda: np.zeros(size))
        self.worth: dict[str, Array] = defaultdict(lambda: np.zeros(size))
        self.shocks = Shocks(shocks.rate, shocks.magnitude) if shocks else None
        self._shipped, self._group = shipped, shipped[np.arange(size)]
        self._spares, self._chance, self._discount = Spares(factory, shipped, chance), chance, discount
        self._running, self._broken = np.ones(size, bool), np.zeros(size, bool)
        self._interval, self._age_factor, self._due = np.inf, 1.0, np.full(size, np.inf)
        self.use, self._scale, self._use_on = np.zeros(size), scale, use_on
        self._in_cycles = factory.population.in_cycles
        self.record("installed")

    def failures(self, until: Values = np.inf) -> Iterator[Indices]:
        for where, length, end in self._stretches(until):
            group = self._group[where]
            pace = group.pace(self._scale)
            wait = group.each(self._wait, self.age[where] * pace, length * pace) / pace
            fails = np.isfinite(wait)
            self._advance(where, group, np.where(fails, wait, length), np.where(fails, self.time[where] + wait, end))
            if len(failed := where[fails]):
                self._broken[failed] = True
                yield failed
                self._work_on(failed[self._broken[failed] & self._running[failed]])

    def mend(self, until: Values) -> None:
        if self.swapping or self._discount or self._in_cycles:
            for failed in self.failures(until):
                self.record("repair", failed)
            return
        # Neither the times nor the order of these failures matter, so each unit's number is drawn at once.
        for where, length, end in self._stretches(until):
            group = self._group[where]
            pace = group.pace(self._scale)
            repairs = group.each(self._repairs, self.age[where] * pace, length * pace)
            self.counts["repair"][where] += repairs
            self.worth["repair"][where] += repairs
            self._advance(where, group, length, end)

    def catastrophic(self, failed: Indices) -> Mask:
        return self._group[failed].catastrophic(self.age[failed] * self.pace(self._scale, failed), self._chance)

    def pace(self, scale: Scale, where: Indices) -> Array:
        """Of the units that are now in these positions."""
        return self._group[where].pace(scale)

    def record(self, event: str, where: Indices | None = None) -> None:
        where = np.flatnonzero(self._running & np.isfinite(self.time)) if where is None else where
        self.counts[event][where] += 1
        self.worth[event][where] += np.exp(-self._discount * self.time[where]) if self._discount else 1.0

    def replace(self, where: Indices) -> None:
        self._group[where] = self._spares.take(len(where))
        self.age[where], self._broken[where], self._due[where] = 0.0, False, self.time[where] + self._interval
        self.record("installed", where)

    def stop(self, where: Indices) -> None:
        self._running[where] = False

    def maintain(self, interval: float, age_factor: float) -> None:
        self._interval, self._age_factor, self._due = interval, age_factor, self.time + interval

    def first_failure(self, until: Values = np.inf) -> Array:
        """When each unit first fails; infinity if that is not before `until`."""
        for failed in self.failures(until):
            self.stop(failed)
        return np.where(self._running, np.inf, self.time)

    def _stretches(self, until: Values) -> Iterator[tuple[Indices, Array, Array]]:
        """The positions with time to go, and the length and end of their run to the next planned stop."""
        until = np.minimum(until, _WORTHLESS / self._discount) if self._discount else until
        limit, where = np.broadcast_to(until, self.time.shape), np.flatnonzero(self._running)
        while len(where := where[self._running[where] & (self.time[where] < limit[where])]):
            self._chance.spend(len(where), "failures and maintenances")
            # Rounding must not put a maintenance just before the end.
            due = self._due[where] < limit[where] * (1 - 1e-11)
            end = np.where(due, self._due[where], limit[where])
            yield where, np.maximum(end - self.time[where], 0.0), end
            if len(reached := where[due & self._running[where] & (self.time[where] >= self._due[where])]):
                self.age[reached] *= self._age_factor
                self._due[reached] += self._interval
                self.record("maintenance", reached)
                self._work_on(reached)

    def _advance(self, where: Indices, group: Group, length: Array, end: Array) -> None:
        rate = self._discount
        served = -np.exp(-rate * self.time[where]) * np.expm1(-rate * length) / rate if rate else length
        self.use[where] += served * (group.pace(self._scale) / group.pace(self._use_on))
        self.age[where] += length
        self.time[where] = end
        if self.shocks:
            forget_wear(group, self._chance)
            self._group.room[where] = group.room

    def _wait(self, group: Group, age: Array, length: Array) -> Array:
        """The clock time to each unit's next failure; infinity if none comes within `length`."""
        limit, wait = self._chance.exposures(len(group)), np.full(len(group), np.inf)
        fails = np.isinf(length)
        if not fails.all():
            fails |= limit < _exposure(group, age, np.minimum(length, HUGE))
        if fails.any():
            failing = group[fails]
            found = failing.units.life.time_to(common(failing.age + age[fails]), limit[fails], TOLERANCE)
            if np.isnan(found).any():
                raise Unplayable("a life is undefined at the ages that the units reach")
            if self._in_cycles:
                found = whole_cycles(found, partial(_exposure, failing, age[fails]), limit[fails])
            wait[fails] = np.minimum(found, length[fails])
        if self.shocks is None:
            return wait
        return floats(np.minimum(wait, self.shocks.wait(group, age, np.minimum(wait, length), self._chance)))

    def _repairs(self, group: Group, age: Array, length: Array) -> Array:
        own = self._chance.events(_exposure(group, age, length), len(group))
        return own + self.shocks.failures(group, age, length, self._chance) if self.shocks else own

    def _work_on(self, where: Indices) -> None:
        """When swapping, try spares until one has survived to each position's virtual age."""
        if not self.swapping:
            return
        self.record("installed", where)
        tries = 1
        while len(where):
            tries = min(tries, max(_MOST_CANDIDATES // len(where), 1))
            self._chance.spend(tries * len(where), "spares that fail before the age at which they are needed")
            spares = self._spares.take(tries * len(where))
            age = np.repeat(self.age[where], tries) * spares.pace(self._scale)
            excess = spares.each(_exposure, 0.0, age) - np.repeat(self._least_exposure(self.age[where]), tries)
            alive = ~(self._chance.exposures(len(age)) < excess)
            if self.shocks:
                alive &= np.isinf(spares.each(partial(self.shocks.wait, chance=self._chance), 0.0, age))
                forget_wear(spares, self._chance)
            found = alive.reshape(-1, tries).any(axis=1)
            first = alive.reshape(-1, tries).argmax(axis=1) + tries * np.arange(len(where))
            self._group[where[found]] = spares[first[found]]
            where, tries = where[~found], 2 * tries

    def _least_exposure(self, age: Array) -> Array:
        """Hazard that every spare meets alike does not change which ones survive, so none need fail of it."""
        if self._distinct is None:
            return np.zeros_like(age)
        samples = [self._distinct[np.array([index])] for index in range(len(self._distinct))]
        exposures = [each.units.life.increment(common(each.age), age * each.pace(self._scale)) for each in samples]
        return floats(np.min(exposures, axis=0))

    @cached_property
    def _distinct(self) -> Group | None:
        return self._shipped.distinct()


def _exposure(group: Group, age: Values, length: Array) -> Array:
    return group.units.life.increment(common(group.age + age), common(length))
