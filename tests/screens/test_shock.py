import math

import pytest

import burnin
from tests.screens.shorthand import FIELD, MISSION, shock, uniform
from tests.support import between, close, exponential, gamma, plan, two_kinds, weibull


def frail(survival):
    return burnin.Population(life=exponential(1), frailty=gamma(1, 1), shock_survival=survival)


def strengths():
    return two_kinds(exponential(0.1), exponential(1), 0.2, {"strength": weibull(4, 4)}, {"strength": weibull(2, 1)})


def test_of_three_levels_the_middle_one_dominates():
    population = frail("where(s == 2, 0.6, 0.2)*exp(-z) + where(s == 1, 0.6, 0.2)")
    found = {(a, b) for a in (1, 2, 3) for b in (1, 2, 3) if a != b and burnin.dominates(population, a, b)}
    assert found == {(2, 1), (2, 3), (3, 1)}


def test_a_harder_shock_dominates_until_it_takes_more_strong_units_than_weak():
    # The log odds gained, s^2 - (s/4)^4, peak at s = 11.3.
    assert burnin.dominates(strengths(), 11, 10)
    assert not burnin.dominates(strengths(), 10, 11)
    assert burnin.dominates(strengths(), 12, 13)


def test_with_a_floor_under_the_survival_neither_level_dominates():
    population = frail("0.95*exp(-z*s) + 0.05")
    assert not burnin.dominates(population, 2, 1)
    assert not burnin.dominates(population, 1, 2)
    assert burnin.dominates(population, 2, 0)


def test_under_field_shocks_a_harder_proof_dominates_while_anything_passes():
    units = burnin.Study(population={"life": exponential(1), "strength": uniform(0, 3)}, field_shocks=FIELD).units
    assert [burnin.dominates(units, *pair) for pair in [(2, 1), (1, 2), (4, 1)]] == [True, False, False]


def test_only_the_hardest_shock_counts_against_a_fixed_strength():
    line = plan(strengths(), shock(1, name="a"), shock(2, name="b", count=5), shock(1.5), mission=MISSION)
    assert line.measures == close(plan(strengths(), shock(2), mission=MISSION).measures)
    assert "gains nothing" in line.warnings[-1]


@pytest.mark.parametrize(
    ("screen", "name"),
    [(shock(between(0, math.inf)), "shock.severity"), (shock(1, count=between(1, math.inf)), "shock.count")],
)
def test_a_free_shock_that_spares_sound_units_is_best_without_end(screen, name):
    population = two_kinds(exponential(0.1), exponential(1), 0.2, weak_keys={"shock_survival": "exp(-s)"})
    best = plan(population, screen, mission=MISSION)
    assert best.decisions == {name: math.inf}
    assert (best.measures["screen_yield"], best.objective) == close((0.8, -100 * math.expm1(-0.2)))
    assert "keeps improving" in best.warnings[0]


def test_an_optimum_that_scraps_most_of_production_says_so():
    best = plan(strengths(), shock(between(0, 5)), goal={"minimize": "weak_fraction"})
    assert best.warnings == ["This plan scraps most of production: the yield is 0.0696."]


def test_a_search_steps_around_severities_that_leave_no_survivors():
    population = {"life": exponential(1), "strength": uniform(0, 1)}
    best = plan(
        population, shock(between(0, 50), cost_per_scrap=1), goal={"minimize": "screen_cost - 4*shock.severity"}
    )
    assert best.decisions["shock.severity"] == close(0.5, 1e-6)
