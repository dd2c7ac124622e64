"""Every life conforms, matches closed forms far into both tails, and refuses what it cannot model."""

import subprocess
import sys

import mpmath
import numpy as np
import pytest
from scipy import special, stats

import burnin
from burnin import shocks
from burnin.errors import AccuracyWarning
from tests.conformance import assert_conforms
from tests.support import ROOT, close, exponential, gamma, plan, weibull

LOGNORMAL = {"family": "lognormal", "mu": 0, "sigma": 0.5}
UNIFORM = {"family": "uniform", "low": 1, "high": 2}
BARRIER = {"damage_rate": 1, "repair": exponential(1), "demand_rate": 0.25}
EXAMPLES = {
    "kill-kernel": {"rate": "exp(-t/100)/20", "kill_probability": "0.2*(u >= 10) + 0.3*(1 - exp(-u/5))"},
    "delayed-faults": {"rate": "0.01*t**-0.5", "delay": LOGNORMAL},
    "overstress": {"rate": "1 + t", "magnitude": exponential(1), "strength": 5},
    "shock-count": {"rate": 2, "shock_survival": "0.9**n", "clustered": True},
    "cumulative-damage": {"rate": 3, "damage": gamma(2, 2), "limit": 5, "drift": 1},
    "gap-renewal": {"gap": weibull(0.5, 1), "kill_probability": 1e-6},
    "two-state": {"onset_rate": 1e-3, "recovery_rate": 1e3, "vulnerable_hazard": 1},
    "protection": {**BARRIER, "factor": 0.7},
    "path-wear": {"path": "t**2", "effect": UNIFORM, "limit": 10, "effect_acts": "additive"},
    "wiener-wear": {"drift": 1, "volatility": 0.01, "limit": 100},
    "gamma-wear": {"shape": "t**1.5", "scale": 0.1, "limit": LOGNORMAL},
    "inverse-gamma": {"shape": 0.5, "scale": 4},
    "birnbaum-saunders": {"shape": 0.5, "scale": 1e5},
}


@pytest.mark.parametrize("family", shocks.FAMILIES)
def test_each_family_conforms_as_a_study_file_names_it(family):
    life = burnin.Population(life={"family": family, **EXAMPLES[family]}).life
    assert_conforms(life, 1e-7)
    assert not np.isnan([life.hazard([0, 1e-300, 1e300]), life.cumulative_hazard([0, 1e-300, 1e300])]).any()


def assert_same(life, other, t, rel=1e-8):
    assert life.hazard(t) == close(other.hazard(t), rel)
    assert life.cumulative_hazard(t) == close(other.cumulative_hazard(t), rel)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_kernel_is_exact_at_ppm_level_in_any_time_unit(unit):
    life = shocks.KillKernel(rate=1e-6 / unit, kill_probability=f"1 - exp(-u/{unit})")
    t = np.geomspace(1e-4, 1e12, 17)
    assert life.hazard(t * unit) * unit == close(-1e-6 * np.expm1(-t))
    assert life.cumulative_hazard(t * unit) == close(1e-6 * (t + np.expm1(-t)))


def test_a_narrow_burst_of_delayed_failures_is_found():
    life = shocks.DelayedFaults(rate="exp(-t)", delay={"family": "normal", "mean": 1000, "sd": 1})
    t = np.array([994.0, 1000, 1010, 1e9])
    assert life.cumulative_hazard(t) == close(stats.exponnorm(1, loc=1000).cdf(t))


def test_a_burst_that_the_table_misses_is_reported():
    with pytest.warns(AccuracyWarning):
        shocks.KillKernel(rate="exp(-t)", kill_probability="1/(1 + exp(min(1e5 - u, 700)))").survival(1)


def test_a_fixed_number_of_shocks_gives_a_gamma_life():
    life = shocks.ShockCount(rate=2, shock_survival="n <= 5")
    assert_same(life, burnin.Gamma(shape=6, scale=0.5), np.geomspace(1e-3, 400, 12))


def test_many_small_damages_match_the_noncentral_chi_square():
    life = shocks.CumulativeDamage(rate=1, damage=exponential(1), limit=2000)
    t = np.array([1700.0, 2000, 2400])
    assert life.failure_probability(t) == close(stats.ncx2.cdf(2 * t, 2, 4000))


def test_gamma_wear_in_both_tails():
    life = shocks.GammaWear(shape="t", scale=1, limit=400)
    for t in (280, 400, 490, 3000):
        with mpmath.workdps(50):

            def spent(v):
                return -mpmath.log(mpmath.gammainc(v, 0, 400, regularized=True))

            assert life.cumulative_hazard(t) == close(float(spent(t)))
            assert life.hazard(t) == close(float(mpmath.diff(spent, t)))


def test_gamma_wear_against_an_exponential_limit_has_a_constant_hazard():
    life = shocks.GammaWear(shape="t", scale=1, limit=exponential(1e-6))
    assert_same(life, burnin.Exponential(rate=np.log1p(1e-6)), np.geomspace(1e-6, 1e9, 16))


def test_the_renewal_equation_matches_the_markov_chain():
    t = np.geomspace(1e-5, 1e12, 18)
    erlang = shocks.GapRenewal(gap=gamma(2, 2), kill_probability=1e-9)
    assert_same(erlang, shocks.TwoState(onset_rate=2, recovery_rate=2 - 2e-9, vulnerable_hazard=2e-9), t)
    recovering = shocks.GapRenewal(gap=exponential(1), kill_probability=0.1, recovery=exponential(4))
    assert_same(recovering, shocks.TwoState(onset_rate=0.9, recovery_rate=4, safe_hazard=0.1, vulnerable_hazard=1), t)


