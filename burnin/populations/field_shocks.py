"""Shocks that units meet in service."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError, located
from burnin.lifetimes.forms import proper_size, running_total, size
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, floats, quietly
from burnin.numerics.formula import formula
from burnin.populations.mixture import Mixture, Survivors
from burnin.populations.subpopulation import Alike, Strengths, Subpopulation
from burnin.populations.wear import Wear
from burnin.tables.fields import NON_NEGATIVE, formula_in
from burnin.tables.table import Table


class FieldShocks(Table):
    """Shocks come as a Poisson process of `rate`, a number or a formula in field time t.

    A unit with a strength fails at the first whose `magnitude` is above it. A unit with wear follows its own keys.
    """

    rate: Annotated[float | str, formula_in(("t",), NON_NEGATIVE)]
    magnitude: Annotated[Lifetime | None, PlainValidator(size)] = None

    def acting_on(self, population: Mixture) -> Mixture:
        """The population with this failure mode added. Each strength becomes a subpopulation."""
        parts = []
        with quietly():
            for part in population.parts:
                self._suits(part)
                divided = part.divided(self._exposed)
                parts.append(divided.located() if isinstance(divided, Strengths) else divided)
        return Survivors(parts)

    def _check(self) -> None:
        with located("rate"):
            running_total(hazard=self.rate)
        if self.magnitude is not None and self.magnitude.uses_frailty:
            raise InputError("z cannot be used here. Write the formula in s alone.", "magnitude")

    def _suits(self, part: Subpopulation) -> None:
        strength = part.traits.get("strength")
        if isinstance(strength, Lifetime):
            if self.magnitude is None:
                raise InputError(f'the key "magnitude" is missing, and "{part.name}" has a strength. Add it.')
            with located(f'the strength of "{part.name}"'):
                proper_size(strength.given(part.typical().z))

    def _exposed(self, part: Alike) -> Subpopulation:
        units, magnitude = part.units, self.magnitude
        strength, wear = part.traits.get("strength"), part.traits.get("wear")
        if isinstance(wear, Wear):
            fatal = running_total(hazard=f"({self.rate})*({wear.field_kill})")
            return replace(
                part, units=replace(units, shocks=fatal, kill=1.0, oven_kill=formula(wear.field_kill)(t=0.0))
            )
        if not isinstance(strength, Lifetime) or magnitude is None:
            return part
        shocks = running_total(hazard=self.rate)

        def given(strength: Array) -> Alike:
            kill = np.exp(-magnitude.increment(floats(0.0), strength))
            return Alike.of(replace(units, shocks=shocks, kill=kill, oven_kill=kill, strength=strength))

        return Strengths(
            name=part.name,
            weak=part.weak,
            traits=part.traits,
            log_share=part.log_share,
            law=strength.given(units.z),
            given=given,
            breaks=magnitude.kinks,
        )
