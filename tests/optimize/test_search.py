import numpy as np
import pytest

from burnin import Choices, Range
from burnin.optimize.axis import Axis
from burnin.optimize.search import solve
from tests.support import close


def best(objective, *constraints, **decisions):
    def problem(values):
        return objective(**values), [each(**values) for each in constraints]

    solution = solve(problem, {name: Axis(decision) for name, decision in decisions.items()})
    return [np.inf if name in solution.endless else value for name, value in solution.values.items()]


TEN = Range(min=0, max=10)
ENDLESS = Range(min=0, max=np.inf)


@pytest.mark.parametrize(
    ("objective", "decision", "expected"),
    [
        (lambda x: 1 + 1e-6 * (x - np.pi) ** 2, TEN, np.pi),
        (lambda x: np.log(x / 3e-9) ** 2 + 1, TEN, 3e-9),
        (lambda x: np.minimum(1 + (x - 2) ** 2, 0.999 + 30 * (x - 7.3) ** 2), TEN, 7.3),
        (lambda x: 1 + np.abs(x - np.e), TEN, np.e),
        (lambda x: np.where(x < 4.2, 9, x), TEN, 4.2),
        (lambda x: 1 + (x - 9.9995) ** 2, TEN, 9.9995),
        (lambda x: 1 + np.maximum(3 - x, 0), ENDLESS, 3),
        (lambda x: 1 + 0 * x, Range(min=2, max=5), 2),
        (lambda x: 1 + np.exp(-50 * x), TEN, 10),
        (lambda x: 1 + np.exp(-x), ENDLESS, np.inf),
        (lambda x: -x, ENDLESS, np.inf),
        (lambda x: x / 1e7 + 1e7 / x, ENDLESS, 1e7),
        (lambda x: np.sqrt(5 - x), TEN, 5),
        (lambda x: (x - 123456.4) ** 2, Range(min=0, max=1e7, step=1), 123456),
        (lambda x: -x, Range(min=1, max=20, step=8), 17),
        (lambda x: np.abs(x - 5), Choices(choices=[1, 4, 6, 30]), 4),
        (lambda x: -x, Range(min=3, max=3), 3),
    ],
)
def test_one_decision(objective, decision, expected):
    assert best(objective, x=decision) == close([expected], 1e-7)


def test_a_feasible_window_between_grid_points_is_found_and_respected():
    [x] = best(lambda x: x, lambda x: 1e-4 - np.abs(x - 6.01), x=TEN)
    assert x == close(6.0099, 1e-9)
    assert abs(x - 6.01) <= 1e-4


def test_an_impossible_constraint_gives_the_closest_attempt():
    assert best(lambda x: x, lambda x: -1 - (x - 4) ** 2, x=TEN) == close([4], 1e-6)


@pytest.mark.parametrize(
    ("objective", "constraints", "expected"),
    [
        (lambda x, y: 1 + (1 - x) ** 2 + 100 * (y - x**2) ** 2, [], [1, 1]),
        (lambda x, y: x + 4 * y, [lambda x, y: x * y - 4], [4, 1]),
        (lambda x, y: x + 4 * y, [lambda x, y: np.where(x * y >= 4, 1.0, -1.0)], [4, 1]),
        (lambda x, y: x + 4 * y + 50 * np.abs(x * y - 4), [], [4, 1]),
        (lambda x, y: -x - y, [lambda x, y: 6 - x - 2 * y, lambda x, y: 6 - 2 * x - y], [2, 2]),
        (lambda x, y: np.minimum(1 + (x - 1) ** 2 + (y - 1) ** 2, 0.99 + 5 * np.hypot(x - 8, y - 6) ** 2), [], [8, 6]),
        (lambda x, y: 1 + x * (1 + y), [], [0, 0]),
        (lambda x, y: x, [lambda x, y: x * y - 5], [0.5, 10]),
    ],
)
def test_two_continuous_decisions(objective, constraints, expected):
    assert best(objective, *constraints, x=TEN, y=TEN) == close(expected, 1e-4)


def test_whole_and_continuous_decisions_under_a_constraint():
    counts = np.arange(1, 401)
    expected = counts[np.argmin(0.013 * counts + 200 / counts)]
    found = best(lambda n, x: 0.013 * n + x, lambda n, x: n * x - 200, n=Range(min=1, max=400, step=1), x=TEN)
    assert found == close([expected, 200 / expected])


def test_four_decisions_of_every_kind():
    def objective(a, b, c, d):
        return 1 + (a - b / 2) ** 2 + (b - c) ** 2 + (c - 6.2) ** 2 + 1 / (1 + d)

    found = best(objective, a=TEN, b=Range(min=0, max=9, step=1), c=Choices(choices=[2, 6, 9]), d=ENDLESS)
    assert found == close([3, 6, 6, np.inf], 1e-6)
