from functools import cache

import numpy as np

import burnin
from burnin import shocks
from tests.support import assert_matches, exponential, gamma, reference_cases, slope, weibull

RATE, P = "0.5 + 0.2*t", "min(0.1 + 0.05*t, 1)"
FADING = "1 - exp(-0.5*s*(1 - exp(-0.8*u))/0.8)"
CURE = {"delay": exponential(1), "kill_probability": "0.2 + 0.8*exp(-2*u)"}
WEAR = {"drift": 1, "volatility": 0.8, "limit": 2}


def kernel(kill, rate=RATE, **keys):
    return shocks.KillKernel(rate=rate, kill_probability=kill, **keys)


def combined(effect, p=P):
    return f"{p} + (1 - {p})*({effect})"


def thresholds(effect):
    return kernel(f"where(s > 3 - 0.4*t, 1, where(s > 0.6 - 0.1*t, {effect}, 0))", magnitude=exponential(1))


def worn(wear):
    return burnin.Competing([kernel(combined("1 - exp(-0.2*s)"), magnitude=wear), exponential(0.2)])


def overstress(strength, **keys):
    return shocks.Overstress(rate=RATE, magnitude=exponential(1), strength=strength, **keys)


def clustered(life):
    return burnin.Population(life=life, frailty=exponential(1))


def damaged(damage, limit, **keys):
    return shocks.CumulativeDamage(rate=RATE, damage=damage, limit=limit, **keys)


def chain(a, b, safe, vulnerable):
    return shocks.TwoState(onset_rate=a, recovery_rate=b, safe_hazard=safe, vulnerable_hazard=vulnerable)


def barrier(**keys):
    return shocks.Protection(**{"damage_rate": 1, "repair": exponential(1), "demand_rate": 0.25, **keys})


def ageing_barrier(**keys):
    return barrier(damage_rate=RATE, repair=exponential(1 / 1.5), demand_rate=1, coverage=0.95, method="bound", **keys)


def jumps(rate, jump):
    return kernel(f"1 - exp(-{jump}*u)", rate)


