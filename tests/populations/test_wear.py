import math

import numpy as np
import pytest

import burnin
from tests.screens.shorthand import shock
from tests.support import close, exponential, gamma, plan, weibull


@pytest.mark.parametrize("severity", [1e-9, 0.7, 1e3])
def test_gamma_wear_against_its_laplace_transform(severity):
    wear = {"mean_limit": 4, "screen_increment": gamma(3, 2), "screen_scale": "s^1.5"}
    found = plan({"life": exponential(1), "wear": wear}, shock(severity, count=2, cost_per_scrap=1)).measures
    assert found["screen_cost"] == close(math.expm1(6 * math.log1p(severity**1.5 / 8)))


def test_wear_that_adds_up_through_screen_and_field_against_a_simulation():
    wear = {"mean_limit": 3, "screen_increment": weibull(2, 1), "field_increment": gamma(2, 4)}
    population = {"life": burnin.Never(), "wear": wear | {"field_kill_probability": "0.3*exp(-t)"}}
    tables = {"field_shocks": {"rate": "t"}, "mission": {"duration": 2}}
    found = plan(population, shock(0.5, count=3), **tables).measures

    rng, size = np.random.default_rng(1), 200_000
    left = rng.exponential(3, size) - 0.5 * rng.weibull(2, (3, size)).sum(axis=0)
    ships = left > 0
    times = np.sqrt(2 * rng.exponential(1, (12, size)).cumsum(axis=0))
    harm = np.where(rng.random(times.shape) < 0.3 * np.exp(-times), 1e9, rng.gamma(2, 1 / 4, times.shape))
    lasts = left > (harm * (times < 2)).sum(axis=0)
    assert found["screen_yield"] == close(ships.mean(), 0.006)
    assert found["mission_reliability"] == close(lasts[ships].mean(), 0.006)


def test_oven_shocks_wear_units_as_field_shocks_do():
    population = {"life": burnin.Never(), "wear": {"mean_limit": 1, "field_increment": exponential(3)}}
    found = plan(population, {"duration": 2, "shock_rate": 0.5}, field_shocks={"rate": 2}).measures
    assert (found["screen_yield"], found["mean_residual_life"]) == close((math.exp(-1 / 4), 2))


@pytest.mark.parametrize("field", [{}, {"field_increment": exponential(1)}, {"field_kill_probability": 0.1}])
def test_field_shocks_that_add_no_wear_get_a_warning(field):
    units = {"life": exponential(1), "wear": {"mean_limit": 5, "screen_increment": exponential(1), **field}}
    found = burnin.plan(burnin.Study(population=units, field_shocks={"rate": 1}))
    assert any('no "field_increment"' in each for each in found.warnings) == (not field)
