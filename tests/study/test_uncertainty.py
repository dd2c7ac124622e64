import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import burnin
from tests.support import between, close, exponential, gamma, two_kinds, weibull

RATE, MISSION, PER_HOUR, FAILURE = 0.05, 1000, 0.01, 500
WEIGHT = stats.beta(4, 196)
INPUTS = {"population.weak.weight": {"family": "beta", "a": 4, "b": 196}}


def study(goal=(), oven=(), **uncertainty):
    """Weak units with a constant hazard among units that never fail, so that everything has a closed form."""
    screen = {"kind": "burn-in", "duration": between(0, 300), "billing": "slot", "cost_per_time": PER_HOUR}
    return burnin.Study(
        population=two_kinds({"family": "never"}, exponential(RATE), 0.02),
        screen=[screen | dict(oven)],
        mission={"duration": MISSION, "failure_cost": FAILURE},
        goal=dict(goal),
        uncertainty={"inputs": INPUTS, **uncertainty},
    )


def failing(hours, weight):
    left = weight * np.exp(-RATE * hours)
    return left / (1 - weight + left)


def cost(hours, weight):
    return PER_HOUR * hours / (1 + weight * np.expm1(-RATE * hours)) + FAILURE * failing(hours, weight)


def best(function):
    return optimize.minimize_scalar(function, bounds=(0, 300), method="bounded", options={"xatol": 1e-8})


WEIGHTS = WEIGHT.ppf((np.arange(2000) + 0.5) / 2000)


def test_intervals_are_the_inputs_quantiles_carried_through():
    plan, ends = burnin.plan(study()), WEIGHT.ppf([0.05, 0.95])
    hours = plan.decisions["burn_in.duration"]
    assert hours == close(best(lambda h: cost(h, 0.02)).x, 1e-6)
    wanted = [best(lambda h, w=w: cost(h, w)).x for w in ends]
    assert plan.intervals["decisions"]["burn_in.duration"] == close(wanted, 0.01)
    assert plan.intervals["measures"]["field_ppm"] == close(1e6 * failing(hours, ends), 0.03)
    informed = np.mean([best(lambda h, w=w: cost(h, w)).fun for w in WEIGHTS[2::5]])
    worth = best(lambda h: cost(h, WEIGHTS[2::5]).mean()).fun - informed
    assert plan.uncertainty["value_of_information"] == close(worth, 0.05)
    assert set(plan.to_dict()) >= {"intervals", "uncertainty"}


def test_the_chance_that_screening_pays():
    plan = burnin.plan(study(oven={"cost_per_unit": 7}))
    hours = plan.decisions["burn_in.duration"]
    fixed = 7 / (1 + WEIGHTS * np.expm1(-RATE * hours))
    pays = np.mean(cost(hours, WEIGHTS) + fixed < FAILURE * WEIGHTS)
    assert 0.3 < pays < 0.8
    assert plan.uncertainty["probability_worthwhile"] == pytest.approx(pays, abs=0.005)


@pytest.mark.parametrize(("choose", "counted"), [("average", WEIGHTS), ("cvar", WEIGHTS[-200:])])
def test_robust_plans(choose, counted):
    plan, wanted = burnin.plan(study(choose=choose)), best(lambda h: cost(h, counted).mean())
    assert plan.decisions["burn_in.duration"] == close(wanted.x, 0.005)
    assert plan.uncertainty["objective"] == close(wanted.fun, 0.005)
    assert plan.objective == close(cost(plan.decisions["burn_in.duration"], 0.02))


def test_listed_decisions_are_all_tried():
    hours = [24, 48, 72, 96, 120]
    plan = burnin.plan(study(oven={"duration": {"choices": hours}}, choose="cvar"))
    assert plan.decisions["burn_in.duration"] == min(hours, key=lambda h: cost(h, WEIGHTS[-200:]).mean())


