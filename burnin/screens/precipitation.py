"""Temperature cycling and random vibration, through their screening strength."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import Annotated

import numpy as np

from burnin.errors import InputError
from burnin.numerics.arrays import Array, Values, floats, weighted
from burnin.populations.mixture import Mixture
from burnin.populations.units import Passage, Units
from burnin.screens.screen import Screen, Stage
from burnin.tables.decisions import Setting, adjustable, decided
from burnin.tables.fields import COUNT, NON_NEGATIVE, SHARE
from burnin.tables.priced import Price
from burnin.wording import number

Level = Annotated[Setting, adjustable(NON_NEGATIVE)]


class Precipitation(Screen):
    """A stress brings out a weak unit's defect with the chance 1 - exp(-dose), and leaves sound units alone.

    A test then finds each defect that is out, from this screen or an earlier one, with the chance `detection`.
    """

    detection: Annotated[Setting, adjustable(SHARE)] = 1.0

    def screening_strength(self) -> Values:
        """The chance that the screen brings out a latent defect."""
        return floats(-np.expm1(-self._dose()))[()]

    def apply(self, population: Mixture) -> Stage:
        dose, log_missed = self._dose(), np.log1p(-decided(self.detection))

        def passage(units: Units) -> tuple[Array, Units]:
            if not units.weak:
                return floats(0.0), units
            log_latent = np.log1p(-units.precipitated) - dose
            log_out = np.log(-np.expm1(log_latent)) + log_missed
            found = decided(self.detection) * -np.expm1(log_latent)
            log_pass = np.where(found < 0.5, np.log1p(-found), np.logaddexp(log_latent, log_out))
            return log_pass, replace(units, precipitated=np.nan_to_num(np.minimum(np.exp(log_out - log_pass), 1.0)))

        log_yield, survivors = population.after(Passage(passage))
        scrap = self.price("cost_per_scrap")
        return Stage(
            survivors, log_yield, lambda: self.price("cost_per_unit") + self._run() - scrap * np.expm1(log_yield)
        )

    def suits(self, population: Mixture) -> None:
        if not any(part.weak for part in population.parts):
            raise InputError(
                "this screen removes weak units, but there are none. Mark a component with weak = true, or set "
                "weak_above under a frailty."
            )

    @abstractmethod
    def _dose(self) -> Values: ...

    @abstractmethod
    def _run(self) -> Values:
        """What the whole run costs for one unit."""


class TemperatureCycling(Precipitation):
    """`cycles` swings over `range_k` kelvin, at `rate_k_per_min`, as the unit itself feels them."""

    kind = "temperature-cycling"

    cycles: Annotated[Setting, adjustable(COUNT)]
    range_k: Level
    rate_k_per_min: Level
    cost_per_cycle: Price = 0.0

    def action(self, time_unit: str) -> str:
        cycles, swing, rate = (
            number(float(decided(each)), 4) for each in (self.cycles, self.range_k, self.rate_k_per_min)
        )
        return f"run {cycles} temperature cycle{'s' * (cycles != '1')} of {swing} K at {rate} K/min"

    def scales(self, population: Mixture) -> dict[str, tuple[float, float]]:
        return {"range_k": (10.0, 100.0), "rate_k_per_min": (1.0, 10.0)}

    def _dose(self) -> Values:
        each = 0.0017 * (decided(self.range_k) + 0.6) ** 0.6 * np.log(math.e + decided(self.rate_k_per_min)) ** 3
        return weighted(decided(self.cycles), each)

    def _run(self) -> Values:
        return self.price("cost_per_cycle") * decided(self.cycles)


class RandomVibration(Precipitation):
    """`minutes` of random vibration at `level_grms`, as the unit itself feels it."""

    kind = "random-vibration"

    minutes: Level
    level_grms: Level
    cost_per_minute: Price = 0.0

    def action(self, time_unit: str) -> str:
        minutes, level = (number(float(decided(each)), 4) for each in (self.minutes, self.level_grms))
        return f"vibrate for {minutes} min at {level} g rms"

    def scales(self, population: Mixture) -> dict[str, tuple[float, float]]:
        return {"minutes": (1.0, 10.0), "level_grms": (1.0, 10.0)}

    def _dose(self) -> Values:
        return weighted(decided(self.minutes), 0.0046 * decided(self.level_grms) ** 1.71)

    def _run(self) -> Values:
        return self.price("cost_per_minute") * decided(self.minutes)
