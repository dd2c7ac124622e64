"""Simulated units agree with the computed measures, and the standard errors mean what they say."""

import numpy as np
import pytest

import burnin
from burnin.criteria.measures import MEASURES
from burnin.simulation.estimates import estimate
from burnin.simulation.process import blocks, play_block
from burnin.study.figures import Figures
from burnin.study.option import Option
from burnin.study.simulating import process_of
from tests.simulation.studies import REPLACING, STUDIES, minor, oven, study
from tests.support import SHARED, needs_shared

FILES = [
    path for folder in ("burn-in", "screens", "maintenance") for path in sorted(SHARED.glob(f"studies/{folder}/*.toml"))
]
OWN_MEAN_LIFE = {"mrl_loss", "worst_case_mrl", "tail_mrl"}


@pytest.mark.parametrize("name", STUDIES)
def test_every_screen_policy_and_warranty(name):
    result = burnin.simulate(burnin.Study(**STUDIES[name]), units=6000, seed=1)
    assert result.not_simulated.keys() <= OWN_MEAN_LIFE
    assert {each["verdict"] for each in result.measures.values()} <= {"agrees", "too rare"}, result.warnings
    assert result.measures["total_cost"]["verdict"] == "agrees"


@needs_shared
@pytest.mark.parametrize("path", FILES, ids=[path.stem for path in FILES])
def test_shared_study(path):
    result = burnin.simulate(burnin.load_study(path), units=6000, seed=1)
    assert not {"disagrees", "unsettled"} & {each["verdict"] for each in result.measures.values()}, result.warnings
    assert all(name in OWN_MEAN_LIFE or "infinite" in why for name, why in result.not_simulated.items())


def test_z_scores_are_standard_normal_over_seeds():
    keys = study(
        minor(0.6).replaced(efficiency=2),
        oven(cost_per_scrap=30),
        policy={"kind": "block-replacement", "discount_rate": 0.3, **REPLACING["block-replacement"]},
        warranty={"kind": "free-replacement", "duration": 1.0, "unit_cost": 5},
        lot={"size": 3, "min_sound": 2, "weak_share_sd": 0.2},
    )
    with np.errstate(all="ignore"):
        figures = Figures(Option.all_of(burnin.Study(**keys), screened=True)[0])
    process = process_of(figures)
    tallies = [play_block(process, *next(blocks(1500, seed))) for seed in range(60)]
    assert figures.measures.keys() == MEASURES.keys() - OWN_MEAN_LIFE - {
        "jobs_completed",
        "hazard_loss",
        "cost_per_work",
    }
    for name, computed in figures.measures.items():
        found = [estimate(name, process, tally) for tally in tallies]
        z = [(each.value - computed) / each.standard_error for each in found]
        assert abs(np.mean(z)) < 3.5 / np.sqrt(60), name
        assert abs(np.std(z, ddof=1) - 1) < 3.5 / np.sqrt(2 * 59), name
