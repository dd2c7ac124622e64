"""Estimators, checks and tests, on simulated data."""

import json

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from burnin import InputError
from burnin import environment as env
from tests.support import close, gamma, weibull

TRUTH = env.System(components=[weibull(1.5, 900), weibull(1.5, 2000), weibull(1.5, 1500)], environment=gamma(3, 2))
NAMES = np.array(["fan", "pump", "valve"])
TIMES = np.random.default_rng(1).pareto(1.5, 40)


def records(systems, tests, until=np.inf):
    lives = TRUTH.sample(systems, rng=1)
    tables = [pd.DataFrame({"time": lives.min(axis=1), "component": NAMES[lives.argmin(axis=1)], "setting": "field"})]
    for i, life in enumerate(TRUTH.components):
        tables.append(pd.DataFrame({"time": life.sample(tests, rng=10 + i), "component": NAMES[i], "setting": "lab"}))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(status=np.where(table.time < until, "failed", "censored"), time=table.time.clip(upper=until))


def test_censored_data_give_the_system_back():
    table = records(5000, 1500, until=1200)
    fit, t = env.fit_environment(table, weibull_shape=1.5), [100, 500, 1000]
    for name, life in zip(NAMES, TRUTH.components, strict=True):
        assert abs(fit.rates[name] - life.scale**-1.5) < 3 * fit.rate_errors[name]
    assert fit.system.parallel.survival(t) == close(TRUTH.parallel.survival(t), 0.02)
    assert fit.system.series.survival(t) == close(fit.population.survival(t))
    assert json.loads(json.dumps(fit.to_dict()))["model"] == "gamma"


def test_the_fit_maximises_the_whole_likelihood():
    table = records(60, 8, until=1200)
    fit = env.fit_environment(table, weibull_shape=1.5)
    field, failed = table.setting == "field", table.status == "failed"
    own = np.searchsorted(NAMES, table.component.to_numpy(str))
    field, failed, clock = field.to_numpy(), failed.to_numpy(), table.time.to_numpy() ** 1.5

    def loss(v):
        shape, scale, *rates = np.exp(v)
        rate, wear = np.take(rates, own), np.log1p(scale * sum(rates) * clock)
        systems = failed * (np.log(shape * scale * rate) - wear) - shape * wear
        return -np.where(field, systems, failed * np.log(rate) - rate * clock).sum()

    found = [fit.shape, fit.theta / sum(fit.rates.values()), *fit.rates.values()]
    assert np.exp(optimize.minimize(loss, np.log(found) + 0.2).x) == close(found, 1e-3)
    times = table.time[field].to_numpy()
    logs = np.where(failed[field], np.log(fit.population.density(times)), -fit.population.cumulative_hazard(times))
    assert fit.log_likelihood == close(logs.sum())


def test_a_file_in_another_dialect(tmp_path):
    table, path = records(30, 5, until=1200), tmp_path / "returns.csv"
    other = table.rename(columns={"time": "Betriebsstunden", "component": "Teil"}).assign(lot=1)
    pd.concat([other, other.assign(lot=2)]).to_csv(path, sep=";", decimal=",", index=False, encoding="utf-16")
    found, expected = env.fit_environment(path, columns="cause=Teil", where="lot=2"), env.fit_environment(table)
    assert found.rates == close(expected.rates)
    assert found.log_likelihood == close(expected.log_likelihood)


