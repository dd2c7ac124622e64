import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import burnin
from burnin.jobs import heard_by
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


def test_a_robust_verdict_gives_the_figures_that_it_rests_on():
    plan = burnin.plan(study(oven={"cost_per_unit": 12}, choose="cvar"))
    assert plan.worthwhile
    assert plan.objective > plan.baseline_objective
    assert plan.uncertainty["baseline_objective"] == close(FAILURE * WEIGHTS[-200:].mean(), 0.005)
    rated = "{objective:.3g} with burn-in and {baseline_objective:.3g} without".format(**plan.uncertainty)
    assert f"worst 10% of them: cost per shipped unit {rated}" in str(plan)


def test_no_burn_in_still_gets_the_chance_that_some_would_pay():
    plan = burnin.plan(study(oven={"cost_per_time": 0.6}))
    # The first hour pays where it removes more field cost than it costs.
    some = np.mean(FAILURE * RATE * WEIGHTS * (1 - WEIGHTS) > 0.6)
    assert plan.decisions["burn_in.duration"] == plan.uncertainty["probability_worthwhile"] == 0
    assert plan.uncertainty["probability_any_worthwhile"] == pytest.approx(some, abs=0.005)
    assert f"Some burn-in would pay in {some:.0%} of" in str(plan)


def test_information_is_never_charged_for_constraints_that_the_plan_may_break():
    goal = {"minimize": "burn_in.duration", "subject_to": ["field_ppm <= 100"]}
    plan = burnin.plan(study(goal, constraint_confidence=0.5))
    needed = np.log(WEIGHTS / (1 - WEIGHTS) * (1e4 - 1)) / RATE
    assert plan.uncertainty["value_of_information"] == close(np.maximum(np.median(needed) - needed, 0).mean(), 0.02)


@pytest.mark.parametrize(("choose", "worst"), [("average", 400), ("cvar", 40)])
def test_policies_under_a_chance_constraint_match_brute_force(choose, worst):
    scales, ages = 50 + (np.arange(400) + 0.5) / 4, np.geomspace(10, 300, 2000)[:, None]
    x = ages / scales
    rates = {
        "age_replacement": (5 - 4 * np.exp(-(x**2))) / (scales * np.sqrt(np.pi) / 2 * special.erf(x)),
        "periodic_replacement": (0.9 + 4.9 * x**2) / ages,
    }
    table = np.vstack(list(rates.values()))
    allowed = np.mean(table <= 0.0515, axis=1) >= 0.7
    rated, means = (np.where(allowed, np.sort(table)[:, -n:].mean(axis=1), np.inf) for n in (worst, 400))
    own = np.where(table <= 0.0515, table, np.inf).min(axis=0)
    plan = burnin.plan(
        burnin.Study(
            population={"life": weibull(2, 100)},
            policy=[
                {"kind": "age-replacement", "age": between(10, 300), "planned_cost": 1, "failure_cost": 5},
                {"kind": "periodic-replacement", "interval": between(10, 300), "planned_cost": 0.9, "repair_cost": 4.9},
            ],
            goal={"minimize": "cost_rate", "subject_to": ["cost_rate <= 0.0515"]},
            uncertainty={
                "choose": choose,
                "constraint_confidence": 0.7,
                "inputs": {"population.life.scale": stats.uniform(50, 100)},
            },
        )
    )
    policy, row = divmod(rated.argmin(), len(ages))
    assert (plan.policy, *plan.decisions.values()) == (list(rates)[policy], close(ages[row, 0], 0.01))
    assert plan.uncertainty["objective"] == close(rated.min(), 0.002)
    assert plan.uncertainty["value_of_information"] == close(np.maximum(table[means.argmin()] - own, 0).mean(), 0.03)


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
    assert "too few for 95% confidence" in short.warnings[0]


def test_sensitivity_puts_the_input_that_matters_first():
    idle = {"mission.duration": {"family": "uniform", "low": 900, "high": 1100}}
    [first, second] = burnin.plan(study(inputs=idle | INPUTS)).uncertainty["sensitivity"]
    assert (first["input"], first["goal"]) == ("population.weak.weight", close(1, 1e-4))
    assert abs(second["goal"]) < 0.2


def test_scenarios_that_cannot_be_arrays():
    population = {"life": weibull(0.5, 1e6), "frailty": gamma(2, 2)}
    stated = study().replaced(population=population, uncertainty=None)
    uncertain = {"scenarios": 20, "inputs": {"population": {"life": {"scale": stats.uniform(5e5, 1e6)}}}}
    told = set()
    with heard_by(lambda *progress: told.add(progress)):
        low, high = burnin.plan(stated.replaced(uncertainty=uncertain)).intervals["measures"]["screen_yield"]
    assert ("Planning each scenario", 1, 5) in told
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


def test_the_figures_of_never_replacing_are_limits_in_every_scenario():
    policy = {"kind": "periodic-replacement", "interval": between(0, np.inf), "planned_cost": 1, "repair_cost": 5}
    inputs = {"population.life.shape": stats.uniform(0.7, 1.3)}
    keys = {"population": {"life": weibull(0.95, 100)}, "policy": [policy], "uncertainty": {"inputs": inputs}}
    assert burnin.plan(burnin.Study(**keys)).intervals["measures"]["cost_rate"] == [0, np.inf]


def test_an_infinite_measure_can_be_finite_in_other_scenarios():
    population = {"life": {"family": "loglogistic", "shape": 0.95, "scale": 1}}
    uncertainty = {"inputs": {"population.life.shape": stats.uniform(0.8, 1)}}
    plan = burnin.plan(burnin.Study(population=population, uncertainty=uncertainty))
    assert plan.intervals["measures"]["mean_residual_life"] == [close(1 / np.sinc(1 / 1.75), 0.01), np.inf]


def test_a_stated_value_far_from_its_distribution_is_pointed_out():
    far = burnin.plan(study(inputs={"population.weak.weight": stats.uniform(0.1, 0.1)}))
    assert any("outside all the scenarios" in each for each in far.warnings)
    assert not burnin.plan(study()).warnings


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


def test_a_constraint_on_a_fit_holds_at_the_chi_squared_bound():
    lives = stats.expon(scale=100).ppf((np.arange(30) + 0.5) / 30)
    study = burnin.Study(
        population={"data": pd.DataFrame({"time": lives, "status": "failed"}), "model": "exponential"},
        policy=[{"kind": "age-replacement", "age": between(1, 1000), "planned_cost": 1}],
        goal={"maximize": "age_replacement.age", "subject_to": ["age_replacement.age <= mean_residual_life"]},
        uncertainty={"constraint_confidence": 0.9},
    )
    assert burnin.plan(study).objective == close(2 * lives.sum() / stats.chi2(60).ppf(0.9), 0.05)
