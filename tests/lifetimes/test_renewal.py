"""Renewal functions and imperfect repair, against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import burnin
from tests.support import close, exponential, gamma, plan, two_kinds, weibull

MODELS = ["kijima-1", "kijima-2", "brown-proschan"]


def gamma_renewals(shape, t):
    return special.gammainc(shape * np.arange(1, 4000), t).sum()


def repairs(population, model, age_factor, interval, unit="same"):
    keys = {"interval": interval, "model": model, "age_factor": age_factor, "unit": unit, "repair_cost": 1}
    return plan(population, policy=[{"kind": "imperfect-repair", **keys}])


def count(*arguments):
    return repairs(*arguments).cycle["events"]["repair"]


@pytest.mark.parametrize("shape", [0.2, 0.5, 2, 40])
def test_gamma_renewals_are_a_sum_of_incomplete_gammas(shape):
    times = shape * np.array([1e-6, 0.3, 1, 2.5, 30, 300])
    found = burnin.Population(life=gamma(shape, 1)).expected_replacements(times)
    assert found == close([gamma_renewals(shape, t) for t in times], 1e-6)


@pytest.mark.parametrize(("share", "fast"), [(0.1, 20), (5e-5, 1e6), (0.9, 1e6)])
def test_hyperexponential_renewals_with_scales_far_apart(share, fast):
    times = np.array([1e-8, 1e-6, 1e-4, 0.01, 1, 100])
    rate, decay = 1 / (share / fast + 1 - share), share + (1 - share) * fast
    exact = rate * times - (share * fast + 1 - share - rate) * np.expm1(-decay * times) / decay
    assert two_kinds(exponential(1), exponential(fast), share).expected_replacements(times) == close(exact, 1e-6)


def test_uniform_renewals_through_their_kinks():
    times = [0.5, 1, 1.7, 2, 4.2]
    exact = [sum((k - t) ** k * math.exp(t - k) / math.factorial(k) for k in range(int(t) + 1)) - 1 for t in times]
    assert burnin.Population(life=burnin.Uniform(low=0, high=1)).expected_replacements(times) == close(exact, 1e-6)


def test_replacements_end_with_the_first_unit_that_never_fails():
    assert two_kinds(burnin.Never(), weibull(0.7, 3), 0.2).expected_replacements([0, 1e6]) == close([0, 0.25], 1e-6)


@pytest.mark.parametrize(
    ("population", "life"),
    [
        (burnin.Population(life=weibull(0.5, 2)), stats.weibull_min(0.5, scale=2)),
        (burnin.Population(life=exponential(1), frailty=gamma(3, 2)), stats.lomax(3, scale=2)),
    ],
)
def test_replacements_in_an_exponential_mission_follow_from_the_laplace_transform(population, life):
    first = integrate.quad(lambda t: life.cdf(t) * math.exp(-t / 4) / 4, 0, np.inf, epsabs=1e-12)[0]
    found = plan(population, mission={"duration": exponential(1 / 4), "replacement_cost": 3})
    assert found.objective == close(3 * first / (1 - first), 1e-6)
    assert not found.warnings


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("shape", [0.5, 3])
def test_imperfect_repair_runs_from_renewal_to_minimal_repair(model, shape):
    units = burnin.Population(life=gamma(shape, 1))
    assert count(units, model, 0, 6) == close(gamma_renewals(shape, 6), 1e-5)
    assert count(units, model, 1, 6) == close(-stats.gamma(shape).logsf(6))
    assert count(units, model, 1 - 1e-9, 6) == close(-stats.gamma(shape).logsf(6), 1e-5)


@pytest.mark.parametrize("model", MODELS[:2])
@pytest.mark.parametrize("shape", [0.5, 3])
def test_a_nearly_perfect_repair_is_right_or_says_that_it_is_not(model, shape):
    found, hard = repairs(burnin.Population(life=gamma(shape, 1)), model, 1e-30, 6), (model, shape) == ("kijima-1", 0.5)
    assert 6 * found.objective == close(gamma_renewals(shape, 6), 1e-3 if hard else 1e-5)
    assert bool(found.warnings) == hard


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("unit", ["same", "swapped"])
def test_imperfect_repair_of_a_mixture_matches_a_simulation(model, unit):
    rng, size, factor, end = np.random.default_rng(1), 40_000, 0.6, 2.0
    ages = np.append(0, np.geomspace(1e-6, 20, 20_000))
    strong, weak = (ages / 1.5) ** 2.5, (ages / 0.5) ** 0.8
    pooled = -np.logaddexp(math.log(0.7) - strong, math.log(0.3) - weak)
    counts = []
    for hazard, number in [(strong, 0.7 * size), (weak, 0.3 * size)] if unit == "same" else [(pooled, size)]:
        now, age, failures = np.zeros((3, round(number)))
        while (now < end).any():
            gap = np.interp(np.interp(age, ages, hazard) + rng.exponential(size=len(age)), hazard, ages) - age
            now += gap
            failures += now < end
            kept = rng.random(len(age)) < factor if model == "brown-proschan" else factor
            age = age + factor * gap if model == "kijima-1" else kept * (age + gap)
        counts.extend(failures)
    found = count(two_kinds(weibull(2.5, 1.5), weibull(0.8, 0.5), 0.3), model, factor, end, unit)
    assert abs(found - np.mean(counts)) < 4 * stats.sem(counts)


@pytest.mark.parametrize("factor", [0.5, 0.99])
def test_kijima_two_settles_to_its_stationary_rate(factor):
    # At a failure the cumulative hazard X is a sum of exponentials with means factor ** (shape * k),
    # and the mean time between failures is (1 - factor) E X ** (1 / shape).
    means = factor ** (2 * np.arange(3000))
    root = integrate.quad(lambda u: -np.expm1(-np.log1p(u * u * means).sum()) / u**2, 0, np.inf)[0] / math.pi**0.5
    for shape, rate in [(2, 1 / ((1 - factor) * root)), (0.5, (1 - factor**0.5) / 2)]:
        found = repairs(burnin.Population(life=weibull(shape, 1)), "kijima-2", factor, math.inf)
        assert found.objective == close(rate, 1e-5)


@pytest.mark.parametrize(
    ("model", "factor", "rate"),
    [
        ("kijima-1", 0, 1 / math.gamma(1.4)),
        ("kijima-1", 0.99, math.inf),
        ("brown-proschan", 0.5, 2**0.6 / math.gamma(1.4)),
        ("brown-proschan", 1, math.inf),
    ],
)
def test_the_long_run_rate_of_repairs_without_replacement(model, factor, rate):
    assert repairs(burnin.Population(life=weibull(2.5, 1)), model, factor, math.inf).objective == close(rate, 1e-6)
