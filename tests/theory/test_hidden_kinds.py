"""Nested populations and unknown ages, against closed forms and against the same units stated flat."""

import numpy as np
import pytest
from scipy import integrate, stats

import burnin
from burnin import theory
from tests.conformance import assert_conforms
from tests.support import between, close, exponential, gamma, plan, two_kinds, weibull

AGES = {"family": "uniform", "low": 0, "high": 4}
FRAIL = {"family": "population", "life": weibull(2, 10), "frailty": gamma(3, 2)}


def test_a_mixture_as_a_component_is_the_flat_mixture():
    inner = two_kinds(weibull(2, 100), weibull(0.7, 3), 0.25, weak_keys={"shock_survival": "exp(-2*s)"})
    nested = burnin.Population(
        component=[{"name": "a", "weight": 0.4, "life": inner}, {"name": "b", "life": exponential(0.01)}],
        shock_survival="exp(-s/10)",
    )
    flat = burnin.Population(
        component=[
            {"weight": 0.3, "life": weibull(2, 100)},
            {"weight": 0.1, "life": weibull(0.7, 3), "weak": True, "shock_survival": "exp(-2*s)"},
            {"life": exponential(0.01)},
        ],
        shock_survival="exp(-s/10)",
    )
    screens = [{"duration": 2, "cost_per_time": 1}, {"kind": "shock", "severity": 1}]
    found, expected = (plan(each, *screens, mission={"duration": 30}, risk={}).measures for each in (nested, flat))
    assert found == close(expected)
    assert nested.composition() == close({"a.strong": 0.3, "a.weak": 0.1, "b": 0.6})


def test_a_component_keeps_its_frailty_through_screens_and_repairs():
    population = two_kinds(FRAIL | {"shock_survival": "exp(-s*z)"}, exponential(1), 0.1)
    found = plan(population, {"duration": 3}, {"kind": "shock", "severity": 0.5}, mission={"duration": 7}).measures
    rate = 2 + 0.3**2 + 0.5
    strong, weak = 0.9 * (2 / rate) ** 3, 0.1 * np.exp(-3)
    assert found["screen_yield"] == close(strong + weak)
    assert found["expected_repairs"] == close((strong * 3 / rate * (1 - 0.3**2) + weak * 7) / (strong + weak))


def test_a_frailty_acts_on_each_component():
    inner = two_kinds(exponential(0.1), exponential(2), 0.2)
    population = burnin.Population(life=inner, frailty=gamma(2, 2), weak_above=3)
    t = np.array([1e-9, 1, 1e4])
    strong, weak = 0.8 / (1 + 0.05 * t) ** 2, 0.2 / (1 + t) ** 2
    assert population.survival(t) == close(strong + weak)
    assert population.expected_repairs(t) == close(0.48 * t)
    assert population.weak_fraction() == close(0.2 + 0.8 * stats.gamma.sf(3, 2, scale=0.5))
    assert population.frailty_quantile(0.9) == close(stats.gamma.ppf(0.9, 2, scale=0.5))


def test_two_frailties_are_independent():
    population = burnin.Population(life=FRAIL, frailty=gamma(2, 2), frailty_acts="additive")
    assert population.survival(5) == close((1 + 0.25 / 2) ** -3 * 3.5**-2)
    assert population.survivors(5).expected_repairs(5) == close(3 / 2.25 * 0.75 + 5 * 2 / 7)
    assert population.mean_frailty(5) == close(2 / 7)


def test_drawn_lives_follow_a_nested_population():
    population = two_kinds(FRAIL, theory.UnknownAge(life=weibull(3, 3), age=AGES), 0.5)
    assert stats.kstest(population.sample(300, rng=1), population.failure_probability).pvalue > 1e-3


