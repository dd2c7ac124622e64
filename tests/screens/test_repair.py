import math

import numpy as np
import pytest
from scipy import integrate, stats

import burnin
from tests.screens.shorthand import FIELD, among
from tests.support import between, close, exponential, gamma, plan, two_kinds, weibull

PRICES = {"cost_per_time": 0.2, "cost_per_scrap": 5, "cost_per_repair": 0.7}


def by_differential_equation(rate, fatal, weights, duration):
    """Yield, oven time and cost of units with a grid of failure rates, of which the share `fatal` is scrapped."""

    def change(t, state):
        alive = state[2:]
        return [alive.sum(), (alive * rate(t) * (1 - fatal(t))).sum(), *(-alive * rate(t) * fatal(t))]

    solved = integrate.solve_ivp(change, (0, duration), [0, 0, *weights], "DOP853", rtol=1e-11, atol=1e-14)
    time, repairs, *alive = solved.y[:, -1]
    cost = 0.2 * time + 5 * (1 - sum(alive)) + 0.7 * repairs
    return {"screen_yield": sum(alive), "screen_time": time / sum(alive), "screen_cost": cost / sum(alive)}


@pytest.mark.parametrize(
    ("share", "fatal"),
    [(0, lambda age: 0), (0.3, lambda age: 0.3), ("exp(-t/2)", lambda age: math.exp(-age / 2))],
    ids=["none", "constant", "by age"],
)
def test_minor_repairs_with_acceleration_and_oven_shocks(share, fatal):
    population = {"life": weibull(2, 4), "strength": exponential(1), "catastrophic_probability": share}
    oven = {"duration": 1.5, "acceleration": 3, "shock_rate": 2, "on_failure": "repair-minor", **PRICES}
    # With x = exp(-strength), which is uniform, a shock kills with the chance x^2.
    nodes, weights = np.polynomial.legendre.leggauss(20)
    kill = ((1 + nodes) / 2) ** 2
    expected = by_differential_equation(lambda t: 9 * t / 8 + 2 * kill, lambda t: fatal(3 * t), weights / 2, 1.5)
    assert among(plan(population, oven, field_shocks=FIELD).measures, expected) == close(expected)


def test_minor_repairs_under_a_frailty_that_also_makes_failures_graver():
    population = {"life": exponential(1), "frailty": gamma(1, 1), "catastrophic_probability": "1 - exp(-z*t)"}
    nodes, weights = np.polynomial.laguerre.laggauss(80)
    expected = by_differential_equation(lambda t: nodes, lambda t: -np.expm1(-nodes * t), weights, 0.5)
    found = plan(population, {"duration": 0.5, "on_failure": "repair-minor", **PRICES}).measures
    assert among(found, expected) == close(expected)


def test_a_second_oven_takes_the_share_of_grave_failures_at_the_age_reached():
    population = {"life": weibull(0.5, 3), "catastrophic_probability": "where(t < 2, 0.1, 0.6)"}
    oven = {"on_failure": "repair-minor", "acceleration": {"model": "time", "age": "2*t"}, **PRICES}
    twice = plan(population, oven | {"name": "a", "duration": 0.5}, oven | {"duration": 1}).measures
    assert twice == close(plan(population, oven | {"duration": 1.5}).measures)
    assert twice["screen_yield"] == close(math.exp(-0.1 * math.sqrt(2 / 3) - 0.6 * (1 - math.sqrt(2 / 3))))


def test_the_count_rule_pays_for_every_repair_and_the_whole_slot():
    population = two_kinds(exponential(0.1), exponential(2), 0.2)
    found = plan(population, {"duration": 3, "on_failure": "repair", "max_failures": 2, **PRICES}).measures
    passing = stats.poisson.cdf(2, [0.3, 6]) @ [0.8, 0.2]
    assert found["screen_cost"] == close((0.6 + 0.7 * (0.24 + 1.2) + 5 * (1 - passing)) / passing)


def test_the_count_rule_counts_the_failures_from_oven_shocks():
    oven = {"duration": 2, "shock_rate": 3, "on_failure": "repair", "max_failures": 1}
    found = plan({"life": burnin.Never(), "strength": exponential(2)}, oven, field_shocks=FIELD).measures
    assert found["screen_yield"] == close((2 - 8 * math.exp(-6)) / 6)


def test_dear_scrap_lifts_the_limit_on_failures_to_infinity():
    oven = {"duration": 3, "on_failure": "repair", "max_failures": between(0, math.inf), "cost_per_scrap": 1e3}
    best = plan(two_kinds(exponential(0.1), exponential(2), 0.2), oven, mission={"duration": 1, "repair_cost": 1})
    assert (best.decisions["burn_in.max_failures"], best.objective) == close((math.inf, 0.48))
