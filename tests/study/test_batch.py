import numpy as np
import pandas as pd
import pytest
from scipy import special

import burnin
from burnin.study.varying import varied
from tests.support import between, board, close, gamma, weibull

AGE = {"kind": "age-replacement", "age": between(0, np.inf), "planned_cost": 1, "failure_cost": 5}
OVEN = {"kind": "burn-in", "duration": between(0, 168), "acceleration": 20, "cost_per_time": 0.02, "cost_per_scrap": 40}
MISSION = {"duration": 8760, "failure_cost": 900}
FLEET = burnin.Study(population={"life": weibull(2.5, 1000)}, policy=[AGE])
BOARD = burnin.Study(population=board(), screen=[{**OVEN, "cost_per_unit": 0.5}], mission=MISSION)


def spread(rng, low, high, size):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def test_weibull_ages_solve_the_optimality_equation():
    rng = np.random.default_rng(0)
    shape, scale, price = rng.uniform(1.5, 6, 5000), spread(rng, 1e-3, 1e8, 5000), spread(rng, 2, 500, 5000)
    rows = {"population.life.shape": shape, "population.life.scale": scale, "age_replacement.failure_cost": price}
    found = burnin.batch(FLEET, pd.DataFrame(rows))
    x = found["age_replacement.age"].to_numpy() / scale
    rate, uptime = shape * x ** (shape - 1), special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, x**shape)
    assert rate * uptime + np.expm1(-(x**shape)) == close(1 / (price - 1), 1e-6)
    assert found["cost_rate"].to_numpy() == close((price - 1) * rate / scale, 1e-6)
    assert set(found["status"]) == {"optimal"}


RANGES = {
    "population.weak.weight": (1e-5, 0.1),
    "population.weak.life.shape": (0.4, 1.5),
    "burn_in.cost_per_time": (1e-3, 1),
    "mission.duration": (100, 2e4),
}
HEAT = {"model": "arrhenius", "activation_energy_ev": 0.7, "use_temperature_c": 55, "stress_temperature_c": 125}
BLOCKS = {"kind": "block-replacement", "interval": between(0, np.inf), "planned_cost": 0.7, "failure_cost": 5}


@pytest.mark.parametrize(
    ("study", "ranges"),
    [
        (BOARD, RANGES),
        (BOARD.replaced(goal={"subject_to": ["field_ppm <= 4000"]}), RANGES),
        (BOARD.replaced(screen=[{**OVEN, "duration": {"choices": [0, 24, 48, 96]}}]), RANGES),
        (BOARD.replaced(screen=[{**OVEN, "duration": 24}]), RANGES),
        (FLEET, {"population.life.shape": (0.6, 3), "age_replacement.failure_cost": (0.5, 20)}),
        (FLEET.replaced(policy=[AGE, BLOCKS]), {"block_replacement.planned_cost": (0.3, 3)}),
        (FLEET.replaced(policy=[{**AGE, "failure_cost": 0}]), {"population.life.shape": (1.5, 3)}),
        (FLEET.replaced(policy=[{**AGE, "planned_cost": 0}]), {"population.life.shape": (1.5, 3)}),
        (BOARD.replaced(mission={"duration": 100}, screen=[OVEN]), {"mission.duration": (10, 100)}),
        (
            BOARD.replaced(screen=[{**OVEN, "acceleration": HEAT}]),
            {"burn_in.acceleration.stress_temperature_c": (45, 150)},
        ),
        (FLEET.replaced(population={"life": gamma(3, 1)}), {"population.life.shape": (0.6, 9)}),
        (
            FLEET.replaced(population={"life": weibull(3, 1), "frailty": gamma(4, 4)}),
            {"population.frailty.shape": (3, 9)},
        ),
    ],
)
def test_every_row_is_what_plan_gives(study, ranges):
    rng = np.random.default_rng(1)
    rows = pd.DataFrame({path: spread(rng, *ends, 10) for path, ends in ranges.items()})
    for values, found in zip(rows.to_dict("records"), burnin.batch(study, rows).to_dict("records"), strict=True):
        plan = burnin.plan(varied(study, values))
        assert (found["status"], found.get("policy", plan.policy)) == (plan.status, plan.policy)
        assert found.get("worthwhile", False) == plan.worthwhile
        assert found["objective"] == close(plan.objective, 1e-7)
        assert found["message"] == " ".join(plan.warnings)
        for name, value in (plan.decisions | plan.measures).items():
            assert found[name] == pytest.approx(value, rel=1e-4, abs=1e-6), name


