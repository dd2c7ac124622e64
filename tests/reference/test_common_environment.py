import math
from functools import cache

import numpy as np
import pandas as pd
from scipy import optimize

from burnin import environment as env
from burnin.environment import lomax, npmle, rates, ttt
from burnin.environment.significance import Null
from tests.support import close, exponential, gamma, reference_cases, weibull


def system_of(inputs):
    law = inputs["environment"]
    factor = {
        "gamma": lambda: gamma(law["shape"], law["rate"]),
        "uniform": lambda: {"family": "uniform", "low": law["a"], "high": law["b"]},
        "discrete": lambda: {"values": law["z"], "weights": law["p"]},
    }[law["law"]]()
    parts = inputs.get("components", {"lambda": [1], "eta": [1]})
    lives = [weibull(eta, rate ** (-1 / eta)) for rate, eta in zip(parts["lambda"], parts["eta"], strict=True)]
    return env.System(components=lives, environment=factor)


def environment(inputs):
    return dict(zip(("log_L", "m", "v"), system_of(inputs).selection(inputs["u"]), strict=True))


def system_reliability(inputs):
    system, t = system_of(inputs), inputs["t"]
    return {
        "series": system.series.survival(t),
        "parallel": system.parallel.survival(t),
        "parallel_failure_probability": system.parallel.failure_probability(t),
        "series_hazard": system.series.hazard(t),
    }


def lab_field_crossing(inputs):
    system = system_of(inputs)
    return {"t_star": (age := system.crossing()), "u_star": system.laboratory.cumulative_hazard(age)}


def conditional_hazard(inputs):
    system, ages = system_of(inputs), [inputs["x"], inputs["y"]]
    return {
        "joint_survival": system.joint_survival(ages),
        "joint_density": system.joint_density(ages),
        "hazard_other_alive": system.conditional_hazard(0, ages),
        "hazard_other_failed": system.conditional_hazard(0, ages, failed=[1]),
        "cross_ratio": system.cross_ratio(ages),
    }


def gamma_copula(inputs):
    system = env.System(components=[exponential(1)] * 2, environment=gamma(inputs["alpha"], 1))
    ranks = system.rank_correlations()
    found = {"C": system.copula([inputs["u"], inputs["v"]]), "concordance": ranks["concordance"]}
    return found | {"kendall_tau": ranks["kendall"], "spearman_rho": ranks["spearman"]}


def weibull_moments(inputs):
    if "eta" in inputs:
        return {"rho_max": env.correlation_limit(inputs["eta"])}
    (x, y), ((var_x, cov), (_, var_y)), correlation = system_of(inputs).moments()
    return {"mean_x": x, "mean_y": y, "var_x": var_x, "var_y": var_y, "cov": cov, "correlation": correlation[0, 1]}


def marginal_from_series(inputs):
    data = pd.DataFrame({"time": inputs["times"], "cause": inputs["cause"]})
    points = env.component_survival(data, 1, shape=inputs["alpha"], scale=1 / inputs["beta"]).points
    row = points[points.time <= inputs["t"]].iloc[-1]
    return {"lab_survival": row.laboratory, "field_survival": row.field}


def fixed_environment(inputs):
    if "x" not in inputs:
        return env.bivariate("gumbel-1", rates=(1, 1), dependence=inputs["delta"]).correlation()

    def law(model, **keys):
        return env.bivariate(model, rates=(inputs["lambda1"], inputs["lambda2"]), **keys)

    at, shock, d = (inputs["x"], inputs["y"]), inputs["lambda12"], inputs["d"]
    return {
        "gumbel1_survival": law("gumbel-1", dependence=inputs["delta"]).survival(*at),
        "gumbel2_survival": law("gumbel-2", dependence=inputs["a"]).survival(*at),
        "freund_density": law("freund", rates_after=inputs["freund_rates_after"]).density(*at),
        "marshall_olkin_survival": law("common-shock", shock_rate=shock).survival(*at),
        "common_shock_survival": law("common-shock", shock_rate=shock, shapes=d[:2], shock_shape=d[2]).survival(*at),
        "block_basu_survival": law("block-basu", shock_rate=shock).survival(*at),
        "downton_density": law("downton", dependence=inputs["rho"]).density(*at),
    }


