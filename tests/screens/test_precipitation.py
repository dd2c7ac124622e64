import math

import numpy as np
import pytest
from scipy import optimize, stats

import burnin
from tests.screens.shorthand import cycling, vibration
from tests.support import between, board, close, exponential, gamma, plan, two_kinds


def escapes(*screens):
    return plan(board(), *screens).measures["escape_risk"]


@pytest.mark.parametrize(
    ("screens", "strength"),
    [
        ([cycling(4)], 0.868951),
        ([cycling(10)], 0.993783),
        ([vibration()], 0.626527),
        ([cycling(4), vibration()], 0.951057),
        # A steady soak is the cycling fit with no ramp, and hours for cycles.
        ([cycling(48, 60, 0)], 0.616178),
    ],
)
def test_worked_screening_strengths(screens, strength):
    assert round(1 - escapes(*screens), 6) == strength


def test_worked_rates_of_precipitation():
    one_cycle = burnin.TemperatureCycling(cycles=1, range_k=125, rate_k_per_min=10)
    assert round(-math.log1p(-one_cycle.screening_strength()), 6) == 0.508045
    assert round(-math.log(escapes(vibration(1))), 7) == 0.0984910


@pytest.mark.parametrize(
    ("screen", "name", "least"),
    [
        (cycling(between(0, math.inf)), "temperature_cycling.cycles", 6),
        (vibration(between(0, math.inf)), "random_vibration.minutes", 30.42),
    ],
)
def test_worked_lengths_for_a_strength_of_95_percent(screen, name, least):
    best = plan(board(), screen, goal={"minimize": name, "subject_to": ["escape_risk <= 0.05"]})
    assert round(best.decisions[name], 2) == least


def test_worked_escapes_with_one_imperfect_test_at_the_end():
    assert round(0.05 * escapes(cycling(detection=0), vibration(detection=0.9)), 8) == 0.00720245


def test_a_defect_that_one_test_misses_is_there_for_the_next():
    first, second = escapes(cycling()), escapes(vibration())
    missed = ((1 - first) * 0.3 + first * (1 - second)) * 0.1
    assert escapes(cycling(detection=0.7), vibration(detection=0.9)) == close(first * second + missed)


def test_under_a_frailty_only_the_units_beyond_weak_above_are_screened():
    population = burnin.Population(life=exponential(1), frailty=gamma(2, 2), weak_above=2)
    found = plan(population, vibration(), mission={"duration": 1}).measures
    caught = 1 - escapes(vibration())
    assert found["screen_yield"] == close(passing := 1 - caught * stats.gamma.sf(2, 2, scale=1 / 2))
    assert found["mission_reliability"] == close(4 / 9 * (1 - caught * stats.gamma.sf(2, 2, scale=1 / 3)) / passing)


def test_cycles_range_and_detection_chosen_together_match_a_direct_search():
    def cost(cycles, swing, detection):
        dose = cycles * 0.0017 * (swing + 0.6) ** 0.6 * math.log(math.e + 10) ** 3
        lost = 0.05 * detection * -math.expm1(-dose)
        spend = cycles * (0.2 + 5e-5 * swing**2) + 4 * detection**8 + 40 * lost
        return (spend + 900 * (0.05 - lost) * -np.expm1(-1)) / (1 - lost)

    searches = [
        optimize.minimize(lambda x, n=n: cost(n, *x), [60, 0.9], bounds=[(20, 150), (0.5, 1)], tol=1e-14)
        for n in range(30)
    ]
    cycles = int(np.argmin([each.fun for each in searches]))
    prices = {"cost_per_cycle": "0.2 + 5e-5*range_k^2", "cost_per_unit": "4*detection^8", "cost_per_scrap": 40}
    screen = cycling(between(0, 29), between(20, 150), detection=between(0.5, 1), **prices)
    best = plan(two_kinds(burnin.Never(), exponential(1), 0.05), screen, mission={"duration": 1, "failure_cost": 900})
    assert best.objective == close(searches[cycles].fun)
    assert list(best.decisions.values()) == close([cycles, *searches[cycles].x], 1e-4)


def test_the_cheapest_level_of_vibration_for_a_target():
    screen = vibration(between(0, 100), between(1, 20), cost_per_minute="1 + level_grms^2/10")
    best = plan(board(), screen, goal={"minimize": "screen_cost", "subject_to": ["escape_risk <= 0.01"]})
    level = math.sqrt(17.1 / 0.29)
    assert list(best.decisions.values()) == close([math.log(100) / (0.0046 * level**1.71), level], 1e-6)
