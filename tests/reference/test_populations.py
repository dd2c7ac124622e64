import numpy as np

import burnin
from tests.support import (
    assert_matches,
    between,
    exponential,
    gamma,
    peak,
    plan,
    reference_cases,
    slope,
    two_kinds,
    weibull,
)


def alike(life):
    return burnin.Population(life=life)


def frail(life, frailty, acts="hazard"):
    return burnin.Population(life=life, frailty=frailty, frailty_acts=acts)


def gompertz(a, b):
    return {"family": "gompertz", "a": a, "b": b}


def uniform(low, high):
    return {"family": "uniform", "low": low, "high": high}


def at(population, t, *keys):
    methods = {"mrl": "mean_residual_life", "variance": "hazard_variance"}
    return {key: getattr(population, methods.get(key, key))(t) for key in keys}


def turn(population):
    [age] = population.hazard_shape().change_points
    return {"turning_point": age, "hazard": population.hazard(age)}


def two_rates():
    return two_kinds(exponential(1), exponential(5), 0.8)


def two_weibulls():
    return two_kinds(weibull(2, 10), weibull(2, 1), 0.1)


def spread(population, t):
    return np.sqrt(population.hazard_variance(t)) / population.hazard(t)


def highest(name, function):
    age = peak(function, 0.05, 2)
    return {"time": age, name: function(age)}


def longest_life():
    population = alike({"hazard": "2*exp(-3*t)+0.1+0.2*t"})
    best = plan(population, {"duration": between(0, 5)}, goal={"maximize": "mean_residual_life"})
    return turn(population) | {"mrl_argmax": best.decisions["burn_in.duration"], "mrl_max": best.objective}


def two_linear():
    population = two_kinds({"hazard": "0.5+0.2*t"}, {"hazard": "3+0.6*t"}, 0.3)
    return turn(population) | {"initial_slope": slope(population.hazard, 0)}


def baseline_behind(life, acts, mixture_hazard):
    """The base hazard at 4, once the engine confirms that mixing it gives the stated constant rate."""
    assert np.allclose(frail(life, gamma(2, 3), acts).hazard([0.1, 4, 9]), mixture_hazard, rtol=1e-9, atol=0)
    return alike(life).hazard(4)


def field_age(t):
    """An oven hazard of 2 t**2 against a field hazard of t."""
    return burnin.FromFormula(hazard="t").inverse_cumulative_hazard(
        burnin.FromFormula(hazard="2*t^2").cumulative_hazard(t)
    )


DIPPING = {"hazard": "((1+2.3*t^2)^2-4.6*t)/(1+2.3*t^2)"}
WIENER = {"family": "inverse-gaussian", "mean": 2, "shape": (2 / 0.8) ** 2}

COMPUTE = {
    "life-weibull": lambda: {
        "mission_survival": alike(weibull(1.5, 2)).survivors(1).survival(0.5),
        "mrl": alike(weibull(1.5, 2)).mean_residual_life(1),
    },
    "ex2.2": lambda: at(alike(DIPPING), 0.5, "hazard", "survival"),
    "ex2.2-shape": lambda: turn(alike(DIPPING)) | {"mean": alike(DIPPING).mean_residual_life()},
    "ex2.1": lambda: turn(alike({"family": "lognormal", "mu": 0, "sigma": 0.5})),
    "bathtub-mrl": longest_life,
    "ex5.1-hazard": lambda: two_rates().hazard(0.4),
    "ex5.1-share": lambda: two_rates().composition(0.4)["strong"],
    "ex5.1-var-peak": lambda: highest("variance", two_rates().hazard_variance),
    "ex5.1-cv-peak": lambda: highest("cv", lambda t: spread(two_rates(), t)),
    "ex5.2": lambda: at(p := frail(exponential(1), gamma(1, 2)), 3, "hazard", "variance") | {"cv": spread(p, 3)},
    "two-linear": two_linear,
    "two-weibull": lambda: at(two_weibulls(), 1.5, "survival", "hazard", "mrl"),
    "two-weibull-shape": lambda: list(two_weibulls().hazard_shape().change_points),
    "two-weibull-tail": lambda: at(two_weibulls(), 400, "hazard", "cumulative_hazard"),
    "gamma-weibull": lambda: turn(p := frail(weibull(3, 1), gamma(2, 4))) | at(p, 1.3, "survival", "hazard", "mrl"),
    "gamma-gompertz-rising": lambda: frail(gompertz(0.1, 0.5), gamma(2, 2)).hazard(4),
    "gamma-gompertz-flat": lambda: frail(gompertz(0.1, 0.5), gamma(2, 0.2)).hazard(4),
    "gamma-gompertz-falling": lambda: frail(gompertz(0.1, 0.5), gamma(2, 0.05)).hazard(4),
    "invgauss-frailty": lambda: at(
        frail(weibull(2, 1), {"family": "inverse-gaussian", "mean": 1.5, "shape": 1.5**3 / 2}), 2, "survival", "hazard"
    ),
    "additive-bathtub": lambda: turn(frail({"hazard": "0.1*t"}, gamma(2, 1), "additive")),
    "uniform-gompertz": lambda: frail(gompertz(1, 1), uniform(0, 1)).hazard(1),
    "uniform-gompertz-limit": lambda: frail(gompertz(1, 1), uniform(0, 1)).hazard(40),
    "alm-gompertz": lambda: at(frail({"hazard": "z*exp(z*t)"}, gamma(2, 2)), 1, "survival", "hazard", "mean_frailty"),
    "alm-tail": lambda: 1e4 * frail(gompertz(1, 1), gamma(2, 2), "time").hazard(1e4),
    "alm-heavy-tail": lambda: 1e6 * frail({"hazard": "1.5/(1+t)"}, gamma(3, 1), "time").hazard(1e6),
    "support-above-zero": lambda: frail(weibull(2, 1), uniform(0.5, 2)).hazard(100),
    "inverse-ph": lambda: baseline_behind({"cumulative_hazard": "3*expm1(0.3*t/2)"}, "hazard", 0.3),
    "inverse-additive": lambda: baseline_behind({"hazard": "1 - 2/(3 + t)"}, "additive", 1),
    "ageing-rate": lambda: slope(lambda t: np.log(frail(gompertz(1e-4, 0.1), gamma(5, 5)).hazard(t)), 85, step=0.1),
    "ex2.4": lambda: list(field_age([0.5, 2])),
    "wiener": lambda: at(alike(WIENER), 2.5, "survival", "hazard"),
    "wiener-tail": lambda: alike(WIENER).hazard(2000),
}


@reference_cases("populations")
def test_reference(case):
    assert_matches(case, COMPUTE[case["id"]]())
