import math

import burnin
from burnin import theory
from tests.support import assert_matches, between, exponential, gamma, peak, plan, reference_cases, two_kinds, weibull


def total(text):
    return {"cumulative_hazard": text}


def frail(life, frailty, acts="hazard"):
    return burnin.Population(life=life, frailty=frailty, frailty_acts=acts)


def gompertz(a):
    return {"family": "gompertz", "a": a, "b": 1}


def uniform(low, high):
    return {"family": "uniform", "low": low, "high": high}


def turn(population):
    [age] = population.hazard_shape().change_points
    return age


def two_rates():
    return two_kinds(exponential(2), exponential(1), 0.4)


def figure_24():
    first, second = "1.2*t + expm1(-1.2*t)/1.2 + 0.005*t**2", "1.2*t - 14.25*expm1(-0.08*t) + 0.005*t**2"
    return two_kinds(total(first), total(second), 0.4)


def widest_spread():
    age = peak(lambda t: theory.hazard_variation(two_rates(), t), 0.1, 3)
    return [age, theory.hazard_variation(two_rates(), age)]


def crossing():
    lumpy, smooth = two_kinds(exponential(0.5), exponential(3), 0.2), frail(exponential(1), gamma(2, 2))
    [(age, end)] = theory.check_order(smooth, lumpy, "hazard-rate").fails
    assert end == math.inf
    return age


def longest_life():
    population = two_kinds(weibull(2, 10), exponential(3), 0.1)
    best = plan(population, {"duration": between(0, 5)}, goal={"maximize": "mean_residual_life"})
    return [best.decisions["burn_in.duration"], best.objective]


def used(a, eta):
    """exp(age) - 1 is exponential with the rate eta, so the age is Gompertz."""
    return theory.UnknownAge(life=gompertz(a), age=gompertz(eta))


def shocked(population):
    return plan(population, {"kind": "shock", "severity": 1.5})


def frail_shocked():
    return shocked(frail(weibull(2, 1), gamma(2, 2)).replaced(shock_survival="exp(-s*z)"))


def changed(before, after, rate):
    return theory.ChangePoint(before=total(before), after=total(after), at=exponential(rate)).hazard(1)


def cycles(first, second=None):
    return theory.Cycles(life=two_kinds(total(first), total(second), 0.4) if second else total(first))


def two_geometrics():
    return two_kinds(theory.Cycles(probability=0.5), theory.Cycles(probability=0.1), 0.4)


def weibull_two():
    life = theory.Cycles(probability="min(1, 0.5*k^0.5)")
    return [life.survivors(k).cumulative_hazard(1) for k in range(4)]


GAUSSIAN = {"family": "inverse-gaussian", "mean": 1, "shape": 2}
LINDLEY = {"family": "lindley", "theta": 0.5}
FRECHET = theory.InverseWeibull(shape=3, scale=2 ** (1 / 3))
HALVING, GAMMA_TWO = "log(2)*t", "log(2)*t - log1p(0.5*t)"

