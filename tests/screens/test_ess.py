import math

import numpy as np
import pytest
from scipy import integrate, stats

import burnin
from tests.screens.shorthand import FIELD, MISSION, among, ess, shock, uniform
from tests.support import between, close, exponential, gamma, plan, two_kinds, weibull

PRICES = {"cost_per_unit": 0.3, "cost_per_scrap": 7}


def fragile(sound=None, weak="exp(-s)", share=0.1):
    keys = {"shock_survival": sound} if sound else {}
    return two_kinds(exponential(0.01), exponential(1), share, keys, {"shock_survival": weak})


def shock_by_shock(sound, weak, born, steps):
    """Follow the masses of sound, weak and induced units through (sound survival, weak survival, induces) steps.

    The first two arguments are masses over a grid of kinds; `born` spreads new weak units over that grid.
    """
    start, induced, spend, overkill = (sound.sum(), weak.sum()), 0 * weak, 0.0, 0.0
    for sound_survival, weak_survival, induces in steps:
        spend += PRICES["cost_per_unit"] * (sound.sum() + weak.sum() + induced.sum())
        overkill += (sound * (1 - sound_survival)).sum() + (induced * (1 - weak_survival)).sum()
        sound, weak = sound * sound_survival, weak * weak_survival
        sound, induced = sound * (1 - induces), induced * weak_survival + induces * sound.sum() * born
    shipped = sound.sum() + weak.sum() + induced.sum()
    return {
        "screen_yield": shipped,
        "screen_cost": (spend + PRICES["cost_per_scrap"] * (1 - shipped)) / shipped,
        "weak_fraction": (weak.sum() + induced.sum()) / shipped,
        "escape_risk": weak.sum() / start[1],
        "overkill_risk": overkill / start[0],
    }


@pytest.mark.parametrize("count", [1, 2, 3, 40])
@pytest.mark.parametrize(("sound", "weak", "induces"), [(0.97, 0.4, 0.05), (1, 0.9, 0.1), (1, 0, 0.2), (1, 1, 1e-7)])
def test_repeated_stress_against_a_count_shock_by_shock(count, sound, weak, induces):
    found = plan(fragile(sound, weak), ess(1, induces, count=count, **PRICES)).measures
    expected = shock_by_shock(np.array(0.9), np.array(0.1), 1, [(sound, weak, induces)] * count)
    assert among(found, expected) == close(expected)


def test_a_shock_and_two_ess_screens_in_a_row():
    line = [shock(0.3, **PRICES), ess(1, "s/20", name="a", count=2, **PRICES), ess(2, "s/20", count=3, **PRICES)]
    steps = [(math.exp(-s / 50), math.exp(-s), s / 20 * (s >= 1)) for s in (0.3, 1, 1, 2, 2, 2)]
    expected = shock_by_shock(np.array(0.9), np.array(0.1), 1, steps)
    assert among(plan(fragile("exp(-s/50)"), *line).measures, expected) == close(expected)


def test_the_make_up_settles_long_after_the_yield_has_underflowed():
    found = plan(fragile(), ess(1, 0.01, count=500_000)).measures
    assert found["weak_fraction"] == close(0.01 / (1 - math.exp(-1)))


def test_a_unit_made_weak_starts_at_age_0_with_an_untested_strength():
    population = two_kinds(burnin.Never(), weibull(0.5, 1), 0.1, weak_keys={"strength": exponential(1)})
    result = plan(population, {"duration": 4}, shock(3), ess(1, 0.02, count=2))
    old, new = 0.1 * math.exp(-2 - 3), 0.9 * 0.02 * (math.exp(-1) + 0.98)
    failing = old * -math.expm1(2 - math.sqrt(9)) + new * -math.expm1(-math.sqrt(5))
    assert result.shipped.failure_probability(5) == close(failing / (old + new + 0.9 * 0.98**2))


