"""The knapsack against enumeration."""

import itertools
import math

import numpy as np
import pytest

from burnin.optimize.allocation import Knapsack, undominated


def selections(knapsack):
    groups = [np.flatnonzero(knapsack.group == each) for each in np.unique(knapsack.group)]
    return [np.array(items) for items in itertools.product(*groups)]


def least(knapsack):
    fitting = [items for items in selections(knapsack) if (knapsack.used(items) <= knapsack.limits).all()]
    return min((math.fsum(knapsack.cost[items]) for items in fitting), default=math.inf)


@pytest.mark.parametrize("seed", range(20))
def test_limits_hold_to_the_last_bit_in_any_units(seed):
    rng = np.random.default_rng(seed)
    cost = (rng.lognormal(0, 3, 12) + rng.choice([0, -50, 1e4])) * 10.0 ** rng.integers(-12, 12)
    use = rng.lognormal(0, 2, (3, 12)) * (rng.random((3, 12)) < 0.7) * 10.0 ** rng.integers(-12, 12, (3, 1))
    knapsack = Knapsack(np.repeat(np.arange(4), 3), cost, use, np.full(3, np.inf))
    exact = knapsack.used(selections(knapsack)[rng.integers(81)])
    for each in map(knapsack.within, (exact, np.nextafter(exact, 0))):
        found = each.cheapest(0.0, 60)
        assert (found.cost if found else math.inf) == pytest.approx(least(each), rel=1e-10, abs=0)
        assert found is None or (found.gap < 1e-9 and (each.used(found.items) <= each.limits).all())


@pytest.mark.parametrize("seed", range(10))
def test_a_search_that_starts_with_few_items_keeps_a_true_bound(seed, monkeypatch):
    monkeypatch.setattr("burnin.optimize.allocation._CORE", 1)
    rng = np.random.default_rng(seed)
    use = rng.random((3, 45))
    knapsack = Knapsack(np.repeat(np.arange(3), 15), 3 - use.sum(axis=0) + 0.1 * rng.random(45), use, np.full(3, 1.2))
    best, rough = least(knapsack), knapsack.cheapest(0.05, 60)
    assert knapsack.cheapest(0.0, 60).cost == pytest.approx(best, rel=1e-12)
    assert 0.95 * rough.cost <= rough.bound <= best <= rough.cost


def test_with_no_time_a_known_selection_stands():
    knapsack = Knapsack(np.array([0, 0, 1, 1]), np.array([9.0, 1, 4, 1]), np.array([[0.0, 2, 0, 4]]), np.array([5.0]))
    found = knapsack.cheapest(0.0, 1e-9, known=np.array([0, 2]))
    assert found.bound <= 5 <= found.cost <= 13


def test_many_selections_just_over_a_limit():
    """Any six of the twelve overstep by less than the solver can see."""
    use = np.tile([0.0, 1.0], 12)[None]
    knapsack = Knapsack(np.repeat(np.arange(12), 2), 1 - use[0], use, np.array([6 - 1e-12]))
    found = knapsack.cheapest(0.0, 60)
    assert (found.cost, knapsack.used(found.items)) == (7, 5)
    assert found.bound <= 7


@pytest.mark.parametrize(("limit", "price"), [(0, 5), (1, 5), (2, 1), (5, 1), (6, 0), (np.inf, 0)])
def test_a_price_is_the_saving_from_more(limit, price):
    knapsack = Knapsack(
        np.array([0, 0, 1, 1]), np.array([10.0, 0, 4, 0]), np.array([[0.0, 2, 0, 4]]), np.array([limit])
    )
    assert knapsack.prices() == pytest.approx([price])


def test_undominated_keeps_the_front_and_the_first_of_equals():
    cost, use = np.array([3.0, 1, 2, 1, 2]), np.array([[0.0, 5, 5, 5, 4], [9, 1, 1, 1, 2]])
    assert list(undominated(cost, use)) == [1, 4, 0]
