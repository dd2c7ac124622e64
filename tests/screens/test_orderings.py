"""The ordering theorems, numbered as in Finkelstein and Cha (2013)."""

import math

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import burnin
from burnin.numerics.arrays import quietly
from tests.screens.shorthand import FIELD, MISSION, among, ess, shock
from tests.support import between, close, exponential, gamma, plan, two_kinds, weibull

AGES = np.array([0.01, 0.3, 1, 3])
few = settings(max_examples=10)
severities = st.floats(0.1, 2)
shares = st.floats(0.05, 0.95)
shapes = st.floats(0.6, 3)


def shipped(population, *screens, **tables):
    """The survivors, without the cost of working out every measure."""
    study = burnin.Study(population=population, screen=screens, **tables)
    units = study.units
    with quietly():
        for screen in study.screen:
            units = screen.apply(units).survivors
    return units


def frail(shape, survival):
    return burnin.Population(life=weibull(shape, 1), frailty=gamma(2, 2), shock_survival=survival)


def assert_better(first, second):
    assert np.all(first.hazard(AGES) <= second.hazard(AGES) * (1 + 1e-9))
    assert np.all(first.survival(AGES) >= second.survival(AGES) * (1 - 1e-9))


@few
@given(shapes, severities, st.floats(0, 0.9))
def test_a_shock_that_frail_units_survive_less_often_improves_every_age(shape, severity, floor):
    population = frail(shape, f"{floor} + {1 - floor}*exp(-z*s)")
    assert_better(shipped(population, shock(severity)), population)


@few
@given(shapes, severities, severities, st.sampled_from(["exp(-z*s)", "z*s <= 1", "1/(1 + z*s)"]))
def test_9_7_a_dominating_severity_is_better_at_every_age(shape, mild, extra, survival):
    population = frail(shape, survival)
    assert burnin.dominates(population, mild + extra, mild)
    assert_better(shipped(population, shock(mild + extra)), shipped(population, shock(mild)))


@few
@given(shapes, st.floats(0.05, 0.5))
def test_with_a_floor_under_the_survival_harder_is_not_always_better(shape, floor):
    population = frail(shape, f"{floor} + {1 - floor}*exp(-z*s)")
    assert shipped(population, shock(1)).survival(1) > shipped(population, shock(100)).survival(1)


@few
@given(shapes, severities)
def test_a_shock_that_takes_all_alike_changes_only_the_yield(shape, severity):
    population = frail(shape, "exp(-s)")
    left = shipped(population, shock(severity))
    assert left.log_weight() == close(-severity)
    assert left.hazard(AGES) == close(population.hazard(AGES))


@few
@given(shapes, severities, st.integers(1, 20))
def test_9_38_one_more_shock_is_better_at_every_age(shape, severity, count):
    population = frail(shape, "0.3 + 0.7*exp(-z*s)")
    assert_better(*(shipped(population, shock(severity, count=n)) for n in (count + 1, count)))


@few
@given(shares, shapes, st.floats(0.5, 2), st.sampled_from(["field_ppm", "-mean_residual_life", "hazard_loss"]))
def test_9_2_and_9_4_one_severity_is_best_for_all_quality_and_cost_asks_no_more(share, shape, rate, measure):
    strengths = {"strength": weibull(2, 1)}, {"strength": {"cumulative_hazard": f"{rate}*s + s^2/2"}}
    population = two_kinds(weibull(shape + 0.5, 9), weibull(shape + 0.5, 2), share, *strengths)
    screen = shock(between(0, 3), cost_per_scrap=1)
    assert plan(population, screen, mission=MISSION, goal={"minimize": measure}).decisions == close(
        {"shock.severity": rate}, 1e-4
    )
    assert plan(population, screen, mission=MISSION).decisions["shock.severity"] < rate


