"""The kinds of fault that fitting programs are known to have, and what a fit says about itself."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

import burnin
from burnin.data.layout import Layout
from tests.cli.running import run
from tests.fitting.simulating import histories, life_test, log_likelihood, table, untidy
from tests.support import close, two_kinds, weibull

MIXED = two_kinds(weibull(3, 5000), weibull(0.7, 30), 0.1)
FEW = table([*((time, "failed", 1) for time in (0.3, 0.7, 2, 5, 6, 20, 45, 110)), (3000, "censored", 1e6)])


def test_a_flat_ridge_is_followed_to_its_top():
    """With 8 failures in a million units, the Weibull shape solves one equation, and the scale is beyond 1e30."""
    logs, failed = np.log(FEW.time), FEW.status == "failed"
    shape = optimize.brentq(
        lambda b: 1 / b + logs[failed].mean() - np.average(logs, weights=FEW["count"] * FEW.time**b),
        0.01,
        5,
        xtol=1e-14,
    )
    scale = (FEW["count"] @ FEW.time**shape / 8) ** (1 / shape)
    assert burnin.fit(FEW, "weibull").parameters == close({"shape": shape, "scale": scale}, 1e-6)


def test_a_lower_maximum_is_a_rival_and_not_the_answer():
    rng = np.random.default_rng(0)
    lives = np.concatenate([scale * rng.weibull(4, 40) for scale in (10, 100, 1000)])
    data = table([(life, "failed", 1) for life in lives])
    fit = burnin.fit(data, "weibull-mixture")
    assert fit.rivals[0]["log_likelihood"] == close(log_likelihood(fit.rivals[0]["parameters"], data))
    assert fit.rivals[0]["log_likelihood"] < fit.log_likelihood
    shares = sorted(each["weak_fraction"] for each in (fit.parameters, fit.rivals[0]["parameters"]))
    assert shares == pytest.approx([1 / 3, 2 / 3], abs=0.1)


@pytest.mark.parametrize("model", ["weibull-mixture", "lognormal-mixture", "auto"])
def test_a_mixture_copes_with_nothing_but_ties(model):
    data = table([(5, "failed", 40), (9, "failed", 40), (12, "censored", 20)])
    fit = burnin.fit(data, model)
    assert fit.log_likelihood >= burnin.fit(data, model.split("-")[0]).log_likelihood - 1e-9
    assert fit.population().density(5) < 1


def test_a_weak_life_that_inspections_see_only_once_is_kept_with_a_warning():
    rows = [
        (0, 24, "interval", 40),
        (500, 750, "interval", 3),
        (750, 1000, "interval", 9),
        (1000, 1250, "interval", 22),
    ]
    fit = burnin.fit(table([*rows, (1250, None, "censored", 926)], "time time_upper status count"), "weibull-mixture")
    assert fit.parameters["weak_fraction"] == close(0.04, 1e-3)
    assert "did not settle" in fit.warnings[0]


@pytest.mark.parametrize(
    ("rows", "model", "reason", "fix"),
    [
        ([(2, 2, "censored", 20), (9, 9, "failed", 20)], "weibull", "is at one time", "shape=1"),
        ([(0, 9, "interval", 20), (9, 9, "censored", 20)], "lognormal", "may be at one time", "sigma=1"),
        ([(0, 2, "interval", 20), (9, 9, "censored", 20)], "weibull", "may be at one time", "shape=1"),
        (
            [(9, 9, "censored", 20), (3, 3, "failed", 90), (5, 5, "failed", 90)],
            "arrhenius-weibull",
            "one temperature",
            "activation_energy_ev=0.7",
        ),
    ],
)
def test_no_maximum_is_refused_with_a_cure_that_works(rows, model, reason, fix):
    data = table(rows, "time time_upper status temperature_c")
    data["time_upper"] = data.time_upper.where(data.status == "interval")
    with pytest.raises(burnin.InputError, match=f"no maximum.*{reason}.*--fix {fix}"):
        burnin.fit(data, model)
    name, value = fix.split("=")
    assert burnin.fit(data, model, fix={name: float(value)}).warnings == []


@pytest.mark.parametrize("model", ["weibull-mixture", "lognormal-lfp", "weibull-gamma-frailty"])
def test_neither_the_fit_nor_its_intervals_depend_on_the_time_unit(model):
    rng = np.random.default_rng(1)
    data = untidy(np.where(rng.random(150) < 0.4, 50, 5000) * rng.weibull(1.5, 150), rng)
    hours, tiny = (
        burnin.fit(data.assign(**{name: data[name] * unit for name in ("time", "time_upper", "entry")}), model)
        for unit in (1, 1e-12)
    )
    assert tiny.warnings == hours.warnings
    for name, ends in tiny.intervals.items():
        back = {"scale": np.multiply(ends, 1e12), "mu": np.add(ends, np.log(1e12))}.get(name.split("_")[-1], ends)
        assert list(back) == close(hours.intervals[name], 1e-4)


def test_one_in_a_million_is_computed_and_not_read_off_a_grid():
    fit = burnin.fit(life_test(MIXED, 400, 6000), "weibull-mixture")
    share, shape, scale, *_ = fit.parameters.values()
    age = stats.weibull_min(shape, scale=scale).ppf(1e-6 / share)
    assert fit.population().cumulative_hazard(age) == close(-np.log1p(-1e-6))


@pytest.mark.parametrize("model", ["weibull-lfp", "weibull-mixture", "weibull-gamma-frailty"])
@pytest.mark.parametrize("population", [MIXED, burnin.Weibull(shape=2, scale=3000)], ids=["mixed", "alike"])
def test_every_parameter_has_bounds_inside_its_range_and_no_silent_gap(model, population):
    fit = burnin.fit(life_test(population, 60, 4000, seed=2), model)
    for name, value in fit.parameters.items():
        low, high = fit.intervals[name]
        assert 0 <= low < high <= (1 if "fraction" in name else np.inf)
        assert low <= value <= high or name in fit.held
        assert fit.warnings or np.isfinite([value, fit.standard_errors[name]]).all()


def test_an_infinite_mean_is_a_number_and_a_fitted_mixture_goes_where_any_life_goes():
    population = burnin.FittedPopulation(data=FEW, model="weibull-lfp")
    assert population.mean_residual_life() == np.inf
    study = burnin.Study(population=population, screen=[{"kind": "burn-in", "duration": 50}], mission={"duration": 1e4})
    assert 0 < burnin.plan(study).measures["field_ppm"] < 8


def test_auto_does_not_take_a_chance_cluster_for_a_weak_component():
    lives = 100 * np.random.default_rng(0).weibull(1.5, 30)
    data = table([(life, "failed", 1) for life in [*lives, 60, 60.5, 61, 61.5, 62, 62.5]])
    asked = burnin.fit(data, "weibull-mixture")
    assert asked.parameters["weak_shape"] > 20 or asked.parameters["strong_shape"] > 20
    assert "chance alone" in asked.warnings[0]
    assert "mixture" not in burnin.fit(data).model


def test_the_nonparametric_estimate_matches_scipys_kaplan_meier():
    data = life_test(MIXED, 300, 4000)
    fit = burnin.fit(data, "weibull")
    curve, expected = (
        fit.nonparametric,
        stats.ecdf(stats.CensoredData.right_censored(data.time, data.status != "failed")),
    )
    assert curve["observed"] == close(expected.cdf.evaluate(curve["time"]))
    assert curve["fitted"] == close(1 - fit.population().survival(curve["time"]))
    assert len(curve["time"]) < 10


def test_turnbulls_estimate_maximises_the_likelihood_of_overlapping_and_truncated_rows():
    rows = [(0, 1, 0, 3), (0, 2, 0, 4), (1, 3, 0, 5), (1, 2, 1, 2), (2, 3, 1, 4), (2, 4, 0, 6), (3, 4, 0, 1)]
    low, high, entry, count = np.array(rows).T

    def deviance(logs):
        survival = np.exp(-np.append(0, np.cumsum(np.exp(logs))))
        return -count @ np.log((survival[low] - survival[high]) / survival[entry]) - 9 * np.log(survival[4])

    best = 1 - np.exp(-np.cumsum(np.exp(optimize.minimize(deviance, np.zeros(4)).x)))
    data = table(
        [*((*row, "interval") for row in rows), (4, None, 0, 9, "censored")], "time time_upper entry count status"
    )
    assert burnin.fit(data, "weibull").nonparametric["observed"] == close(best, 1e-5)


def test_the_mean_cumulative_function_divides_each_repair_by_the_units_watched():
    rows = [(1, 10, "failed", 0), (1, 40, "failed", 0), (1, 50, "end", 0), (2, 20, "end", 0), (3, 60, "end", 30)]
    curve = burnin.fit(table([*rows, (4, 55, "failed", 0), (4, 60, "end", 0)], "unit time status entry")).nonparametric
    assert curve["observed"][:3] == close(np.cumsum([1 / 3, 1 / 3, 1 / 2]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": "weibull", "fix": {"shap": 2}}, 'fix: unknown parameter "shap". Did you mean "shape"?'),
        ({"model": "weibull-lfp", "fix": {"weak_fraction": 2}}, "weak_fraction: 2 is out of range"),
        ({"fix": 2}, "not a table of parameters"),
        ({"model": "weibull", "components": 3}, "no mixture"),
        ({"components": 9}, "from 2 to 5"),
        ({"confidence": 90}, "confidence: 90 is out of range"),
        ({"model": "arrhenius-weibull"}, 'Add the column "temperature_c"'),
        ({"model": "weibull", "use_temperature_c": 40}, "Fit arrhenius-weibull"),
        ({"model": "power-law-process"}, "is for repair histories"),
        ({"model": "weibull-shared-gamma-frailty"}, 'column "unit"'),
        ({"failed_cod": 1}, 'Did you mean "failed_code"?'),
    ],
)
def test_options_that_cannot_work_are_refused(keys, message):
    with pytest.raises(burnin.InputError) as refusal:
        burnin.fit(FEW, **keys)
    assert message in str(refusal.value)


def test_a_model_of_lives_refuses_histories_and_warns_of_pooled_temperatures():
    with pytest.raises(burnin.InputError, match="Fit power-law-process"):
        burnin.fit(histories(np.random.default_rng(0), 3, 0.1), "weibull")
    assert "pools them" in burnin.fit(FEW.assign(temperature_c=FEW.index % 2), "weibull").warnings[0]


def test_the_command_takes_every_reading_option_and_echoes_the_counts(tmp_path):
    assert all(f"--{key.replace('_', '-')} " in run("fit", "--help")[1] for key in Layout.model_fields)
    (path := tmp_path / "lot.csv").write_text("a,b,lot\n5,0,x\n9,0,x\n12,1,x\n3,0,y\n")
    reading = "--columns", "time=a,status=b", "--where", "lot=x", "--failed-code", "0", "--fix", "shape=1"
    assert "Read 3 units: 2 failed, 1 censored" in run("fit", path, *reading)[1]
    assert json.loads(run("fit", path, *reading, "--json")[1])["parameters"] == close({"shape": 1, "scale": 13})
    assert run("fit", path, "--fix", "shape")[0] == run("fit", path, *reading, "--save", path)[0] == 2
