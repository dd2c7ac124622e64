"""The physical processes, played shock by shock, give the lives that the formulas say."""

import numpy as np
import pytest
from scipy import stats

import burnin
from burnin import shocks
from tests.support import exponential, gamma, plan, weibull

UNITS, SHOCKS = 20_000, 40
SHAPE = (UNITS, SHOCKS)


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def arrivals(rng, pace=1.0):
    """A Poisson process of rate 2 t, times `pace`."""
    return np.sqrt(rng.standard_exponential(SHAPE).cumsum(axis=1) / pace)


def first(times, fatal=True):
    return np.where(fatal, times, np.inf).min(axis=1)


def assert_share(happened, chance):
    assert stats.binomtest(int(happened.sum()), len(happened), float(chance)).pvalue > 1e-4


def assert_lives(lives, life, ages=(0.7, 1.5, 2.5)):
    for age in ages:
        assert_share(lives > age, life.survival(age))


def test_shot_noise_in_the_failure_rate(rng):
    life = shocks.KillKernel(rate="2*t", kill_probability="1 - exp(-s*log1p(u))", magnitude=weibull(2, 1))
    times, sizes, resistance = arrivals(rng), rng.weibull(2, SHAPE), rng.standard_exponential(UNITS)
    for age in (0.7, 1.5, 2.5):
        assert_share((sizes * np.log1p(np.maximum(age - times, 0))).sum(axis=1) < resistance, life.survival(age))


def test_survivors_of_burn_in_keep_their_faults(rng):
    life = shocks.DelayedFaults(rate="2*t", delay=gamma(3, 2), kill_probability="exp(-u/2)")
    delays = rng.gamma(3, 0.5, SHAPE)
    lives = first(arrivals(rng) + delays, rng.exponential(2, SHAPE) > delays)
    assert_lives(lives, life)
    found = plan(burnin.Population(life=life), {"duration": 1.5}, mission=burnin.Mission(duration=1)).measures
    assert_share(lives[lives > 1.5] > 2.5, found["mission_reliability"])
    assert found["mission_reliability"] < 0.8 * life.survival(1)


def test_a_fixed_strength_with_faults(rng):
    faults = shocks.DelayedFaults(rate="2*t", delay=exponential(0.2))
    life = shocks.Overstress(rate="2*t", magnitude=exponential(1), strength="1/z", faults=faults)
    broken = rng.standard_exponential(SHAPE) > 1 / rng.gamma(2, 0.25, (UNITS, 1))
    lives = first(arrivals(rng) + np.where(broken, 0, rng.exponential(5, SHAPE)))
    assert_lives(lives, burnin.Population(life=life, frailty=gamma(2, 4)))


def test_clustered_shocks_that_weaken(rng):
    life = shocks.ShockCount(rate="2*t", kill_probability="0.2*exp(-t)", shock_survival="0.9**n", clustered=True)
    times = arrivals(rng, rng.standard_exponential((UNITS, 1)))
    spared = (1 - 0.2 * np.exp(-times)) * 0.9 ** np.arange(1, SHOCKS + 1)
    assert_lives(first(times, rng.random(SHAPE) > spared), life)


def test_cumulative_damage_with_steady_wear(rng):
    life = shocks.CumulativeDamage(rate="2*t", kill_probability=0.1, damage=gamma(0.5, 1), limit=3, drift=0.8)
    times, damage = arrivals(rng), np.where(rng.random(SHAPE) < 0.1, 99, rng.gamma(0.5, 1, SHAPE))
    for age in (0.7, 1.5, 3.5):
        assert_share((damage * (times <= age)).sum(axis=1) + 0.8 * age < 3, life.survival(age))


def test_renewal_shocks_with_recovery(rng):
    life = shocks.GapRenewal(gap=weibull(1.5, 1), kill_probability="0.3*(1 - exp(-u))", recovery=gamma(2, 5))
    gaps, recoveries = rng.weibull(1.5, SHAPE), rng.gamma(2, 0.2, SHAPE) * (np.arange(SHOCKS) > 0)
    fatal = (gaps < recoveries) | (rng.random(SHAPE) < -0.3 * np.expm1(-gaps))
    assert_lives(first(gaps.cumsum(axis=1), fatal), life, (0.7, 2.5, 8))


@pytest.mark.parametrize("keys", [{"factor": 0.6}, {"damage": 0.1}])
def test_a_barrier_under_repair(rng, keys):
    life = shocks.Protection(damage_rate=1, repair=exponential(0.5), demand_rate=1, coverage=0.9, **keys)
    hits, demands = (rng.standard_exponential((UNITS, 20)).cumsum(axis=1) for _ in range(2))
    mended = hits + rng.exponential(2, hits.shape)
    count = ((hits[:, None] < demands[..., None]) & (demands[..., None] < mended[:, None])).sum(axis=2)
    capacity = 0.6**count if "factor" in keys else 1 - 0.1 * count
    assert_lives(first(demands, rng.random(demands.shape) > 0.9 * capacity), life, (1, 3, 6))


def test_wear_against_a_random_limit(rng):
    limits = 2 * rng.weibull(3, UNITS)
    life = shocks.PathWear(path="t**2", effect=gamma(2, 4), limit=weibull(3, 2), effect_acts="additive")
    assert_lives(np.sqrt(np.maximum(limits - rng.gamma(2, 0.25, UNITS), 0)), life, (1e-9, 0.7, 1.5))
    life, wear = shocks.GammaWear(shape="2*t", scale=0.3, limit=weibull(3, 2)), 0.0
    for age in (1, 2, 3, 4):
        wear = wear + rng.gamma(2, 0.3, UNITS)
        assert_share(wear < limits, life.survival(age))


def test_wiener_wear(rng):
    life, wear, alive = shocks.WienerWear(drift=1, volatility=0.8, limit=2), np.zeros(UNITS), np.ones(UNITS, bool)
    for age in (1, 2, 3):
        start, wear = wear, wear + rng.normal(1, 0.8, UNITS)
        alive &= (wear < 2) & (rng.standard_exponential(UNITS) < 2 * (2 - start) * (2 - wear) / 0.8**2)  # the bridge
        assert_share(alive, life.survival(age))
