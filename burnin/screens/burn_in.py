"""Time burn-in: run the units in an oven, and scrap or repair those that fail."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Literal

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.lifetimes.acceleration import Acceleration, checked_acceleration, clock, laws_of
from burnin.lifetimes.families import log_poisson_at_most
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.stress_laws import Arrhenius
from burnin.numerics.arrays import HUGE, Array, Values, floats, weighted
from burnin.numerics.sums import summed
from burnin.populations.mixture import Mixture
from burnin.populations.units import Passage, Units
from burnin.populations.work_scale import Scale, check_efficiency, on_scale, time_per
from burnin.screens.oven import Oven, Stay
from burnin.screens.screen import Screen, Stage
from burnin.tables.decisions import Setting, adjustable, decided, setting
from burnin.tables.fields import COUNT, NON_NEGATIVE
from burnin.tables.priced import Price
from burnin.wording import counted, duration


def _limit(value: object) -> Setting | None:
    return None if isinstance(value, float) and value == np.inf else setting(value, COUNT)


class BurnIn(Screen):
    """Each unit runs for `duration`, and leaves at the field age that has the same cumulative hazard.

    `on_failure` is "scrap"; "repair", which mends every failure and at the end scraps a unit with more than
    `max_failures`; or "repair-minor", which scraps only at a catastrophic failure. `cost_per_time` is paid on
    oven time: until the unit is taken out under "running" billing, and for the whole duration under "slot".
    If the duration is `measured_by` work, each unit stays until it has done that much.
    """

    kind = "burn-in"

    duration: Annotated[Setting, adjustable(NON_NEGATIVE)]
    acceleration: Annotated[Acceleration, PlainValidator(checked_acceleration)] = 1.0
    cost_per_time: Price = 0.0
    billing: Literal["running", "slot"] = "running"
    on_failure: Literal["scrap", "repair", "repair-minor"] = "scrap"
    cost_per_repair: Price = 0.0
    max_failures: Annotated[Setting | None, PlainValidator(_limit)] = None
    shock_rate: Annotated[Setting, adjustable(NON_NEGATIVE)] = 0.0
    measured_by: Scale = "clock"

    def apply(self, population: Mixture) -> Stage:
        duration = floats(decided(self.duration))

        scraps = self.on_failure == "scrap"

        def in_oven(units: Units) -> Lifetime:
            return Stay(self.oven(units), scraps)

        def passage(units: Units) -> tuple[Array, Units]:
            oven, stay = self.oven(units), self.stay(units)
            if self.max_failures is None:
                removal = 0.0 if self.on_failure == "repair" else Stay(oven, scraps).increment(floats(0.0), stay)
                return -floats(removal), oven.after(stay)
            return log_poisson_at_most(decided(self.max_failures), oven.exposure(stay)), oven.after(stay)

        def cycles(units: Units) -> Array:
            oven = self.oven(units)
            return summed(lambda k: np.exp(-oven.exposure(k)), duration, breaks=oven.kinks())

        def repairs(units: Units) -> Array:
            oven, stay = self.oven(units), self.stay(units)
            return oven.exposure(stay) if self.on_failure == "repair" else oven.minor_failures(stay)

        log_yield, survivors = population.after(Passage(passage))

        @cache
        def time() -> Values:
            if self.billing == "running" and self.on_failure != "repair":
                return population.mean(cycles) if population.in_cycles else population.mean_time_in(in_oven, self.stay)
            return population.mean(self.stay) if self.measured_by == "work" else duration

        def spend() -> Values:
            hourly, mending = self.price("cost_per_time"), self.price("cost_per_repair")
            oven = weighted(hourly, time()) if np.any(hourly) else 0.0
            bench = weighted(mending, population.mean(repairs)) if np.any(mending) else 0.0
            return self.price("cost_per_unit") - self.price("cost_per_scrap") * np.expm1(log_yield) + oven + bench

        return Stage(survivors, log_yield, spend, time)

    def stay(self, units: Units) -> Array:
        """The oven time of a unit that is not taken out."""
        return weighted(decided(self.duration), time_per(self.measured_by, units))

    def oven(self, units: Units) -> Oven:
        energy = units.traits.get("activation_energy_ev")
        own = units.value(energy) if isinstance(energy, float | str) else None
        return Oven(units, clock(self.acceleration, own), decided(self.shock_rate))

    def action(self, time_unit: str) -> str:
        time = float(decided(self.duration))
        length = "as long as possible" if time == np.inf else duration(time, time_unit)
        if self.max_failures is None or (most := float(decided(self.max_failures))) == np.inf:
            return f"burn in for {length}"
        allowed = f"at most {counted(int(most), 'failure')}" if most else "no failure"
        return f"burn in for {length} and ship the units with {allowed}"

    def worded(self) -> tuple[str, ...]:
        return "duration", "max_failures"

    def scales(self, population: Mixture) -> dict[str, tuple[float, float]]:
        return {"duration": on_scale(population, self.measured_by).time_scales()}

    def suits(self, population: Mixture) -> None:
        if self.measured_by == "work":
            check_efficiency(population)
        laws = [law for law in laws_of(self.acceleration) if isinstance(law, Arrhenius)]
        without = [part.name for part in population.parts if "activation_energy_ev" not in part.traits]
        if without and any(law.activation_energy_ev is None for law in laws):
            raise InputError(
                f'the key "activation_energy_ev" is missing. Add it here, or to the units "{without[0]}".',
                "acceleration",
            )
        if self.shock_rate != 0 and all(part.typical().shocks is None for part in population.parts):
            raise InputError(
                'oven shocks are like field shocks, and no unit feels those. Add [field_shocks], and a "strength" '
                "to the units.",
                "shock_rate",
            )

    def warnings(self, entering: Mixture) -> Iterator[str]:
        laws = laws_of(self.acceleration)
        typical = [part.typical() for part in entering.parts]
        if any("activation_energy_ev" in units.traits for units in typical) and not any(
            isinstance(law, Arrhenius) for law in laws
        ):
            yield "the population's activation_energy_ev has no effect, since the acceleration has no temperature."
        if self.on_failure == "repair-minor" and all("catastrophic_probability" not in u.traits for u in typical):
            yield "every failure counts as catastrophic, so none is repaired. Set catastrophic_probability."
        aged = [self.oven(units).field_time(self.stay(units)) for units in typical]
        slower = np.broadcast_arrays(*(time < self.stay(units) for units, time in zip(typical, aged, strict=True)))
        if laws and np.all(slower, axis=0).any():
            yield "the oven ages units more slowly than the field does. Check that use and stress are not swapped."
        for part, units, time in zip(entering.parts, typical, aged, strict=True):
            whole = units.life.increment(units.age, floats(HUGE))
            if np.any((time >= HUGE) & (whole > 0) & (whole < np.inf)):
                yield (
                    f'the oven gives "{part.name}" more hazard than its whole field life holds, so its survivors '
                    "count as never failing. State the units that cannot fail as a component of their own."
                )

    def _check(self) -> None:
        super()._check()
        if self.max_failures is not None and self.on_failure != "repair":
            raise InputError(
                'failures are only counted if all are repaired. Add on_failure = "repair".', "max_failures"
            )
        if self.cost_per_repair != 0 and self.on_failure == "scrap":
            raise InputError(
                'failed units are scrapped, so nothing is repaired. Set on_failure to "repair" or "repair-minor", '
                "or remove this key.",
                "cost_per_repair",
            )
