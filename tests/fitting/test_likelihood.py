"""Every model on every kind of row, against the likelihood written again with SciPy."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import burnin
from tests.fitting.simulating import coldness, grouped_log_likelihood, histories, log_likelihood, table, untidy
from tests.support import close

FORMS = ["", "-lfp", "-mixture", "-gamma-frailty"]
FAMILIES = ["exponential", "weibull", "lognormal"]


def simulated(model, size=300, seed=0):
    rng = np.random.default_rng(seed)
    unit, celsius = rng.integers(12, size=size), rng.choice([60, 90, 125], size)
    z = rng.gamma(1, 1, size)[unit if "shared" in model else slice(None)] if "frailty" in model else 1
    spent = rng.standard_exponential(size) / z
    lives = (
        np.exp(-special.ndtri_exp(-spent) / 2) if "lognormal" in model else spent ** (1 / (1 + ("weibull" in model)))
    )
    strong = np.inf if "lfp" in model else 2000 if "mixture" in model else 300
    lives *= np.where(rng.random(size) < 0.3, 300 if "mixture" not in model else 30, strong)
    columns = {"unit": unit} if "shared" in model else {}
    if "arrhenius" in model:
        lives, columns = lives * np.exp(0.3 * (coldness(celsius) - coldness(90))), columns | {"temperature_c": celsius}
    return untidy(lives, rng, **columns)


def assert_is_the_maximum(fit, likelihood):
    """The value is right, the slopes vanish, and the standard errors are those of the curvature."""
    names = list(fit.standard_errors)
    errors = np.array([fit.standard_errors[name] for name in names])

    def at(step):
        return likelihood(
            fit.parameters | {k: fit.parameters[k] + s for k, s in zip(names, step * errors, strict=True)}
        )

    assert fit.log_likelihood == close(likelihood(fit.parameters), 1e-10)
    steps = 1e-3 * np.eye(len(names))
    assert [(at(step) - at(-step)) / 2e-3 for step in steps] == pytest.approx(0 * errors, abs=1e-4)
    if len(names) < 4:
        bends = [[(at(a - b) + at(b - a) - at(a + b) - at(-a - b)) / 4e-6 for a in steps] for b in steps]
        assert np.diag(np.linalg.inv(bends)) == close(np.ones(len(names)), 1e-3)


@pytest.mark.parametrize(
    "model", [family + form for family in FAMILIES for form in FORMS] + [f"arrhenius-weibull{form}" for form in FORMS]
)
def test_lives(model):
    data = simulated(model)
    assert_is_the_maximum(burnin.fit(data, model), lambda values: log_likelihood(values, data))


@pytest.mark.parametrize("family", ["lognormal", "arrhenius-weibull"])
def test_lives_that_share_a_frailty(family):
    data = simulated(model := f"{family}-shared-gamma-frailty", 70)
    assert_is_the_maximum(burnin.fit(data, model), lambda values: grouped_log_likelihood(values, data))


@pytest.mark.parametrize(
    "model", ["power-law-process", "power-law-process-gamma-frailty", "arrhenius-power-law-process"]
)
def test_repair_histories(model):
    data = histories(np.random.default_rng(0), 12, 0.7)
    data = data.assign(temperature_c=40 + 10 * (data.unit % 2)) if "arrhenius" in model else data
    assert_is_the_maximum(burnin.fit(data, model), lambda values: grouped_log_likelihood(values, data))


def test_a_history_may_give_its_entry_on_any_row_or_start_each_row_at_the_last_repair():
    def fitted(entries):
        return burnin.fit(
            table(
                zip("aaab", [150, 400, 900, 700], ["failed", "failed", "end", "end"], entries, strict=True),
                "unit time status entry",
            )
        )

    assert fitted([100, 100, 100, 0]) == fitted([0, 0, 100, 0]) == fitted([100, 150, 400, 0]) != fitted([0, 0, 0, 0])


def test_one_history_has_crows_closed_form():
    ages = np.array([3, 20, 45, 130, 200, 420, 610, 900])
    data = table([*((1, age, "failed") for age in ages), (1, 1000, "end")], "unit time status")
    shape = len(ages) / np.log(1000 / ages).sum()
    fit = burnin.fit(data)
    assert fit.parameters == close({"shape": shape, "scale": 1000 / len(ages) ** (1 / shape)})
    assert (fit.model, fit.units, fit.failures) == ("power-law-process", 1, 8)


def test_three_components_are_named_in_the_order_in_which_they_fail():
    rng = np.random.default_rng(0)
    data = untidy(rng.weibull(3, 400) * rng.choice([3000, 20, 300], 400, p=[0.7, 0.1, 0.2]), rng)
    fit = burnin.fit(data, "weibull-mixture", components=3)
    assert_is_the_maximum(fit, lambda values: log_likelihood(values, data))
    assert [fit.parameters[f"{kind}_scale"] for kind in ("weak", "second", "strong")] == close([20, 300, 3000], 0.15)
    assert fit.population().weak_fraction() == close(fit.parameters["weak_fraction"])


@pytest.mark.parametrize(
    ("model", "fix"),
    [
        ("weibull", {"scale": 500}),
        ("lognormal", {"sigma": 2}),
        ("weibull-lfp", {"weak_fraction": 0.5}),
        ("weibull-mixture", {"weak_fraction": 0.2, "strong_shape": 3}),
        ("weibull-mixture", {"weak_scale": 50, "strong_scale": 1500}),
        ("weibull-gamma-frailty", {"frailty_variance": 3}),
        ("arrhenius-weibull", {"activation_energy_ev": 0.7}),
        ("arrhenius-weibull-lfp", {"scale": 2000}),
    ],
)
def test_fixed_parameters(model, fix):
    data = simulated(model)
    fit = burnin.fit(data, model, fix=fix)
    assert fit.parameters == fit.parameters | fix
    assert fit.aic == close(2 * (len(fit.parameters) - len(fix)) - 2 * fit.log_likelihood)
    assert fix.keys().isdisjoint(fit.intervals)
    assert_is_the_maximum(fit, lambda values: log_likelihood(values, data))


def test_with_everything_fixed_the_likelihood_is_evaluated():
    data, fix = simulated("weibull"), {"shape": 1.5, "scale": 200}
    assert burnin.fit(data, "weibull", fix=fix).to_dict()["log_likelihood"] == close(log_likelihood(fix, data))


def test_a_sample_too_large_to_search_is_still_fitted_exactly():
    rng = np.random.default_rng(0)
    data = simulated("arrhenius-weibull-lfp", 20_000)
    data["entry"] *= rng.random(len(data))
    assert_is_the_maximum(burnin.fit(data, "arrhenius-weibull-lfp"), lambda values: log_likelihood(values, data))


@pytest.mark.parametrize(("model", "name"), [("weibull", "scale"), ("weibull-lfp", "weak_fraction")])
def test_the_profile_likelihood_falls_by_half_of_chi_squared_at_an_intervals_ends(model, name):
    data = simulated(model, 40)
    fit = burnin.fit(data, model, confidence=0.95)
    others = [each for each in fit.parameters if each != name]
    for end in fit.intervals[name]:
        best = optimize.minimize(
            lambda logs, end=end: -log_likelihood({name: end, **dict(zip(others, np.exp(logs), strict=True))}, data),
            np.log([fit.parameters[each] for each in others]),
        )
        assert 2 * (fit.log_likelihood + best.fun) == close(stats.chi2(1).ppf(0.95), 1e-3)


@pytest.mark.parametrize("model", ["power-law-process", "power-law-process-gamma-frailty"])
def test_repairs_counted_between_inspections_are_poisson_or_negative_binomial(model):
    edges, counts = np.array([50, 100, 300, 600]), np.array([[1, 4, 9], [0, 1, 1], [3, 11, 25], [0, 2, 6]])
    rows = [(unit, 600, None, "end", 1, 50) for unit in range(4)]
    rows += [(unit, edges[i] * (i > 0), edges[i + 1], "interval", n, 0) for (unit, i), n in np.ndenumerate(counts)]

    def log_likelihood(values):
        means, totals = np.diff((edges / values["scale"]) ** values["shape"]), counts.sum(axis=1)
        if not (variance := values.get("frailty_variance")):
            return (counts @ np.log(means) - means.sum()).sum()
        spread = stats.nbinom(1 / variance, 1 / (1 + variance * means.sum())).logpmf(totals)
        return (counts @ np.log(means / means.sum()) + spread + special.gammaln(totals + 1)).sum()

    data = table(rows, "unit time time_upper status count entry")
    assert_is_the_maximum(burnin.fit(data, model), log_likelihood)
    with pytest.raises(burnin.InputError, match="after the unit's end"):
        burnin.fit(data.replace({"time": {600: 500}}), model)