@pytest.mark.parametrize("method", ["mle", "wls", "ls", "moments", "hui-berger", "nonparametric"])
def test_time_units_and_counts_change_nothing(method):
    repeated = np.append(TIMES, np.sort(TIMES)[:3])
    counted = pd.DataFrame({"time": 1e9 * np.sort(TIMES), "status": "failed", "count": [2] * 3 + [1] * 37})
    plain, scaled = env.fit_environment(repeated, method), env.fit_environment(counted, method)
    assert plain.model != "exponential"
    assert scaled.mean_rate == close(plain.mean_rate / 1e9, 1e-7)
    assert scaled.check().points.to_numpy() == pytest.approx(plain.check().points.to_numpy(), abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_no_mixture_beats_the_nonparametric_fit(seed):
    times = np.random.default_rng(seed).pareto(0.4 + seed / 2, 10 + 10 * seed)
    fit, z = env.fit_environment(times, "nonparametric"), np.geomspace(1 / times.max(), 1 / times.min(), 2000)[:, None]
    assert (z * np.exp(-z * times) / fit.population.density(times)).mean(axis=1).max() < 1 + 1e-7
    assert fit.population.mean_residual_life() == close(times.mean())
    assert fit.log_likelihood >= env.fit_environment(times).log_likelihood - 1e-9


def test_doubtful_fits_say_so():
    assert "mean life is infinite" in str(env.fit_environment([0.001, 0.002, 1, 1.5, 2, 2.5]))
    assert "Many lives are tied" in str(env.dependence_test([1, 1, 1, 2, 2, 7]))


@pytest.mark.parametrize("kind", ["ttt", "log-ttt", "survival"])
def test_checks_follow_a_true_model_and_draw_their_points(kind):
    chart = env.fit_environment(records(400, 2), weibull_shape=1.5).check(kind)
    points = chart.points
    assert (points.data - points.fit).abs().median() < (points.data - points.exponential).abs().median() / 2
    lines = chart.plot().axes[0].lines
    assert [line.get_label() for line in lines] == ["data", "exponential", "fit"]
    assert np.array_equal(lines[0].get_ydata(), points.data)


def test_a_components_survival_from_censored_series_failures():
    table = records(20_000, 1, until=800)
    points = env.component_survival(table, "Pump", shape=3, scale=0.5).points
    some = points.iloc[::500]
    assert some.field.to_numpy() == pytest.approx(TRUTH.marginals[1].survival(some.time), abs=0.015)
    assert some.laboratory.to_numpy() == pytest.approx(TRUTH.components[1].survival(some.time), abs=0.015)
    for shape, bound in ((1e-9, "lowest"), (1e9, "highest")):
        assert np.allclose(env.component_survival(table, "pump", shape=shape).points.field, points[bound], atol=1e-6)
    field = table[table.setting == "field"]
    pump = (field.component == "pump") & (field.status == "failed")
    kaplan_meier = stats.ecdf(stats.CensoredData.right_censored(field.time, ~pump)).sf
    assert np.allclose(points.highest, kaplan_meier.evaluate(points.time))


@pytest.mark.parametrize("times", [TIMES, TIMES**4, TIMES**0.5, [1e-9, 2e-9, 3e-9, 4e-9, 1], [1, 1, 1, 1, 1]])
def test_p_values_match_the_irwin_hall_law(times):
    found, n = env.dependence_test(times), len(times) - 1
    with mpmath.workdps(100):
        u = mpmath.mpf(found.value)
        exact = sum((-1) ** k * mpmath.binomial(n, k) * (u - k) ** n for k in range(int(u) + 1)) / mpmath.factorial(n)
    assert found.p_value == close(float(exact))


def test_each_test_holds_its_level():
    assert list(env.dependence_power(1e12, 8, 0.1, 20_000, rng=1).power.values()) == pytest.approx([0.1] * 3, abs=0.007)
    assert env.dependence_power(2, 20, samples=2000, rng=1).differences["ttt", "klefsjo"] > 5


def test_the_budget_has_the_least_variance():
    def variance(diagnoses, cost=0.2):
        tests = (400 - cost * diagnoses) / 4
        return env.diagnosis_worth(rates=[1, 8], tests=tests, diagnoses=diagnoses).covariance.sum()

    found = env.diagnosis_budget(rates=[1, 8], systems=900, budget=400, test_cost=2, diagnosis_cost=0.2)
    assert found.diagnoses == close(optimize.minimize_scalar(variance, bounds=(0, 900)).x, 1e-5)
    assert found.variance_ratio == close(variance(found.diagnoses) / variance(0))
    assert variance(900, found.break_even_cost) == close(variance(0))


def fit(method="mle", **columns):
    return env.fit_environment(pd.DataFrame({"time": [1, 2, 4], "status": "failed", **columns}), method)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit(time=[1, 0, 2]), 'row 1: time: "0" is no exact life'),
        (lambda: fit(status=["failed", "left", "failed"]), "is no exact life"),
        (lambda: fit(status="censored"), "no system failed"),
        (lambda: fit("wls", status=["failed", "failed", "censored"]), "some systems still work"),
        (lambda: fit("wls", time=[1, 4, 4]), "the two longest lives are equal"),
        (lambda: fit(entry=[0, 1, 1]), "entry: this column has no place"),
        (lambda: fit(setting=["lab", "field", "bench"], cause="a"), 'row 2: setting: "bench" is no setting'),
        (lambda: fit(setting=["lab", "field", "field"]), "leaves a laboratory life unnamed"),
        (lambda: fit(setting=["lab", "field", "field"], cause=["a", "a", "b"]), '"b" has no failure in the lab'),
        (lambda: fit(cause="a").system, 'Add "lab" rows'),
        (lambda: fit("mme"), "unknown method"),
        (lambda: env.fit_environment(pd.DataFrame({"time": [1, 2], "cause": ["a", "censored"]})), "still works"),
        (lambda: env.dependence_test([1, 2, 3]), "needs from 5"),
        (lambda: env.component_survival([1, 2, 3], "a", shape=2), "have no cause"),
        (lambda: env.component_survival(records(20, 1), "pmp", shape=2), 'Did you mean "pump"'),
        (lambda: env.diagnosis_worth(rates=[], tests=1, diagnoses=1), "two or more"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
