import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import burnin
from burnin.numerics.arrays import quietly
from burnin.study.option import Evaluation, Option
from tests.support import between, board, close, exponential, plan, two_kinds, weibull

MISSION = {"duration": 8760, "failure_cost": 900}
OVEN = {"duration": between(0, 168), "acceleration": 20, "cost_per_time": 0.02, "cost_per_scrap": 40}


def random_study(seed, hour=1.0, dollar=1.0):
    rng = np.random.default_rng(seed)
    strong = weibull(rng.uniform(0.9, 4), hour * 10 ** rng.uniform(4, 6))
    weak = weibull(rng.uniform(0.4, 3), hour * 10 ** rng.uniform(1, 3.5))
    oven = burnin.BurnIn(
        duration=between(0, hour * rng.choice([100, 1e4, math.inf])),
        acceleration=rng.uniform(1, 50),
        cost_per_time=dollar / hour * 10 ** rng.uniform(-4, -1),
        cost_per_scrap=dollar * rng.uniform(0, 50),
        billing=str(rng.choice(["running", "slot"])),
    )
    return burnin.Study(
        population=two_kinds(strong, weak, 10 ** rng.uniform(-4, -1)),
        screen=[oven],
        mission={"duration": 8760 * hour, "failure_cost": dollar * 10 ** rng.uniform(1, 4)},
        goal={"subject_to": [f"escape_risk <= {rng.choice([1, 0.3, 0.01])}"]},
    )


@given(st.integers(0, 10**6))
def test_no_feasible_point_of_a_dense_grid_beats_the_plan(seed):
    study = random_study(seed)
    best = burnin.plan(study)
    top = min(study.decisions["burn_in.duration"].max, 1e5)
    with quietly():
        costs, [margins] = Evaluation(
            Option(study, None, screened=True), {"burn_in.duration": np.geomspace(1e-6, top, 2000)}
        ).terms()
    if best.status == "infeasible":
        assert not (margins >= 0).any()
    else:
        assert best.objective <= np.nanmin(costs[margins >= 0], initial=np.inf) * (1 + 1e-10)
        assert best.measures["escape_risk"] <= float(study.goal.subject_to[0].split()[-1])


@given(st.integers(0, 10**6), st.sampled_from([3600, 1 / 8760]), st.sampled_from([1e-6, 1e6]))
def test_the_plan_does_not_depend_on_the_units(seed, hour, dollar):
    plain, converted = burnin.plan(random_study(seed)), burnin.plan(random_study(seed, hour, dollar))
    assert converted.status == plain.status
    assert converted.objective / dollar == close(plain.objective)
    assert converted.decisions["burn_in.duration"] / hour == close(plain.decisions["burn_in.duration"], 1e-4)


def test_duration_and_temperature_together_against_a_plain_script():
    heat = {"model": "arrhenius", "activation_energy_ev": 0.7, "use_temperature_c": 55}
    oven = {
        "acceleration": heat | {"stress_temperature_c": between(60, 200)},
        "duration": between(0, 168),
        "billing": "slot",
        "cost_per_time": "0.01*exp((stress_temperature_c - 60)/30)",
        "cost_per_unit": "1e-4*(stress_temperature_c - 60)^2",
    }

    def cost(point):
        hours, celsius = point
        age = hours * math.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / (celsius + 273.15)))
        passing, lasting = (
            0.98 * math.exp(-((t / 90000) ** 2.5)) + 0.02 * math.exp(-((t / 300) ** 0.7)) for t in (age, age + 8760)
        )
        spend = 0.01 * math.exp((celsius - 60) / 30) * hours + 1e-4 * (celsius - 60) ** 2
        return spend / passing + 900 * (1 - lasting / passing)

    exact = optimize.minimize(cost, [10, 130], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-14})
    best = plan(board(), oven, mission=MISSION)
    assert list(best.decisions) == ["burn_in.acceleration.stress_temperature_c", "burn_in.duration"]
    assert list(best.decisions.values()) == close(exact.x[::-1], 1e-5)
    assert best.objective == close(exact.fun, 1e-10)


def test_a_fixed_cost_can_make_the_best_burn_in_not_worthwhile():
    best = plan(board(), OVEN | {"cost_per_unit": 15}, mission=MISSION)
    assert (best.status, best.worthwhile) == ("optimal", False)
    assert best.decisions["burn_in.duration"] > 50
    assert str(best).startswith("Do not burn in.  Cost per shipped unit 20.6, against 22.2 at best")


