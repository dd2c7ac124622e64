import pytest

import burnin
from tests.support import close

HEAT = {"activation_energy_ev": 0.7, "use_temperature_c": 55, "stress_temperature_c": 125}
VOLTS = {"use_voltage": 1.2, "stress_voltage": 1.4}
CYCLES = {"use_range_k": 60, "stress_range_k": 165, "use_cycles_per_day": 2, "stress_cycles_per_day": 24}


@pytest.mark.parametrize(
    ("law", "factor"),
    [
        (burnin.Arrhenius(**HEAT), 77.6454),
        (burnin.Eyring(**HEAT), 94.2085),
        (burnin.Voltage(gamma=4, **VOLTS), 2.22554),
        (burnin.Voltage(exponent=7, **VOLTS), 2.94190),
        (
            burnin.Peck(
                exponent=2.7,
                activation_energy_ev=0.8,
                use_temperature_c=40,
                stress_temperature_c=85,
                use_humidity=60,
                stress_humidity=85,
            ),
            106.198,
        ),
    ],
)
def test_worked_factors(law, factor):
    assert law.factor() == close(factor, 5e-6)


@pytest.mark.parametrize(
    ("law", "in_cycles"),
    [
        (burnin.CoffinManson(exponent=2, **CYCLES), 7.5625),
        (burnin.NorrisLandzberg(use_peak_temperature_c=85, stress_peak_temperature_c=125, **CYCLES), 4.43878),
    ],
)
def test_cycling_laws_in_cycles_and_in_time(law, in_cycles):
    assert law.cycle_factor() == close(in_cycles, 5e-6)
    assert law.factor() == close(12 * in_cycles, 5e-6)