def test_a_used_unit_keeps_its_age_and_burn_in_removes_the_old():
    found = plan(burnin.Population(life=theory.UnknownAge(life=weibull(2, 1), age=gamma(2, 1))), {"duration": 0.5})
    # Surviving b multiplies the density of the age w by exp(-2 b w), which leaves a gamma of mean 1.
    assert found.shipped.expected_repairs(3) == close(2 * 3 * (1 + 0.5) + 9)
    assert found.measures["screen_yield"] == close(np.exp(-0.25) / 4)


@pytest.mark.parametrize("strong", [weibull(2, 10), FRAIL], ids=["alike", "frail"])
def test_old_stock_has_lost_its_weak_units(strong):
    new = two_kinds(strong, exponential(1), 0.3)
    used = theory.UnknownAge(life=new, age=AGES)

    def mean(function):
        return integrate.fixed_quad(function, 0, 4, n=30)[0] / 4

    assert used.weak_fraction() == close(mean(new.weak_fraction))
    assert used.survival(2) == close(mean(lambda w: new.survival(w + 2) / new.survival(w)))


def test_field_shocks_on_used_units_start_now():
    used = theory.UnknownAge(life=weibull(2, 1), age=gamma(2, 1))
    population = burnin.Population(life=used, strength=exponential(1))
    study = burnin.Study(population=population, field_shocks={"rate": 2, "magnitude": exponential(1)})
    assert study.units.survival(1) == close(np.exp(-1) / 9 * -np.expm1(-2) / 2)


def test_stationary_ages_give_the_reciprocal_of_the_mean_residual_life():
    # The density of the ages is S / mean.
    used = theory.UnknownAge(life=weibull(2, 1), age={"family": "normal", "mean": 0, "sd": 0.5**0.5})
    assert used.hazard([0, 1, 5]) == close(1 / burnin.Weibull(shape=2, scale=1).mean_residual_life([0, 1, 5]))


def test_each_age_meets_a_kink_of_the_life_at_its_own_time():
    life = burnin.FromFormula(hazard="where(t < 5, 0.3, 0.01)")
    used = theory.UnknownAge(life=life, age=AGES)
    t = np.linspace(0.1, 6, 100)
    early = np.clip(5 - t, 0, 4)
    before, across = early * np.exp(-0.3 * t), np.exp(-0.01 * t - 0.29 * 5) * (np.exp(0.29 * 4) - np.exp(0.29 * early))
    assert used.survival(t) == close((before + across / 0.29) / 4, 1e-11)
    assert used.hazard(t) == close((0.3 * before + 0.01 * across / 0.29) / (before + across / 0.29), 1e-11)


def test_used_stock_conforms():
    assert_conforms(theory.UnknownAge(life=weibull(3, 3), age=AGES))


def test_worst_units_are_refused_where_no_one_number_ranks_them():
    population = two_kinds(FRAIL, exponential(1), 0.1)
    with pytest.raises(burnin.InputError, match="tail_mrl needs components without hidden"):
        plan(population, {"duration": between(0, 1)}, goal={"maximize": "tail_mrl"})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"life": FRAIL | {"job_time": "z"}, "frailty": gamma(2, 2)}, "only the outer z"),
        ({"life": FRAIL, "job_time": "z"}, "there is no frailty"),
        ({"life": FRAIL | {"frailty": None}}, "life: frailty"),
        ({"life": {"family": "unknown-age", "life": AGES, "age": gamma(2, 2)}}, "age: no unit lives beyond 4"),
        ({"life": {"family": "unknown-age", "life": {"hazard": "z"}, "age": AGES}}, "z has no meaning"),
        ({"life": burnin.Population(life=FRAIL).survivors(1), "frailty": AGES}, "cannot act on survivors"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(burnin.InputError, match=words):
        burnin.Population(**keys)


def test_a_population_inside_another_conforms():
    inner = {"family": "population", "life": weibull(2, 3), "frailty": {"family": "gamma", "shape": 4, "scale": 0.25}}
    assert_conforms(burnin.Population(component=[{"life": inner, "weight": 0.3}, {"life": weibull(3, 9)}]))