@few
@given(shapes, severities, severities)
def test_9_11_and_9_12_a_field_shock_kills_less_often_after_a_harder_proof_and_later_in_life(shape, mild, extra):
    population = {"life": exponential(1e-9), "strength": weibull(shape, 1)}
    low, high = (shipped(population, shock(s), field_shocks=FIELD).hazard(AGES) for s in (mild, mild + extra))
    assert np.all(high < low)
    assert np.all(np.diff(low) < 0)
    assert low[0] < 1.5 * math.exp(-2 * mild)


@given(shares, severities, st.floats(0.01, 0.99))
def test_10_2_levels_that_surely_help_and_surely_harm(share, severity, induces):
    population = two_kinds(weibull(2, 3), weibull(2, 3), share, weak_keys={"strength": exponential(1)})
    helps = induces < share * -math.expm1(-severity)
    harms = (1 - share) * induces > (1 - share) * share + share**2 * math.exp(-severity)
    assume(helps or harms)
    after, before = (shipped(population, *line, field_shocks=FIELD) for line in ([ess(severity, induces)], []))
    assert np.all((after.survival(AGES) > before.survival(AGES)) == helps)


@given(shares, severities, st.floats(0.01, 0.6))
def test_10_5_with_wear_a_level_helps_at_every_age_or_at_none(share, severity, induces):
    wear = {"mean_limit": 1, "screen_increment": exponential(1), "field_increment": exponential(3)}
    population = two_kinds(weibull(2, 3), weibull(2, 3), share, weak_keys={"wear": wear})
    margin = share * severity / (1 + severity) - induces
    assume(abs(margin) > 1e-6)
    after, before = (shipped(population, *line, field_shocks={"rate": 1}) for line in ([ess(severity, induces)], []))
    assert_better(*((after, before) if margin > 0 else (before, after)))


@few
@given(shapes, shares, st.floats(0.1, 3), st.floats(0, 1))
def test_mending_all_failures_is_cheaper_than_mending_some_and_that_than_none(shape, fatal, duration, repair):
    def cost(**keys):
        oven = {"duration": duration, "cost_per_time": 0.2, "cost_per_scrap": 1, **keys}
        return plan({"life": weibull(shape, 2), "catastrophic_probability": fatal}, oven).measures["screen_cost"]

    every, some = (cost(on_failure=rule, cost_per_repair=repair) for rule in ("repair", "repair-minor"))
    assert every < some < cost()


@few
@given(shares, st.floats(0.1, 2), st.integers(0, 4))
def test_8_4_allowing_one_more_failure_ships_more_units_and_worse_ones(share, duration, most):
    population = two_kinds(weibull(2, 1), weibull(2, 1 / 3), share)
    strict, lax = (
        plan(population, {"duration": duration, "on_failure": "repair", "max_failures": n}, mission=MISSION).measures
        for n in (most, most + 1)
    )
    assert strict["screen_yield"] < lax["screen_yield"]
    assert strict["expected_repairs"] < lax["expected_repairs"]


@few
@given(severities, st.floats(0.1, 2), st.booleans())
def test_the_order_of_shock_and_oven_changes_only_the_cost_and_the_dear_one_goes_last(severity, duration, dear_oven):
    population = {"life": weibull(0.7, 9), "strength": weibull(2, 1)}
    proof = shock(severity, cost_per_unit=0 if dear_oven else 1, cost_per_scrap=2)
    oven = {"duration": duration, "shock_rate": 3, "cost_per_time": 1 if dear_oven else 0, "cost_per_scrap": 2}
    first, last = (
        plan(population, *line, field_shocks=FIELD, mission=MISSION) for line in ([proof, oven], [oven, proof])
    )
    same = ["screen_yield", "mean_residual_life", "field_ppm", "expected_repairs"]
    assert among(first.measures, same) == close(among(last.measures, same))
    assert (first.measures["screen_cost"] < last.measures["screen_cost"]) == dear_oven
    assert sum(stage["cost"] for stage in first.stages) == close(first.measures["screen_cost"])
    assert math.prod(stage["yield"] for stage in first.stages) == close(first.measures["screen_yield"])
