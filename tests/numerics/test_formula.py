import math

import mpmath
import numpy as np
import pytest

from burnin import InputError
from burnin.numerics import expression
from burnin.numerics.formula import Formula, formula
from tests.support import close


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2^t^2 + 1", 513),
        ("-t^2", -9),
        ("2*t^-1", 2 / 3),
        ("min(5, t, 4) + max(t, 7)", 10),
        ("(1 < t <= 3) + (t > 1) + (t != 3)", 2),
        ("where(t > 5, log(-1), abs(1 - t))", 2),
        ("pi *\n sqrt(t + 1)", 2 * math.pi),
        ("1 - exp(-1e-20*t)", 3e-20),
        ("log(1 + 1e-20*t)", 3e-20),
    ],
)
def test_value_at_three(text, expected):
    assert formula(text)(t=3.0) == close(expected, 1e-15)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').getcwd()",
        "t[0]",
        "(lambda: 1)()",
        "t if t else 1",
        "'a'",
        "exp(x=1)",
        "exp(1, 2)",
        "sin(t)",
        "2t",
        "t # note",
        "t % 2",
        "True",
        "",
        "-" * 500 + "t",
        "(" * 1000 + "t" + ")" * 1000,
        "t+" * 3000 + "t",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        formula(text)


@pytest.mark.parametrize(
    "text", ["t**t", "sqrt(t)/(1 + t)", "log1p(t)*expm1(-t)", "abs(1 - t**3)", "max(t, t**2) - min(t, 9)", "2**log(t)"]
)
def test_derivative_matches_mpmath(text):
    exact = mpmath.diff(lambda t: eval(text, vars(mpmath) | {"t": t}), 1.7)
    assert Formula(expression.derivative(formula(text).tree, "t"))(t=1.7) == close(float(exact), 1e-12)


def test_logarithm_outlives_underflow():
    log = Formula(expression.logarithm(formula("0.9*exp(-t) + 0.1*exp(-2*t)").tree))
    assert log(t=5000.0) == close(math.log(0.9) - 5000, 1e-14)


def test_kinks_include_a_narrow_window_and_move_with_other_variables():
    assert sorted(formula("where(abs(t - 1000) < 1, 5, 1)").kinks("t")) == close([999, 1000, 1001], 1e-14)
    [moving] = formula("min(z*t, 2)").kinks("t", z=np.array([0.5, 4.0, 0.0]))
    assert moving == close([4, 0.5, np.inf], 1e-14)
