"""What each kind of screen does to individual units."""

from dataclasses import dataclass
from functools import partial, singledispatch

import numpy as np

from burnin.lifetimes.acceleration import Clock, clock
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Mask, Values, floats, weighted
from burnin.numerics.formula import formula
from burnin.numerics.roots import first_reaching
from burnin.populations.wear import Wear
from burnin.screens.burn_in import BurnIn
from burnin.screens.ess import ESS
from burnin.screens.precipitation import Precipitation, RandomVibration, TemperatureCycling
from burnin.screens.screen import Screen
from burnin.screens.shock import Shock
from burnin.simulation.chance import TOLERANCE, Chance, Unplayable
from burnin.simulation.group import Group, common, whole_cycles
from burnin.simulation.shocks import Shocks, forget_wear
from burnin.tables.decisions import decided


@dataclass(frozen=True)
class Screened:
    """Which units were lost, and how much each used of what the screen's other keys put a price on."""

    lost: Mask
    used: dict[str, Values]


@singledispatch
def screened(screen: Screen, group: Group, magnitude: Lifetime | None, chance: Chance) -> Screened:
    """Put the group through the screen, changing its units. `magnitude` is that of random shocks."""
    raise Unplayable(f'a "{screen.kind}" screen cannot be played')


@screened.register
def _burn_in(screen: BurnIn, group: Group, magnitude: Lifetime | None, chance: Chance) -> Screened:
    rate = float(decided(screen.shock_rate))
    oven = _Oven(screen, Shocks(rate, magnitude, in_oven=True) if rate else None, chance)
    stay = group.each(oven.stay)
    if screen.on_failure == "repair":
        repairs, time = group.each(oven.failures), stay
        lost = repairs > (np.inf if screen.max_failures is None else decided(screen.max_failures))
    else:
        lost, time, repairs = oven.until_scrapped(group, stay)
    group.age[~lost] += group[~lost].each(lambda kind: oven.ageing(kind, oven.stay(kind)))
    if rate:
        forget_wear(group, chance)
    billed = stay if screen.billing == "slot" else time
    return Screened(lost, {"cost_per_unit": 1.0, "cost_per_time": billed, "cost_per_repair": repairs})


@screened.register
def _shock(screen: Shock, group: Group, magnitude: Lifetime | None, chance: Chance) -> Screened:
    severity, whole, shocks = float(decided(screen.severity)), np.ones(len(group), bool), np.zeros(len(group))
    for _ in range(int(decided(screen.count))):
        chance.spend(len(group), "shocks")
        shocks += whole
        for where, kind in group.by_kind():
            whole[where] &= _withstands(kind, severity, chance)
            group.room[where] = kind.room
        if isinstance(screen, ESS):
            turned = whole & ~group.weak & chance.happens(formula(screen.induces)(s=severity), len(group))
            weak = [part.weak for part in group.parts].index(True)
            group[turned] = Group.of_kinds(group.parts, np.full(turned.sum(), weak), chance)
    return Screened(~whole, {"cost_per_unit": shocks})


@screened.register
def _cycling(screen: TemperatureCycling, group: Group, magnitude: Lifetime | None, chance: Chance) -> Screened:
    return Screened(_found(screen, group, chance), {"cost_per_unit": 1.0, "cost_per_cycle": decided(screen.cycles)})


@screened.register
def _vibration(screen: RandomVibration, group: Group, magnitude: Lifetime | None, chance: Chance) -> Screened:
    return Screened(_found(screen, group, chance), {"cost_per_unit": 1.0, "cost_per_minute": decided(screen.minutes)})


def _found(screen: Precipitation, group: Group, chance: Chance) -> Mask:
    group.precipitated[group.weak & chance.happens(screen.screening_strength(), len(group))] = 1.0
    return (group.precipitated > 0) & chance.happens(decided(screen.detection), len(group))


def _withstands(group: Group, severity: float, chance: Chance) -> Mask:
    units = group.units
    if "strength" in units.traits:
        return group.strength >= severity
    if isinstance(wear := units.traits.get("wear"), Wear) and wear.screen_increment is not None:
        group.room[:] -= formula(wear.screen_scale)(s=severity) * chance.draw(wear.screen_increment, len(group))
    survival = formula(units.number_or_formula("shock_survival", 1.0))(s=severity, z=units.z)
    return chance.happens(survival, len(group)) & (group.room >= 0)


@dataclass(frozen=True)
class _Oven:
    """Times are oven times. All methods but `until_scrapped` take a group that is all of one kind."""

    screen: BurnIn
    shocks: Shocks | None
    chance: Chance

    def stay(self, group: Group) -> Array:
        """Of a unit that is not taken out."""
        return common(weighted(decided(self.screen.duration), group.pace(self.screen.measured_by)))

    def until_scrapped(self, group: Group, stay: Array) -> tuple[Mask, Array, Array]:
        """Which units are scrapped, when each is taken out, and how often it was repaired."""
        lost, time, repairs = np.zeros(len(group), bool), np.zeros(len(group)), np.zeros(len(group))
        where = np.arange(len(group))
        while len(where):
            self.chance.spend(len(where), "failures in the oven")
            failure = group.each(self._next_failure, time[where])
            time[where], failed = np.minimum(failure, stay[where]), np.isfinite(failure)
            where, group = where[failed], group[failed]
            if self.screen.on_failure == "scrap":
                fatal = np.ones(len(group), bool)
            else:
                fatal = group.catastrophic(group.each(self.ageing, time[where]), self.chance)
            lost[where[fatal]], where, group = True, where[~fatal], group[~fatal]
            repairs[where] += 1
            if self.shocks:
                forget_wear(group, self.chance)
        return lost, time, repairs

    def failures(self, group: Group) -> Array:
        """How often each fails, if every failure is minimally repaired."""
        stay = self.stay(group)
        own = self.chance.events(self._exposure(group, stay), len(group))
        return own + self.shocks.failures(group, 0.0, stay, self.chance) if self.shocks else own

    def ageing(self, group: Group, t: Array) -> Array:
        return self._clock(group).field_time(group.units.life, common(group.age), t)

    def _next_failure(self, group: Group, now: Array) -> Array:
        limit = self._exposure(group, common(now)) + self.chance.exposures(len(group))
        stay, failure = self.stay(group), np.full(len(group), np.inf)
        if (fails := limit < self._exposure(group, stay)).any():
            failing = group[fails]
            exposure = partial(self._clock(failing).exposure, failing.units.life, common(failing.age))
            failure[fails] = first_reaching(exposure, limit[fails], self.stay(failing), TOLERANCE)
            if failing.units.in_cycles:
                failure[fails] = whole_cycles(failure[fails], exposure, limit[fails])
        if self.shocks is None:
            return failure
        length = np.maximum(np.minimum(failure, stay) - now, 0.0)
        return floats(np.minimum(failure, now + self.shocks.wait(group, now, length, self.chance)))

    def _exposure(self, group: Group, t: Array) -> Array:
        return self._clock(group).exposure(group.units.life, common(group.age), t)

    def _clock(self, group: Group) -> Clock:
        units = group.units
        energy = units.traits.get("activation_energy_ev")
        return clock(self.screen.acceleration, units.value(energy) if isinstance(energy, float | str) else None)
