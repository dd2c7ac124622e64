"""Physical laws for the factor by which a stress speeds up time: life in use over life under stress."""

from abc import abstractmethod
from typing import Annotated, ClassVar

import numpy as np

from burnin.errors import InputError
from burnin.numerics.arrays import Array, Values, floats
from burnin.tables.decisions import Adjustable, Setting, adjustable, decided
from burnin.tables.fields import FINITE, NON_NEGATIVE, POSITIVE, Domain

BOLTZMANN_EV_PER_K = 8.617333262e-5
ZERO_CELSIUS = 273.15

Celsius = Annotated[Setting, adjustable(Domain("a temperature above -273.15 C", -ZERO_CELSIUS, open_ends=True))]
Level = Annotated[Setting, adjustable(POSITIVE)]
Exponent = Annotated[Setting, adjustable(FINITE)]


class StressLaw(Adjustable):
    """A constant factor on time. `name` tells apart two laws of one model in a product."""

    model: ClassVar[str]
    name: str | None = None

    @property
    def label(self) -> str:
        return self.name or self.model.replace("-", "_")

    @abstractmethod
    def factor(self, activation_energy_ev: Values | None = None) -> Array:
        """Time in use per unit of time under stress. A subpopulation may pass its own activation energy."""


class Arrhenius(StressLaw):
    """exp((Ea / k) * (1 / T_use - 1 / T_stress)). The temperatures are the junction's, not the oven's."""

    model = "arrhenius"
    activation_energy_ev: Annotated[Setting | None, adjustable(NON_NEGATIVE)] = None
    use_temperature_c: Celsius
    stress_temperature_c: Celsius

    def factor(self, activation_energy_ev: Values | None = None) -> Array:
        if activation_energy_ev is None:
            if self.activation_energy_ev is None:
                raise InputError('the key "activation_energy_ev" is missing. Add it here or to every component.')
            activation_energy_ev = decided(self.activation_energy_ev)
        cooling = _cooling(self.use_temperature_c, self.stress_temperature_c)
        return floats(np.exp(activation_energy_ev / BOLTZMANN_EV_PER_K * cooling))


class Eyring(Arrhenius):
    """(T_stress / T_use) ** exponent, times Arrhenius."""

    model = "eyring"
    exponent: Exponent = 1.0

    def factor(self, activation_energy_ev: Values | None = None) -> Array:
        ratio = _kelvin(self.stress_temperature_c) / _kelvin(self.use_temperature_c)
        return floats(ratio ** decided(self.exponent) * super().factor(activation_energy_ev))


class Peck(Arrhenius):
    """(stress_humidity / use_humidity) ** exponent, times Arrhenius."""

    model = "peck"
    exponent: Exponent
    use_humidity: Level
    stress_humidity: Level

    def factor(self, activation_energy_ev: Values | None = None) -> Array:
        humidity = _power(self.stress_humidity, self.use_humidity, self.exponent)
        return humidity * super().factor(activation_energy_ev)


class Voltage(StressLaw):
    """exp(gamma * (stress_voltage - use_voltage)), or (stress_voltage / use_voltage) ** exponent."""

    model = "voltage"
    gamma: Annotated[Setting | None, adjustable(FINITE)] = None
    exponent: Annotated[Setting | None, adjustable(FINITE)] = None
    use_voltage: Level
    stress_voltage: Level

    def _check(self) -> None:
        if (self.gamma is None) == (self.exponent is None):
            raise InputError('voltage follows one law. Give either "gamma" (exponential) or "exponent" (power).')

    def factor(self, activation_energy_ev: Values | None = None) -> Array:
        if self.exponent is not None:
            return _power(self.stress_voltage, self.use_voltage, self.exponent)
        return floats(np.exp(decided(self.gamma) * (decided(self.stress_voltage) - decided(self.use_voltage))))


class CoffinManson(StressLaw):
    """In cycles, (stress_range_k / use_range_k) ** exponent; in time, that times the ratio of cycle rates."""

    model = "coffin-manson"
    exponent: Exponent
    use_range_k: Level
    stress_range_k: Level
    use_cycles_per_day: Level
    stress_cycles_per_day: Level

    def cycle_factor(self) -> Array:
        """Cycles in use per cycle under stress."""
        return _power(self.stress_range_k, self.use_range_k, self.exponent)

    def factor(self, activation_energy_ev: Values | None = None) -> Array:
        return self.cycle_factor() * _power(self.stress_cycles_per_day, self.use_cycles_per_day, 1.0)


class NorrisLandzberg(CoffinManson):
    """Coffin-Manson with terms for cycle rate and peak temperature. The defaults are for tin-lead solder.

    Fast cycles leave less time for creep, so the rate term is (use / stress) ** frequency_exponent.
    """

    model = "norris-landzberg"
    exponent: Exponent = 1.9
    frequency_exponent: Exponent = 1 / 3
    activation_temperature_k: Annotated[Setting, adjustable(NON_NEGATIVE)] = 1414.0
    use_peak_temperature_c: Celsius
    stress_peak_temperature_c: Celsius

    def cycle_factor(self) -> Array:
        creep = _power(self.use_cycles_per_day, self.stress_cycles_per_day, self.frequency_exponent)
        cooling = _cooling(self.use_peak_temperature_c, self.stress_peak_temperature_c)
        return floats(super().cycle_factor() * creep * np.exp(decided(self.activation_temperature_k) * cooling))


def _kelvin(celsius: Setting) -> Values:
    return decided(celsius) + ZERO_CELSIUS


def _cooling(use: Setting, stress: Setting) -> Values:
    return 1 / _kelvin(use) - 1 / _kelvin(stress)


def _power(top: Setting, bottom: Setting, exponent: Setting) -> Array:
    return floats(np.power(decided(top) / decided(bottom), decided(exponent)))


STRESS_LAWS = {law.model: law for law in (Arrhenius, Eyring, Voltage, Peck, CoffinManson, NorrisLandzberg)}