COMPUTE = {
    "two-exp": lambda: two_rates().hazard(1),
    "two-exp-tail": lambda: two_rates().hazard(2000),
    "two-exp-slope": lambda: theory.ageing_rate(two_rates(), 1) * two_rates().hazard(1),
    "two-exp-mrl": lambda: two_rates().mean_residual_life(1),
    "two-exp-reversed": lambda: theory.reversed_hazard(two_rates(), 1),
    "two-exp-inactivity": lambda: theory.mean_inactivity_time(two_rates(), 1),
    "two-exp-variance-peak": lambda: peak(two_rates().hazard_variance, 0.1, 3),
    "two-exp-cv-peak": widest_spread,
    "fig24-t0": lambda: figure_24().hazard(0),
    "fig24-t10": lambda: figure_24().hazard(10),
    "gompertz-falling": lambda: frail(gompertz(2), gamma(1, 1)).hazard(1),
    "gompertz-flat": lambda: frail(gompertz(1), gamma(1, 1)).hazard(1),
    "gompertz-rising": lambda: frail(gompertz(0.5), gamma(1, 1)).hazard(1),
    "ph-weibull-peak": lambda: turn(frail(total("0.5*t**3"), gamma(2, 4))),
    "ph-weibull-mrl": lambda: frail(total("0.5*t**3"), gamma(2, 4)).mean_residual_life(1),
    "ph-infinite-mean": lambda: frail(exponential(1), gamma(1, 0.5)).mean_residual_life(1),
    "additive-minimum": lambda: turn(frail(total("0.05*t**2"), gamma(2, 1.5), "additive")),
    "proportional-mrl": lambda: frail({"hazard": "(z + 0.5)/(2 + t/2)"}, gamma(3, 2)).hazard(2),
    "gamma-posterior-mean": lambda: frail(weibull(2, 1), gamma(2, 2)).mean_frailty(1.5),
    "gamma-cv": lambda: theory.hazard_variation(frail(weibull(2, 1), gamma(2, 2)), 1.5),
    "ig-posterior-mean": lambda: frail(weibull(2, 1), GAUSSIAN).mean_frailty(2),
    "ig-posterior-variance": lambda: theory.frailty_variance(frail(weibull(2, 1), GAUSSIAN), 2),
    "ig-cv": lambda: theory.hazard_variation(frail(weibull(2, 1), GAUSSIAN), 2),
    "variance-order-crossing": crossing,
    "inactivity-ratio": lambda: [
        theory.mean_inactivity_time(exponential(1), t) / theory.mean_inactivity_time(exponential(2), t)
        for t in (0.1, 2, 50)
    ],
    "best-mrl": longest_life,
    "age-gompertz-2-1": lambda: used(2, 1).hazard(0.2),
    "age-gompertz-3-1": lambda: used(3, 1).hazard(0.2),
    "age-gompertz-3-1-minimum": lambda: turn(used(3, 1)),
    "age-gompertz-5-1": lambda: used(5, 1).hazard(0.2),
    "age-gompertz-5-1-minimum": lambda: turn(used(5, 1)),
    "age-gompertz-1-2": lambda: used(1, 2).hazard(0.2),
    "age-linear-minimum": lambda: turn(theory.UnknownAge(life=weibull(2, 1), age=gamma(2, 1))),
    "age-weibull": lambda: theory.UnknownAge(life=weibull(3, 3), age=uniform(0, 4)).survival(1),
    "shock-yield": lambda: frail_shocked().measures["screen_yield"],
    "shock-hazard": lambda: frail_shocked().shipped.hazard(1),
    "shock-two-point": lambda: shocked(
        two_kinds(exponential(1), exponential(5), 0.2, {"shock_survival": 0.95}, {"shock_survival": 0.3})
    ).shipped.composition()["strong"],
    "shared-frailty-series": lambda: frail({"competing": [exponential(1), weibull(2, 1)]}, gamma(2, 2)).hazard(1),
    "gompertz-two-frailties": lambda: frail(frail(total("expm1(z*t)/z"), uniform(0.1, 0.3)), gamma(2, 100)).hazard(20),
    "lindley-hazard": lambda: burnin.Population(life=LINDLEY).hazard(2),
    "lindley-mrl": lambda: burnin.Population(life=LINDLEY).mean_residual_life(2),
    "lindley-reversed": lambda: theory.reversed_hazard(LINDLEY, 2),
    "gamma-mrl": lambda: burnin.Gamma(shape=3, scale=1).mean_residual_life(2),
    "inverse-weibull-hazard": lambda: FRECHET.hazard(1.5),
    "inverse-weibull-mrl": lambda: FRECHET.mean_residual_life(1.5),
    "inverse-weibull-reversed": lambda: theory.reversed_hazard(FRECHET, 1.5),
    "erlang-random-rate": lambda: frail(gamma(2, 1), gamma(1, 2), "time").hazard(1),
    "proportional-reversed": lambda: theory.reversed_hazard(frail({"survival": "1-(1-exp(-t))**z"}, gamma(2, 3)), 0.5),
    "change-above": lambda: changed("t", "3*t", 0.5),
    "change-degenerate": lambda: changed("t", "1.5*t", 0.5),
    "change-below": lambda: changed("t", "0.2*t", 0.5),
    "change-weibull": lambda: changed("t**2/4", "t**3", 1),
    "discrete-weibull1": lambda: cycles("log(2)*t**0.5").hazard(3),
    "discrete-inverse-weibull": lambda: theory.Cycles(
        life=theory.InverseWeibull(shape=2, scale=math.log(2) ** 0.5)
    ).hazard(3),
    "discrete-modified-weibull": lambda: cycles("log(2)*t**0.5*1.1**t").hazard(3),
    "discrete-gamma2": lambda: cycles(GAMMA_TWO).hazard(3),
    "discrete-weibull2": weibull_two,
    "discrete-weibull3": lambda: theory.Cycles(exposure="k^0.1").survival(5),
    "two-geometric-k1": lambda: two_geometrics().hazard(1),
    "two-geometric-k4": lambda: two_geometrics().hazard(4),
    "two-geometric-tail": lambda: two_geometrics().hazard(10000),
    "two-geometric-mrl": lambda: two_geometrics().mean_residual_life(3),
    "discrete-weibull-geometric": lambda: cycles("log(2)*t**2", HALVING).hazard(2),
    "discrete-dfr-weibull-geometric": lambda: cycles("log(2)*t**0.5", HALVING).hazard(2),
    "discrete-modified-geometric": lambda: cycles("log(2)*t**1.25*1.25**t", HALVING).hazard(2),
    "discrete-weibull-gamma": lambda: cycles("log(2)*t**2", GAMMA_TWO).hazard(2),
    "discrete-ph": lambda: frail(theory.Cycles(probability=0.2), gamma(2, 2)).hazard(5),
    "discrete-additive": lambda: frail(theory.Cycles(probability=0.2), gamma(2, 10), "additive").hazard(5),
}


@reference_cases("mixture_theory")
def test_reference(case):
    if isinstance(case["expected"], list):
        case = case | {"expected": [float(value) for value in case["expected"]]}
    assert_matches(case, COMPUTE[case["id"].removeprefix("mt-")]())