def test_gaps_with_an_infinite_density():
    k, t = np.arange(1, 400)[:, None], np.geomspace(1e-9, 30, 9)
    failed = (0.2 * 0.8 ** (k - 1) * special.gammainc(0.3 * k, t)).sum(axis=0)
    assert shocks.GapRenewal(gap=gamma(0.3, 1), kill_probability=0.2).failure_probability(t) == close(failed)


def test_two_states_at_a_double_root():
    life = shocks.TwoState(onset_rate=2, vulnerable_hazard=2)
    assert_same(life, burnin.Gamma(shape=2, scale=0.5), np.geomspace(1e-9, 1e6, 16))


def test_named_families_match_scipy():
    t = np.geomspace(0.2, 60, 9)
    for life, law in (
        (shocks.InverseGamma(shape=3, scale=4), stats.invgamma(3, scale=4)),
        (shocks.BirnbaumSaunders(shape=0.7, scale=2), stats.fatiguelife(0.7, scale=2)),
    ):
        assert life.density(t) == close(law.pdf(t))
        assert life.failure_probability(t) == close(law.cdf(t))


@pytest.mark.parametrize(("limit", "share"), [(3, np.exp(-3)), (exponential(0.5), 1 / 3)])
def test_any_burn_in_removes_the_units_that_start_beyond_their_limit(limit, share):
    life = shocks.PathWear(path="t", effect=exponential(1), limit=limit, effect_acts="additive")
    found = plan(burnin.Population(life=life), {"duration": 1e-12}, mission=burnin.Mission(duration=1))
    assert found.measures["screen_yield"] == close(1 - share)


def test_the_protection_bound_is_below_the_exact_life():
    for keys in ({"factor": 0.5}, {"damage": 0.1}):
        exact, bound = (shocks.Protection(**BARRIER, **keys, method=method) for method in ("exact", "bound"))
        assert np.all(bound.survival([0.5, 5, 50]) < exact.survival([0.5, 5, 50]))


@pytest.mark.parametrize(
    ("family", "keys", "message"),
    [
        ("kill-kernel", {"rate": 0}, "rate: nothing ever arrives"),
        ("kill-kernel", {"rate": "1 - t"}, "rate: .* comes to -"),
        ("kill-kernel", {"rate": "1/t"}, "rate: .*no finite integral"),
        ("kill-kernel", {"kill_probability": "0.1*t"}, "kill_probability: .* from 0 to 1"),
        ("kill-kernel", {"kill_probability": "exp(-u)"}, "falls as u grows"),
        ("kill-kernel", {"kill_probability": "u > t"}, "delayed-faults"),
        ("kill-kernel", {"kill_probability": "s > 1"}, "Give both, or neither"),
        ("delayed-faults", {"delay": {"family": "never"}}, "delay: the density does not add up"),
        ("overstress", {"strength": "z"}, "there is no frailty"),
        ("shock-count", {"shock_survival": "n/3"}, "at n = 4"),
        ("shock-count", {"shock_survival": "n <= 1e7"}, "shock_survival: .*too many"),
        ("cumulative-damage", {"limit": 1e7}, "limit: .*too many"),
        ("cumulative-damage", {"damage": LOGNORMAL}, "damage: .*no closed form"),
        ("cumulative-damage", {"limit": LOGNORMAL}, "drift: .*fixed limit"),
        ("gap-renewal", {"kill_probability": 0}, "no shock can kill"),
        ("protection", {"damage": 0.1}, "Give one of"),
        ("protection", {"repair": 2}, 'method = "bound"'),
        ("path-wear", {"path": "1 + t"}, "path: .*no growth curve"),
        ("path-wear", {"limit": 1}, "limit: every unit starts"),
        ("wiener-wear", {"drift": -1}, "drift: -1 is out of range"),
        ("gamma-wear", {"shape": 2}, "shape: wear grows with time"),
    ],
)
def test_refusals(family, keys, message):
    with pytest.raises(burnin.InputError, match=message):
        burnin.Population(life={"family": family, **EXAMPLES[family], **keys})


def test_a_barrier_cannot_lose_more_than_it_has():
    with pytest.raises(burnin.InputError, match="more than the capacity"):
        shocks.Protection(**BARRIER, damage=3)


def test_every_public_name_and_family_is_in_the_manual():
    manual = "".join(
        (ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("shock-lives.md", "degradation.md")
    )
    assert [name for name in (*shocks.__all__, *shocks.FAMILIES) if f"`{name}" not in manual] == []


def test_an_ordinary_life_does_not_load_the_package():
    code = "import sys, burnin; burnin.Population(life={'family': 'never'}); sys.exit('burnin.shocks' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_gamma_wear_against_a_limit_with_corners():
    life = shocks.GammaWear(shape="t", scale=1e-3, limit=UNIFORM)
    assert life.mean_residual_life() == close(1500.5)


def test_a_spell_of_shocks_that_fades_in_and_out_is_counted():
    life = shocks.DelayedFaults(rate="(t < 0.5) + max(0, (t - 1)*(1.5 - t))**2", delay=exponential(1e-3))
    assert life.cumulative_hazard(1e6) == close(0.5 + 0.5**5 / 30)
