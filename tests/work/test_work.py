import math

import numpy as np
import pytest
from scipy import integrate, stats

import burnin
from burnin.work import estimate_efficiency, per_work
from tests.conformance import assert_conforms
from tests.support import between, close, exponential, gamma, plan, two_kinds, weibull

WORK = {"measured_by": "work"}
PRICES = {"planned_cost": 2, "repair_cost": 3}
POLICIES = [
    {"kind": "run-to-failure", "failure_cost": 20},
    {"kind": "age-replacement", "age": 40, "failure_cost": 20, **PRICES},
    {"kind": "periodic-replacement", "interval": 40, **PRICES},
    {"kind": "block-replacement", "interval": 40, "planned_cost": 2, "failure_cost": 20},
    {"kind": "imperfect-repair", "interval": 9, "model": "kijima-1", "age_factor": 0.5, "unit": "same", **PRICES},
    {"kind": "preventive-maintenance", "interval": 9, "count": 2, "age_factor": 0.5, "unit": "swapped", **PRICES},
]
#: Weight, life and efficiency.
KINDS = [(0.85, stats.weibull_min(2.5, scale=100), 3.0), (0.15, stats.weibull_min(0.8, scale=4), 0.6)]


def pumps(unit=1.0, **keys):
    own = ({"efficiency": e * unit, **keys} for _, _, e in KINDS)
    return two_kinds(weibull(2.5, 100), weibull(0.8, 4), 0.15, *own)


def restated():
    """The same units, with their lives written in work."""
    return two_kinds(weibull(2.5, 300), weibull(0.8, 2.4), 0.15)


def area(function, end):
    return integrate.quad(function, 0, end, epsabs=0, epsrel=1e-11)[0]


def over_kinds(function):
    return sum(weight * function(life, e) for weight, life, e in KINDS)


@pytest.mark.parametrize("policy", POLICIES, ids=lambda each: each["kind"])
def test_every_policy_on_the_counter_is_that_policy_on_lives_in_work(policy):
    found = plan(pumps(), {"duration": 5, **WORK}, policy=[policy | WORK], goal={"minimize": "cost_per_work"})
    assert found.objective == close(plan(restated(), {"duration": 5}, policy=[policy]).objective, 1e-7)


@pytest.mark.parametrize("kind", ["free-replacement", "renewing", "pro-rata", "minimal-repair"])
def test_so_are_the_mission_its_maintenance_and_every_warranty(kind):
    mission, warranty = {"duration": 30, "job_time": 7, "gain_per_time": 0.1}, {"kind": kind, "duration": 20}
    warranty |= {"price": 9} if kind == "pro-rata" else {"claim_cost": 9}
    care = [{"kind": "mission-maintenance", "interval": 8, "age_factor": 0.5, "unit": "same"}] * (kind == "renewing")
    oven, lot = {"duration": 5, "on_failure": "repair", "max_failures": 1}, {"size": 10}
    on_work = {"mission": mission | WORK, "warranty": warranty | WORK, "policy": [each | WORK for each in care]}
    found = plan(pumps(), oven | WORK, lot=lot, **on_work).measures
    expected = plan(restated(), oven, lot=lot, mission=mission, warranty=warranty, policy=care).measures
    expected["mean_residual_work"] = expected.pop("mean_residual_life")
    assert found["screen_time"] == close(over_kinds(lambda life, e: 5 / e) / expected["screen_yield"])
    del expected["screen_time"]
    assert {name: found[name] for name in expected} == close(expected, 1e-6)


@pytest.mark.parametrize("scale", ["clock", "work"])
@pytest.mark.parametrize("rate", [0.0, 0.01])
def test_rates_per_time_and_per_work_hold_whichever_scale_the_limit_is_on(scale, rate):
    rate = rate if scale == "clock" else 0.0
    policy = POLICIES[1] | {"measured_by": scale, "failure_downtime": 5, "discount_rate": rate}

    def limit(e):
        return 40 / e if scale == "work" else 40

    def worth(function, e):
        return area(lambda t: math.exp(-rate * t) * function(t), limit(e))

    cost = over_kinds(lambda life, e: 20 * worth(life.pdf, e) + 2 * math.exp(-rate * 40) * life.sf(limit(e)))
    down = over_kinds(lambda life, e: 5 * life.cdf(limit(e))) / over_kinds(lambda life, e: area(life.sf, limit(e)))
    measures = plan(pumps(), policy=[policy]).measures
    assert measures["cost_rate"] == close(cost / over_kinds(lambda life, e: worth(life.sf, e)))
    assert measures["cost_per_work"] == close(cost / over_kinds(lambda life, e: e * worth(life.sf, e)))
    assert measures["availability"] == close(1 / (1 + down))
    assert measures["mean_residual_life"] == close(over_kinds(lambda life, e: life.mean()))


def test_a_unit_that_stays_for_ever_sets_the_cost_per_work():
    lasting = {"efficiency": 4, "catastrophic_probability": 0}
    units = two_kinds(exponential(0.5), exponential(2), 0.3, lasting, {"efficiency": 1})
    measures = plan(units, policy=[{"kind": "run-to-failure", "repair_cost": 3, "failure_cost": 9}]).measures
    assert measures["cost_per_work"] == close(3 * 0.5 / 4)


def test_the_oven_is_paid_on_the_clock_when_it_runs_by_the_counter():
    oven = {"duration": 5, "acceleration": 2, **WORK}
    shipped = over_kinds(lambda life, e: life.sf(10 / e))
    running = over_kinds(lambda life, e: area(lambda t: life.sf(2 * t), 5 / e))
    measures = plan(pumps(), oven).measures
    assert [measures["screen_yield"], measures["screen_time"]] == close([shipped, running / shipped])


