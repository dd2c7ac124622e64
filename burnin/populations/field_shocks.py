"""Shocks that units meet in service."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import PlainValidator

from burnin.errors import AccuracyWarning, InputError, located
from burnin.lifetimes.families import Never
from burnin.lifetimes.forms import proper_size, running_total, size
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import HUGE, Array, floats, quietly
from burnin.numerics.formula import formula
from burnin.populations.mixture import Mixture, Survivors
from burnin.populations.nested import has_history
from burnin.populations.subpopulation import Alike, Strengths, Subpopulation
from burnin.populations.units import Quantity
from burnin.populations.wear import Wear
from burnin.tables.fields import NON_NEGATIVE, check_range, formula_in
from burnin.tables.table import Table

#: Minus the logarithm of two chances that a shock kills, just short of where floating point ends.
_OUT_OF_REACH = (550.0, 600.0)


@dataclass(frozen=True, kw_only=True)
class _OnlyShocked(Strengths):
    """Units that may fail by shocks alone, so that a mean life can rest on strengths too great to compute with."""

    magnitude: Lifetime

    def mean(self, quantity: Quantity) -> Array:
        total = super().mean(quantity)
        near, far = (self.magnitude.time_to(floats(0.0), floats(each)) for each in _OUT_OF_REACH)
        (near_weight, near_units), (far_weight, far_units) = self.at(near), self.at(far)
        log_far = np.log(far_units.mean(quantity))
        growth = log_far - np.log(near_units.mean(quantity))
        decay = near_weight - far_weight - growth
        beyond = np.exp(far_weight - self.log_mass + log_far) * (far - near)
        cut_short = (growth > 10) & (beyond > 1e-9 * total)
        if np.any(cut_short & (decay > 1e-6)):
            warnings.warn("a mean rests on strengths that are out of reach", AccuracyWarning, stacklevel=2)
        return np.where(cut_short & (decay <= 1e-6), np.inf, total)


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

    def doubts(self, population: Mixture) -> Iterator[str]:
        if all({"strength", "wear"}.isdisjoint(part.traits) for part in population.parts):
            yield 'The field shocks have no effect, since no unit has a "strength" or "wear".'
        for part in population.parts:
            wear = part.traits.get("wear")
            if isinstance(wear, Wear) and {"field_increment", "field_kill_probability"}.isdisjoint(
                wear.model_fields_set
            ):
                yield f'The field shocks have no effect on "{part.name}", since its wear has no "field_increment".'

    def _check(self) -> None:
        check_range("rate", self.rate, NON_NEGATIVE, "t")
        with located("rate"):
            running_total(hazard=self.rate)
        if self.magnitude is not None and self.magnitude.uses_frailty:
            raise InputError("z cannot be used here. Write the formula in s alone.", "magnitude")

    def _suits(self, part: Subpopulation) -> None:
        strength = part.traits.get("strength")
        if not {"strength", "wear"}.isdisjoint(part.traits) and (has_history(part) or part.typical().shocks):
            raise InputError(
                f'the units "{part.name}" are survivors, and shocks cannot be added to their past. State the new '
                "units, and let a screen stand for what they have been through."
            )
        if isinstance(strength, Never):
            raise InputError(f'the strength of "{part.name}" is endless. Leave it out: the units are then immune.')
        if isinstance(strength, Lifetime):
            if self.magnitude is None:
                raise InputError(f'the key "magnitude" is missing, and "{part.name}" has a strength. Add it.')
            with located(f'the strength of "{part.name}"'):
                proper_size(strength.given(part.typical().z))

    def _exposed(self, part: Alike) -> Subpopulation:
        units, magnitude = replace(part.units, served=floats(0.0)), self.magnitude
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

        immortal = np.any(units.life.increment(floats(0.0), floats(HUGE)) < _OUT_OF_REACH[0])
        return (partial(_OnlyShocked, magnitude=magnitude) if immortal else Strengths)(
            name=part.name,
            weak=part.weak,
            traits=part.traits,
            log_share=part.log_share,
            law=strength.given(units.z),
            given=given,
            low=units.proven,
            breaks=magnitude.kinks,
        )
