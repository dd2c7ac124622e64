import re
import subprocess
import sys

import numpy as np
import pytest

import burnin
from burnin import theory
from tests.support import ROOT, board, close, exponential, gamma, two_kinds, weibull

GOMPERTZ = {"family": "gompertz", "a": 0.1, "b": 0.5}
IMPLIED_ORDERS = {
    "likelihood-ratio": ["hazard-rate", "reversed-hazard"],
    "hazard-rate": ["usual", "mean-residual-life"],
    "reversed-hazard": ["usual", "mean-inactivity-time"],
    "usual": ["increasing-convex"],
    "mean-residual-life": ["increasing-convex"],
}


def uniform(low, high):
    return {"family": "uniform", "low": low, "high": high}


def frail(life, frailty, acts="hazard"):
    return burnin.Population(life=life, frailty=frailty, frailty_acts=acts)


@pytest.mark.parametrize("seed", range(4))
def test_stronger_orders_and_classes_imply_the_weaker(seed):
    rng = np.random.default_rng(seed)
    shapes, share = rng.uniform(*[(0.5, 1), (1, 3)][seed % 2], 2), rng.uniform(0.05, 0.5)
    x, y = (two_kinds(weibull(shapes[0], s), weibull(shapes[1], s / 2), share) for s in (1, rng.uniform(1.1, 4)))
    assert theory.check_order(x, y)
    assert not theory.check_order(y, x)
    for stronger, weaker in IMPLIED_ORDERS.items():
        assert not theory.check_order(x, y, stronger) or all(theory.check_order(x, y, each) for each in weaker)
    for chain in ("IFR IFRA NBU NBUE", "IFR DMRL NBUE", "DFR DFRA NWU NWUE", "DFR IMRL NWUE"):
        verdicts = [bool(theory.check_ageing(x, name)) for name in chain.split()]
        assert verdicts == sorted(verdicts)
    assert bool(theory.check_ageing(x, "DFR")) == (seed % 2 == 0)


@pytest.mark.parametrize("unit", [1e-7, 1, 1e9])
def test_where_two_weibulls_cross(unit):
    def fails(order):
        [(low, high)] = theory.check_order(weibull(2, unit), weibull(0.5, unit), order).fails
        return low, high / unit

    assert fails("usual") == close((0, 1), 1e-6)
    assert fails("hazard-rate") == close((0, 0.25 ** (2 / 3)), 1e-6)
    assert fails("likelihood-ratio") == close((0, 1), 1e-6)


def test_bounded_lives_and_narrow_windows():
    assert all(theory.check_order(uniform(0, 1), uniform(0.5, 2), order) for order in IMPLIED_ORDERS)
    assert theory.check_order(uniform(0, 1), uniform(0.5, 2), "mean-inactivity-time")
    assert theory.check_order(uniform(1, 2), uniform(0, 3), "convex")
    assert theory.check_order(exponential(2), exponential(1), "convex").fails == ((0, 0),)
    spike = {"hazard": "where(abs(t - 3) < 0.001, 5, 0.5)"}
    [window] = theory.check_order(exponential(1), spike, "hazard-rate").fails
    assert window == close((2.999, 3.001))
    assert str(theory.check_ageing(spike, "IFR")) == "fails at 3.001"


def test_a_bathtub_fails_each_class_until_its_own_turn():
    population = board()
    [(_, bottom)], [(_, best)], [(_, even)] = (
        theory.check_ageing(population, c).fails for c in ("IFR", "DMRL", "NBUE")
    )
    assert theory.ageing_rate(population, bottom) * bottom == pytest.approx(0, abs=1e-5)
    assert population.hazard(best) * population.mean_residual_life(best) == close(1, 1e-5)
    assert population.mean_residual_life(even) == close(population.mean_residual_life(), 1e-7)


def test_relative_ageing():
    assert theory.relative_ageing(weibull(3, 100), weibull(2, 1)).name == "increasing"
    found = [
        theory.relative_ageing(exponential(1), exponential(2), by).name for by in ("hazard-rate", "reversed-hazard")
    ]
    assert found == ["constant", "increasing"]
    assert theory.relative_ageing(exponential(1), exponential(2), "mean-inactivity-time").name == "bathtub"


