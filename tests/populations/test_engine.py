import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import burnin
from tests.support import board, close, exponential, gamma, slope, two_kinds, weibull

shapes = st.floats(0.4, 5)
scales = st.floats(-6, 9).map(lambda power: 10**power)
frailty_shapes = st.floats(-1, 3).map(lambda power: 10**power)


@given(shapes, scales, frailty_shapes)
def test_gamma_frailty_matches_its_closed_form_at_any_age(shape, scale, k):
    population = burnin.Population(life=weibull(shape, scale), frailty=gamma(k, k), weak_above=1.1)
    base = np.geomspace(1e-12, 1e8, 11)
    t = scale * base ** (1 / shape)
    assert population.cumulative_hazard(t) == close(k * np.log1p(base / k))
    assert population.hazard(t) == close(shape * base / t / (1 + base / k))
    assert population.weak_fraction(t[:7]) == close(special.gammaincc(k, 1.1 * (k + base[:7])))
    assert population.frailty_quantile(0.99, t[::5]) == close(special.gammaincinv(k, 0.99) / (k + base[::5]))


@pytest.mark.parametrize(("k", "shape"), [(3, 0.34), (2, 0.6), (0.5, 8), (1, 1), (3, 0.3), (0.5, 2)])
def test_gamma_weibull_mean_is_finite_only_when_the_shapes_multiply_to_over_one(k, shape):
    mean = special.beta(1 / shape, k - 1 / shape) / shape if k * shape > 1 else np.inf
    assert burnin.Population(life=weibull(shape, 1), frailty=gamma(k, 1)).mean_residual_life() == close(mean)


@pytest.mark.parametrize("sigma", [1e-3, 0.5, 4, 20])
def test_lognormal_frailty_has_the_mean_life_of_its_moments(sigma):
    population = burnin.Population(life=weibull(2, 50), frailty=burnin.Lognormal(mu=1, sigma=sigma))
    assert population.mean_residual_life() == close(50 * special.gamma(1.5) * np.exp(-1 / 2 + sigma**2 / 8))


@pytest.mark.parametrize(
    ("acts", "written"),
    [
        ("hazard", {"hazard": "z*(1 + min(t, 2))"}),
        ("additive", {"hazard": "1 + min(t, 2) + z"}),
        ("time", {"hazard": "z*(1 + min(z*t, 2))"}),
        ("time", {"cumulative_hazard": "z*t + where(z*t < 2, (z*t)^2/2, 2*z*t - 2)"}),
    ],
)
def test_a_formula_in_z_equals_the_built_in_action(acts, written):
    frailty, t = stats.lognorm(0.6), [0, 0.5, 3]
    built_in = burnin.Population(life={"hazard": "1 + min(t, 2)"}, frailty=frailty, frailty_acts=acts)
    spelt = burnin.Population(life=written, frailty=frailty)
    for method in ("survival", "hazard", "mean_frailty"):
        assert getattr(spelt, method)(t) == close(getattr(built_in, method)(t), 1e-7)
    assert spelt.mean_residual_life(0.5) == close(built_in.mean_residual_life(0.5), 1e-7)


POPULATIONS = {
    "mixture": two_kinds(weibull(3, 4), weibull(0.6, 0.2), 0.3),
    "frailty": burnin.Population(life=weibull(2, 2), frailty=gamma(3, 2), weak_above=2),
    "time frailty": burnin.Population(life=burnin.Gompertz(a=0.1, b=1), frailty=gamma(4, 4), frailty_acts="time"),
}
every_population = pytest.mark.parametrize("population", POPULATIONS.values(), ids=POPULATIONS)


@every_population
def test_residual_life_and_hazard_obey_their_differential_equation(population):
    expected = population.hazard(1) * population.mean_residual_life(1) - 1
    assert slope(population.mean_residual_life, 1, step=0.01) == close(expected, 1e-6)


@every_population
def test_survivors_are_a_population_again(population):
    later = population.survivors(0.4).survivors(0.7)
    assert later.survival(2) == close(population.survival(3.1) / population.survival(1.1))
    assert later.composition(2) == close(population.composition(3.1))
    assert later.survival(later.quantile(0.3)) == close(0.7)


