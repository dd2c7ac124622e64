"""Shorthand for building studies, and the few numerical tools that tests check against."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize

import burnin

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared data sets and studies are absent")


def weibull(shape, scale):
    return {"family": "weibull", "shape": shape, "scale": scale}


def exponential(rate):
    return {"family": "exponential", "rate": rate}


def gamma(shape, rate):
    return {"family": "gamma", "shape": shape, "scale": 1 / rate}


def between(low, high, **keys):
    return {"min": low, "max": high, **keys}


def two_kinds(strong, weak, weak_share, strong_keys=(), weak_keys=()):
    return burnin.Population(
        component=[
            {"name": "strong", "life": strong, **dict(strong_keys)},
            {"name": "weak", "weak": True, "weight": weak_share, "life": weak, **dict(weak_keys)},
        ]
    )


def board():
    return two_kinds(weibull(2.5, 90000), weibull(0.7, 300), 0.02)


def plan(population, *screens, **tables):
    """Plan a study. A screen is a burn-in unless it says otherwise."""
    screens = [{"kind": "burn-in", **keys} for keys in screens]
    return burnin.plan(burnin.Study(population=population, screen=screens, **tables))


def close(expected, rel=1e-8):
    """A purely relative comparison: pytest's default absolute slack would pass any tiny number."""
    return pytest.approx(expected, rel=rel, abs=0)


def slope(function, x, step=1e-3):
    """The derivative from the right, from the polynomial through seven points."""
    offsets = np.arange(7.0)
    return np.polyfit(offsets, [function(x + step * k) for k in offsets], 6)[-2] / step


def peak(function, low, high):
    """Where a smooth function with one maximum in the range has it."""
    return optimize.brentq(lambda x: function(x * (1 + 1e-5)) - function(x * (1 - 1e-5)), low, high, xtol=1e-13)


def reference_cases(name):
    """Runs a test on each case of a reference file, under the case's id."""
    cases = json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())
    return pytest.mark.parametrize("case", cases, ids=[case["id"] for case in cases])


def assert_matches(case, found):
    def number(value):
        return math.inf if value == "inf" else value

    expected = case["expected"]
    if expected == "infeasible":
        assert found == expected
        return
    if isinstance(expected, dict):
        expected = {key: number(value) for key, value in expected.items()}
        found = {key: found[key] for key in expected}
    assert found == close(number(expected), case["rel_tol"])
