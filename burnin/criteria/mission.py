"""What the shipped units are asked to do, and how well they do it."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, floats, weighted
from burnin.numerics.formula import formula
from burnin.numerics.quadrature import integral
from burnin.populations.mixture import Mixture
from burnin.populations.traits import Length, length_in
from burnin.populations.units import Units
from burnin.populations.work_scale import Scale
from burnin.tables.fields import FINITE, POSITIVE, NonNegative, formula_in
from burnin.tables.table import Table


class Mission(Table):
    """A stretch of field use from the moment of shipping, and its prices.

    The methods give a figure for like units, which use their own value of a key where they have one.
    """

    duration: Annotated[Length | None, length_in()] = None
    failure_cost: NonNegative = 0.0
    success_gain: NonNegative = 0.0
    repair_cost: NonNegative = 0.0
    replacement_cost: NonNegative = 0.0
    gain_per_time: Annotated[float | str, formula_in(("t",), FINITE)] = 0.0
    job_time: Annotated[float | str | None, formula_in((), POSITIVE)] = None
    measured_by: Scale = "clock"

    @property
    def fixed_length(self) -> float:
        return self.duration if isinstance(self.duration, float) else np.nan

    def length(self, units: Units) -> Array | Lifetime:
        length = units.traits.get("mission_duration", self.duration)
        assert isinstance(length, float | str | np.ndarray | Lifetime)
        return units.value(length) if isinstance(length, float | str) else length

    def failure_probability(self, units: Units) -> Array:
        return self._at_end(units, lambda exposure: -np.expm1(-exposure))

    def reliability(self, units: Units) -> Array:
        return self._at_end(units, lambda exposure: np.exp(-exposure))

    def repairs(self, units: Units) -> Array:
        """Minimal repair leaves a unit as it was, so its failures are Poisson with its own hazard."""
        length = self.length(units)
        return (
            length.expectation(units.failures, units.kinks())
            if isinstance(length, Lifetime)
            else units.failures(length)
        )

    def replacements(self, shipped: Mixture) -> Array:
        """The failures when a fresh unit replaces each. All units must have the same mission."""
        length = shipped.parts[0].traits.get("mission_duration", self.duration)
        if isinstance(length, Lifetime):
            # Far beyond any likely length, the count is a straight line.
            short, long = length.middle * 1e-30, length.middle * 1e30
            return length.expectation(lambda t: shipped.renewals(np.clip(t, short, long)) * np.maximum(t / long, 1.0))
        return shipped.renewals(floats(length))

    def gain(self, units: Units) -> Array:
        """The income over the whole life that is left. In `gain_per_time`, t is the unit's total age."""
        income = formula(units.number_or_formula("gain_per_time", self.gain_per_time))
        if "t" not in income.names:
            rate = income(z=units.z)
            return weighted(rate, units.residual_life()) if rate.any() else rate

        def earning(t: Array) -> Array:
            return weighted(np.exp(-units.exposure(t)), income(t=units.age + t, z=units.z))

        breaks = [kink - units.age for kink in income.kinks("t", z=units.z)]
        return units.remaining.over_residual_life(floats(0.0), lambda over: integral(earning, over), *breaks)

    def jobs(self, units: Units) -> Array:
        """The sum of the survival at whole numbers of jobs."""
        job = units.value(units.number_or_formula("job_time", self.job_time))
        return weighted(np.exp(-units.exposure(job)), units.older(job).cycles_started(job))

    def _at_end(self, units: Units, outcome: Callable[[Array], Array]) -> Array:
        length = self.length(units)
        if isinstance(length, Lifetime):
            return length.expectation(lambda t: outcome(units.exposure(t)), units.kinks())
        return outcome(units.exposure(length))
