import numpy as np
import pytest
from scipy import integrate, special, stats

import burnin
from tests.support import close, exponential, gamma, plan, two_kinds, weibull


@pytest.mark.parametrize(
    ("life", "job"),
    [
        (burnin.Exponential(rate=1), 1e-5),
        (burnin.Exponential(rate=1), 0.1),
        (burnin.Exponential(rate=1), 30),
        (burnin.Weibull(shape=0.5, scale=1), 0.3),
        (burnin.Weibull(shape=200, scale=1), 0.007),
        (burnin.Uniform(low=1, high=2), 0.00713),
        (burnin.LogLogistic(shape=4, scale=1), 0.02),
    ],
    ids=repr,
)
def test_jobs_equal_the_plain_sum(life, job):
    total = life.survival(job * np.arange(1, 3e6)).sum() if job < 1e-3 else life.survival(job * np.arange(1, 2e5)).sum()
    assert plan({"life": life}, mission={"job_time": job}).measures["jobs_completed"] == close(total)


def test_a_random_mission_under_a_frailty_against_closed_forms():
    population = burnin.Population(life=weibull(2, 10), frailty=gamma(3, 3))
    found = plan(population, mission={"duration": gamma(4, 0.5)}, risk={}).measures
    reliability = stats.gamma(4, scale=2).expect(lambda y: (1 + y**2 / 300) ** -3, epsabs=0, epsrel=1e-11)
    assert found["mission_reliability"] == close(reliability)
    assert found["expected_repairs"] == close(80 / 100)
    assert found["hazard_loss"] == close(4 / 3 * (2 / 100) ** 2 * 80 / 3)


def test_too_heavy_a_mission_needs_infinitely_many_repairs():
    found = plan({"life": weibull(2, 10)}, mission={"duration": burnin.LogLogistic(shape=1.5, scale=1)})
    assert found.measures["expected_repairs"] == np.inf
    assert 0 < found.measures["mission_reliability"] < 1


def test_a_mission_of_its_own_for_each_frailty():
    population = burnin.Population(life=exponential(0.1), frailty=gamma(2, 2), mission_duration="3/z", job_time="1/z")
    found = plan(population).measures
    assert found["mission_reliability"] == close(np.exp(-0.3))
    assert found["jobs_completed"] == close(1 / np.expm1(0.1))


def test_a_hopeless_mission_keeps_its_tiny_reliability():
    assert plan({"life": exponential(1)}, mission={"duration": 200}).measures["mission_reliability"] == close(
        np.exp(-200)
    )


@pytest.mark.parametrize(("shape", "expected"), [(0.5, np.inf), (0.4, np.inf), (0.51, 0.51**2 / 0.02)])
def test_hazard_loss_at_a_hazard_that_starts_infinite(shape, expected):
    assert plan({"life": weibull(shape, 1)}, mission={"duration": 1}, risk={}).measures["hazard_loss"] == close(
        expected
    )


@pytest.mark.parametrize("level", [0.5, 0.9, 1 - 1e-9])
def test_worst_case_and_tail_under_an_exponential_frailty(level):
    population = burnin.Population(life=exponential(1), frailty=exponential(1), weak_above=1)
    found, cut = plan(population, {"duration": 2}, risk={"level": level}).measures, -np.log1p(-level)
    assert found["worst_case_mrl"] == close(3 / cut)
    assert found["tail_mrl"] == close(3 * np.exp(cut) * special.exp1(cut))


def test_the_worst_units_are_the_low_ones_when_z_is_a_strength():
    found = plan(burnin.Population(life={"hazard": "1/z"}, frailty=burnin.Uniform(low=1, high=11)), risk={}).measures
    assert (found["worst_case_mrl"], found["tail_mrl"]) == close((2, 1.5))


@pytest.mark.parametrize(
    ("level", "worst", "tail"), [(0.99, 1, 1), (0.9, 10, 1), (0.8, 10, 5.5), (0.5, np.inf, np.inf)]
)
def test_components_are_ordered_by_life_and_the_boundary_one_is_split(level, worst, tail):
    lives = [(0.6, burnin.Never()), (0.1, exponential(1)), (0.3, exponential(0.1))]
    population = {"component": [{"weight": weight, "life": life} for weight, life in lives]}
    found = plan(population, risk={"level": level}).measures
    assert (found["worst_case_mrl"], found["tail_mrl"]) == close((worst, tail))


def test_total_cost_adds_every_priced_term():
    mission = {"duration": 3, "failure_cost": 7, "success_gain": 2, "repair_cost": 5, "gain_per_time": 0.5}
    population = two_kinds(exponential(0.1), exponential(1), 0.2, weak_keys={"gain_per_time": -1})
    reliability = 0.8 * np.exp(-0.3) + 0.2 * np.exp(-3)
    expected = 7 * (1 - reliability) - 2 * reliability + 5 * (0.8 * 0.3 + 0.2 * 3) - (0.8 * 5 - 0.2)
    assert plan(population, mission=mission).measures["total_cost"] == close(expected)


def test_a_gain_that_ends_is_finite_even_for_units_that_never_fail():
    population = two_kinds(burnin.Never(), weibull(2, 5), 0.5)
    found = plan(population, {"duration": 1}, mission={"gain_per_time": "where(t < 10, 3, 0)"})
    working = integrate.quad(population.survival, 1, 10)[0] / population.survival(1)
    assert found.objective == close(-3 * working)
