"""What every lifetime must satisfy. Each family's tests call `assert_conforms` on a few examples."""

from itertools import pairwise

import numpy as np
from scipy import integrate, stats

import burnin
from tests.support import between, close, exponential, plan, two_kinds


def assert_conforms(life, rel=1e-6):
    """Hazard, survival, quantiles, mean and sampling agree with each other, and the life goes through a plan."""
    ever = float(life.failure_probability(1e250))
    shares = ever * np.array([1e-6, 0.01, 0.2, 0.5, 0.9, 0.999])
    ages = life.quantile(shares)
    assert life.survival(0) == 1
    assert np.all(np.diff(ages) > 0)
    assert life.failure_probability(ages) == close(shares, rel)
    assert life.density(ages) == close(life.hazard(ages) * life.survival(ages), rel)
    gains = [area(life.hazard, low, high, life.kinks) for low, high in pairwise(ages)]
    assert np.diff(life.cumulative_hazard(ages)) == close(gains, rel)

    first, last = life.survival(ages[[1, -1]]) * life.mean_residual_life(ages[[1, -1]])
    if ever < 1 - 1e-9 or np.isinf(last):
        assert np.isinf(first)
    else:
        assert first == close(area(life.survival, ages[1], ages[-1], life.kinks) + last, rel)

    lives = life.sample(400, rng=1)
    assert stats.binomtest(int(np.isfinite(lives).sum()), len(lives), min(ever, 1.0)).pvalue > 1e-4
    assert stats.kstest(life.failure_probability(lives[np.isfinite(lives)]) / ever, "uniform").pvalue > 1e-4
    assert_plans(life, float(ages[2]), rel)


def assert_plans(life, age, rel=1e-6):
    """As a component beside weak units: the plan's figures are right, and no point of a grid is cheaper."""
    population = two_kinds(life, exponential(30 / age), 0.1)
    oven = {"duration": between(0, age), "cost_per_scrap": 1, "cost_per_time": 1 / age, "billing": "slot"}
    found = plan(population, oven, mission=burnin.Mission(duration=age, failure_cost=50))

    def cost(b):
        passing, lasting = (0.9 * life.survival(t) + 0.1 * np.exp(-30 * t / age) for t in (b, b + age))
        return (b / age + 1 - passing + 50 * (passing - lasting)) / passing

    assert found.objective == close(cost(found.decisions["burn_in.duration"]), rel)
    assert found.objective <= cost(np.linspace(0, age, 30)).min() * (1 + rel)


def area(function, low, high, kinks=()):
    """Gauss-Legendre on many panels in log time, split at the kinks."""
    inside = [float(kink) for kink in kinks if low < kink < high]
    edges = np.log(np.union1d(np.geomspace(low, high, 13), inside))
    return sum(
        integrate.fixed_quad(lambda v: function(np.exp(v)) * np.exp(v), a, b, n=24)[0] for a, b in pairwise(edges)
    )
