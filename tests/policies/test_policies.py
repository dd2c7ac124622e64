"""Each policy against closed forms, plain quadrature and the theorems that order them."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import burnin
import policies
from tests.support import between, board, close, exponential, gamma, plan, two_kinds, weibull

ANY = between(0, math.inf)
WEARING = burnin.Population(life=weibull(2.5, 1000))
CONSTANT = burnin.Population(life=exponential(1e-3))
LIMITED = two_kinds(burnin.Never(), weibull(0.7, 300), 0.02)

RUN = policies.RunToFailure(failure_cost=5)
AGE = policies.AgeReplacement(age=ANY, planned_cost=1, failure_cost=5)
BLOCK = policies.BlockReplacement(interval=ANY, planned_cost=1, failure_cost=5)
PERIODIC = policies.PeriodicReplacement(interval=ANY, planned_cost=1, repair_cost=5)
IMPERFECT = policies.ImperfectRepair(
    interval=ANY, model="kijima-1", age_factor=0.5, unit="same", planned_cost=1, repair_cost=5
)
PREVENTIVE = policies.PreventiveMaintenance(
    interval=ANY, count=ANY, age_factor=0.7, unit="same", planned_cost=5, maintenance_cost=0.5, repair_cost=2
)
IN_MISSION = policies.MissionMaintenance(interval=ANY, age_factor=0.3, unit="same", maintenance_cost=0.5)


def under(policy, population=WEARING, *screens, **tables):
    return plan(population, *screens, policy=[policy], **tables)


def quad(function, end):
    return integrate.quad(function, 0, end, epsabs=0, epsrel=1e-11, limit=200)[0]


def test_discounted_cost_rates_of_screened_units_match_quadrature():
    rate, end, oven = 4e-4, 700, {"duration": 50, "cost_per_unit": 0.3}
    life = stats.weibull_min(2.5, scale=1000)
    screening = 0.3 / life.sf(50)
    time = quad(lambda t: math.exp(-rate * t) * life.sf(50 + t), end) / life.sf(50)
    failed = quad(lambda t: math.exp(-rate * t) * life.pdf(50 + t), end) / life.sf(50)
    planned = math.exp(-rate * end) * life.sf(50 + end) / life.sf(50)
    found = under(AGE.replaced(age=end, discount_rate=rate, failure_downtime=9), WEARING, oven)
    assert found.objective == close((screening + planned + 5 * failed) / time)
    plain = under(AGE.replaced(age=end, failure_downtime=9), WEARING, oven)
    assert found.measures["availability"] == plain.measures["availability"]

    repairs = quad(lambda t: math.exp(-rate * t) * life.pdf(50 + t) / life.sf(50 + t), end)
    exact = rate * (screening + math.exp(-rate * end) + 5 * repairs) / -math.expm1(-rate * end)
    assert under(PERIODIC.replaced(interval=end, discount_rate=rate), WEARING, oven).objective == close(exact)


@pytest.mark.parametrize(("shape", "end"), [(0.5, 3), (3, 8), (3, 5e-3)])
def test_discounted_block_replacement_of_a_gamma_life(shape, end):
    rate, orders = 0.2, shape * np.arange(1, 500)
    failures = ((1 + rate) ** -orders * special.gammainc(orders, (1 + rate) * end)).sum()
    policy = BLOCK.replaced(interval=end, planned_cost=0, discount_rate=rate)
    found = under(policy, burnin.Population(life=gamma(shape, 1)))
    assert found.objective == close(5 * failures * rate / -math.expm1(-rate * end), 1e-6)


def test_under_discounting_a_far_off_replacement_is_never():
    found = under(BLOCK.replaced(discount_rate=1e-4), LIMITED)
    assert found.decisions == {"block_replacement.interval": math.inf}
    assert found.objective == close(under(RUN.replaced(discount_rate=1e-4), LIMITED).objective, 1e-6)


@pytest.mark.parametrize("policy", [AGE.replaced(age=math.inf), BLOCK.replaced(interval=math.inf), RUN])
def test_a_period_fixed_at_infinity_is_run_to_failure(policy):
    found = under(policy)
    assert (found.status, found.decisions, found.warnings) == ("evaluated", {}, [])
    assert found.objective == close(5 / (1000 * math.gamma(1.4)))


@pytest.mark.parametrize("policy", [AGE, BLOCK, PERIODIC, IMPERFECT])
def test_a_constant_failure_rate_is_never_replaced(policy):
    found = under(policy, CONSTANT)
    assert (list(found.decisions.values()), found.warnings) == ([math.inf], [])
    assert found.objective == close(5e-3)
    assert str(found).startswith("Never replace")


@pytest.mark.parametrize("policy", [RUN, AGE, BLOCK, PERIODIC])
def test_failures_die_out_in_a_limited_failure_population(policy):
    found = under(policy, LIMITED)
    assert (found.objective, found.cycle["uptime"]) == (0, math.inf)
    assert "Failures die out" in found.warnings[0]


@pytest.mark.parametrize(
    ("population", "rate"),
    [
        (CONSTANT.replaced(catastrophic_probability=0), 2e-3),
        (WEARING.replaced(catastrophic_probability=0), math.inf),
        (burnin.Population(life=weibull(0.5, 1), catastrophic_probability=0), 0),
        (CONSTANT.replaced(catastrophic_probability="exp(-t/1000)"), 2e-3),
        (two_kinds(exponential(1e-3), exponential(1), 0.5, {"catastrophic_probability": 0}), 2e-3),
    ],
)
def test_a_unit_that_is_never_replaced_costs_its_final_repair_rate(population, rate):
    found = under(RUN.replaced(repair_cost=2), population)
    assert found.objective == close(rate)
    assert (found.cycle["uptime"], found.cycle["events"]["repair"]) == (math.inf, math.inf)


def test_field_shocks_fail_each_strength_at_its_own_rate():
    units = WEARING.replaced(strength=burnin.Uniform(low=0, high=4))
    shocks = {"rate": 0.01, "magnitude": exponential(1)}

    def survival(t):
        return math.exp(-((t / 1000) ** 2.5)) * quad(lambda s: math.exp(-0.01 * t * math.exp(-s)), 4) / 4

    found = under(AGE.replaced(age=600), units, field_shocks=shocks)
    assert found.objective == close((5 - 4 * survival(600)) / quad(survival, 600))
    repairs = 0.6**2.5 + 6 * -math.expm1(-4) / 4
    found = under(PERIODIC.replaced(interval=600), units, field_shocks=shocks)
    assert found.objective == close((1 + 5 * repairs) / 600)


@pytest.mark.parametrize(
    "population",
    [
        board(),
        two_kinds(weibull(3, 1e6), weibull(0.5, 1), 5e-5),
        burnin.Population(life=weibull(2.5, 1000), frailty=gamma(2, 2)),
    ],
)
def test_at_equal_costs_age_beats_block_beats_run_to_failure(population):
    age, block, run = (under(policy, population).objective for policy in (AGE, BLOCK, RUN))
    assert age < block < run


@pytest.mark.parametrize(("factor", "most"), [(0.7, math.inf), (0.9, 1000), (0.95, math.inf), (0.3, 200)])
def test_the_number_and_interval_of_maintenances_match_a_search_by_hand(factor, most):
    # With a Weibull life the repairs are (interval / scale) ** shape times a sum that the count alone sets.
    counts = np.arange(min(most, 5000) + 1)
    ages = factor * (1 - factor**counts) / (1 - factor)
    sums, fixed = np.cumsum((ages + 1) ** 2.5 - ages**2.5), 50 + 0.5 * counts
    intervals = 1000 * (fixed / (1.5 * 2 * sums)) ** 0.4
    rates = fixed * 2.5 / 1.5 / ((counts + 1) * intervals)
    found = under(PREVENTIVE.replaced(age_factor=factor, count=between(0, most), planned_cost=50))
    interval, count = found.decisions.values()
    if count == math.inf:
        assert rates.argmin() == 5000
        age = factor / (1 - factor)
        assert interval == close(1000 * (0.5 / (3 * ((age + 1) ** 2.5 - age**2.5))) ** 0.4, 1e-6)
        assert found.objective == close(0.5 * 2.5 / 1.5 / interval)
    else:
        assert count == rates.argmin()
        assert (interval, found.objective) == close((intervals[count], rates[count]), 1e-6)


def test_every_swap_installs_a_screened_unit():
    policy = PREVENTIVE.replaced(interval=100, count=3)
    oven = {"duration": 0, "cost_per_unit": 1}
    same, swapped = (under(policy.replaced(unit=unit), CONSTANT, oven) for unit in ("same", "swapped"))
    assert (same.cycle["installed"], swapped.cycle["installed"]) == close((1, 4.4))
    assert swapped.objective == close((5 + 1.5 + 0.8 + 4.4) / 400)


@pytest.mark.parametrize("model", ["kijima-1", "kijima-2", "brown-proschan"])
def test_imperfect_repairs_are_the_same_in_any_time_unit(model):
    def repairs(hour):
        units = burnin.Population(life=weibull(2.5, hour))
        return under(IMPERFECT.replaced(model=model, interval=3 * hour), units).cycle["events"]["repair"]

    assert repairs(3.6e9) == close(repairs(1e-9), 1e-6)


def test_maintenance_that_does_not_pay_is_left_out_of_the_mission():
    found = under(IN_MISSION, CONSTANT, mission={"duration": 2000, "failure_cost": 100})
    assert found.objective == close(-100 * math.expm1(-2))
    assert str(found).startswith("Never maintain.")


@pytest.mark.parametrize("policy", [AGE.replaced(discount_rate=1), BLOCK, PERIODIC, PREVENTIVE.replaced(count=3)])
def test_the_plan_is_the_same_in_any_time_unit(policy):
    def planned(hour):
        units = two_kinds(weibull(2.5, 9e4 * hour), weibull(0.7, 300 * hour), 0.02)
        oven = {"duration": 40 * hour, "acceleration": 20, "cost_per_time": 0.002 / hour}
        found = under(policy.replaced(discount_rate=1e-5 / hour) if policy.discount else policy, units, oven)
        return next(iter(found.decisions.values())) / hour, found.objective * hour

    assert planned(3.6e9) == close(planned(1e-9), 1e-5)


@pytest.mark.parametrize(
    ("policy", "tables", "words"),
    [
        (AGE.replaced(planned_cost=0), {}, "age_replacement.age shrinks to 0"),
        (AGE.replaced(failure_cost=0), {}, "failures happen and cost nothing"),
        (PERIODIC.replaced(repair_cost=0), {}, "repairs happen and cost nothing"),
        (AGE.replaced(planned_cost=0, failure_cost=0), {}, "Nothing under age_replacement has a cost"),
        (AGE, {"goal": {"maximize": "mean_residual_life"}}, "does not depend on the policy"),
        (IN_MISSION, {"mission": {"duration": 100}}, "no maintenance can pay"),
    ],
)
def test_a_missing_price_gets_one_warning(policy, tables, words):
    [warning] = under(policy, **tables).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("kind", "claims", "cost"),
    [("free-replacement", 0.5, 5), ("renewing", math.expm1(0.5), 10 * math.expm1(0.5)), ("minimal-repair", 0.5, 1)],
)
def test_warranties_at_a_constant_failure_rate(kind, claims, cost):
    cover = {"kind": kind, "duration": 500, "claim_cost": 2, "unit_cost": 0 if kind == "minimal-repair" else 7}
    found = plan(CONSTANT, {"duration": 0, "cost_per_unit": 1}, warranty=cover).measures
    assert [found[key] for key in ("warranty_claims", "warranty_cost", "total_cost")] == close([claims, cost, cost + 1])


def test_a_pro_rata_refund_keeps_its_digits_at_parts_per_billion():
    found = plan(burnin.Population(life=weibull(2, 1e6)), warranty={"kind": "pro-rata", "duration": 10, "price": 30})
    assert (found.measures["warranty_claims"], found.objective) == close((1e-10, 1e-9))


@pytest.mark.parametrize("policy", [AGE, BLOCK, PERIODIC])
def test_never_may_be_one_of_the_choices(policy):
    listed = policy.replaced(**{"age" if policy is AGE else "interval": {"choices": [math.inf, 500]}})
    assert list(under(listed).decisions.values()) == [500]
    found = under(listed, CONSTANT)
    assert (list(found.decisions.values()), found.objective, found.warnings) == ([math.inf], close(5e-3), [])