def test_an_unreachable_target_says_how_close_it_came():
    best = plan(board(), OVEN, mission=MISSION, goal={"subject_to": ["field_ppm <= 100"]})
    assert (best.status, best.worthwhile) == ("infeasible", False)
    assert '"field_ppm <= 100" comes to 5,244.34' in best.warnings[0]


def test_a_fixed_plan_that_breaks_a_constraint_is_infeasible():
    best = plan(board(), OVEN | {"duration": 50}, goal={"subject_to": ["0.999 <= screen_yield <= 1"]})
    assert best.status == "infeasible"
    assert "Not screening at all meets the constraints." in best.warnings


def test_a_decision_at_infinity_reports_limits_in_strict_json():
    population = two_kinds(exponential(0.1), exponential(2), 0.1)
    best = plan(population, {"duration": between(0, math.inf)}, goal={"maximize": "mean_residual_life"})
    data = json.loads(json.dumps(best.to_dict(), allow_nan=False))
    assert (data["decisions"], data["at_limit"]) == ({"burn_in.duration": "inf"}, ["burn_in.duration"])
    assert [data["measures"][name] for name in ("screen_yield", "screen_time", "mean_residual_life")] == [0, "inf", 10]


def test_a_slowly_approached_limit_is_extrapolated():
    best = plan(
        {"life": weibull(0.5, 10)},
        {"duration": between(0, math.inf)},
        mission={"duration": 5},
        goal={"maximize": "mission_reliability"},
    )
    assert (best.objective, best.measures["field_ppm"]) == close((1, 0))


def test_maximising_a_reliability_of_nine_nines_still_finds_the_optimum():
    population = {"life": {"hazard": "1e-12*(1 + (t - 40)^2/100)"}}
    best = plan(
        population, {"duration": between(0, 99)}, mission={"duration": 6}, goal={"maximize": "mission_reliability"}
    )
    assert best.decisions["burn_in.duration"] == close(37, 1e-6)


def test_whole_shifts_stay_whole():
    best = plan(board(), OVEN | {"duration": between(0, 168, step=8)}, mission=MISSION)
    assert json.dumps(best.decisions) == '{"burn_in.duration": 64}'
    assert str(best).startswith("Burn in for 64 time units.")


def test_plans_that_leave_nobody_are_ruled_out_or_refused():
    population, goal = {"life": burnin.Uniform(low=1, high=5)}, {"maximize": "burn_in.duration"}
    assert plan(population, {"duration": {"choices": [2, 4, 6]}}, goal=goal).objective == 4
    with pytest.raises(burnin.InputError, match="no unit survives"):
        plan(population, {"duration": 6})


def test_a_goal_that_cannot_rank_plans_is_never_silent():
    population, oven = two_kinds(burnin.Never(), exponential(1), 0.1), {"duration": between(0, 9)}
    assert "is infinite" in plan(population, oven, goal={"maximize": "mean_residual_life"}).warnings[0]
    assert "cost nothing" in plan(population, oven).warnings[0]
    with pytest.raises(burnin.InputError, match="undefined for every plan"):
        plan(population, oven, goal={"maximize": "mean_residual_life - mean_residual_life"})


@pytest.mark.parametrize("longest", [168, 1e4, math.inf])
@pytest.mark.parametrize("late_rate", [1e-8, 1e-6])
def test_the_start_of_a_plateau_wins_however_long_it_is(longest, late_rate):
    population = {"life": {"hazard": f"where(t < 100, 1e-3, {late_rate})"}}
    assert plan(population, {"duration": between(0, longest)}, mission=MISSION).decisions == {
        "burn_in.duration": close(100, 1e-9)
    }


@pytest.mark.parametrize("longest", [1e20, math.inf])
@pytest.mark.parametrize(
    "population",
    [board(), {"life": weibull(0.2, 1e21)}, two_kinds(weibull(0.2, 1e25), weibull(4, 300), 0.02)],
    ids=["board", "very long life", "far apart"],
)
def test_a_wider_range_does_not_lose_the_optimum(population, longest):
    oven = OVEN | {"cost_per_time": 0.002}
    narrow, wide = (plan(population, oven | {"duration": between(0, top)}, mission=MISSION) for top in (1e3, longest))
    assert narrow.worthwhile
    assert wide.decisions == close(narrow.decisions, 1e-6)


def test_an_extrapolated_limit_stays_in_range_and_is_flagged():
    goal = {"maximize": "mission_reliability"}
    best = plan({"life": weibull(0.9, 1e4)}, {"duration": between(0, math.inf)}, mission=MISSION, goal=goal)
    assert best.objective == 1
    assert "may be less accurate" in best.warnings[-1]
