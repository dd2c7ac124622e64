"""Criteria that punish a bad individual unit, which the population's mean hides."""

from typing import Annotated

import numpy as np

from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, weighted
from burnin.numerics.formula import formula
from burnin.numerics.quadrature import integral, span
from burnin.populations.units import Units
from burnin.tables.fields import Level, formula_in
from burnin.tables.table import Table


class Risk(Table):
    """`loss` is a formula in x, a failure rate. The units beyond the `level` quantile are the worst."""

    loss: Annotated[float | str, formula_in(("x",))] = "x**2"
    level: Level = 0.9

    def hazard_loss(self, units: Units, length: Array | Lifetime) -> Array:
        """The loss on the failure rate of like units, averaged over a mission of this length."""
        loss = formula(self.loss)
        if not isinstance(length, Lifetime):
            return integral(lambda t: loss(x=units.hazard(t)), span(0.0, length, breaks=units.kinks())) / length

        def weighted_loss(t: Array) -> Array:
            # Age t counts in every mission that lasts longer, with the weight 1 / length.
            weight = integral(lambda y: np.exp(length.log_density(y)) / y, length.range_between(t, np.inf))
            return weighted(weight, loss(x=units.hazard(t)))

        breaks = [*units.kinks(), *length.kinks]
        return integral(weighted_loss, span(0.0, length.support[1], length.middle, breaks))

    def life_loss(self, units: Units) -> Array:
        """The loss on the reciprocal of their mean residual life."""
        return formula(self.loss)(x=1 / units.residual_life())