def component_rates_mle(inputs):
    n, m, s, first = (inputs[key] for key in ("n", "m", "s", "M"))
    rows = [("lab", 1, inputs["S1"] / n, n), ("lab", 2, inputs["S2"] / m, m)]
    rows += [("field", 1, 1.0, first), ("field", 2, 2.0, s - first)]
    found = env.fit_environment(pd.DataFrame(rows, columns=["setting", "component", "time", "count"])).rates
    return {"lambda1": found["1"], "lambda2": found["2"]}


def rates_efficiency(inputs):
    if "k" in inputs:
        worths = [env.diagnosis_worth(rates=[1, inputs["k"]], tests=1, diagnoses=1 / c - 2) for c in inputs["c"]]
        return {
            "e1": [each.variance_ratios[0] for each in worths],
            "e2": [each.total_variance_ratio for each in worths],
        }
    true = np.array([inputs["lambda1"], inputs["lambda2"]])
    if "n" in inputs:
        found = env.diagnosis_worth(rates=true, tests=[inputs["n"], inputs["m"]], diagnoses=inputs["s"]).covariance
        return {"var_lambda1": found[0, 0], "var_lambda2": found[1, 1], "cov": found[0, 1]}
    rng, n = np.random.default_rng(1), inputs["N"]
    time = rng.gamma(n, size=(2, 50_000)) / true[:, None]

    def squared_errors(systems):
        first = rng.binomial(systems, true[0] / true.sum(), time.shape[1])
        errors = rates.pooled_rates(np.full((2, 1), n), time, np.array([first, systems - first])) - true[:, None]
        return np.mean(errors[0] ** 2), np.mean(errors.sum(axis=0) ** 2)

    ratios = np.array([squared_errors(round(n * (1 / c - 2))) for c in inputs["c"]]) / squared_errors(0)
    return {"mse_ratio_lambda1": ratios[:, 0], "mse_ratio_sum": ratios[:, 1]}


def diagnosis_budget(inputs):
    prices = {"budget": 200, "test_cost": 1, "diagnosis_cost": inputs.get("R", 1)}
    found = env.diagnosis_budget(rates=[1, inputs["k"]], systems=100 / inputs["G"], **prices)
    return {"R_max": found.break_even_cost, "y_star": found.diagnoses / 100, "V": found.variance_ratio}


def lomax_mle(inputs, method="mle"):
    fit = env.fit_environment(pd.DataFrame({"time": inputs["times"], "failed": inputs.get("failed", 1)}), method)
    found = {"alpha": fit.shape, "theta": fit.theta, "loglik": fit.log_likelihood}
    return found | {"result": fit.model, "rate": fit.mean_rate}


def lomax_moments(inputs):
    return lomax_mle(inputs, "moments")


def lives_with(shape, size):
    """Evenly spread quantiles of a Lomax life."""
    return np.expm1(-np.log1p(-(np.arange(size) + 0.5) / size) / shape)


def lomax_hui_berger(inputs):
    if "times" in inputs:
        return lomax_mle(inputs, "hui-berger")

    # The figure's data are lost. These are lives on which the product gives its other three estimates.
    def lives(v):
        times = lives_with(v[0], 30)
        times[-1] *= v[1]
        return times * v[2]

    def misfit(v):
        found = [*lomax.moments(lives(v)), lomax.hui_berger(lives(v))[0]]
        return np.divide(found, [inputs["alpha_mme"], inputs["theta_mme"], inputs["alpha_ber"]]) - 1

    return env.fit_environment(lives(optimize.fsolve(misfit, [3, 1, 1], xtol=1e-11)), "hui-berger").theta


def lomax_ttt(inputs):
    slope = ttt.slope(ttt.tail_shares(np.sort(inputs["times"])), inputs["method"] == "wls")
    return lomax_mle(inputs, inputs["method"]) | {"slope": slope}


def ttt_(inputs):
    if "times" in inputs:
        return env.fit_environment(inputs["times"]).check().points.data.to_numpy()[1:]
    fit = env.fit_environment(lives_with(3, 20))
    points = type(fit)(**vars(fit) | {"shape": inputs["alpha"]}).check().points
    return np.interp(inputs["p"], points.x, points.fit)


def mixing_npmle(inputs):
    if "p" in inputs:
        return dict(zip("pz", npmle.em_step(*(np.array(inputs[key]) for key in ("times", "p", "z"))), strict=True))
    fit = env.fit_environment(inputs["times"], "nonparametric")
    return {"z": list(fit.atoms), "p": list(fit.atoms.values()), "loglik": fit.log_likelihood}