def test_ageing_rates():
    assert theory.ageing_rate(weibull(2, 5), [0, 1e-9, 1, 1e3]) == close([np.inf, 1e9, 1, 1e-3])
    assert theory.ageing_rate({"family": "gompertz", "a": 1e-9, "b": 1e-4}, [0, 1, 1e6]) == close([1e-4] * 3)
    assert theory.ageing_rate({"hazard": "1 + abs(t - 2)"}, [1.999, 2]) == close([-1 / 1.001, 1])
    ppm = two_kinds(exponential(1e-9), exponential(1), 1e-6)
    assert theory.ageing_rate(ppm, [0, 5]) == close(-ppm.hazard_variance([0, 5]) / ppm.hazard([0, 5]))


def test_early_failures_were_recent():
    assert theory.mean_inactivity_time(weibull(3, 1e6), 1) == close(1 / 4)
    assert theory.reversed_hazard(weibull(3, 1e6), 1) == close(3)


@pytest.mark.parametrize(
    ("life", "other", "limit"),
    [
        (two_kinds(exponential(1e-9), exponential(1), 0.999), None, 1e-9),
        (weibull(1.0001, 5), None, np.inf),
        ({"family": "lognormal", "mu": 0, "sigma": 1}, None, 0),
        (gamma(3, 2), None, 2),
        (frail(GOMPERTZ, gamma(2, 2)), None, 1),
        (frail(weibull(3, 1), gamma(2, 2)), None, 0),
        (frail(weibull(3, 1), gamma(2, 2)), {"hazard": "3/(1 + t)"}, 2),
        (frail(GOMPERTZ, gamma(2, 2), "time"), {"hazard": "1/(1 + t)"}, 2),
        (frail({"hazard": "1.5/(1 + t)"}, gamma(3, 1), "time"), {"hazard": "1/(1 + t)"}, 1.5),
        (frail(weibull(2, 1), uniform(0.5, 2)), weibull(2, 1), 0.5),
        (theory.ChangePoint(before=exponential(1), after=exponential(3), at=exponential(0.5)), None, 1.5),
        (two_kinds(theory.Cycles(probability=0.5), theory.Cycles(probability=0.1), 0.4), None, 0.1),
    ],
)
def test_limiting_failure_rates(life, other, limit):
    assert theory.limiting_hazard(life, other) == close(limit, 1e-6)


def test_a_limit_that_is_approached_too_slowly_is_doubted():
    life = theory.ChangePoint(before=exponential(1), after=exponential(1.5), at=exponential(0.5))
    with pytest.warns(burnin.AccuracyWarning):
        assert theory.limiting_hazard(life) == close(1.5, 1e-4)


def test_bounds():
    bounds = theory.hazard_bounds(frail(weibull(2, 1), uniform(0.5, 2)), [1, 3])
    assert np.ravel([bounds.lowest, bounds.unselected, bounds.highest]) == close([1, 3, 2.5, 7.5, 4, 12])
    bounds = theory.hazard_bounds(two_kinds(weibull(2, 1), exponential(1), 0.25), [0.1, 1])
    assert np.ravel([bounds.lowest, bounds.unselected, bounds.highest]) == close([0.2, 1, 0.4, 1.75, 1, 2])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda life: theory.check_order(life, life, "hazard"), 'Did you mean "hazard-rate"'),
        (lambda life: theory.check_ageing(life, "bathtub"), "Use one of: IFR"),
        (lambda life: theory.reversed_hazard(life, [0.5, 2]), "no unit has failed by age 0.5"),
        (lambda life: theory.mean_inactivity_time(life, -1), "every age"),
        (lambda life: theory.ageing_rate(life, 0.5), "stays 0"),
        (lambda life: theory.frailty_variance(life), "no frailty"),
        (lambda life: theory.limiting_hazard(life), "no unit lives beyond 3"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(burnin.InputError, match=words):
        call(uniform(1, 3))


def test_an_ordinary_plan_does_not_load_the_theory():
    code = "import sys, burnin; burnin.plan(burnin.Study(population={'life': {'hazard': 1}})); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT).stdout
    assert "burnin.theory" not in loaded


def test_every_public_name_is_in_the_manual():
    pages = ("mixture-theory", "orders", "discrete-lives", "changing-environments")
    manual = "".join((ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8") for page in pages)
    for name in [*theory.__all__, *theory.FAMILIES]:
        assert re.search(rf"`{name}\b", manual), name
