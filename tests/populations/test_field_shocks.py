import math

import numpy as np
import pytest
from scipy import integrate, optimize, special

import burnin
from burnin.numerics.arrays import quietly
from tests.screens.shorthand import FIELD, MISSION, shock, uniform
from tests.support import close, exponential, gamma, plan, two_kinds, weibull


def quad(function, low, high=np.inf):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-11)[0]


def test_describe_against_the_confluent_hypergeometric_form():
    ages = np.array([0, 1, 30])
    study = burnin.Study(population={"life": exponential(0.1), "strength": exponential(1)}, field_shocks=FIELD)
    found = burnin.describe(study, ages)

    def survival(t):
        return np.exp(-0.1 * t) * special.hyp1f1(0.5, 1.5, -1.5 * t)

    kill = special.hyp1f1(1.5, 2.5, -1.5 * ages) / special.hyp1f1(0.5, 1.5, -1.5 * ages) / 3
    assert found.survival == close(survival(ages))
    assert found.hazard == close(0.1 + 1.5 * kill)
    assert found.mean_residual_life == close([quad(survival, age) / survival(age) for age in ages])
    assert (found.shape.name, found.warnings) == ("decreasing", [])


def test_a_failure_rate_of_parts_per_trillion_keeps_its_digits():
    population = {"life": burnin.Never(), "strength": exponential(1)}
    found = plan(population, shock(14), field_shocks=FIELD, mission=MISSION).measures
    assert found["field_ppm"] == close(1e6 * math.exp(-28))


@pytest.mark.parametrize(
    ("rate", "life"), [(1, math.inf), (2, math.inf), (2.2, 11 * math.e / 1.5), (4, 2 * math.e / 1.5)]
)
def test_the_mean_life_of_units_that_only_shocks_can_kill(rate, life):
    result = plan({"life": burnin.Never(), "strength": exponential(rate)}, shock(0.5), field_shocks=FIELD)
    assert result.measures["mean_residual_life"] == close(life)
    assert not any("accurate" in each for each in result.warnings)


def test_a_mean_life_that_barely_converges_is_doubted():
    result = plan({"life": burnin.Never(), "strength": exponential(2.02)}, field_shocks=FIELD)
    assert "mean_residual_life may be less accurate" in result.warnings[0]


@pytest.mark.parametrize("severity", [1.0, 5.0])
def test_a_strength_that_depends_on_a_frailty_against_quadrature(severity):
    strength = {"cumulative_hazard": "z*s^2"}
    population = burnin.Population(life=exponential(0.1), frailty=gamma(2, 2), weak_above=2, strength=strength)
    with quietly():
        stage = burnin.Shock(severity=severity).apply(burnin.Study(population=population, field_shocks=FIELD).units)

    def lasting(u):
        """The density of having the strength u and lasting for 2, with the frailty integrated out."""
        return 16 * u / (2.2 + u**2) ** 3 * math.exp(-3 * math.exp(-2 * u))

    rate = 2 + severity**2
    assert np.exp(stage.log_yield) == close((2 / rate) ** 2)
    assert stage.survivors.weak_share() == close((1 + 2 * rate) * math.exp(-2 * rate), 1e-6)
    assert stage.survivors.survival(2) == close(quad(lasting, severity) * (rate / 2) ** 2, 1e-6)
    assert stage.survivors.mean(lambda units: np.ones_like(units.z)) == close(1)


def test_the_worst_units_are_the_weakest_that_passed():
    population = {"life": exponential(0.1), "strength": exponential(1)}
    found = plan(population, shock(0.5), field_shocks=FIELD, risk={"level": 0.8}).measures

    def life(u):
        return 1 / (0.1 + 1.5 * math.exp(-2 * u))

    edge = 0.5 - math.log(0.8)
    assert found["worst_case_mrl"] == close(life(edge))
    assert found["tail_mrl"] == close(quad(lambda u: life(u) * math.exp(0.5 - u), 0.5, edge) / 0.2)


def test_the_worst_units_of_two_components_whose_lives_overlap():
    own, rates, shares = (0.1, 0.3), (0.5, 2), (0.9, 0.1)
    population = two_kinds(*map(exponential, own), 0.1, *({"strength": exponential(rate)} for rate in rates))
    found = plan(population, field_shocks=FIELD, risk={}).measures

    def up_to(life, power):
        """The share with at most this life, or with power 1 its part of the mean life."""
        return sum(
            quad(
                lambda u, h=h, r=r, w=w: w * r * math.exp(-r * u) / (h + 1.5 * math.exp(-2 * u)) ** power,
                0,
                math.log(1.5 / (1 / life - h)) / 2,
            )
            for h, r, w in zip(own, rates, shares, strict=True)
        )

    boundary = optimize.brentq(lambda life: up_to(life, 0) - 0.1, 0.7, 3, xtol=1e-14)
    assert (found["worst_case_mrl"], found["tail_mrl"]) == close((boundary, up_to(boundary, 1) / 0.1))


def test_the_worst_share_reaches_into_units_that_no_shock_can_harm():
    field = {"rate": 1, "magnitude": uniform(0, 1)}
    found = plan({"life": weibull(1, 1), "strength": uniform(0, 20)}, field_shocks=field, risk={}).measures
    assert (found["worst_case_mrl"], found["tail_mrl"]) == close((1, (math.log(2) + 1) / 2))
