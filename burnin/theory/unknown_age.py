"""Used or stored stock: every unit works, and has an age that nobody knows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from burnin.errors import InputError
from burnin.lifetimes.combined import Aged
from burnin.lifetimes.forms import ProperDistribution
from burnin.numerics.arrays import Array, Values, floats, log_sum
from burnin.numerics.effort import Effort, with_effort
from burnin.populations.mixture import Stated
from burnin.populations.nested import classes_of
from burnin.populations.subpopulation import Alike, Continuous, Subpopulation
from burnin.populations.units import Passage, Units
from burnin.theory.arguments import Plain


class UnknownAge(Stated):
    """Units that had the `life` when new. `age` is the distribution of ages among those that work now."""

    life: Plain
    age: ProperDistribution

    def _build(self) -> Sequence[Subpopulation]:
        def log_share_at(number: int, age: Array) -> Values:
            logs = [kind.log_share + _aged(kind, age)[0] for kind in kinds] if len(kinds) > 1 else [0.0]
            return np.fmax(logs[number] - log_sum(logs), -np.inf)

        kinds = classes_of(self.life, {})
        parts = [
            _Stock(
                name=kind.name,
                weak=kind.weak,
                traits=kind.traits,
                law=self.age,
                given=partial(lambda kind, age: _aged(kind, age)[1], kind),
                breaks=self.life.kinks,
                kinked=bool(kind.typical().kinks()),
                log_share_at=partial(log_share_at, number),
            ).located()
            for number, kind in enumerate(kinds)
        ]
        return [replace(part, log_share=part.log_mass) for part in parts]

    def _check(self) -> None:
        if self.age.support[1] > (end := self.life.support[1]):
            raise InputError(f"no unit lives beyond {end:g}. Give ages that end there or sooner.", "age")


def _aged(kind: Subpopulation, age: Array) -> tuple[Array, Subpopulation]:
    """Field shocks start now, so they have no part in the past."""
    past = Passage(lambda units: (-units.life.increment(units.age, age), replace(units, age=units.age + age)))
    return kind.through([past])


@dataclass(frozen=True, eq=False)
class _Watched(Aged):
    """A life that notes how far its kinks lie beyond each age at which it is read."""

    gaps: list[Values]

    def _hazard(self, t: Array) -> Array:
        self.gaps.extend(kink - t for kink in self.kinks)
        return super()._hazard(t)

    def increment(self, age: Array, t: Array) -> Array:
        self.gaps.extend(kink - end for kink in self.kinks for end in (age, age + t))
        return super().increment(age, t)


@dataclass(frozen=True, kw_only=True)
class _Stock(Continuous):
    """The hidden number is the age. Older units are more often of the stronger kinds."""

    kinked: bool

    def located(self) -> Self:
        bent = replace(self, breaks=[*self.breaks, *self._bends(lambda given: 0.0)])
        return replace(Continuous.located(bent), breaks=self.breaks)

    def _average(self, quantity: Callable[[Subpopulation], Values]) -> Array:
        return Continuous._average(self.split_at(self._bends(quantity)), quantity)

    def _bends(self, quantity: Callable[[Subpopulation], Values]) -> list[Values]:
        """The ages from which a unit just reaches a kink of its life, in its passages or in the quantity.

        They differ from plan to plan. A dry run on a new unit shows how far its life is read.
        """
        if not self.kinked:
            return []
        found: list[Values] = []

        def watched(alike: Alike) -> Alike:
            traits = {key: value for key, value in alike.traits.items() if key != "catastrophic_probability"}
            life = _Watched(alike.units.life, floats(0.0), found)
            return replace(alike, units=replace(alike.units, life=life, traits=traits))

        with with_effort(Effort.SHAPE):
            log_pass, left = self.given(floats(0.0)).divided(watched).through(self.passages)
            batch = np.ndim(log_pass + quantity(left))
        return [*{np.array(bend).tobytes(): bend for bend in found if np.ndim(bend) <= batch}.values()]

    def ranked(self, rank: Array) -> Units:
        return self._passed(self.given(self._quantile(rank)).ranked(rank))

    def _jumps(self, severity: Array) -> Sequence[Values]:
        return []

    def _shocked(self, severity: Array) -> Self:
        return self
