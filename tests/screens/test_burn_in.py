import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import burnin
from tests.support import board, close, exponential, gamma, plan, two_kinds, weibull

MISSION = {"duration": 8760, "failure_cost": 900}
HEAT = {"model": "arrhenius", "activation_energy_ev": 0.7, "use_temperature_c": 55, "stress_temperature_c": 125}


def measures(population, *screens):
    return plan(population, *screens, mission=MISSION).measures


def test_two_ovens_against_a_simulation_of_the_line():
    population, rng = two_kinds(weibull(2, 4e4), weibull(0.7, 900), 0.2), np.random.default_rng(0)
    first = {"name": "a", "duration": 20, "acceleration": 10, "cost_per_unit": 1, "cost_per_time": 0.1}
    second = {"name": "b", "duration": 50, "acceleration": 30, "cost_per_time": 0.2, "cost_per_scrap": 70}
    computed = measures(population, first | {"billing": "slot"}, second)

    weak = rng.random(2_000_000) < 0.2
    life = np.where(weak, 900 * rng.weibull(0.7, weak.size), 4e4 * rng.weibull(2, weak.size))
    enters, ships = life > 200, life > 1700
    hours = np.clip((life - 200) / 30, 0, 50)
    simulated = {
        "screen_yield": ships.mean(),
        "screen_time": (20 + hours).sum() / ships.sum(),
        "screen_cost": (1 + 0.1 * 20 + 0.2 * hours + 70 * (enters & ~ships)).sum() / ships.sum(),
        "weak_fraction": weak[ships].mean(),
        "escape_risk": ships[weak].mean(),
        "mean_residual_life": (life[ships] - 1700).mean(),
        "field_ppm": 1e6 * (life[ships] < 1700 + 8760).mean(),
    }
    assert {name: computed[name] for name in simulated} == close(simulated, 0.008)
    assert computed["overkill_risk"] == close(-np.expm1(-((1700 / 4e4) ** 2)))


@given(st.floats(0, 100), st.floats(0, 100), st.booleans())
def test_burning_in_twice_is_burning_in_for_the_sum(first, second, frail):
    population = burnin.Population(life=weibull(0.7, 1e4), frailty=gamma(2, 2), weak_above=2) if frail else board()
    oven = {"acceleration": 20, "cost_per_time": 0.1, "cost_per_scrap": 9}
    twice = measures(population, oven | {"name": "a", "duration": first}, oven | {"name": "b", "duration": second})
    assert twice == pytest.approx(measures(population, oven | {"duration": first + second}), rel=1e-8, abs=1e-100)


@pytest.mark.parametrize(
    "same",
    [
        {"model": "time", "age": "9*t"},
        {"model": "proportional", "factor": 3},
        {"model": "additive", "hazard": "2*0.5/sqrt(1e4*t)"},
        [{"model": "voltage", "name": n, "exponent": 1, "use_voltage": 1, "stress_voltage": 3} for n in "ab"],
    ],
)
def test_four_ways_to_say_nine_times_as_fast_for_a_square_root_life(same):
    population, oven = {"life": weibull(0.5, 1e4)}, {"duration": 30, "cost_per_time": 1}
    assert measures(population, oven | {"acceleration": same}) == close(
        measures(population, oven | {"acceleration": 9})
    )


def test_an_added_hazard_kills_even_units_that_never_fail_in_the_field():
    found = measures(
        two_kinds(burnin.Never(), exponential(0.1), 0.5),
        {"duration": 10, "acceleration": {"model": "additive", "hazard": 0.02}},
    )
    assert found["overkill_risk"] == close(-np.expm1(-0.2))
    assert found["escape_risk"] == close(np.exp(-1.2))
    assert found["field_ppm"] == close(1e6 * found["weak_fraction"])


def test_each_subpopulation_ages_by_its_own_activation_energy():
    population = two_kinds(exponential(1e-6), exponential(1e-3), 0.1, {"activation_energy_ev": 0.8})
    found = measures(population, {"duration": 10, "acceleration": HEAT | {"activation_energy_ev": 0.6}})
    assert -np.log(found["escape_risk"]) == close(1e-2 * 41.70, 2e-4)
    assert -np.log1p(-found["overkill_risk"]) == close(1e-5 * 144.59, 2e-4)


def test_an_activation_energy_that_nothing_uses_is_pointed_out():
    population = board().replaced(activation_energy_ev=0.5)
    assert "has no effect" in plan(population, {"duration": 1, "acceleration": 20}).warnings[0]


def test_losses_of_parts_per_trillion_keep_their_digits_under_a_frailty():
    population = burnin.Population(life=exponential(1e-13), frailty=gamma(2, 2))
    assert measures(population, {"duration": 10, "cost_per_scrap": 1})["screen_cost"] == close(1e-12)


@pytest.mark.parametrize("prefix", ["", "acceleration.", "burn_in.acceleration."])
def test_a_price_can_be_a_formula_of_its_table(prefix):
    oven = {"duration": 4, "acceleration": HEAT, "cost_per_unit": f"duration + {prefix}stress_temperature_c"}
    assert measures({"life": burnin.Never()}, oven)["screen_cost"] == 129


def test_swapped_temperatures_are_pointed_out():
    swapped = HEAT | {"use_temperature_c": 125, "stress_temperature_c": 55}
    assert "not swapped" in plan(board(), {"duration": 1, "acceleration": swapped}).warnings[0]


def test_more_hazard_than_a_life_holds_is_pointed_out():
    oven = {"duration": 24, "acceleration": {"model": "additive", "hazard": 1e-3}}
    assert "count as never failing" in plan({"life": {"survival": "0.98 + 0.02*exp(-t/100)"}}, oven).warnings[0]
