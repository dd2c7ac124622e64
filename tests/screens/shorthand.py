"""Screens and stresses that several test files use."""

from tests.support import exponential

MISSION = {"duration": 2, "failure_cost": 100}
FIELD = {"rate": 1.5, "magnitude": exponential(2)}


def uniform(low, high):
    return {"family": "uniform", "low": low, "high": high}


def shock(severity, **keys):
    return {"kind": "shock", "severity": severity, **keys}


def ess(severity, induces, **keys):
    return {"kind": "ess", "severity": severity, "induces": induces, **keys}


def cycling(cycles=4, range_k=125, rate_k_per_min=10, **keys):
    return {
        "kind": "temperature-cycling",
        "cycles": cycles,
        "range_k": range_k,
        "rate_k_per_min": rate_k_per_min,
        **keys,
    }


def vibration(minutes=10, level_grms=6, **keys):
    return {"kind": "random-vibration", "minutes": minutes, "level_grms": level_grms, **keys}


def among(found, expected):
    """The entries of `found` that `expected` has."""
    return {key: found[key] for key in expected}