def test_a_constraint_holds_with_the_stated_confidence():
    goal = {"minimize": "burn_in.duration", "subject_to": ["field_ppm <= 100"]}
    nominal, safe = burnin.plan(study(goal)), burnin.plan(study(goal, constraint_confidence=0.95))
    assert nominal.uncertainty["probability_feasible"] == pytest.approx(WEIGHT.cdf(0.02), abs=0.005)
    assert any("constraint_confidence" in each for each in nominal.warnings)
    assert 1e6 * failing(safe.decisions["burn_in.duration"], WEIGHT.ppf(0.95)) == close(100, 0.02)
    assert safe.uncertainty["probability_feasible"] == close(0.95)
    short = burnin.plan(study(goal, {"duration": between(0, 110)}, constraint_confidence=0.95))
    assert short.status == "infeasible"
    assert "95% is asked for" in short.warnings[0]


def test_sensitivity_puts_the_input_that_matters_first():
    idle = {"mission.duration": {"family": "uniform", "low": 900, "high": 1100}}
    [first, second] = burnin.plan(study(inputs=idle | INPUTS)).uncertainty["sensitivity"]
    assert (first["input"], first["goal"]) == ("population.weak.weight", close(1, 1e-4))
    assert abs(second["goal"]) < 0.2


def test_scenarios_that_cannot_be_arrays():
    population = {"life": weibull(0.5, 1e6), "frailty": gamma(2, 2)}
    stated = study().replaced(population=population, uncertainty=None)
    uncertain = {"scenarios": 20, "inputs": {"population": {"life": {"scale": stats.uniform(5e5, 1e6)}}}}
    low, high = burnin.plan(stated.replaced(uncertainty=uncertain)).intervals["measures"]["screen_yield"]
    hours = burnin.plan(stated).decisions["burn_in.duration"]
    assert [low, high] == close((1 + (hours / np.array([5.25e5, 1.475e6])) ** 0.5 / 2) ** -2, 3e-4)


def test_a_fitted_rate_gets_the_chi_squared_interval():
    data = pd.DataFrame({"time": np.random.default_rng(0).exponential(100, 60), "status": "failed"})
    keys = {"population": {"data": data, "model": "exponential"}, "mission": {"duration": 10}}
    plan, again, other = (burnin.plan(burnin.Study(**keys, uncertainty={"seed": seed})) for seed in (1, 1, 2))
    exact = 2 * data["time"].sum() / stats.chi2(120).ppf([0.95, 0.05])
    assert plan.intervals["measures"]["mean_residual_life"] == close(exact, 0.06)
    assert plan.intervals == again.intervals != other.intervals


def test_never_replace_can_end_an_interval():
    policy = {"kind": "age-replacement", "age": between(0, np.inf), "planned_cost": 1, "failure_cost": 5}
    inputs = {"population.life.shape": {"family": "uniform", "low": 0.8, "high": 3}}
    keys = {"population": {"life": weibull(2, 100)}, "policy": [policy], "uncertainty": {"inputs": inputs}}
    assert burnin.plan(burnin.Study(**keys)).to_dict()["intervals"]["decisions"]["age_replacement.age"][1] == "inf"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"inputs": {}}, "nothing is uncertain"),
        ({"inputs": {"population.week.weight": gamma(2, 99)}}, 'uncertainty: inputs: .*Did you mean "weak"'),
        ({"inputs": {"population.weak.wait": gamma(2, 99)}}, 'unknown key "wait"'),
        ({"inputs": {"population.weak.weight": gamma(2, 2)}}, "out of range.*Drawn: population.weak.weight = "),
        ({"inputs": {"population.weak.weight": 0.02}}, "population.weak.weight: 0.02 is not a distribution"),
        ({"inputs": {"burn_in.duration": gamma(2, 2)}}, "open decision"),
        ({"confidence": 0.999}, "at least 2000"),
        ({"cvar_level": 0.95}, 'choose = "cvar"'),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(burnin.InputError, match=words):
        burnin.plan(study(**keys))
