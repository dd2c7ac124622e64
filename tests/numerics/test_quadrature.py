import numpy as np
import pytest
from scipy import special

from burnin import AccuracyWarning
from burnin.numerics.antiderivative import Antiderivative
from burnin.numerics.quadrature import integral, log_integral, span
from burnin.numerics.roots import first_reaching
from tests.support import close


def test_gamma_function_from_singular_to_sharply_peaked():
    shapes = np.array([0.01, 0.5, 3, 400, 1e5])
    found = log_integral(lambda x: (shapes - 1) * np.log(x) - x, span(0, np.inf))
    assert found == close(special.gammaln(shapes), 1e-10)


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
def test_mass_is_found_far_from_the_hint(scale):
    assert integral(lambda x: np.exp(-x / scale), span(0, np.inf)) == close(scale, 1e-11)


def test_slow_tails_are_summed_and_divergent_ones_are_infinite():
    powers = np.array([1.001, 1.5, 1, 0.5])
    assert integral(lambda x: (1 + x) ** -powers, span(0, np.inf)) == close([1000, 2, np.inf, np.inf])
    assert integral(lambda x: -1 / x, span(0, 1)) == -np.inf


def test_a_break_for_each_member_of_the_batch():
    jumps = np.array([1e-6, 0.3, 7, 20])
    found = integral(lambda x: np.where(x < jumps, 5.0, -1.0), span(0, 10, breaks=[jumps]))
    assert found == close(6 * np.minimum(jumps, 10) - 10, 1e-11)


def test_integrals_nest_and_broadcast():
    tops = np.array([[0.0], [1.0], [3.0]])
    powers = np.array([0.5, 2.0])
    found = integral(lambda x: integral(lambda y: y**powers, span(0, x)), span(0, tops))
    assert found == close(tops ** (powers + 2) / ((powers + 1) * (powers + 2)), 1e-11)


def test_noise_gives_a_warning():
    with pytest.warns(AccuracyWarning):
        integral(lambda x: np.sin(1e9 * x) + 2, span(0, 1))


def test_antiderivative_keeps_relative_precision_over_hundreds_of_decades():
    x = np.geomspace(1e-200, 1e100, 61)
    assert Antiderivative(lambda t: t**-0.98 + t)(x) == close(50 * x**0.02 + x**2 / 2, 1e-11)


def test_first_reaching_takes_the_start_of_a_plateau_and_reports_the_unreachable():
    found = first_reaching(lambda x: np.minimum(x, 2.0) ** 3, np.array([0.0, 1e-30, 8.0, 9.0]))
    assert found == close([0, 1e-10, 2, np.inf], 1e-12)


def test_a_bump_between_two_kinks_is_seen():
    total = integral(
        lambda x: (x < 0.5) + np.maximum(0, (x - 1) * (1.5 - x)) ** 2, span(0.0, 3.0, breaks=[0.5, 1, 1.5])
    )
    assert total == close(0.5 + 0.5**5 / 30)
