"""Limits on the work counter, and whole lots, played unit by unit."""

import math

import pytest

import burnin
from burnin.simulation.process import BLOCK
from tests.simulation import studies
from tests.simulation.studies import (
    AGEING,
    IMPERFECT,
    IN_MISSION,
    MISSION,
    OVEN,
    PREVENTIVE,
    REPLACING,
    SHOCKS,
    frail,
    mixture,
    oven,
    shock,
    study,
)
from tests.support import close, exponential, gamma, two_kinds, weibull

WORK = {"measured_by": "work"}
KINDS = mixture({"efficiency": 1.6}, {"efficiency": 0.5}).replaced(catastrophic_probability=AGEING)
FRAIL = frail(efficiency="2/(0.3 + z)")
SHOCKED = mixture({"efficiency": 1.6, "strength": weibull(3, 3.0)}, {"efficiency": 0.5, "strength": weibull(1.5, 1.0)})
JOBS = {"duration": gamma(4, 4), "gain_per_time": "3/(1 + t)", "job_time": 0.3, **WORK}
PER_WORK = {"mission": {}, "goal": {"minimize": "cost_per_work"}}
LIMITS = {"work": WORK, "the clock": {}, "both": {"max_work": 1.0}}
LOTS = {"random": {}, "fixed": {"weak_count": 2}, "varying": {"weak_share_sd": 0.3}}


def policy(kind, **keys):
    return {"kind": kind, **REPLACING[kind], **keys}


def warranty(kind, **keys):
    return {"kind": kind, "duration": 1.1, "claim_cost": 2, **studies.WARRANTIES[kind], **keys}


STUDIES = {
    **{f"{mode} oven": study(KINDS, oven(**keys, **WORK), mission={}) for mode, keys in studies.MODES.items()},
    "frailty": study(FRAIL, oven(**WORK), mission={"duration": 1.2, **WORK}, policy=policy("age-replacement", **WORK)),
    "shocks": study(SHOCKED, oven(shock_rate=3, **WORK), field_shocks=SHOCKS, mission={"duration": 1.2, **WORK}),
    "income, jobs and losses": study(KINDS, oven(**WORK), mission=JOBS, risk={}),
    **{f"{kind} by work": study(KINDS, policy=policy(kind, **WORK), **PER_WORK) for kind in REPLACING},
    "discounted work": study(KINDS, policy=policy("age-replacement", discount_rate=0.4), mission={}),
    **{
        f"{keys['kind']} on the {unit} unit": study(KINDS, policy={**keys, "unit": unit, **WORK}, **PER_WORK)
        for keys in (PREVENTIVE, {**IMPERFECT, "model": "kijima-1"})
        for unit in ("same", "swapped")
    },
    **{
        f"{kind} warranty on {name}": study(KINDS, warranty=warranty(kind, **LIMITS[name]), mission=mission)
        for kind, name, mission in (
            ("free-replacement", "work", {}),
            ("free-replacement", "the clock", {**MISSION, **WORK}),
            ("renewing", "both", {}),
            ("pro-rata", "both", WORK),
            ("minimal-repair", "both", {}),
        )
    },
    "maintenance by work under a warranty on the clock": study(
        KINDS,
        policy={**IN_MISSION, "unit": "same", **WORK},
        mission={"duration": 1.2, **WORK},
        warranty=warranty("renewing"),
    ),
    **{
        f"{name} lot": study(
            mixture(weak={"shock_survival": 0.7}),
            OVEN,
            shock("ess", induces=0.1),
            mission={"duration": 0.3},
            lot={"size": 5, "max_weak": 1, "min_sound": 3, **keys},
        )
        for name, keys in LOTS.items()
    },
}


def simulate(keys, units=6000):
    return burnin.simulate(burnin.Study(**keys), units=units, seed=1)


@pytest.mark.parametrize("name", STUDIES)
def test_computed_and_simulated_agree(name):
    result = simulate(STUDIES[name])
    assert result.not_simulated.keys() <= {"mrl_loss", "worst_case_mrl", "tail_mrl"}
    assert {each["verdict"] for each in result.measures.values()} <= {"agrees", "too rare"}, result.warnings
    checked = {name for name in result.measures if name.startswith("lot_") or name.endswith(("_work", "_cost"))}
    assert {result.measures[name]["verdict"] for name in checked} == {"agrees"}


def test_the_counter_runs_on_across_units():
    """Both kinds fail twice in a unit of work, so the failures by work are Poisson whichever is installed."""
    units = two_kinds(exponential(8), exponential(1), 0.5, {"efficiency": 4}, {"efficiency": 0.5})
    rule = {"kind": "block-replacement", "interval": 3, "failure_cost": 1, **WORK}
    entry = simulate(study(units, oven(duration=0), policy=rule, **PER_WORK)).measures["cost_per_work"]
    assert entry["simulated"] == pytest.approx(2, abs=4 * math.sqrt(2 / 3 / 6000))


def test_an_infinite_mean_work_leaves_the_clock_to_be_checked():
    units = burnin.Population(life=exponential(1), frailty=gamma(6, 6), efficiency="z**-5.5")
    result = simulate(study(units, policy=policy("run-to-failure"), mission={}))
    assert result.not_simulated.keys() == {"mean_residual_work", "cost_per_work"}
    assert result.measures["cost_rate"]["verdict"] == "agrees"


def test_lots_larger_than_a_block_are_whole_and_their_error_is_binomial():
    size = BLOCK + 5000
    units = two_kinds(exponential(1), exponential(2), 0.7 / size)
    keys = study(units, oven(duration=0), mission={}, lot={"size": size})
    entry = simulate(keys, units=25 * size).measures["lot_risk"]
    share = entry["simulated"]
    assert 25 * share == close(round(25 * share))
    assert entry["standard_error"] == pytest.approx(math.sqrt(share * (1 - share) / 25), rel=1e-5)
    assert share == pytest.approx(1 - math.exp(-0.7), abs=0.3)


@pytest.mark.parametrize("units", [50, 2000])
def test_too_few_lots_come_with_the_units_that_would_do(units):
    population = two_kinds(exponential(1), exponential(2), 0.002)
    result = simulate(study(population, oven(duration=0), mission={}, lot={"size": 100}), units)
    assert result.not_simulated.keys() == {"lot_confidence", "lot_risk"}
    # 100 bad lots of 100 units, at a risk of 1 - 0.998**100.
    assert result.not_simulated["lot_risk"].endswith("fewer than 25 whole lots; 56,000 units would do")
