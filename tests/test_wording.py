"""Figures carry the unit that a reader expects."""

import pytest

import burnin
from burnin.wording import error_of_share, listed, quantity
from tests.cli.running import run
from tests.support import ROOT


@pytest.mark.parametrize(
    ("value", "kind", "unit", "words"),
    [
        (1, "time", "years", "1 year"),
        (1.0001, "time", "units of work", "1 unit of work"),
        (1.5, "time", "years", "1.5 years"),
        (1, "time", "ms", "1 ms"),
        (2, "rate", "months", "2 per month"),
    ],
)
def test_one_unit_of_time_is_singular(value, kind, unit, words):
    assert quantity(value, kind, unit) == words


def test_a_standard_error_is_in_the_unit_of_its_estimate():
    assert error_of_share(239e-6, 0.00285) == "0.024%"
    assert error_of_share(0.0012, 900e-6) == "1,200 ppm"


def test_lists():
    assert [listed("abc"[:size]) for size in (1, 2, 3)] == ["a", "a and b", "a, b and c"]


def test_a_fit_gives_its_energy_in_electronvolts():
    data = ROOT / "case_studies" / "semiconductor" / "returns.csv"
    output = run("fit", data, "--model", "arrhenius-weibull", "--fix", "activation_energy_ev=0.6")[1]
    assert "activation energy 0.6 eV" in " ".join(output.split())


def test_a_robust_plan_shows_the_decision_that_is_best_at_the_stated_values(tmp_path):
    study = tmp_path / "study.toml"
    run("init", study)
    best = burnin.plan(burnin.load_study(study)).decisions["burn_in.duration"]
    doubt = 'inputs = { mission.failure_cost = { family = "uniform", low = 500, high = 5000 } }'
    study.write_text(f"{study.read_text()}\n[uncertainty]\nscenarios = 40\n{doubt}\n")
    assert "Best at the stated" not in run("plan", study)[1]
    output = run("plan", study, "--set", "uncertainty.choose=average")[1]
    assert f"Best at the stated values: burn_in.duration = {best:.6g}." in output