@every_population
def test_drawing_kind_then_life_agrees_with_the_integrals(population):
    lives = population.sample(5000, rng=2)
    assert stats.kstest(lives, population.failure_probability).pvalue > 0.01
    assert np.array_equal(lives, population.sample(5000, rng=2))


def test_fifty_ppm_of_defectives_at_a_fit_of_one():
    population = two_kinds(exponential(1e-9), weibull(0.5, 100), 50e-6)
    failed = (1 - 50e-6) * -np.expm1(-1e-13) + 50e-6 * -np.expm1(-1e-3)
    assert population.failure_probability(1e-4) == close(failed, 1e-12)
    assert population.weak_fraction(1e6) == close(50e-6 * np.exp(-100 + 1e-3) / (1 - 50e-6), 1e-12)


def test_a_limited_failure_population_never_reaches_its_median():
    population = two_kinds(burnin.Never(), exponential(1), 0.01)
    assert population.quantile([0.005, 0.5]) == close([np.log(2), np.inf])
    assert np.isinf(population.sample(10_000, rng=0)).mean() == pytest.approx(0.99, abs=0.004)


def test_a_component_of_no_weight_does_not_count():
    population = two_kinds(exponential(2), weibull(0.5, 1), 0)
    assert (population.hazard(0), population.mean_residual_life()) == (2, 0.5)


@pytest.mark.parametrize(
    ("population", "name"),
    [
        (board(), "bathtub"),
        (burnin.Population(life=exponential(1e-9)), "constant"),
        (burnin.Population(life=burnin.Never()), "constant"),
        (burnin.Population(life=weibull(1.01, 1e9)), "increasing"),
        (burnin.Population(life=gamma(3, 1)), "increasing"),
        (two_kinds(exponential(0.1), exponential(9), 0.5), "decreasing"),
        (two_kinds(burnin.Never(), weibull(2, 5), 0.01), "upside-down bathtub"),
        (two_kinds(weibull(3, 1e5), weibull(2, 10), 1e-4), "modified bathtub"),
        (two_kinds(weibull(0.5, 1e4), burnin.Normal(mean=300, sd=3), 0.01), "roller-coaster"),
        (burnin.Population(life=burnin.Gompertz(a=0.1, b=0.5), frailty=gamma(2, 0.2)), "constant"),
    ],
)
def test_shape_names(population, name):
    assert population.hazard_shape().name == name


@given(st.floats(0.02, 0.98), st.floats(0.01, 1.5))
def test_parallel_linear_hazards_have_the_shape_that_theory_gives(strong, rise):
    shape = two_kinds({"hazard": f"1 + {rise}*t"}, {"hazard": f"3 + {rise}*t"}, 1 - strong).hazard_shape()
    if min(abs(4 * strong * (1 - strong) - rise), abs(rise - 1)) > 0.01:
        falls_later = strong < 0.5 and rise < 1
        expected = (
            "bathtub" if 4 * strong * (1 - strong) > rise else "modified bathtub" if falls_later else "increasing"
        )
        assert shape.name == expected


def test_jumps_are_phases_of_no_length():
    shape = burnin.Population(life={"hazard": "where(t < 1, 3, where(t < 4, 1, 2))"}).hazard_shape()
    assert (shape.name, shape.trends) == ("bathtub", ("constant", "falling", "constant", "rising", "constant"))
    assert shape.change_points == close((1, 1, 4, 4))


def test_a_narrow_band_of_bad_frailties_is_not_missed():
    population = burnin.Population(life={"hazard": "where(2 < z < 2.2, 0.01, 0)"}, frailty=exponential(1))
    assert population.failure_probability(100) == close((np.exp(-2) - np.exp(-2.2)) * -np.expm1(-1))


def test_a_frailty_with_any_density_at_zero_has_an_infinite_mean_life():
    assert burnin.Population(life=exponential(1), frailty=burnin.Normal(mean=1, sd=0.1)).mean_residual_life() == np.inf


def test_survivors_whose_frailty_is_hundreds_of_decades_down():
    population = burnin.Population(life=exponential(1), frailty=gamma(3, 3))
    assert population.cumulative_hazard([1e100, 1e200]) == close(3 * np.log1p(np.array([1e100, 1e200]) / 3))
    assert population.survival(1e280) == 0
