"""Part against system burn-in, against closed forms for a gamma environment."""

import numpy as np
import pytest
from scipy import integrate

from burnin import InputError
from burnin import environment as env
from tests.support import between, close, exponential, gamma, plan, weibull

PRICES = {"part_cost": [1, 2], "assembly_cost": 1, "failure_cost": 60}
HOURLY = {"part_cost_per_time": 0.1, "system_cost_per_time": 0.5}


def problem(*components, law=None, **keys):
    system = env.System(components=components or [weibull(0.5, 25), weibull(0.8, 18)], environment=law or gamma(2, 2))
    return env.SeriesBurnIn(**{"system": system, "mission": 1, **PRICES, **HOURLY, **keys})


def test_system_burn_in_is_the_ordinary_plan():
    case = problem(acceleration=7)
    oven = {"duration": between(0, 9), "acceleration": 7, "cost_per_time": 0.5, "cost_per_scrap": 4}
    expected, found = plan(case.system.series, oven, mission={"duration": 1, "failure_cost": 60}), case.best("system")
    assert found.cost == close(4 + expected.objective)
    assert found.durations[0] == close(expected.decisions["burn_in.duration"], 1e-6)


@pytest.mark.parametrize("scheme", ["system", "component", "factory-system", "in-place", "independent"])
def test_the_shipped_population_has_the_reliability(scheme):
    found = problem().evaluate(scheme, 0.7)
    assert found.shipped.survival(1) == close(found.reliability)
    assert found.reliability <= problem().evaluate("system", 0.7).reliability
    assert found.to_dict()["scheme"] == scheme


def test_replacing_in_place_removes_no_environment():
    case = problem(exponential(1), exponential(0.5))
    found = case.evaluate("in-place", 1)
    assert found.yields == close(((1 - 1 / 2) ** 2, (1 - 0.5 / 2) ** 2))
    assert found.reliability == close(case.evaluate("system", 0).reliability)
    hours = sum(integrate.quad(lambda t, q=q: (1 - q * t / 2) ** -2, 0, 1)[0] for q in (1, 0.5))
    assert found.cost == close(1 + 4 + 2 * 16 / 9 + 0.1 * hours + 60 * found.failure_probability)
    assert case.evaluate("in-place", 2.5).cost == np.inf


def test_the_best_in_place_burn_in_stays_short_of_endless_replacement():
    case = problem()
    assert case.best("in-place").cost <= min(case.evaluate("in-place", b).cost for b in (0, 1, 2, 3, 5))


def test_part_durations_are_the_global_optimum():
    """Either part alone is not worth burning in, since the other still fails the mission."""
    early = {"hazard": "where(t < 1, 2, 0.001)"}
    case = problem(early, early, law=gamma(50, 50), part_cost=1, part_cost_per_time=0, failure_cost=20)
    b = np.linspace(0, 2, 201)
    spent = lambda t: 2 * np.minimum(t, 1) + 0.001 * np.maximum(t - 1, 0)  # noqa: E731
    parts, exposure = np.exp(spent(b)), spent(b + 1) - spent(b)
    costs = 1 + parts[:, None] + parts + 20 * (1 - (1 + (exposure[:, None] + exposure) / 50) ** -50)
    assert costs[0].argmin() == 0
    found = case.best("component")
    assert found.cost == close(costs.min())
    assert found.durations == close((1, 1), 1e-6)


def test_parts_per_million_in_any_time_unit():
    def best(unit):
        lives = weibull(0.4, 1e16 * unit), weibull(0.7, 1e11 * unit)
        return problem(*lives, mission=8760 * unit, failure_cost=1e6, part_cost_per_time=2e-5 / unit).best("component")

    hours, seconds = best(1), best(3600)
    assert seconds.durations == close(tuple(3600 * b for b in hours.durations), 1e-5)
    (a, b), tau = hours.durations, 8760
    exposure = ((a + tau) ** 0.4 - a**0.4) / 1e16**0.4 + ((b + tau) ** 0.7 - b**0.7) / 1e11**0.7
    assert hours.failure_probability == close(-np.expm1(-2 * np.log1p(exposure / 2)))
    assert hours.failure_probability < 1e-5


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: problem(part_cost=[1, 2, 3]), "part_cost: 3 values are given"),
        (lambda: problem(part_cost=[1, -2]), "part_cost: every value must be a finite number above 0"),
        (lambda: problem().best("components"), 'Did you mean "component"'),
        (lambda: problem().evaluate("system", [1, 2]), "duration: 2 values are given"),
        (lambda: problem(exponential(1), exponential(2)).shortest("component", 0.9), "The most is 0.16"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
