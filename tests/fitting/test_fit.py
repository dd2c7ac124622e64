import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import burnin
from tests.fitting.simulating import life_test
from tests.support import SHARED, close, needs_shared, two_kinds, weibull


def log_likelihood(population, data):
    failed = data.status == "failed"
    return np.log(population.density(data.time[failed])).sum() - population.cumulative_hazard(data.time[~failed]).sum()


MODELS = ["exponential", "weibull", "lognormal", "weibull-lfp", "weibull-mixture"]
MIXED = two_kinds(weibull(3, 5000), weibull(0.7, 30), 0.05)
LIMITED = two_kinds(burnin.Never(), weibull(0.7, 30), 0.02)


@pytest.mark.parametrize(("model", "law"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm)])
def test_single_families_match_scipy(model, law):
    data = life_test(burnin.Weibull(shape=1.7, scale=100), 300, 90)
    shape, _, scale = law.fit(stats.CensoredData.right_censored(data.time, data.status == "censored"), floc=0)
    expected = {"shape": shape, "scale": scale} if model == "weibull" else {"mu": np.log(scale), "sigma": shape}
    assert burnin.fit(data, model).parameters == close(expected, 1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_the_reported_likelihood_is_that_of_the_population_in_any_time_unit(model):
    data = life_test(MIXED, 1500, 4000)
    fit = burnin.fit(data, model)
    assert fit.log_likelihood == close(log_likelihood(fit.population(), data), 1e-10)
    assert fit.aic == close(2 * len(fit.parameters) - 2 * fit.log_likelihood)
    ages = [10, 1000, 4000]
    for unit in (1e-9, 3600):
        converted = burnin.fit(data.assign(time=data.time * unit), model).population(data_acceleration=1 / unit)
        assert converted.cumulative_hazard(ages) == close(fit.population().cumulative_hazard(ages), 1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_a_mixture_is_at_least_as_likely_as_a_climb_from_the_truth(seed):
    rng = np.random.default_rng(seed)
    truth = [rng.uniform(2, 5), 5000, rng.uniform(0.5, 2), 10 ** rng.uniform(1, 2.5), rng.uniform(0.02, 0.4)]

    def population(values):
        return two_kinds(weibull(*values[:2]), weibull(*values[2:4]), values[4])

    data = life_test(population(truth), 800, 4500, seed)
    climbed = optimize.minimize(
        lambda logs: -log_likelihood(population(np.exp(logs)), data), np.log(truth), method="Nelder-Mead"
    )
    fit = burnin.fit(data)
    assert (fit.model, fit.warnings) == ("weibull-mixture", [])
    assert fit.log_likelihood >= -climbed.fun - 1e-6


def test_a_large_sample_recovers_the_truth():
    truth = {"weak_fraction": 0.05, "weak_shape": 0.7, "weak_scale": 30, "strong_shape": 3, "strong_scale": 5000}
    assert burnin.fit(life_test(MIXED, 100_000, 3000), "weibull-mixture").parameters == close(truth, 0.05)


def test_counted_rows_fit_like_single_ones():
    data = life_test(MIXED, 600, 4000).assign(time=lambda frame: np.ceil(frame.time / 5))
    assert burnin.fit(data.value_counts().reset_index()).to_dict() == burnin.fit(data).to_dict()


@pytest.mark.parametrize(
    ("population", "model"),
    [
        (burnin.Exponential(scale=900), "exponential"),
        (burnin.Weibull(shape=2.5, scale=900), "weibull"),
        (burnin.Lognormal(mu=6, sigma=1), "lognormal"),
        (LIMITED, "weibull-lfp"),
    ],
)
def test_auto_picks_the_model_that_made_the_data(population, model):
    assert burnin.fit(life_test(population, 2000, 2000)).model == model


def test_a_strong_component_without_failures_is_named_and_never_fails():
    fit = burnin.fit(life_test(LIMITED, 2000, 3000), "weibull-mixture")
    assert 'cannot identify the "strong" component' in fit.warnings[0]
    assert fit.to_dict()["parameters"]["strong_scale"] is None
    assert fit.population().mean_residual_life() == np.inf


@pytest.mark.parametrize(("model", "name"), [("weibull-mixture", "weak"), ("weibull-lfp", "strong")])
def test_a_component_that_is_not_there_is_named(model, name):
    fit = burnin.fit(life_test(burnin.Weibull(shape=1.5, scale=1000), 400, 400), model)
    assert f'"{name}" component' in fit.warnings[0]


def test_tied_times_do_not_become_a_spike():
    data = life_test(burnin.Weibull(shape=1.2, scale=100), 80, 300)
    data.loc[:5, ["time", "status"]] = 50.0, "failed"
    parameters = burnin.fit(data, "weibull-mixture").parameters
    assert np.nanmax([parameters["weak_shape"], parameters["strong_shape"]]) < 100


@pytest.mark.parametrize("model", [model for model in MODELS if model != "exponential"])
def test_no_maximum_is_refused_and_auto_falls_back(model):
    data = pd.DataFrame({"time": [200, 450, 900], "status": ["censored", "censored", "failed"]})
    with pytest.raises(burnin.InputError, match="no maximum"):
        burnin.fit(data, model)
    assert burnin.fit(data).parameters == {"scale": 1550}


def test_no_failures_is_refused():
    with pytest.raises(burnin.InputError, match="no unit failed"):
        burnin.fit(pd.DataFrame({"time": [100], "status": ["censored"], "count": [500]}))


def test_a_study_puts_the_fit_on_field_time_and_passes_on_its_warnings():
    data = life_test(LIMITED, 2000, 3000)
    population = burnin.FittedPopulation(data=data, model="weibull-mixture", data_acceleration=40)
    assert population.survival(400) == close(population.fit.population().survival(10))
    assert burnin.plan(burnin.Study(population=population)).warnings == population.fit.warnings != []


BEST = json.loads((SHARED / "data" / "fits.json").read_text())["data"] if SHARED.is_dir() else {}
SPELT = {"lfp_weibull": "weibull-lfp", "power_law_gamma_frailty": "power-law-process-gamma-frailty"}


@needs_shared
@pytest.mark.parametrize(("name", "model"), [(name, model) for name in BEST for model in BEST[name]])
def test_best_known_likelihoods_and_their_rivals_on_real_data(name, model):
    fit, best = burnin.fit(SHARED / "data" / name, SPELT.get(model, model.replace("_", "-"))), BEST[name][model]
    expected = [each["log_likelihood"] for each in (best, *best.get("other_regular_maxima", ()))]
    found = [fit.log_likelihood, *(rival["log_likelihood"] for rival in fit.rivals)]
    assert found[: len(expected)] == pytest.approx(expected, abs=1e-5)


@needs_shared
@pytest.mark.parametrize(("name", "model"), [("device_a", "arrhenius-lognormal"), ("valve_seats", "power-law-process")])
def test_auto_picks_the_published_model(name, model):
    assert burnin.fit(SHARED / "data" / f"{name}.csv").model == model


@needs_shared
def test_the_published_fit_of_the_integrated_circuit_test():
    fit = burnin.fit(SHARED / "data" / "ic_limited_failure.csv")
    assert fit.parameters == close({"weak_fraction": 0.006744, "shape": 0.49598, "scale": 28.367}, 1e-4)
    assert (fit.units, fit.failures, fit.warnings) == (4156, 28, [])


def counted(failures, survivors, end=1000):
    rows = [(time, "failed", 1) for time in failures] + [(end, "censored", survivors)]
    return pd.DataFrame(rows, columns=["time", "status", "count"])


@pytest.mark.parametrize("late", [[820], [640, 910], [1000]])
def test_one_or_two_late_failures_do_not_distort_the_weak_life(late):
    early = [1, 2, 2, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 7, 7, 8, 9, 11]
    fit, alone = burnin.fit(counted(early + late, 980)), burnin.fit(counted(early, 980))
    assert fit.parameters["weak_shape"] == close(alone.parameters["shape"], 0.01)
    assert fit.log_likelihood == close(
        np.log(fit.population().density(early + late)).sum() - 980 * fit.population().cumulative_hazard(1000)
    )
    assert 'shape of the "strong" component' in fit.warnings[0]


def test_the_weak_component_is_the_one_that_fails_first_whatever_its_scale():
    failures = [0.1, 2, 15, 50, 120, 250, 400, 600, 780, 850, 890, 920, 950, 970, 990, 995]
    parameters = burnin.fit(counted(failures, 184), "weibull-mixture").parameters
    assert parameters["weak_shape"] < 1 < parameters["strong_shape"]
