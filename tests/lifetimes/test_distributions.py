import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import burnin
from tests.conformance import assert_conforms
from tests.support import close


def inverse_gaussian_survival(t):
    root = mp.sqrt(2 / t)
    return mp.ncdf(-root * (t / 3 - 1)) - mp.exp(mp.mpf(4) / 3) * mp.ncdf(-root * (t / 3 + 1))


#: Each distribution beside its survival function in arbitrary precision.
LIVES = {
    "exponential": (burnin.Exponential(scale=4), lambda t: mp.exp(-t / 4)),
    "weibull": (burnin.Weibull(shape=0.5, scale=2), lambda t: mp.exp(-mp.sqrt(t / 2))),
    "gamma": (burnin.Gamma(shape=2.5, scale=2), lambda t: mp.gammainc(2.5, t / 2, regularized=True)),
    "loglogistic": (burnin.LogLogistic(shape=3, scale=2), lambda t: 1 / (1 + (t / 2) ** 3)),
    "lognormal": (burnin.Lognormal(mu=1, sigma=2), lambda t: mp.ncdf((1 - mp.log(t)) / 2)),
    "gompertz": (burnin.Gompertz(a=0.25, b=2**-10), lambda t: mp.exp(-256 * mp.expm1(t / 1024))),
    "normal": (burnin.Normal(mean=3, sd=2), lambda t: mp.ncdf((3 - t) / 2) / mp.ncdf(1.5)),
    "inverse-gaussian": (burnin.InverseGaussian(mean=3, shape=2), inverse_gaussian_survival),
    "hazard": (burnin.FromFormula(hazard="0.5/sqrt(t) + t/8"), lambda t: mp.exp(-mp.sqrt(t) - t**2 / 16)),
    "cumulative_hazard": (burnin.FromFormula(cumulative_hazard="t + 1 - exp(-t)"), lambda t: mp.exp(mp.expm1(-t) - t)),
    "survival": (burnin.FromFormula(survival="(1 + t)*exp(-2*t)"), lambda t: (1 + t) * mp.exp(-2 * t)),
    "competing": (
        burnin.Competing([burnin.Exponential(rate=0.5), {"family": "weibull", "shape": 3, "scale": 4}]),
        lambda t: mp.exp(-t / 2 - (t / 4) ** 3),
    ),
    "scipy": (burnin.Population(life=stats.lomax(3)), lambda t: (1 + t) ** -3),
}
every_life = pytest.mark.parametrize(("life", "survival"), LIVES.values(), ids=LIVES)


@every_life
def test_hazards_match_mpmath_from_the_first_moment_to_far_past_underflow(life, survival):
    ages = [1e-9 if survival is not inverse_gaussian_survival else 0.02, 0.05, 1, 7, 300, 2e5]
    with mp.workdps(80):
        exposure = [float(-mp.log(survival(mp.mpf(t)))) for t in ages]
        hazard = [float(-mp.diff(lambda u: mp.log(survival(u)), mp.mpf(t), h=mp.mpf(10) ** -25)) for t in ages]
    assert life.cumulative_hazard(ages) == close(exposure, 1e-10)
    assert life.hazard(ages) == close(hazard, 1e-10)
    assert life.inverse_cumulative_hazard(exposure) == close(ages, 1e-9)
    assert life.density(ages[:4]) == close(np.multiply(hazard, np.exp(np.negative(exposure)))[:4], 1e-10)


@every_life
@pytest.mark.parametrize("age", [0, 5])
def test_mean_residual_life_matches_mpmath(life, survival, age):
    end = 3000 if isinstance(life, burnin.Gompertz) else mp.inf
    exact = mp.quad(survival, [age, age + 1, age + 10, age + 1000, end]) / (survival(mp.mpf(age)) if age else 1)
    assert life.mean_residual_life(age) == close(float(exact), 1e-9)


@every_life
def test_samples_follow_the_distribution(life, survival):
    assert stats.kstest(life.sample(2000, rng=1), life.failure_probability).pvalue > 0.01


@every_life
def test_arrays_keep_their_shape_and_a_ppm_quantile_is_exact(life, survival):
    assert life.survival(np.ones((2, 3))).shape == (2, 3)
    assert life.survival([]).shape == (0,)
    assert float(1 - survival(mp.mpf(life.quantile(1e-6)))) == close(1e-6)
    assert (life.survival(0), life.quantile(0), life.quantile(1)) == (1, 0, np.inf)


@pytest.mark.parametrize("life", [burnin.Uniform(low=2, high=6), burnin.Population(life=stats.uniform(2, 4))])
def test_a_bounded_life(life):
    assert life.survival([1, 3, 6, 7]) == close([1, 0.75, 0, 0])
    assert life.hazard([1, 4, 7]) == close([0, 0.5, np.inf])
    assert life.mean_residual_life([0, 4, 7]) == close([4, 1, 0])
    assert life.quantile([0.5, 1]) == close([4, 6])


