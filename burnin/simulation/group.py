"""Individual units, each with its own kind, frailty, strength and wear limit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import HUGE, Array, Function, Indices, Mask, Values, floats
from burnin.numerics.formula import formula
from burnin.populations.subpopulation import Alike, Subpopulation
from burnin.populations.units import Units
from burnin.populations.wear import Wear
from burnin.populations.work_scale import Scale
from burnin.simulation.chance import TOLERANCE, Chance
from burnin.simulation.hidden import AT_ONCE, depth, drawn, units_with, unplayable

#: The rows of a group's state. The hidden numbers follow, outermost first.
_KIND, _AGE, _STRENGTH, _ROOM, _PRECIPITATED, _HIDDEN = range(6)


@dataclass(frozen=True)
class Group:
    """Units made from `parts`, one to a column of `state`. The properties are views, which can be written to."""

    parts: Sequence[Subpopulation]
    state: Array

    @classmethod
    def made(cls, parts: Sequence[Subpopulation], size: int, chance: Chance, weak: Mask | None = None) -> Self:
        """As production makes them, unless it is settled which are `weak`."""
        logs = floats([part.log_weight for part in parts])
        shares = np.exp(logs - logs.max())

        def kinds(odds: Array) -> Indices:
            return chance.rng.choice(len(parts), size, p=odds / odds.sum())

        if weak is None:
            return cls.of_kinds(parts, kinds(shares), chance)
        marked = np.array([part.weak for part in parts])
        return cls.of_kinds(parts, np.where(weak, kinds(shares * marked), kinds(shares * ~marked)), chance)

    @classmethod
    def of_kinds(cls, parts: Sequence[Subpopulation], kinds: Indices, chance: Chance) -> Self:
        group = cls(parts, np.zeros((_HIDDEN + max(map(depth, parts)), len(kinds))))
        group.state[_KIND] = kinds
        for part, where in group._kinds():
            size = len(where)
            hidden = drawn(part, np.empty((0, size)), chance)
            group.state[_HIDDEN : _HIDDEN + len(hidden), where] = hidden
            units = units_with(part, hidden)
            if units.shocks is not None:
                raise unplayable("they bring the field shocks of another study")
            group.age[where] = units.age
            if units.precipitated.any():
                group.precipitated[where] = chance.happens(units.precipitated, size)
            if isinstance(strength := units.traits.get("strength"), Lifetime):
                margin = strength.given(units.z).time_to(units.proven, chance.exposures(size), TOLERANCE)
                group.strength[where] = units.proven + margin
            if isinstance(wear := units.traits.get("wear"), Wear):
                group.room[where] = wear.mean_limit * chance.exposures(size)
        return group

    def __len__(self) -> int:
        return int(self.state.shape[1])

    def __getitem__(self, where: Indices | Mask) -> "Group":
        """A copy of some of the units."""
        return Group(self.parts, self.state.take(np.flatnonzero(where) if where.dtype == bool else where, axis=1))

    def __setitem__(self, where: Indices | Mask, others: "Group") -> None:
        self.state[:, where] = others.state

    def joined(self, others: "Group") -> "Group":
        return Group(self.parts, np.concatenate([self.state, others.state], axis=1))

    @property
    def age(self) -> Array:
        """The field age that ovens and any earlier use have given them."""
        return floats(self.state[_AGE])

    @property
    def strength(self) -> Array:
        return floats(self.state[_STRENGTH])

    @property
    def room(self) -> Array:
        """The wear that they can still take."""
        return floats(self.state[_ROOM])

    @property
    def precipitated(self) -> Array:
        """1 where a screen has brought the defect out."""
        return floats(self.state[_PRECIPITATED])

    @property
    def weak(self) -> Mask:
        return np.isin(self.state[_KIND], [kind for kind, part in enumerate(self.parts) if part.weak])

    @property
    def units(self) -> Units:
        """The life and traits of each unit, in a group that is all of one kind."""
        return units_with(self.parts[int(self.state[_KIND, 0])], self.state[_HIDDEN:])

    def by_kind(self) -> Iterator[tuple[Indices, "Group"]]:
        """Groups that are all of one kind, and where their units stand in this one."""
        return ((where, self[where]) for _, where in self._kinds())

    def each(self, quantity: Callable[..., Values], *arrays: Values) -> Array:
        """`quantity(group, *arrays)` for every unit, worked out kind by kind."""
        result = np.empty(len(self))
        for where, group in self.by_kind():
            result[where] = quantity(group, *(floats(each)[where] if np.ndim(each) else each for each in arrays))
        return result

    def pace(self, scale: Scale) -> Array:
        """The clock time that each takes for one unit of the scale."""

        def efficiency(group: Group) -> Array:
            units = group.units
            return units.value(units.number_or_formula("efficiency", None))

        return floats(1.0) if scale == "clock" else 1 / self.each(efficiency)

    def catastrophic(self, older: Values, chance: Chance) -> Mask:
        """Which of their failures, once they are this much older, minimal repair cannot mend."""

        def share(group: Group, older: Values) -> Array:
            units = group.units
            return formula(units.number_or_formula("catastrophic_probability", 1.0))(t=group.age + older, z=units.z)

        return chance.happens(self.each(share, older), len(self))

    def distinct(self) -> "Group | None":
        """One unit of each kind and age, unless a hidden number makes every life different."""
        if len(self.state) > _HIDDEN:
            return None
        return self[np.unique(self.state[_KIND] + 1j * self.age, return_index=True)[1]]

    def _kinds(self) -> Iterator[tuple[Subpopulation, Indices]]:
        for kind, part in enumerate(self.parts):
            where = np.flatnonzero(self.state[_KIND] == kind)
            step = len(where) + 1 if isinstance(part, Alike) else AT_ONCE
            yield from ((part, where[start : start + step]) for start in range(0, len(where), step))


def common(values: Values) -> Array:
    """One number in place of equal ones, so that a distribution is evaluated once."""
    array = floats(values)
    return floats(array[0]) if array.ndim and (array == array[0]).all() else array


def whole_cycles(time: Array, exposure: Function, limit: Array) -> Array:
    """The cycle in which `exposure` reaches `limit`. The `time` at which it does may be a rounding error off."""
    nearest = floats(np.round(np.minimum(time, HUGE)))
    return np.where(np.isinf(time), time, np.maximum(nearest + (exposure(nearest) < limit), 1.0))
