"""The components' laboratory rates, from laboratory lives and the causes of field failures; what a cause is worth."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from burnin.environment.arguments import number, numbers
from burnin.errors import InputError
from burnin.numerics.arrays import Array, floats
from burnin.tables.fields import NON_NEGATIVE, POSITIVE


def pooled_rates(failures: Array, time: Array, causes: Array) -> Array:
    """Maximum likelihood from each component's laboratory failures and time, and its field failures, on axis 0.

    Each rate is (failures + causes) / (time + diagnosed / total). Newton's method finds the total as the root of a
    concave function, so from below it cannot overshoot.
    """
    diagnosed, total = causes.sum(axis=0), failures.sum(axis=0) / time.max(axis=0)
    for _ in range(100):
        shares = (failures + causes) / (spans := total * time + diagnosed)
        whole = shares.sum(axis=0)
        total = total + whole * (whole - 1) / (shares * time / spans).sum(axis=0)
        if np.abs(whole - 1).max() < 1e-12:
            break
    return floats((failures + causes) / (time + diagnosed / total))


def rate_covariance(rates: Array, failures: Array, diagnosed: float) -> Array:
    """In large samples."""
    shares = rates / rates.sum()
    information = np.diag(failures + diagnosed * shares) - diagnosed * np.outer(shares, shares)
    return floats(np.linalg.inv(information) * np.outer(rates, rates))


@dataclass(frozen=True)
class Worth:
    """The estimated rates' `covariance`; and the variance of each, and of their sum, over that without causes."""

    covariance: Array
    variance_ratios: Array
    total_variance_ratio: float


def diagnosis_worth(*, rates: ArrayLike, tests: ArrayLike, diagnoses: float) -> Worth:
    """What the causes of `diagnoses` field failures add to `tests` laboratory lives of each component."""
    each = np.ravel(numbers("rates", rates, POSITIVE))
    if len(each) < 2:
        raise InputError("a cause needs components to choose from. Give a rate for each of two or more.", "rates")
    lives = numbers("tests", tests, POSITIVE, len(each))
    covariance, without = rate_covariance(each, lives, number("diagnoses", diagnoses, NON_NEGATIVE)), each**2 / lives
    return Worth(covariance, np.diag(covariance) / without, float(covariance.sum() / without.sum()))


@dataclass(frozen=True)
class Budget:
    """The `tests` of each component and the `diagnoses`, unrounded, and their variance over that of tests alone.

    Diagnosing every system beats diagnosing none if a diagnosis costs less than `break_even_cost`.
    """

    tests: float
    diagnoses: float
    variance_ratio: float
    break_even_cost: float


def diagnosis_budget(
    *, rates: ArrayLike, systems: int, budget: float, test_cost: float, diagnosis_cost: float
) -> Budget:
    """The split of a budget that best estimates the sum of two `rates`, when `systems` have failed in the field."""
    given = {"systems": systems, "budget": budget, "test_cost": test_cost, "diagnosis_cost": diagnosis_cost}
    failed, money, test, diagnosis = (number(name, value, POSITIVE) for name, value in given.items())
    k = float(np.divide(*numbers("rates", rates, POSITIVE, 2)))
    most, price = money / (2 * test), diagnosis / test
    a, b, g = k / (k**2 + 1), 2 * k / (k + 1) ** 2, most / failed
    d = a * ((k - 1) / (k + 1)) ** 2
    x = ((d * (2 * b - price) / (price * a)) ** 0.5 - 1) / b if price < 2 * d else 0.0
    y = min(x / (1 + price * x / 2), 1 / g)
    left, even = 1 - price * y / 2, 4 * g * d / (g + b + ((g + b) ** 2 - 4 * g * d) ** 0.5)
    return Budget(left * most, y * most, (left + a * y) / (left * (left + b * y)), even * test)
