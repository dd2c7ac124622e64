"""Populations whose units are counted in cycles, nested, or have a past."""

import numpy as np
import pytest

import burnin
from burnin import Population, theory
from tests.simulation.studies import FAILURES, OVEN, PRICES, REPAIRS, SHOCKS, frail, mixture, strengths
from tests.support import gamma, two_kinds, weibull

AGES = {"family": "uniform", "low": 0, "high": 1.5}
AGE = {"kind": "age-replacement", "age": 1, **PRICES, **FAILURES}
WHOLE = {
    "screen": [{**OVEN, "duration": 2}],
    "mission": {"duration": 4, "failure_cost": 9, "repair_cost": 2, "gain_per_time": 1},
    "policy": [{**AGE, "age": 5}],
}
MENDED = {**WHOLE, "policy": [{"kind": "periodic-replacement", "interval": 6, **PRICES, **REPAIRS}]}
ON_WORK = {"screen": [{**OVEN, "measured_by": "work"}], "policy": [{**AGE, "measured_by": "work"}]}


def cycles():
    return two_kinds(theory.Cycles(life=weibull(2, 9)), theory.Cycles(probability="0.5*k^-0.3"), 0.3)


def shocked(**tables):
    return burnin.plan(
        burnin.Study(population=strengths(), screen=[{"kind": "shock", "severity": 1}], **tables)
    ).shipped


def used(life):
    return theory.UnknownAge(life=life, age=AGES)


CASES = {
    "cycles in lots": (cycles, {**WHOLE, "lot": {"size": 4}}),
    "cycles that are sure to end": (lambda: theory.Cycles(probability="min(1, k/7)"), MENDED),
    "cycles under a frailty": (lambda: Population(life=cycles(), frailty=gamma(5, 5)), MENDED),
    "nested on the counter": (
        lambda: two_kinds(frail(efficiency="1/(1+z)"), mixture().replaced(efficiency=2), 0.2),
        ON_WORK,
    ),
    "used kinds": (lambda: used(mixture()), {"lot": {"size": 3}}),
    "used frail units": (lambda: used(Population(life=weibull(2, 1.5), frailty=gamma(2, 2))), {}),
    "frail survivors": (lambda: frail().survivors(1.5), {}),
    "a repair log": (lambda: frail().given_repairs([0.5, 0.7, 0.9], 1), {}),
    "survivors of a shock, shocked again": (shocked, {"screen": [{"kind": "shock", "severity": 1.3}]}),
    "survivors of a shock among field shocks": (shocked, {"field_shocks": SHOCKS}),
    "survivors of time among field shocks": (lambda: strengths().survivors(1), {"field_shocks": SHOCKS}),
}


def study(population, **tables):
    usual = {"screen": [OVEN], "mission": {"duration": 1.2, "failure_cost": 9, "repair_cost": 2}, "policy": [AGE]}
    return burnin.Study(population=population, **{**usual, **tables})


@pytest.mark.parametrize("name", CASES)
def test_simulated_units_agree(name):
    population, tables = CASES[name]
    result = burnin.simulate(study(population(), **tables), units=8000, seed=1)
    assert not result.not_simulated
    assert {each["verdict"] for each in result.measures.values()} <= {"agrees", "too rare"}, result.warnings


def test_a_stand_in_is_a_whole_number_of_cycles():
    policy = {**MENDED["policy"][0], "interval": {"min": 1, "max": np.inf, "step": 1}}
    result = burnin.simulate(study(theory.Cycles(probability=0.7), **{**WHOLE, "policy": [policy]}), units=2000)
    assert result.decisions["periodic_replacement.interval"] == 6
    assert result.agrees


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: burnin.simulate(study(shocked(field_shocks=SHOCKS))), "field shocks of another study"),
        (lambda: burnin.simulate(study(frail().survivors(30)), units=4000), "too rare"),
        (lambda: burnin.plan(study(frail(strength=weibull(2, 2)).survivors(1), field_shocks=SHOCKS)), "their past"),
        (lambda: Population(life=used(frail()), frailty=gamma(5, 5)), "cannot act on survivors"),
        (lambda: Population(life={"family": "parallel", "components": [cycles()]}), "must be continuous"),
    ],
)
def test_refusals(build, words):
    with pytest.raises(burnin.InputError, match=words):
        build()
