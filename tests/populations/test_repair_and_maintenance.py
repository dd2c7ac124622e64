"""A population's own methods for repair and maintenance."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import burnin
from tests.support import board, close, exponential, gamma, two_kinds, weibull

FRAIL = burnin.Population(life=weibull(2, 1), frailty=gamma(2, 3))


def test_repairs_under_a_gamma_frailty_are_negative_binomial():
    times = np.array([0, 1e-4, 1.5, 30])
    assert FRAIL.expected_repairs(times) == close(2 / 3 * times**2)
    for count in (0, 1, 40):
        exact = (count + 1) * (3 / (3 + times**2)) ** 2 * (times**2 / (3 + times**2)) ** count
        assert FRAIL.repair_probability(count, times) == close(exact)


@pytest.mark.parametrize("failures", [0, 3, 200])
def test_a_repair_log_updates_a_gamma_frailty(failures):
    unit, posterior = FRAIL.given_repairs(np.linspace(0.1, 2, failures), 2), stats.gamma(2 + failures, scale=1 / 7)
    assert unit.mean_frailty() == close(posterior.mean())
    assert unit.frailty_quantile(0.9) == close(posterior.ppf(0.9))
    assert unit.expected_repairs(1) == close(5 * posterior.mean())


def test_one_early_failure_gives_away_a_weak_unit_in_a_million():
    odds = 1e-6 / (1 - 1e-6) * 1e7 * math.exp(-2 * (0.1 - 1e-8))
    unit = two_kinds(exponential(1e-8), exponential(0.1), 1e-6).given_repairs([1], 2)
    assert unit.weak_fraction() == close(odds / (1 + odds))


@pytest.mark.parametrize("factor", [0, 0.4, 0.999, 1])
def test_maintenance_adds_up_the_hazard_of_each_interval(factor):
    age, total, totals = 0.0, 0.0, [0.0]
    for _ in range(1000):
        total += (age + 0.01) ** 2.5 - age**2.5
        age = factor * (age + 0.01)
        totals.append(total)
    kept, counts = burnin.Population(life=weibull(2.5, 1)).maintained(0.01, factor, unit="same"), [0, 1, 64, 65, 1000]
    assert kept.cumulative_hazard(0.01 * np.array(counts)) == close([totals[n] for n in counts])


def test_the_mean_life_under_maintenance_is_the_integral_of_the_survival():
    kept = two_kinds(weibull(2, 1), weibull(0.7, 0.2), 0.1).maintained(0.5, 0.6, unit="same")
    pieces = [integrate.quad(kept.survival, n / 2, (n + 1) / 2)[0] for n in range(30)]
    assert kept.mean_residual_life() == close(sum(pieces))


def test_maintaining_the_same_unit_beats_swapping_it_when_the_kinds_are_ordered():
    times = [0.2, 0.7, 3]
    same, swapped = (FRAIL.maintained(0.5, 0.3, unit=unit).survival(times) for unit in ("same", "swapped"))
    assert same[0] == close(swapped[0])
    assert (same[1:] > np.maximum(swapped, FRAIL.survival(times))[1:]).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: board().given_repairs([5, 20], 10), "failures: every failure must lie"),
        (lambda: board().given_repairs([5], -1), "age: -1 is out of range"),
        (lambda: burnin.Population(life=burnin.Never()).given_repairs([5], 10), "could have this log"),
        (lambda: board().maintained(10, 0.5, unit="swaped"), 'Did you mean "swapped"'),
        (lambda: board().maintained(0, 0.5, unit="same"), "interval: 0 is out of range"),
        (lambda: board().maintained(10, 2, unit="same"), "age_factor: 2 is out of range"),
        (lambda: board().repair_probability(1.5, 10), "count: 1.5 is out of range"),
        (lambda: board().expected_replacements(-1), "every age"),
        (
            lambda: two_kinds(exponential(1), exponential(2), 0.1, weak_keys={"catastrophic_probability": "t"}),
            'component 2: catastrophic_probability: "t" comes to',
        ),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(burnin.InputError, match=words):
        call()