#: Each life, and the age at which its cases ask for the survival (-S, or no ending) or the failure rate (-r).
LIVES = {
    "extreme": (lambda: kernel(P), 3),
    "extreme-baseline": (lambda: burnin.Competing([kernel(P), weibull(2, 5)]), 3),
    "spatial": (lambda: kernel(0.6, "0.08*(0.1 + 0.004*t)"), 50),
    "strehler-mildvan": (lambda: kernel("s > 14*(1 - 0.01*t)", 0.2, magnitude=exponential(0.5)), 70),
    "wear-exp-boundary-exp": (lambda: worn(exponential(1 / 1.5)), 3),
    "wear-exp-boundary-const": (lambda: worn(1.5), 3),
    "ex4.2": (lambda: kernel(FADING, magnitude=gamma(2, 2)), 3),
    "shot-noise-thresholds": (lambda: thresholds(FADING), 3),
    "ex4.3ii": (
        lambda: kernel(
            "where(s > 2*exp(-(t-3)/4), 1, where(s > 2*exp(-(t-1)/4), 1 - exp(-0.5*s*log1p(u)), 0))", 0.8, magnitude=2
        ),
        2.5,
    ),
    "ex4.3iii": (lambda: life("ex4.3ii"), 4),
    "temporary": (lambda: thresholds("1 - exp(-0.7*min(s*(1 + 0.5*t), u))"), 2.5),
    "ex4.4": (lambda: kernel("1 - exp(-0.7*min(s, u))", magnitude=exponential(0.5)), 3),
    "delayed": (lambda: kernel(f"{P}*(1 - 0.75*exp(-(0.5 + 0.3*t)*u))"), 3),
    "delayed-two-types": (lambda: kernel("0.2*(u >= 1) + 0.3*(1 - exp(-(u/2)**2))"), 3),
    "curable": (lambda: shocks.DelayedFaults(rate=RATE, **CURE), 3),
    "ex4.5": (lambda: kernel(combined("1 - exp(-1.5*u*log1p(0.5/2))", 0.1), 0.6), 3),
    "initiated-wear": (lambda: kernel(combined("1 - exp(-(1 + 0.5*t)*u*log1p(0.5/2))")), 3),
    "stress-strength-cure": (
        lambda: burnin.Population(life=overstress("z", faults=life("curable")), frailty=weibull(2, 2)),
        3,
    ),
    "stress-strength-fixed": (lambda: overstress(2, faults=life("curable")), 3),
    "stress-strength": (lambda: burnin.Population(life=overstress("z"), frailty=exponential(0.5)), 4),
    "ex4.1": (lambda: shocks.ShockCount(rate=RATE, kill_probability=P, shock_survival="0.8**(n - 1)"), 3),
    "dangerous-count": (
        # Of the shocks that are fatal or dangerous, the share p / (p + 0.6 q) is fatal.
        lambda: shocks.ShockCount(
            rate=f"({RATE})*({combined(0.6)})",
            kill_probability=f"{P}/({combined(0.6)})",
            shock_survival="max(4 - n, 0)/max(5 - n, 1)",
        ),
        3,
    ),
    "wear-fixed-boundary": (lambda: damaged(exponential(1.25), 5, kill_probability=P, drift=1), 3),
    "cumulative-gamma": (lambda: damaged(gamma(2.5, 2), 4), 3),
    "ex4.6": (lambda: clustered(kernel(0.3)), 3),
    "ex4.7-case2": (lambda: clustered(kernel("1 - exp(-s/4)", magnitude=gamma(2, 2))), 3),
    "ex4.7-combined": (lambda: damaged(gamma(2, 2), exponential(0.25), kill_probability=0.3, clustered=True), 3),
    "ex4.7-case1": (lambda: damaged(exponential(1.25), gamma(3, 1), clustered=True), 3),
    "renewal": (lambda: shocks.GapRenewal(gap=gamma(2.5, 2), kill_probability=0.2), 6),
    "two-state": (lambda: chain(2, 1.6, 0, 0.4), 6),
    "state-dependent-h0.7": (lambda: chain(0.5, 0.7, 0, 1), 3),
    "state-dependent-h0": (lambda: chain(0.5, 0, 0, 1), 3),
    "state-dependent-erlang": (
        lambda: shocks.GapRenewal(gap=exponential(1), kill_probability="1 - exp(-0.5*u)", internal=gamma(2, 2)),
        3,
    ),
    "recovery": (lambda: chain(0.9, 4, 0.1, 1), 4),
    "red-blue": (lambda: chain(1, 4 + 1.5, 0, 1), 4),
    "recovery-fixed": (lambda: shocks.GapRenewal(gap=exponential(1), kill_probability=0.1, recovery=0.3), 4),
    "wiener": (lambda: shocks.WienerWear(drift=0.5, volatility=0.8, limit=2), 8),
    "gamma": (lambda: shocks.GammaWear(shape="1.5*t**1.2", scale=0.5, limit=4), 3),
    "protection-exact-2": (lambda: barrier(factor=0.7), 12),
    "protection-bound-2": (lambda: barrier(factor=0.7, method="bound"), 12),
    "protection-exact-1": (lambda: barrier(damage=0.1), 12),
}


@cache
def life(name):
    return LIVES[name][0]()


def fast_recovery(name, q):
    """exp(-B t) at t = 4, where the mean life is 1 + q / B."""
    return np.exp(-4 * q / (life(name).mean_residual_life() - 1))


def path(curve, effect, limit, t, **keys):
    return shocks.PathWear(path=curve, effect=effect, limit=limit, **keys).failure_probability(t)


def no_shock(low, high):
    return clustered(kernel(f"(t > {low})*(t < {high})")).survival(high)


def hump(life):
    [age] = burnin.Population(life=life).hazard_shape().change_points
    return {"turning_point": age, "hazard": life.hazard(age)}


def both(life, t):
    return {"survival": life.survival(t), "hazard": life.hazard(t)}


def noise(rate, magnitude):
    return shocks.ShotNoise(rate=rate, magnitude=magnitude, response="exp(-0.8*u)")


def many_shocks():
    return shocks.RenewalDamage(gap=gamma(4, 8), damage=gamma(2, 1 / 1.5))


