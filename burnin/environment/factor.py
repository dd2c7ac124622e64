"""The random factor Z by which an environment multiplies hazards."""

from collections.abc import Mapping
from functools import cached_property
from numbers import Real

import numpy as np
from scipy.special import logsumexp

from burnin.errors import InputError
from burnin.lifetimes.combined import HazardScaled
from burnin.lifetimes.families import Exponential
from burnin.lifetimes.forms import ProperDistribution, proper_distribution
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Function, floats
from burnin.numerics.quadrature import log_integral
from burnin.populations.population import Component, Population
from burnin.tables.fields import POSITIVE, Positive
from burnin.tables.table import Table


class Factor(Table):
    """A continuous `law`, or `values` with their `weights`."""

    law: ProperDistribution | None = None
    values: tuple[Positive, ...] = ()
    weights: tuple[Positive, ...] = ()

    def _check(self) -> None:
        if self.law is None and (len(self.values) != len(self.weights) or abs(sum(self.weights) - 1) > 1e-9):
            raise InputError("the weights do not fit. Give one for each value, and make them sum to 1.")

    def population(self, life: Lifetime) -> Population:
        """Units with this life in the laboratory, each in an environment of its own."""
        if self.law is not None:
            return Population(life=life, frailty=self.law)
        lives = (life.given(z) if life.uses_frailty else HazardScaled(life, z) for z in map(floats, self.values))
        kinds = (Component(life=each, weight=weight) for each, weight in zip(lives, self.weights, strict=True))
        return Population(component=tuple(kinds))

    @cached_property
    def exposed(self) -> Population:
        """Its survival to u is L(u) = E exp(-uZ); its hazard is the survivors' mean of Z."""
        return self.population(Exponential(rate=1))

    def log_mean(self, log_function: Function) -> Array:
        """ln E exp(log_function(Z)). The values of Z arrive on a new leading axis, so means nest."""
        if (law := self.law) is not None:
            return log_integral(lambda z: law.log_density(z) + log_function(z), law.range_between(0.0, np.inf))
        terms = [np.log(weight) + log_function(floats(z)) for z, weight in zip(self.values, self.weights, strict=True)]
        return floats(logsumexp(terms, axis=0))

    def log_moment(self, power: int, exposure: Array) -> Array:
        """ln E[Z ** power * exp(-exposure * Z)]."""
        return self.log_mean(lambda z: power * np.log(z) - exposure * z)


def factor(value: object) -> Factor:
    """From a distribution, a table of values and weights, or one number."""
    if isinstance(value, Real):
        return Factor(values=(POSITIVE(value),), weights=(1,))
    if isinstance(value, Mapping) and not {"values", "weights"}.isdisjoint(value):
        return Factor(**value)
    return value if isinstance(value, Factor) else Factor(law=proper_distribution(value))