def test_ageing_repairs_and_field_shocks_stay_on_the_clock():
    keys = {"catastrophic_probability": "1 - exp(-t/50)", "strength": exponential(1), "efficiency": 4}
    units, shocks = {"life": weibull(2.5, 100), **keys}, {"rate": "0.01 + t/1e3", "magnitude": exponential(1)}
    clock, work = (
        plan(units, {"duration": 5}, field_shocks=shocks, policy=[POLICIES[1] | limit]).measures
        for limit in ({}, {"age": 160, **WORK})
    )
    assert work == close(clock, 1e-7)
    assert work["cost_per_work"] == close(clock["cost_rate"] / 4, 1e-7)


def test_two_warranty_limits_under_a_frailty():
    units = burnin.Population(life=weibull(1.5, 50), frailty=gamma(2, 2), efficiency="2/(1 + z)")
    warranty = {"kind": "minimal-repair", "duration": 25, "max_work": 20}

    def left(z):
        return stats.gamma.pdf(z, 2, scale=0.5) * math.exp(-z * 0.1**1.5)

    def claims(z):
        return left(z) * z * (((5 + min(25, 10 * (1 + z))) / 50) ** 1.5 - 0.1**1.5)

    expected = (area(claims, 1.5) + area(lambda z: claims(z + 1.5), 40)) / area(left, 40)
    assert plan(units, {"duration": 5}, warranty=warranty).measures["warranty_claims"] == close(expected, 1e-10)


def test_mean_work_under_a_frailty_may_be_infinite():
    def mean(rate):
        units = {"life": {"hazard": "1 + z"}, "frailty": gamma(1, rate), "efficiency": "exp(z)"}
        return plan(units).measures["mean_residual_work"]

    assert mean(2) == close(area(lambda z: 2 * math.exp(-z) / (1 + z), 50))
    assert mean(0.5) == math.inf


def test_the_plan_does_not_depend_on_the_unit_of_work():
    def best(unit):
        policy = POLICIES[1] | {"age": between(0, math.inf), **WORK}
        oven = {"duration": between(0, math.inf), "cost_per_time": 0.02, **WORK}
        return plan(pumps(unit), oven, policy=[policy], goal={"minimize": "cost_per_work"})

    plain, tiny = best(1), best(1e12)
    assert [each / 1e12 for each in tiny.decisions.values()] == close(list(plain.decisions.values()), 1e-5)
    assert tiny.objective * 1e12 == close(plain.objective)
    assert str(plain).count("units of work") == 2


def test_a_population_per_work_is_a_lifetime():
    assert_conforms(per_work(pumps()))
    assert per_work(burnin.Population(life={"family": "uniform", "low": 0, "high": 2}, efficiency=3)).quantile(1) == 6


def test_the_estimate_is_least_squares_through_the_origin():
    time = np.random.default_rng(1).uniform(1, 100, 30)
    work = 2.5 * time + np.random.default_rng(2).normal(size=30)
    [rate], [squares], *_ = np.linalg.lstsq(time[:, None], work)
    assert estimate_efficiency(time, work) == close((rate, math.sqrt(squares / 29 / (time @ time))))
    assert estimate_efficiency([0, 4e200], [0, 1e200]) == (0.25, None)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: pumps(0), "efficiency"),
        (lambda: burnin.Population(life=exponential(1), frailty=gamma(1, 1), efficiency="1 - z"), "out of range"),
        (lambda: per_work(restated()), 'no "efficiency"'),
        (lambda: plan(restated(), {"duration": 1, **WORK}), 'screen 1: .*no "efficiency"'),
        (lambda: plan(restated(), mission={"duration": 1, **WORK}), 'mission: .*no "efficiency"'),
        (lambda: plan(restated(), policy=[POLICIES[0] | WORK]), 'policy 1: .*no "efficiency"'),
        (lambda: plan(restated(), warranty={"kind": "renewing", "duration": 1, "max_work": 1}), 'no "efficiency"'),
        (lambda: plan(pumps(), policy=[POLICIES[3] | WORK]), 'Use "cost_per_work"'),
        (lambda: plan(pumps(), policy=[POLICIES[3]], goal={"minimize": "cost_per_work"}), "Give it measured_by"),
        (lambda: plan(pumps(), policy=[POLICIES[0] | WORK | {"discount_rate": 0.1}]), "on the clock"),
        (lambda: burnin.Warranty(kind="free-replacement", duration=1, max_work=1), "one limit"),
        (lambda: burnin.Warranty(kind="renewing", duration=1, max_work=1, **WORK), "already in work"),
        (lambda: estimate_efficiency([1, 2], [1]), "2 times and 1"),
        (lambda: estimate_efficiency([1, math.nan], [1, 2]), "time: every reading"),
        (lambda: estimate_efficiency([0, 1], [1, 2]), "no time"),
        (lambda: estimate_efficiency([], []), "no work"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(burnin.InputError, match=words):
        attempt()


@pytest.mark.parametrize(("keys", "words"), [(WORK, "mission's scale"), ({"unit": "swapped"}, "same unit")])
def test_refusals_of_maintenance_in_a_mission(keys, words):
    policy = {"kind": "mission-maintenance", "interval": 8, "age_factor": 0.5, "unit": "same"} | keys
    with pytest.raises(burnin.InputError, match=words):
        plan(pumps(), mission={"duration": 30}, policy=[policy])
