"""The inverse problem: the life of one unit, from that of the population and an assumed frailty."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from burnin.errors import InputError
from burnin.lifetimes.families import Exponential
from burnin.lifetimes.forms import ProperDistribution
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.tabulated import Tabulated
from burnin.numerics.arrays import Array, Values, floats, quietly
from burnin.numerics.effort import in_full
from burnin.populations.population import Population
from burnin.tables.table import Table
from burnin.theory.arguments import Plain

_NEW = floats(0.0)


class Baseline(Table, Lifetime):
    """The life that, under this `frailty`, gives a population with the `observed` life."""

    observed: Plain
    frailty: ProperDistribution
    frailty_acts: Literal["hazard", "additive"] = "hazard"

    @cached_property
    def _selection(self) -> Lifetime:
        """Its survival is the frailty's Laplace transform, and its hazard the survivors' mean frailty."""
        mixed = Population(life=Exponential(rate=1), frailty=self.frailty)
        with quietly(), in_full():
            return Tabulated(mixed.hazard_at, 1 / float(self.frailty.middle), most=2e4)

    @property
    def kinks(self) -> Sequence[Values]:
        return self.observed.kinks

    def _check(self) -> None:
        if self.frailty_acts == "additive":
            with quietly():
                marks = [life.time_to(_NEW, np.geomspace(1e-12, 100, 300)) for life in (self.observed, self._selection)]
                t = np.union1d(*marks)
                wrong = (self.observed.hazard_at(t) < self._selection.hazard_at(t) * (1 - 1e-8)) & (t < np.inf)
            if wrong.any():
                raise InputError(
                    f"near t = {t[wrong][0]:.3g} it adds more than the observed failure rate. Assume a smaller one.",
                    "frailty",
                )

    def _hazard(self, t: Array) -> Array:
        if self.frailty_acts == "additive":
            return np.maximum(self.observed.hazard_at(t) - self._selection.hazard_at(t), 0.0)
        spent = self._cumulative_hazard(t)
        return np.where(np.isinf(spent), np.inf, self.observed.hazard_at(t) / self._selection.hazard_at(spent))

    def _cumulative_hazard(self, t: Array) -> Array:
        seen = self.observed.increment(_NEW, t)
        if self.frailty_acts == "additive":
            return np.maximum(seen - self._selection.increment(_NEW, t), 0.0)
        return np.where(seen > 0, self._selection.time_to(_NEW, seen), 0.0)
