"""Shocks that arrive at random, in the field or in an oven."""

from dataclasses import dataclass

import numpy as np

from burnin.lifetimes.forms import running_total
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import HUGE, Array, Values, floats, weighted
from burnin.numerics.formula import formula
from burnin.populations.wear import Wear
from burnin.simulation.chance import TOLERANCE, Chance
from burnin.simulation.group import Group, common

#: When few units are left, each takes several shocks in a round, up to this many in all.
_AT_ONCE = 1 << 12


@dataclass(frozen=True)
class Shocks:
    """A Poisson process of `rate`, a number or a formula in t. The methods take a group that is all of one kind."""

    rate: float | str
    magnitude: Lifetime | None
    in_oven: bool = False

    def fatal_share(self, group: Group) -> Array:
        """The share of the shocks that are above each unit's strength."""
        if self.magnitude is None or "strength" not in group.units.traits:
            return floats(0.0)
        return np.exp(-self.magnitude.increment(floats(0.0), group.strength))

    def wait(self, group: Group, start: Values, length: Values, chance: Chance) -> Array:
        """The time from `start` until a shock fails each unit; infinity if none does within `length`."""
        start, length = start + np.zeros(len(group)), length + np.zeros(len(group))
        if isinstance(wear := group.units.traits.get("wear"), Wear):
            return self._worn(wear, group.room, start, length, chance)
        return _Stream(self.rate, start, length).time_to(chance.exposures(len(group)) / self.fatal_share(group))

    def failures(self, group: Group, start: Values, length: Values, chance: Chance) -> Array:
        """How often shocks fail each unit within `length`, if it is minimally repaired."""
        start, length = start + np.zeros(len(group)), length + np.zeros(len(group))
        if not isinstance(wear := group.units.traits.get("wear"), Wear):
            return chance.events(weighted(self.fatal_share(group), _Stream(self.rate, start, length).mean), len(group))
        count, where, room = np.zeros(len(group)), np.arange(len(group)), group.room
        while len(where):
            chance.spend(len(where), "shocks")
            wait = self._worn(wear, room, start, length, chance)
            hit = np.isfinite(wait)
            where, start, length = where[hit], (start + wait)[hit], (length - wait)[hit]
            count[where] += 1
            room = wear.mean_limit * chance.exposures(len(where))
        return count

    def _worn(self, wear: Wear, room: Array, start: Array, length: Array, chance: Chance) -> Array:
        """The shocks that kill at once and those that add wear are two independent streams."""
        kill = float(formula(wear.field_kill_probability)(t=0.0)) if self.in_oven else wear.field_kill_probability
        wait = np.full(len(room), np.inf)
        if kill != 0:
            wait = _Stream(f"({self.rate})*({kill})", start, length).time_to(chance.exposures(len(room)))
        if wear.field_increment is None:
            return wait
        wearing = _Stream(f"({self.rate})*(1 - ({kill}))", start, np.minimum(wait, length))
        where, room, passed, most = np.arange(len(room)), room.copy(), np.zeros(len(room)), wearing.mean
        steps = 1
        while len(where):
            chance.spend(steps * len(where), "shocks")
            added = chance.draw(wear.field_increment, steps * len(where)).reshape(steps, -1).cumsum(axis=0)
            passed[where] += chance.rng.standard_gamma(np.minimum((added <= room[where]).sum(axis=0) + 1, steps))
            room[where] -= added[-1]
            where = where[(room[where] >= 0) & (passed[where] < most[where])]
            steps = min(2 * steps, _AT_ONCE // (len(where) + 1) + 1)
        return floats(np.minimum(wait, wearing.time_to(passed)))


class _Stream:
    """Each unit's own Poisson arrivals, from `start` for `length`. `mean` is their expected number."""

    def __init__(self, rate: float | str, start: Array, length: Array) -> None:
        self._total, self._start = running_total(hazard=rate), start
        self.mean = self._total.increment(common(start), common(np.minimum(length, HUGE))) + np.zeros_like(start)

    def time_to(self, expected: Array) -> Array:
        """When this many are expected; infinity if that is after the end."""
        wait = np.full(len(expected), np.inf)
        if (hit := expected < self.mean).any():
            wait[hit] = self._total.time_to(common(self._start[hit]), expected[hit], TOLERANCE)
        return wait


def forget_wear(group: Group, chance: Chance) -> None:
    """After running among shocks. The limit is exponential, so what is left of it is like a new one."""
    if any("wear" in part.traits for part in group.parts):
        limits = group.each(lambda kind: getattr(kind.units.traits.get("wear"), "mean_limit", 0.0))
        group.room[:] = limits * chance.exposures(len(group))
