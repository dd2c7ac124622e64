"""Worked examples of the usual formulas. Those marked GenBinomApps are printed in that R package's manual."""

import json
import math

import pytest
from scipy import stats

from burnin import demonstrate
from tests.cli.running import run

ARRHENIUS = math.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / 398.15))


@pytest.mark.parametrize(
    ("failures", "confidence", "chi_squared", "fit"),
    [
        (0, 0.6, 1.83258, 51.086),
        (1, 0.6, 4.04463, 112.751),
        (2, 0.6, 6.21076, 173.136),
        (0, 0.9, 4.60517, 128.377),
        (1, 0.9, 7.77944, 216.866),
        (2, 0.9, 10.64464, 296.738),
    ],
)
def test_fit_from_chi_squared(failures, confidence, chi_squared, fit):
    test = {"confidence": confidence, "hours": 1000, "acceleration": ARRHENIUS}
    found = demonstrate(units=231, failures=failures, **test).fit
    assert found == pytest.approx(fit, abs=5e-4)
    assert found * 2 * 231_000 * ARRHENIUS / 1e9 == pytest.approx(chi_squared, abs=5e-6)
    assert demonstrate(units=231, failures=failures + 1, stopped_at_failure=True, **test).fit == pytest.approx(found)
    assert demonstrate(target_fit=fit + 0.01, failures=failures, **test).required_units == 231


def test_fit_as_ppm():
    assert demonstrate(target_fit=50, hours=1000, field_hours=8760).target_ppm == pytest.approx(437.90, abs=5e-3)


@pytest.mark.parametrize(
    ("field_hours", "shape", "burn_in_hours", "ppm"),
    [
        (2000, 1, 0, 203.16),
        (2000, 0.4, 0, 476.90),
        (2000, 0.4, 12, 150.06),
        (8760, 1, 0, 889.52),
        (8760, 0.4, 0, 860.86),
        (8760, 0.4, 12, 453.56),
        (8760, 1, 12, 889.52),
        (48 * ARRHENIUS * math.exp(0.8), 0.4, 0, -1e6 * math.expm1(-8.42631e-4)),
    ],
)
def test_early_life(field_hours, shape, burn_in_hours, ppm):
    test = {"failures": 1, "confidence": 0.6, "hours": 48, "acceleration": ARRHENIUS * math.exp(0.8), "shape": shape}
    test |= {"field_hours": field_hours, "burn_in_hours": burn_in_hours}
    result = demonstrate(units=2400, target_ppm=ppm + 0.01, **test)
    assert result.field_ppm == pytest.approx(ppm, abs=5e-3)
    assert result.fit == pytest.approx(-1e9 * math.log1p(-ppm / 1e6) / field_hours, rel=1e-4)
    assert (result.required_units, result.target_met) == (2400, True)


@pytest.mark.parametrize(
    ("test", "ppm"),
    [
        ({"units": 100_000}, 23.0256),
        ({"units": 100_000, "failures": 1}, 38.8966),
        ({"units": 100_000, "failures": 5, "confidence": 0.95}, 105.1275),  # GenBinomApps
        ({"units": 110_000, "failures": 2, "countermeasures": [0.5, 0.8]}, 33.2087),  # GenBinomApps
        ({"units": 110_000, "failures": 2, "countermeasures": [0, 0]}, 48.3840),
        ({"units": 110_000, "failures": 2, "countermeasures": [1, 1]}, 20.9324),
        ({"units": 100_000, "area_ratio": 2.5}, 57.5630),
        ({"units": 3, "failures": 3}, 1e6),
    ],
)
def test_clopper_pearson(test, ppm):
    assert demonstrate(**test).ppm == pytest.approx(ppm, abs=5e-5)


@pytest.mark.parametrize(("units", "failures"), [(1, 0), (10, 9), (500, 17), (10**12, 3)])
def test_the_bound_is_scipys_beta_quantile(units, failures):
    expected = 1e6 * stats.beta.ppf(0.99, failures + 1, units - failures)
    assert demonstrate(units=units, failures=failures, confidence=0.99).ppm == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("target", "test", "units"),
    [
        *((25, {"failures": r}, n) for r, n in enumerate([92_103, 155_588, 212_892, 267_230])),
        (200, {"failures": 8}, 64_972),  # GenBinomApps
        (10, {"failures": 2, "countermeasures": [0.5, 0.8]}, 365_299),  # GenBinomApps
        (25, {"area_ratio": 2.5}, 230_256),
    ],
)
def test_sample_size(target, test, units):
    assert demonstrate(target_ppm=target, **test).required_units == units
    short, enough = (demonstrate(units=each, target_ppm=target, **test) for each in (units - 1, units))
    assert (short.target_met, enough.target_met) == (False, True)
    assert short.ppm > target >= enough.ppm


def test_the_command_leads_with_the_verdict():
    arguments = ["demonstrate", "--units", "1.1e5", "--failures", 2, "--countermeasures", "0.5,0.8", "--target-ppm", 10]
    assert run(*arguments)[1].splitlines()[:2] == [
        "10 ppm is not shown at 90% confidence. It takes 365,299 units with no more than 2 failures: 255,299 more.",
        "At most 33.21 ppm fail such a test, at 90% confidence.",
    ]
    expected = demonstrate(units=110_000, failures=2, countermeasures=[0.5, 0.8], target_ppm=10).to_dict()
    assert json.loads(run(*arguments, "--json")[1]) == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Give --units for a bound"),
        ("--units 10 --failures 11", "--failures: there are more failures than units"),
        ("--units 1.5", "--units: 1.5 is out of range"),
        ("--units 10 --confidence 90", "such as 0.9"),
        ("--units 10 --acceleration 20", "--acceleration: this needs each unit's time on test. Add --hours."),
        ("--units 10 --hours 5 --shape 0.4", "Add --field-hours"),
        ("--units 10 --countermeasures 0.5", "more of them than failures"),
        ("--units 10 --failures 1 --countermeasures half", "not a list of numbers"),
        ("--units 10 --failures 1 --countermeasures 50", "from 0 to 1"),
        ("--target-ppm 1e-12", "no sample up to"),
        ("--units 10 --hours 1 --field-hours 1e9 --shape 99", "too far apart"),
    ],
)
def test_bad_input(arguments, message):
    status, output, errors = run("demonstrate", *arguments.split())
    assert (status, output) == (2, "")
    assert message in errors
