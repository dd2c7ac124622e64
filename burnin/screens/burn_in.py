"""Time burn-in: run the units in an oven, and scrap those that fail."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Literal

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.lifetimes.acceleration import Acceleration, Clock, checked_acceleration, clock, laws_of
from burnin.lifetimes.stress_laws import Arrhenius
from burnin.numerics.arrays import HUGE, Array, Values, floats, weighted
from burnin.numerics.quadrature import integral, span
from burnin.populations.mixture import Mixture
from burnin.populations.subpopulation import Units
from burnin.screens.screen import Price, Screen, Stage
from burnin.tables.decisions import Setting, adjustable, decided
from burnin.tables.fields import NON_NEGATIVE


class BurnIn(Screen):
    """Each unit runs for `duration`, and leaves at the field age that has the same cumulative hazard.

    `cost_per_time` is paid on oven time: until the unit fails under "running" billing, and for the
    whole duration under "slot" billing.
    """

    kind = "burn-in"
    times = ("duration",)

    duration: Annotated[Setting, adjustable(NON_NEGATIVE)]
    acceleration: Annotated[Acceleration, PlainValidator(checked_acceleration)] = 1.0
    cost_per_time: Price = 0.0
    billing: Literal["running", "slot"] = "running"
    on_failure: Literal["scrap"] = "scrap"

    def apply(self, population: Mixture) -> Stage:
        duration = floats(decided(self.duration))

        def passage(units: Units) -> tuple[Array, Units]:
            oven = self._clock(units)
            aged = oven.field_time(units.life, units.age, duration)
            return -oven.exposure(units.life, units.age, duration), units.older(aged)

        log_yield, survivors = population.after(passage)

        @cache
        def time() -> Values:
            return duration if self.billing == "slot" else self._running_time(population, duration)

        def spend() -> Values:
            hourly = self.price("cost_per_time")
            oven = weighted(hourly, time()) if np.any(hourly) else 0.0
            return self.price("cost_per_unit") - self.price("cost_per_scrap") * np.expm1(log_yield) + oven

        return Stage(survivors, log_yield, spend, time)

    def suits(self, population: Mixture) -> None:
        laws = [law for law in laws_of(self.acceleration) if isinstance(law, Arrhenius)]
        without = [part.name for part in population.parts if "activation_energy_ev" not in part.traits]
        if without and any(law.activation_energy_ev is None for law in laws):
            raise InputError(
                f'the key "activation_energy_ev" is missing. Add it here, or to the units "{without[0]}".',
                "acceleration",
            )

    def warnings(self, entering: Mixture) -> Iterator[str]:
        laws, duration = laws_of(self.acceleration), floats(decided(self.duration))
        typical = [part.typical() for part in entering.parts]
        if any("activation_energy_ev" in units.traits for units in typical) and not any(
            isinstance(law, Arrhenius) for law in laws
        ):
            yield "the population's activation_energy_ev has no effect, since the acceleration has no temperature."
        aged = [self._clock(units).field_time(units.life, units.age, duration) for units in typical]
        if laws and all(np.all(time < duration) for time in aged):
            yield "the oven ages units more slowly than the field does. Check that use and stress are not swapped."
        for part, units, time in zip(entering.parts, typical, aged, strict=True):
            if np.any((time >= HUGE) & (units.exposure(HUGE) > 0) & (units.exposure(HUGE) < np.inf)):
                yield (
                    f'the oven gives "{part.name}" more hazard than its whole field life holds, so its survivors '
                    "count as never failing. State the units that cannot fail as a component of their own."
                )

    def _clock(self, units: Units) -> Clock:
        energy = units.traits.get("activation_energy_ev")
        return clock(self.acceleration, units.value(energy) if isinstance(energy, float | str) else None)

    def _running_time(self, population: Mixture, duration: Array) -> Array:
        def working(t: Array) -> Array:
            return population.mean(lambda units: np.exp(-self._clock(units).exposure(units.life, units.age, t)))

        typical = [part.typical() for part in population.parts]
        breaks = [kink for units in typical for kink in self._clock(units).kinks(units.life, units.age)]
        return integral(working, span(0.0, duration, breaks=breaks))
