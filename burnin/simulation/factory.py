"""Making units and screening them: those that are counted, and the spares that replace them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burnin.numerics.arrays import Array, Mask
from burnin.populations.field_shocks import FieldShocks
from burnin.populations.mixture import Mixture
from burnin.screens.screen import Screen
from burnin.simulation.chance import Chance
from burnin.simulation.group import Group
from burnin.simulation.screens import screened

_LARGEST_BATCH = 1 << 15


@dataclass(frozen=True)
class Batch:
    """The units that ship. The arrays have an entry for each unit started; `used` goes by screen and price key."""

    shipped: Group
    ships: Mask
    born_weak: Mask
    used: dict[tuple[str, str], Array]


@dataclass(frozen=True)
class Factory:
    """A population and a line of screens, with every decision put in."""

    population: Mixture
    screens: Sequence[Screen]
    field_shocks: FieldShocks | None

    def batch(self, size: int, chance: Chance, weak: Mask | None = None) -> Batch:
        group = Group.made(self.population.parts, size, chance, weak)
        born_weak, where, used = group.weak, np.arange(size), {}
        for screen in self.screens:
            result = screened(screen, group, self.field_shocks.magnitude if self.field_shocks else None, chance)
            for key, amount in {**result.used, "cost_per_scrap": result.lost}.items():
                used[screen.label, key] = np.zeros(size)
                used[screen.label, key][where] = amount
            where, group = where[~result.lost], group[~result.lost]
        return Batch(group, np.bincount(where, minlength=size) > 0, born_weak, used)


class Spares:
    """A stock of screened units, which the factory refills."""

    def __init__(self, factory: Factory, like: Group, chance: Chance) -> None:
        self._factory, self._chance = factory, chance
        self._stock, self._taken = like[np.arange(0)], 0
        self._started = self._shipped = 1

    def take(self, count: int) -> Group:
        while (short := self._taken + count - len(self._stock)) > 0:
            size = min(int(1.05 * short * self._started / self._shipped) + 512, _LARGEST_BATCH)
            self._chance.spend(2 * size, "spare units")
            made = self._factory.batch(size, self._chance).shipped
            self._stock, self._taken = self._stock[np.arange(self._taken, len(self._stock))].joined(made), 0
            self._started, self._shipped = self._started + size, self._shipped + len(made)
        self._taken += count
        return self._stock[np.arange(self._taken - count, self._taken)]
