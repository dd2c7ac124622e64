"""Every family that a study file can name goes through the whole pipeline."""

import pickle

import numpy as np
import pandas as pd
import pytest

import burnin
from burnin.lifetimes.forms import _families
from tests.shocks.test_lives import EXAMPLES as SHOCKS
from tests.support import between, close, exponential, gamma, two_kinds, weibull

WEARING, SPREAD = weibull(2, 10), {"family": "uniform", "low": 0, "high": 8}
EXAMPLES = {
    "exponential": {"rate": 0.1},
    "weibull": {"shape": 2, "scale": 10},
    "gamma": {"shape": 3, "scale": 2},
    "loglogistic": {"shape": 4, "scale": 10},
    "lognormal": {"mu": 2, "sigma": 0.5},
    "gompertz": {"a": 0.01, "b": 0.5},
    "normal": {"mean": 10, "sd": 3},
    "uniform": {"low": 1, "high": 9},
    "inverse-gaussian": {"mean": 5, "shape": 20},
    "beta": {"a": 2, "b": 3},
    "never": {},
    **SHOCKS,
    "parallel": {"components": [WEARING, exponential(0.2)]},
    "population": {"component": [{"life": WEARING, "weight": 0.7}, {"life": exponential(0.5)}]},
    "unknown-age": {"life": WEARING, "age": SPREAD},
    "cycles": {"probability": "min(0.03*k, 1)"},
    "change-point": {"before": exponential(0.01), "after": WEARING, "at": 3},
    "stressed": {"life": WEARING, "age": "t + t**2/10"},
    "series": {"parts": [WEARING, exponential(0.1)], "copula": "clayton", "dependence": 2},
    "baseline": {"observed": WEARING, "frailty": gamma(20, 20)},
    "mean-residual-life": {"mrl": "2 + 8*exp(-t/10)"},
    "lindley": {"theta": 0.3},
    "inverse-weibull": {"shape": 4, "scale": 10},
    "random-redundancy": {"part": exponential(0.2), "mean": 3},
}


def study_of(family, change=(), **tables):
    life = burnin.Population(life={"family": family, **EXAMPLES[family], **dict(change)}).life
    age = float(np.nan_to_num(life.quantile(0.3), posinf=5)) if family not in VARIED else 4
    weak = {"family": "cycles", "probability": 0.5} if life.in_cycles else exponential(20 / age)
    duration = between(0, age, step=1) if life.in_cycles else between(0, age)
    return burnin.Study(
        population=two_kinds(life, weak, 0.1),
        screen=[{"kind": "burn-in", "duration": duration, "cost_per_time": 0.5 / age, "cost_per_scrap": 1}],
        mission={"duration": age, "failure_cost": 30, "repair_cost": 1},
        policy=[{"kind": "age-replacement", "age": 2 * age, "planned_cost": 1, "failure_cost": 20}],
        **tables,
    )


VARIED = {"cycles": "probability", "lindley": "theta"}


def test_no_family_lacks_an_example():
    assert EXAMPLES.keys() == _families(None).keys()


@pytest.mark.parametrize("family", EXAMPLES)
def test_planned_simulated_and_described(family):
    study = study_of(family)
    result = burnin.simulate(study, units=1500, seed=1)
    assert result.agrees, result.warnings
    assert result.measures["cost_rate"]["verdict"] == "agrees" or family == "never"
    described, copy = burnin.describe(study), pickle.loads(pickle.dumps(study.population))
    assert copy.survival(described.time) == close(described.survival)


@pytest.mark.parametrize("family", EXAMPLES)
def test_a_number_outside_its_domain_is_refused(family):
    for key in EXAMPLES[family]:
        for wrong in (np.nan, *[-2] * (key not in ("mu", "mean") and (family, key) != ("gompertz", "b"))):
            with pytest.raises(burnin.InputError, match=key):
                burnin.Population(life={"family": family, **EXAMPLES[family], key: wrong})


@pytest.mark.parametrize(("family", "key"), VARIED.items())
def test_its_keys_can_be_columns_and_uncertain(family, key):
    path, values = f"population.strong.life.{key}", [0.01, 0.02, 0.03, 0.04]
    rows = burnin.batch(study_of(family), pd.DataFrame({path: values}))
    assert rows.objective[3] == close(burnin.plan(study_of(family, {key: 0.04})).objective, 1e-6)
    inputs = {path: {"family": "uniform", "low": 0.01, "high": 0.04}}
    found = burnin.plan(study_of(family, {key: 0.02}, uncertainty={"scenarios": 20, "inputs": inputs}))
    low, high = found.to_dict()["intervals"]["measures"]["cost_rate"]
    assert rows.objective.min() < low < high < rows.objective.max()


def test_a_column_may_lie_within_a_life_that_is_built_from_another():
    rows = burnin.batch(study_of("unknown-age"), pd.DataFrame({"population.strong.life.life.scale": [7, 8, 9, 10]}))
    assert rows.objective[3] == close(burnin.plan(study_of("unknown-age")).objective, 1e-6)


def test_each_row_must_hold_whole_cycles():
    rows = burnin.batch(study_of("cycles"), pd.DataFrame({"mission.duration": [2, 3, 3.5, 4, 5, 6]}))
    assert rows.index[rows.status == "error"].tolist() == [2]
