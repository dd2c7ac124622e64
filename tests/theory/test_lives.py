import mpmath
import numpy as np
import pytest
from scipy import integrate, special, stats

import burnin
from burnin import theory
from burnin.numerics.formula import formula
from tests.conformance import assert_conforms
from tests.support import close, exponential, gamma, weibull

PAIR = [weibull(2, 10), exponential(0.1)]
WINDOW = {"family": "uniform", "low": 2, "high": 5}
CARRIES = ["age", "nothing", "statistical", "recalculated"]


def change(at, carry):
    return theory.ChangePoint(before=weibull(1.5, 10), after=weibull(2, 3), at=at, carry=carry)


LIVES = {
    "lindley": theory.Lindley(theta=0.5),
    "inverse-weibull": theory.InverseWeibull(shape=3, scale=20),
    "inverse-weibull-heavy": theory.InverseWeibull(shape=0.6, scale=20),
    "redundancy": theory.RandomRedundancy(part=weibull(0.8, 10), mean=5),
    "redundancy-vast": theory.RandomRedundancy(part=exponential(1), mean=900),
    "mrl": theory.FromMeanResidualLife(mrl="1/(1+2.3*t^2)"),
    "stressed": theory.Stressed(life=weibull(2, 10), age="t+t^2"),
    "clayton": theory.Series(parts=[*PAIR, weibull(0.5, 100)], copula="clayton", dependence=2),
    "bivariate": theory.Series(parts=PAIR, copula="clayton", dependence=2, hazard_factors=[2, 3], joint_factors=[1, 2]),
    "fgm": theory.Series(parts=PAIR, copula="fgm", dependence=-1),
    "common-shocks": theory.Series(parts=PAIR, copula="common-shocks", kill_probabilities=[0.3, 0.4]),
    "baseline": theory.Baseline(observed=weibull(0.8, 100), frailty=gamma(2, 2)),
    "baseline-additive": theory.Baseline(observed=exponential(1), frailty=gamma(2, 3), frailty_acts="additive"),
    "random-change": change(gamma(2, 0.5), "statistical"),
    **{f"change-{carry}": change(4, carry) for carry in CARRIES},
}


@pytest.mark.parametrize("name", LIVES)
def test_conforms(name):
    assert_conforms(LIVES[name])


@pytest.mark.parametrize("carry", CARRIES)
def test_a_random_change_is_the_mean_of_fixed_ones(carry):
    t = 4.0
    early = integrate.fixed_quad(lambda w: [change(each, carry).survival(t) for each in w], 2, t, n=12)[0]
    assert change(WINDOW, carry).survival(t) == close((early + change(5, carry).survival(t)) / 3)


@pytest.mark.parametrize(("first", "second", "rate"), [(1e-9, 1e-2, 1e-8), (3e5, 1e4, 2e4), (1, 1.5, 0.5)])
def test_constant_rates_around_an_exponential_change(first, second, rate):
    life = theory.ChangePoint(before=exponential(first), after=exponential(second), at=exponential(rate))
    t = np.geomspace(1e-14, 500, 30) / (first + rate)
    odds = rate * t * special.exprel((first + rate - second) * t)
    assert life.hazard(t) == close((first + second * odds) / (1 + odds))
    assert life.cumulative_hazard(t) == close((first + rate) * t - np.log1p(odds))


def test_a_defect_that_wakes_up_adds_two_times():
    never = {"family": "never"}
    life = theory.ChangePoint(before=never, after=gamma(0.7, 2), at=gamma(1.6, 2), carry="nothing")
    t = np.geomspace(1e-6, 200, 12)
    assert life.cumulative_hazard(t) == close(burnin.Gamma(shape=2.3, scale=0.5).cumulative_hazard(t))


def test_the_hazard_after_a_change_may_depend_on_its_time():
    life = theory.ChangePoint(before=exponential(0.1), after={"hazard": "z"}, at=WINDOW)
    assert life.survival(6) == close(integrate.quad(lambda w: np.exp(-0.1 * w - w * (6 - w)) / 3, 2, 5)[0])