def test_repeated_stress_under_a_frailty_against_a_grid_of_frailties():
    nodes, weights = np.polynomial.legendre.leggauss(80)
    low, high = 1 + nodes, 12 + 10 * nodes
    sound, weak = (size * weights * stats.gamma.pdf(z, 2, scale=0.5) for z, size in ((low, 1), (high, 10)))
    expected = shock_by_shock(sound, weak, weak / weak.sum(), [(np.exp(-0.2 * low), np.exp(-0.2 * high), 0.05)] * 3)
    population = burnin.Population(life=exponential(1), frailty=gamma(2, 2), weak_above=2, shock_survival="exp(-z/5)")
    assert among(plan(population, ess(1, 0.05, count=3, **PRICES)).measures, expected) == close(expected)


def test_repeated_stress_under_field_shocks_against_quadrature():
    def spared(low):
        return integrate.quad(lambda u: math.exp(-u - 3 * math.exp(-2 * u)), low, np.inf, epsrel=1e-12)[0]

    population = two_kinds(burnin.Never(), burnin.Never(), 0.1, weak_keys={"strength": exponential(1)})
    found = plan(population, ess(0.5, 0.2, count=3), field_shocks=FIELD, mission=MISSION).measures
    sound, untested, tested = 0.9 * 0.8**3, 0.9 * 0.8**2 * 0.2, 0.1 + 0.9 * (1 - 0.8**2)
    assert found["screen_yield"] == close(shipped := sound + untested + tested * math.exp(-0.5))
    assert found["mission_reliability"] == close((sound + untested * spared(0) + tested * spared(0.5)) / shipped)


def harm(population, *screens, **tables):
    stage = plan(population, *screens, **tables).stages[-1]
    return [end for ends in stage["harmful"] for end in ends], stage["harmful_above"]


def test_a_fixed_chance_of_damage_harms_at_the_mild_end_only():
    assert harm(fragile(), ess(1, 0.05)) == (close([0, math.log(2)]), math.inf)


@pytest.mark.parametrize("count", [2, 8])
def test_harm_does_not_end_where_the_yield_underflows(count):
    population = two_kinds(exponential(0.01), exponential(1), 0.1, weak_keys={"strength": uniform(0, 1)})
    edge = 10 * math.sqrt(-math.log(0.9))
    assert harm(population, ess(1, "1 - exp(-s^2/100)", count=count)) == (close([edge, math.inf]), close(edge))


def test_harm_is_found_just_short_of_the_severity_that_leaves_nothing():
    population = two_kinds(exponential(0.01), exponential(1), 0.1, weak_keys={"strength": uniform(0, 1)})
    assert harm(population, ess(1, "min(max(s - 500, 0), 1)", count=2))[0] == close([500.1, math.inf])


def test_once_no_weak_unit_is_left_any_damage_is_harm():
    population = two_kinds(exponential(0.01), exponential(1), 0.1, weak_keys={"strength": uniform(0, 1)})
    assert harm(population, shock(2), ess(1, "min(max(s - 3, 0), 1)")) == (close([3, math.inf]), close(3))


def test_a_stress_that_takes_all_units_alike_does_no_harm():
    assert harm(fragile("exp(-s)"), ess(1, 0, count=3)) == ([], math.inf)


def test_under_field_shocks_harm_is_certain_only_beyond_where_the_weak_share_rises():
    population = two_kinds(exponential(0.1), exponential(0.1), 0.5, weak_keys={"strength": uniform(0, 2)})
    # The weak share rises once d > G/2, and the new defects alone are half of the yield once d > 1 - G/2.
    found = harm(population, ess(1, "min(s^2/2, 1)"), field_shocks=FIELD)
    assert found == (close([0.5, math.inf]), close((math.sqrt(33) - 1) / 4))


def test_severity_and_count_with_no_upper_ends_match_a_bounded_search():
    def best(most_severe, most):
        screen = ess(between(0, most_severe), "1 - exp(-s^2/1000)", count=between(1, most), **PRICES)
        return plan(fragile(), screen, mission=MISSION).decisions

    assert best(math.inf, math.inf) == close(best(10, 20), 1e-5)