@pytest.mark.parametrize(
    "life",
    [
        burnin.Never(),
        burnin.LogLogistic(shape=1, scale=5),
        burnin.Gompertz(a=3, b=-1),
        burnin.FromFormula(hazard="5*exp(-t)"),
        burnin.FromFormula(survival="1/sqrt(1 + t^2)"),
    ],
    ids=repr,
)
def test_an_infinite_mean_is_infinite(life):
    assert list(life.mean_residual_life([0, 3])) == [np.inf, np.inf]


def test_a_jump_in_the_hazard_costs_no_accuracy():
    life = burnin.FromFormula(hazard="where(t < 2, 3, 0.01)")
    assert life.mean_residual_life(1) == close(-np.expm1(-3) / 3 + np.exp(-3) * 100, 1e-11)


def test_a_tiny_hazard_after_a_large_one_keeps_its_digits():
    late = burnin.Population(life={"hazard": "5*exp(-t) + 1e-13"}).survivors(100)
    assert late.failure_probability(10) == close(1e-12)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"hazard": "0.1 - 0.001*t"}, "negative failure rate near t = 1"),
        ({"hazard": "where(abs(t - 50) < 0.01, -1, 1e-3)"}, "negative failure rate"),
        ({"hazard": -1}, "negative failure rate from the start"),
        ({"hazard": "1/t"}, "no finite integral"),
        ({"hazard": "sqrt(5 - t)"}, "undefined"),
        ({"cumulative_hazard": "t*exp(-t)"}, "must never fall"),
        ({"cumulative_hazard": "1 + t"}, "not 0 at t = 0"),
        ({"survival": "1 - t/5"}, "undefined"),
        ({"survival": "0.9*exp(-t)"}, "not 1 at t = 0"),
        ({"hazard": "x"}, 'unknown variable "x"'),
        ({"hazard": "t", "survival": "exp(-t)"}, "exactly one"),
    ],
)
def test_a_formula_that_is_no_distribution_is_refused(keys, words):
    with pytest.raises(burnin.InputError, match=words):
        burnin.FromFormula(**keys)


@pytest.mark.parametrize("law", [stats.norm(1, 1), stats.poisson(3), stats.expon(scale=-1), stats.expon])
def test_an_unsuitable_scipy_distribution_is_refused(law):
    with pytest.raises(burnin.InputError, match="life: "):
        burnin.Population(life=law)


@pytest.mark.parametrize("age", [-1, np.nan, np.inf])
def test_a_bad_age_is_refused(age):
    with pytest.raises(burnin.InputError, match="every age"):
        burnin.Weibull(shape=2, scale=1).survival([1, age])


@pytest.mark.parametrize(
    "life",
    [
        burnin.Weibull(shape=0.5, scale=100),
        burnin.Gamma(shape=3, scale=1e-3),
        burnin.LogLogistic(shape=0.8, scale=5),
        burnin.Gompertz(a=0.3, b=-0.2),
        burnin.Uniform(low=1, high=3),
        burnin.FromFormula(hazard="where(t < 1, 0.5, 0.1*t)"),
    ],
    ids=repr,
)
def test_conformance(life):
    assert_conforms(life)


@pytest.mark.parametrize("shape", [0.1, 0.13, 0.3, 0.7, 1, 2.5, 40])
def test_a_weibulls_mean_time_matches_the_incomplete_gamma_function(shape):
    life, a = burnin.Weibull(shape=shape, scale=3), mp.mpf(1) / shape
    for spent in [0, 1e-20, 1e-6, 0.4, 2.4, 2.5 + 1 / shape, 3.9, 17, 900]:
        age = 3 * spent ** (1 / shape)
        for t in [*(age or 3) * np.array([1e-9, 2e-5, 2e-4, 2e-3, 0.03, 1, 1e4]), np.inf]:
            with mp.workdps(160), np.errstate(all="ignore"):
                low, high = ((mp.mpf(age) + x) ** shape / mp.mpf(3) ** shape for x in (0, t))
                tails = [mp.gammainc(a, min(x, low + 500)) for x in (low, high)]
                exact = 3 * a * mp.exp(low) * (tails[0] - tails[1]) if high > 1e-15 else t
                assert life.restricted_life(np.array(age), np.array(t)) == close(float(exact), 1e-10), (spent, t)


def test_a_weibull_with_no_spread_is_refused():
    with pytest.raises(burnin.InputError, match=r"shape: 1e\+300 leaves the life no spread"):
        burnin.Weibull(shape=1e300, scale=1)