@pytest.mark.parametrize("frailty", [gamma(0.3, 1), WINDOW, {"family": "lognormal", "mu": 0, "sigma": 0.5}])
def test_mixing_the_baseline_gives_back_what_was_observed(frailty):
    observed, t = burnin.Weibull(shape=0.8, scale=1e4), [1e-9, 1, 1e4, 1e6]
    baseline = theory.Baseline(observed=observed, frailty=frailty)
    assert burnin.Population(life=baseline, frailty=frailty).hazard(t) == close(observed.hazard(t))


@pytest.mark.parametrize("mrl", ["1e9", "2 + t/2", "max(3 - t/2, 1)", "1e-6*(1 + exp(-1e6*t))"])
def test_a_life_has_the_mean_residual_life_that_built_it(mrl):
    life = theory.FromMeanResidualLife(mrl=mrl)
    t = life.quantile([0, 0.3, 0.99])
    assert life.mean_residual_life(t) == close(formula(mrl)(t=t) + 0 * t)


@pytest.mark.parametrize("t", [1e-9, 0.3, 5, 300, 1e5])
def test_both_tails_against_high_precision(t):
    with mpmath.workdps(120):
        x = mpmath.mpf(t)
        u, v = mpmath.exp(-((x / 10) ** 2)), mpmath.exp(-x / 10)
        survivals = {
            "lindley": (1 + x / 3) * mpmath.exp(-x / 2),
            "inverse-weibull-heavy": -mpmath.expm1(-((20 / x) ** 0.6)),
            "redundancy": mpmath.expm1(-5 * mpmath.exp(-((x / 10) ** 0.8))) / mpmath.expm1(-5),
            "fgm": u * v * (u + v - u * v),
            "clayton": (u**-2 + v**-2 + mpmath.exp(2 * mpmath.sqrt(x / 100)) - 2) ** -0.5,
        }
        for name, survival in survivals.items():
            assert LIVES[name].cumulative_hazard(t) == close(float(-mpmath.log(survival)), 1e-11), name


def test_a_random_number_of_parallel_parts_by_simulation():
    rng = np.random.default_rng(1)
    lives = [10 * rng.weibull(0.8, count).max() for count in rng.poisson(5, 2000) if count]
    assert stats.kstest(lives, LIVES["redundancy"].failure_probability).pvalue > 1e-3


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"family": "mean-residual-life", "mrl": "exp(-2*t)"}, "falls faster than time"),
        ({"family": "mean-residual-life", "mrl": "1 + t^2"}, "no life has"),
        ({"family": "mean-residual-life", "mrl": "where(t < 1, 1, 2)"}, "no life has"),
        ({"family": "mean-residual-life", "mrl": "(4 - t)/2"}, "reaches 0"),
        ({"family": "mean-residual-life", "mrl": "t"}, "is 0 at t = 0"),
        ({"family": "baseline", "observed": PAIR[1], "frailty": WINDOW, "frailty_acts": "additive"}, "adds more"),
        ({"family": "series", "parts": PAIR, "copula": "fgm", "dependence": 2}, "from -1 to 1"),
        ({"family": "series", "parts": PAIR, "copula": "clayton"}, '"dependence" is missing'),
        ({"family": "series", "parts": PAIR, "dependence": 1}, "no use for this key"),
        ({"family": "series", "parts": PAIR * 2, "copula": "fgm", "dependence": 1}, "exactly two"),
        (
            {"family": "series", "parts": PAIR, "copula": "clayton", "dependence": 1, "joint_factors": [1, 3]},
            "need not",
        ),
        ({"family": "stressed", "life": PAIR[0], "age": "1 - t"}, "is no age"),
        ({"family": "change-point", "before": PAIR[0], "after": PAIR[1], "at": -1}, "at: -1 is out of range"),
        ({"family": "change-point", "before": PAIR[0], "after": WINDOW, "at": 6}, "no survivors at 5"),
        ({"family": "lindley", "theta": 0}, "theta: 0 is out of range"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(burnin.InputError, match=words):
        burnin.Population(life=keys)