def test_a_bad_row_stops_no_other():
    shapes = [2, 3, -1, "tall", None, 2.5, "4", 1, 2, 3]
    rows = pd.DataFrame({"status": list("abcdefghij"), "population.life.shape": shapes}, index=range(10, 20))
    found = burnin.batch(FLEET, rows)
    assert list(found.columns[:5]) == ["input_status", rows.columns[1], "status", "message", "age_replacement.age"]
    assert list(found.index[found["status"] == "error"]) == [12, 13, 14]
    assert "-1 is out of range" in found["message"][12]
    assert "not a number" in found["message"][13]
    assert "population.life.shape: the cell is empty" in found["message"][14]
    assert found["age_replacement.age"][15] == close(493.046957597, 1e-7)
    assert found["age_replacement.age"][17] == np.inf


def test_text_cells_and_counts():
    study = BOARD.replaced(screen=[{**OVEN, "on_failure": "repair", "max_failures": 1}])
    rows = {"burn_in.billing": ["slot", "running"] * 6, "burn_in.max_failures": [0, 1, 2, 1.5] * 3}
    found = burnin.batch(study, pd.DataFrame(rows))
    assert list(found["status"] == "error") == [False, False, False, True] * 3
    assert found["total_cost"][2] == close(burnin.plan(varied(study, {"burn_in.max_failures": 2})).objective)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (["population.life.shap"], 'Did you mean "shape"'),
        (["age_replacment.age"], 'Did you mean "age_replacement"'),
        (["asset", "S.No."], "no column overrides"),
        (["population.life.shape", "population.life.shape "], "two columns"),
    ],
)
def test_columns_that_would_spoil_every_row(columns, words):
    with pytest.raises(burnin.InputError, match=words):
        burnin.batch(FLEET, pd.DataFrame([[2.0] * len(columns)], columns=columns))


def test_a_measure_that_only_a_late_row_defines_gets_its_column():
    downtimes = np.append(np.zeros(3000), [5, 6, 7, 8])
    found = burnin.batch(FLEET, pd.DataFrame({"age_replacement.failure_downtime": downtimes}))
    last = burnin.plan(varied(FLEET, {"age_replacement.failure_downtime": 8}))
    assert found["availability"].iloc[-1] == close(last.measures["availability"])
    assert found["availability"].isna().sum() == 3000


def test_cells_that_change_more_than_a_number():
    rows = {
        "population.life.family": ["gamma", "weibull", "weibull", "cauchy", "weibull"],
        "age_replacement.age": ["{min=0,max=inf}", "inf", "300", "300", [1, 2]],
    }
    found = burnin.batch(FLEET, pd.DataFrame(rows))
    assert list(found["status"]) == ["optimal", "evaluated", "evaluated", "error", "error"]
    assert found["cost_rate"][0] == close(burnin.plan(FLEET.replaced(population={"life": gamma(2.5, 1e-3)})).objective)
    assert found["cost_rate"][1] == close(5 / 1000 / special.gamma(1.4))


def test_a_robust_choice_is_kept():
    inputs = {"population.life.scale": {"family": "lognormal", "mu": 6.5, "sigma": 0.5}}
    study = FLEET.replaced(uncertainty={"inputs": inputs, "choose": "average", "scenarios": 40})
    found = burnin.batch(study, pd.DataFrame({"age_replacement.failure_cost": [5], "uncertainty.seed": [3]}))
    assert (
        found["age_replacement.age"][0]
        == burnin.plan(varied(study, {"uncertainty.seed": 3})).decisions["age_replacement.age"]
    )


def test_no_rows():
    assert "cost_rate" in burnin.batch(FLEET, pd.DataFrame({"population.life.shape": []})).columns


@pytest.mark.parametrize("age", [AGE["age"], {"choices": [500, np.inf]}])
def test_assets_with_no_optimum_do_not_break_the_fleet(age):
    shapes = np.tile([2.5, 1, 0.6], 6)
    found = burnin.batch(FLEET.replaced(policy=[AGE | {"age": age}]), pd.DataFrame({"population.life.shape": shapes}))
    assert set(found["status"]) == {"optimal"}
    assert found["age_replacement.age"].to_numpy() == close(np.where(shapes > 1, 500, np.inf), 0.02)
    assert found["cost_rate"][shapes <= 1].to_numpy() == close(5e-3 / special.gamma(1 + 1 / shapes[shapes <= 1]))