@cache
def estimates(shape, size):
    table = env.estimator_study(shape, size, samples=6000, rng=size)
    table = table.rename(columns={"local-mle": "mle", "moments": "mme", "hui-berger": "ber"})
    table = table.where(np.isfinite(table) & (table > 0))
    for key in ("shape", "theta"):
        table[key, "wls_where_mle_exists"] = table[key, "wls"].where(table[key, "mle"].notna())
    return table["shape"], table["theta"]


def estimator_study(inputs, quantity):
    def summary(shape, theta):
        reliability = (1 + theta * inputs["t"]) ** -shape
        return {
            "exists": shape.notna().mean,
            "mean_theta": theta.mean,
            "sd_theta": theta.std,
            "mean_R": reliability.mean,
            "sd_R": reliability.std,
            "median_alpha": shape.median,
        }[quantity]()

    return pd.DataFrame([summary(*estimates(inputs["alpha"], size)) for size in inputs["s"]]).to_dict("list")


def dependence_test(inputs):
    names = {"Q": "slope", "U": "ttt", "K": "klefsjo"}
    if "times" in inputs:
        tests = {key: env.dependence_test(inputs["times"], name) for key, name in names.items()}
        found = {key: each.value for key, each in tests.items()} | {"Q_standardised": tests["Q"].score}
        found["R_s"] = math.sqrt(12 * (s := tests["U"].size)) * ((found["U"] + 1) / s - 0.5)
        return found | {f"{key}_p_value": each.p_value for key, each in tests.items()}
    if "levels" in inputs:
        return [env.critical_score(inputs["s"], level, "slope") for level in inputs["levels"]]
    if "gamma" in inputs:
        runs = [env.dependence_power(1 / each, inputs["s"], inputs["level"], 40_000, rng=1) for each in inputs["gamma"]]
        return {key: [run.power[name] for run in runs] for key, name in names.items()}
    if "alpha" in inputs:
        found = env.dependence_power(inputs["alpha"], 20, samples=1)
        return {"limit": found.ttt_limit, "variance": found.ttt_variance}
    return [(null := Null("slope", s)).centre_and_spread[1] / null.weights.max() for s in inputs["s"]]


def series_burn_in(inputs):
    problem = env.SeriesBurnIn(system=system_of(inputs), mission=inputs["tau"])
    if "target" in inputs:
        return problem.shortest("system", inputs["target"]).durations[0]
    whole, parts, mixed = (problem.evaluate(scheme, inputs["b"]) for scheme in ("system", "component", "independent"))
    return {
        "R_no_burn_in": problem.evaluate("system", 0).reliability,
        "R_system": whole.reliability,
        "failure_probability_system": whole.failure_probability,
        "R_component": parts.reliability,
        "R_independent": mixed.reliability,
        "log_yield_system": math.log(*whole.yields),
        "log_yield_parts": np.log(parts.yields),
    }


def series_burn_in_cost(inputs):
    keys = {"c": "part_cost", "c_a": "assembly_cost", "g": "part_cost_per_time", "g_s": "system_cost_per_time"}
    prices = {keys.get(key, "failure_cost"): value for key, value in inputs["costs"].items()}
    problem = env.SeriesBurnIn(system=system_of(inputs), mission=inputs["tau"], **prices)
    if "scheme" in inputs:
        return problem.evaluate(inputs["scheme"], inputs["b"]).cost
    found = {each.scheme: {"b": np.squeeze(each.durations), "cost": each.cost} for each in problem.compare()}
    return found | {"cost_no_burn_in": problem.evaluate("component", 0).cost}


def assert_agrees(found, expected, tolerance):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_agrees(found[key], value, tolerance)
    elif isinstance(expected, str):
        assert found == expected
    else:
        assert np.asarray(found).tolist() == close(expected, tolerance)


@reference_cases("common_environment")
def test_reference(case):
    name, inputs = case["model"].replace("-", "_"), case["inputs"]
    if name == "estimator_study":
        found = estimator_study(inputs, case["id"].split("-")[-1])
    else:
        found = (ttt_ if name == "ttt" else globals()[name])(inputs)
    if isinstance(found, dict) and not isinstance(case["expected"], dict):
        found = next(iter(found.values()))
    assert_agrees(found, case["expected"], case["rel_tol"])
