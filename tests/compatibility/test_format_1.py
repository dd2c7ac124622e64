"""Files of format 1 open whole in every release. The files beside this one never change."""

import json
import tomllib
from pathlib import Path

import numpy as np
from scipy import stats

import burnin
from tests.support import close

FIT, STUDY = Path(__file__).with_name("fit_1.json"), Path(__file__).with_name("study_1.toml")


def test_a_saved_fit():
    fit, kept = burnin.load_fit(FIT), json.loads(FIT.read_text())
    assert (fit.model, fit.parameters, fit.units) == ("arrhenius-weibull-lfp", kept["parameters"], kept["units"])
    assert fit.standard_errors == close(kept["standard_errors"], 1e-5)
    assert fit.resampled(np.random.default_rng(0)).population(use_temperature_c=40).weak_fraction() > 0


def test_a_study_with_every_table():
    study = burnin.load_study(STUDY)
    assert study.model_fields_set == tomllib.loads(STUDY.read_text()).keys()
    assert list(study.uncertainty.inputs) == ["mission.failure_cost"]
    found = burnin.plan(study.replaced(uncertainty=None))
    assert (found.status, found.decisions) == ("optimal", {"drop.severity": 2, "burn_in.duration": 72})

    age = 72 * np.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / 373.15))
    t = age + np.array([0, 4000, 8760, 40000])
    spent = np.array([(t / 90000) ** 2.5 + 1e-7 * t, (t / 300) ** 0.7 + 1e-4 * (1 - 1.125**-2) * (t - age)])
    shipped = np.array([0.98, 0.02 / 1.5]) * np.exp(-spent[:, 0])
    shares, (_, covered, mission, period) = shipped / shipped.sum(), (spent - spent[:, :1]).T
    expected = {
        "screen_yield": shipped.sum(),
        "field_ppm": 1e6 * shares @ -np.expm1(-mission),
        "hazard_loss": shares @ mission / 8760,
        "warranty_cost": 120 * shares @ covered,
        "lot_confidence": stats.binom(500, shipped[1]).cdf(1),
        "availability": 40000 / (40000 + 8 * shares @ period),
        "cost_rate": (100 + found.measures["screen_cost"] + 900 * shares @ period) / 40000,
    }
    assert {key: found.measures[key] for key in expected} == close(expected)
