import burnin
from burnin import theory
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


def baseline(rate, acts):
    return theory.Baseline(observed=exponential(rate), frailty=gamma(2, 3), frailty_acts=acts).hazard(4)


def orders(hazard):
    names = {"usual": "usual", "hazard_rate": "hazard-rate", "likelihood_ratio": "likelihood-ratio"}
    return {key: bool(theory.check_order({"hazard": hazard}, exponential(1), name)) for key, name in names.items()}


def two_frailties():
    inner = frail({"cumulative_hazard": "0.01*expm1(z*t)/z"}, uniform(0.08, 0.12))
    return list(frail(inner, gamma(2, 2)).hazard([50, 100, 300]))


def switch():
    found = {}
    for carry in ("statistical", "recalculated"):
        life = theory.ChangePoint(before=FIELD, after=OVEN, at=1.5, carry=carry)
        found |= {f"{carry}_age": life.carried_age(1.5), f"{carry}_survival": life.survival(2)}
    return found


def stressed(lives, ages):
    return [theory.Stressed(life=life, age=age) for life, age in zip(lives, ages, strict=True)]


def system_age():
    field, stress = theory.Series(parts=[FIELD, FIELD]), theory.Series(parts=stressed([FIELD, FIELD], ["t", "2*t"]))
    return theory.virtual_age(1, field=field, stress=stress)


def shock_streams():
    apart = theory.Series(parts=[exponential(2 * 0.2), exponential(2 * 0.3)])
    common = apart.replaced(copula="common-shocks", kill_probabilities=[0.2, 0.3])
    return {"common_stream": common.survival(1.5), "separate_streams": apart.survival(1.5)}


FIELD, OVEN, PARTS = {"hazard": "t"}, {"hazard": "2*t^2"}, [exponential(1), weibull(2, 1)]
DIPPING = {"hazard": "((1+2.3*t^2)^2-4.6*t)/(1+2.3*t^2)"}
WIENER = {"family": "inverse-gaussian", "mean": 2, "shape": (2 / 0.8) ** 2}

COMPUTE = {
    "life-weibull": lambda: {
        "mission_survival": alike(weibull(1.5, 2)).survivors(1).survival(0.5),
        "mrl": alike(weibull(1.5, 2)).mean_residual_life(1),
    },
    "ex2.2": lambda: at(theory.FromMeanResidualLife(mrl="1/(1+2.3*t^2)"), 0.5, "hazard", "survival"),
    "ex2.2-shape": lambda: turn(alike(DIPPING)) | {"mean": alike(DIPPING).mean_residual_life()},
    "ex2.1": lambda: turn(alike({"family": "lognormal", "mu": 0, "sigma": 0.5})),
    "bathtub-mrl": longest_life,
    "ex5.1-hazard": lambda: two_rates().hazard(0.4),
    "ex5.1-share": lambda: two_rates().composition(0.4)["strong"],
    "ex5.1-var-peak": lambda: highest("variance", two_rates().hazard_variance),
    "ex5.1-cv-peak": lambda: highest("cv", lambda t: theory.hazard_variation(two_rates(), t)),
    "ex5.2": lambda: (
        at(p := frail(exponential(1), gamma(1, 2)), 3, "hazard", "variance") | {"cv": theory.hazard_variation(p, 3)}
    ),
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
    "inverse-ph": lambda: baseline(0.3, "hazard"),
    "inverse-additive": lambda: baseline(1, "additive"),
    "ageing-rate": lambda: theory.ageing_rate(frail(gompertz(1e-4, 0.1), gamma(5, 5)), 85),
    "discrete": lambda: theory.Cycles(life={"survival": "0.9^(t^1.5)"}).hazard(4),
    "orders-usual": lambda: orders("1+(1-t)*exp(-t)"),
    "orders-hazard-rate": lambda: orders("1.1+5*t"),
    "orders-likelihood-ratio": lambda: orders("2+0.5*t"),
    "two-frailties": two_frailties,
    "ex2.4": lambda: list(theory.virtual_age([0.5, 2], field=FIELD, stress=OVEN)),
    "switch": switch,
    "ex2.9": system_age,
    "ex2.10": shock_streams,
    "ex2.11": lambda: {
        copula: theory.Series(parts=stressed(PARTS, ["1.5*t", "2*t"]), copula=copula, dependence=theta).survival(0.5)
        for copula, theta in (("clayton", 2), ("fgm", 0.6))
    },
    "ex2.13": lambda: theory.Series(
        parts=PARTS, copula="clayton", dependence=2, hazard_factors=[2, 3], joint_factors=[1.2, 1.5]
    ).survival(0.5),
    "redundancy": lambda: at(theory.RandomRedundancy(part=exponential(0.5), mean=5), 3, "survival", "hazard"),
    "wiener": lambda: at(alike(WIENER), 2.5, "survival", "hazard"),
    "wiener-tail": lambda: alike(WIENER).hazard(2000),
}


@reference_cases("populations")
def test_reference(case):
    assert_matches(case, COMPUTE[case["id"]]())