OTHERS = {
    "curable-limit": lambda: shocks.DelayedFaults(rate=1, **CURE).hazard(1e30),
    "ex4.5-after-burn-in": lambda: burnin.Population(life=life("ex4.5")).survivors(1).survival(2),
    "wear-fixed-boundary-atom": lambda: -np.diff(life("wear-fixed-boundary").survival([5 - 1e-12, 5]))[0],
    "thinning": lambda: life("stress-strength").given_repairs([1, 2.5], 4).hazard(0),
    "geometric-covariance": lambda: no_shock(0, 3) - no_shock(0, 1) * no_shock(1, 3),
    "ex4.6-slope": lambda: slope(clustered(kernel(0.5, "exp(t)")).hazard, 1, 1e-2),
    "renewal-jensen": lambda: 0.8 ** burnin.Population(life=gamma(2.5, 2)).expected_replacements(6),
    "renewal-approx": lambda: np.exp(-6 / life("renewal").mean_residual_life()),
    "recovery-approx": lambda: fast_recovery("recovery", 0.9),
    "recovery-mean": lambda: life("recovery").mean_residual_life(),
    "red-blue-approx": lambda: fast_recovery("red-blue", 1),
    "red-blue-mean": lambda: life("red-blue").mean_residual_life(),
    "ex3.1": lambda: path("t", weibull(2, 2), 6, 4),
    "ex3.2": lambda: path("t**1.5", exponential(2), exponential(0.3), 4),
    "path-additive": lambda: path("t**2", exponential(0.5), 6, 2, effect_acts="additive"),
    "shot-level-mean": lambda: noise(RATE, exponential(0.5)).mean(3),
    "shot-level-cov": lambda: noise(RATE, exponential(0.5)).covariance(2, 3),
    "ex3.3": lambda: noise(1.2, exponential(2)).approximate_level(100).survival(2),
    "normal-level": lambda: many_shocks().approximate_level(100).sd ** 2,
    "normal-passage": lambda: many_shocks().approximate_life(600).sd ** 2,
    "protection-q1": lambda: ageing_barrier(damage=exponential(100 / 4)).demand_survival(3),
    "protection-q2": lambda: ageing_barrier(factor=0.8).demand_survival(3),
    "protection-approx-2": lambda: np.exp(-12 * life("protection-bound-2").hazard(1e6)),
    "protection-approx-1": lambda: np.exp(-12 * barrier(damage=0.1, method="bound").hazard(1e6)),
    "mt-vitality-linear": lambda: shocks.PathWear(path="t", effect=gamma(3, 1.5), limit=2).hazard(2),
    "mt-wiener-survival": lambda: shocks.WienerWear(**WEAR).survival(3),
    "mt-wiener-hazard": lambda: shocks.WienerWear(**WEAR).hazard(3),
    "mt-wiener-peak": lambda: hump(shocks.WienerWear(**WEAR))["turning_point"],
    "mt-jump-example-5.1": lambda: jumps("1 + t", 1).hazard(1),
    "mt-jump-example-5.2": lambda: jumps("1 - exp(-t)", 1).hazard(1),
    "mt-jump-example-5.3": lambda: jumps("t**2", 2).hazard(1),
    "mt-jump-survival": lambda: burnin.Competing([jumps("1 + t", 0.5), exponential(0.1)]).survival(1),
    "linear-wear": lambda: hump(shocks.InverseGamma(shape=3, scale=2 * 2)),
    "wiener": lambda: both(shocks.WienerWear(**WEAR), 2.5),
    "wiener-tail": lambda: shocks.WienerWear(**WEAR).hazard(2000),
    "gamma-process": lambda: both(shocks.GammaWear(shape="t/0.64", scale=0.64, limit=2), [2.5, 30]),
    "birnbaum-saunders": lambda: both(shocks.BirnbaumSaunders(shape=0.8 / np.sqrt(2), scale=2), [2.5, 30]),
}


@reference_cases("shock_processes")
def test_case(case):
    name = case["id"].removeprefix("shock-")
    if name in OTHERS:
        found = OTHERS[name]()
    else:
        model = name.removesuffix("-S").removesuffix("-r")
        found = (life(model).hazard if name.endswith("-r") else life(model).survival)(LIVES[model][1])
    if isinstance(found, dict):
        for key, expected in case["expected"].items():
            assert_matches({**case, "expected": expected}, found[key])
    else:
        assert_matches(case, found)
