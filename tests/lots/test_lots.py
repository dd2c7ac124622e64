import itertools
import math
import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import burnin
from burnin.lots import FixedLot, Lot, WeakSurvivors, shortest_burn_in
from tests.support import ROOT, between, close, exponential, gamma, plan, two_kinds

MILLION = 10**6
MAKE_UPS = [{}, {"weak_count": 2}, {"weak_share_sd": 0.15}]


def simple(share=0.02, sound=0.01):
    return two_kinds(exponential(sound), exponential(2), share)


def stressed(**tables):
    """A burn-in and then ESS, with each started kind's chances to ship weak, to ship sound and to be scrapped."""
    units = two_kinds(exponential(0.1), exponential(2), 0.3, {"shock_survival": 0.9}, {"shock_survival": 0.5})
    weak, sound = math.exp(-1) * 0.5, math.exp(-0.05) * 0.9
    found = plan(units, {"duration": 0.5}, {"kind": "ess", "severity": 1, "induces": 0.2}, **tables)
    return found, (weak, 0, 1 - weak), (0.2 * sound, 0.8 * sound, 1 - sound)


def enumerated(size, keys, weak, sound):
    """The chance of each (weak, sound) count that ships, from every way in which each unit can end."""
    starts = stats.binom(size, 0.3).pmf(range(size + 1))
    if "weak_count" in keys:
        starts = np.arange(size + 1) == keys["weak_count"]
    elif keys:
        spread = 0.21 / keys["weak_share_sd"] ** 2 - 1
        starts = stats.betabinom(size, 0.3 * spread, 0.7 * spread).pmf(range(size + 1))
    table = np.zeros((size + 1, size + 1))
    for count, ends in itertools.product(range(size + 1), itertools.product(range(3), repeat=size)):
        chance = math.prod((weak if i < count else sound)[end] for i, end in enumerate(ends))
        table[ends.count(0), ends.count(1)] += starts[count] * chance
    return table


@pytest.mark.parametrize("keys", MAKE_UPS)
@pytest.mark.parametrize(("most", "fewest"), [(0, 0), (2, 0), (0, 2), (1, 3), (5, 1)])
def test_lot_measures_match_enumeration_after_a_chain_that_makes_weak_units(keys, most, fewest):
    lot = {"size": 5, "max_weak": most, "min_sound": fewest, **keys}
    found, weak, sound = stressed(lot=lot, mission={"duration": 0.7})
    table = enumerated(5, keys, weak, sound)
    good = table[: most + 1, fewest:].sum()
    assert [found.measures["lot_confidence"], found.measures["lot_risk"]] == close([good, 1 - good])
    made, aged = math.exp(-1.4) ** np.arange(6), math.exp(-0.07) ** np.arange(6)
    assert found.measures["lot_reliability"] == close(made @ table @ aged)
    assert found.measures["lot_failure_risk"] == close(1 - made @ table @ aged)


@pytest.mark.parametrize("keys", MAKE_UPS)
@pytest.mark.parametrize("failures", [None, 0, 2, 5])
def test_weak_survivors_match_enumeration(keys, failures):
    found, weak, sound = stressed()
    table, counts = enumerated(5, keys, weak, sound), np.arange(6)
    if failures is not None:
        table = table * (counts[:, None] + counts == 5 - failures)
    chances = table.sum(axis=1) / table.sum()
    left = WeakSurvivors(found.shipped, Lot(size=5, **keys), failures)
    assert left.probability(counts) == close(chances)
    assert left.at_most(counts) == close(np.cumsum(chances))
    assert left.more_than(1) == close(chances[2:].sum())
    assert left.mean() == close(chances @ counts)


@pytest.mark.parametrize("duration", [1e-3, 3, 12, 200])
@pytest.mark.parametrize("fixed", [False, True])
def test_a_million_units_are_exact_near_0_and_1(duration, fixed):
    lot = {"size": MILLION, "max_weak": 0 if duration == 200 else 3} | ({"weak_count": 400} if fixed else {})
    measures = plan(simple(4e-4), {"duration": duration}, lot=lot).measures
    with mp.workdps(250):
        n, p = (400, mp.exp(-2 * mp.mpf(duration))) if fixed else (MILLION, 4e-4 * mp.exp(-2 * mp.mpf(duration)))
        good = sum(mp.binomial(n, k) * p**k * (1 - p) ** (n - k) for k in range(lot["max_weak"] + 1))
        assert [measures["lot_confidence"], measures["lot_risk"]] == close([float(good), float(1 - good)], 1e-10)


def test_both_limits_on_a_million_units():
    lot = {"size": MILLION, "max_weak": 2700, "min_sound": 970_200}
    weak, sound, counts = 0.02 * math.exp(-2), 0.98 * math.exp(-0.01), np.arange(2701)
    good = stats.binom.pmf(counts, MILLION, weak) @ stats.binom.sf(970_199, MILLION - counts, sound / (1 - weak))
    assert plan(simple(), {"duration": 1}, lot=lot).measures["lot_confidence"] == close(good)


@pytest.mark.parametrize("sd", [1e-4, 0.1])
def test_a_varying_share_in_a_million_units(sd):
    spread, starts = 0.02 * 0.98 / sd**2 - 1, np.arange(MILLION + 1)
    chances = stats.betabinom.pmf(starts, MILLION, 0.02 * spread, 0.98 * spread)
    starts, chances = starts[chances > 1e-18], chances[chances > 1e-18]
    risk = chances @ -np.expm1(starts * math.log1p(-math.exp(-12)))
    found = plan(simple(), {"duration": 6}, lot={"size": MILLION, "weak_share_sd": sd})
    assert found.measures["lot_risk"] == close(risk, 1e-7)


@pytest.mark.parametrize("failures", [0, 17_000, 400_000])
def test_fallout_tells_the_share_where_sound_units_never_fail(failures):
    """With q beta(2, 98), the posterior is q^(1 + d) (1 - q)^97 (1 - qF)^(N - d)."""
    units, lost = two_kinds({"family": "never"}, exponential(2), 0.02), -math.expm1(-2)
    lot = Lot(size=MILLION, weak_share_sd=stats.beta(2, 98).std())
    q = special.expit(np.linspace(-40, 5, 50_001))
    logs = (2 + failures) * np.log(q) + 98 * np.log1p(-q) + (MILLION - failures) * np.log1p(-q * lost)
    weights, share = special.softmax(logs), q * (1 - lost) / (1 - q * lost)
    left, mean = WeakSurvivors(units.survivors(1), lot, failures), (MILLION - failures) * (weights @ share)
    assert left.mean() == close(mean)
    assert left.at_most(int(mean)) == close(weights @ stats.binom.cdf(int(mean), MILLION - failures, share))
    assert left.probability(int(mean)) == close(weights @ stats.binom.pmf(int(mean), MILLION - failures, share))


def test_fallout_from_a_large_fixed_lot_is_fishers_distribution():
    odds = math.expm1(0.01) / math.expm1(2)
    law = stats.nchypergeom_fisher(MILLION, 20_000, MILLION - 27_000, odds)
    left = WeakSurvivors(simple().survivors(1), Lot(size=MILLION, weak_count=20_000), 27_000)
    assert left.probability([2700, 2750]) == close(law.pmf([2700, 2750]), 1e-6)


@pytest.mark.parametrize(("most", "level"), [(0, 0.95), (100, 0.999999), (5000, 0.3)])
def test_shortest_burn_in_for_a_million_units(most, level):
    expected = math.log(0.02 / special.betainccinv(most + 1, MILLION - most, level)) / 2
    assert shortest_burn_in(simple(), Lot(size=MILLION, max_weak=most), level, acceleration=20) == close(expected / 20)


def test_shortest_burn_in_at_its_ends():
    assert shortest_burn_in(simple(), Lot(size=10, max_weak=3), 0.95) == 0
    assert shortest_burn_in(simple(), Lot(size=1000, min_sound=975), 0.95) == math.inf
    lasting = two_kinds(exponential(0.01), {"survival": "0.5 + 0.5*exp(-t)"}, 0.02)
    assert shortest_burn_in(lasting, Lot(size=1000), 0.95) == math.inf


def test_a_narrow_window_of_burn_ins_is_found():
    lot = Lot(size=MILLION, min_sound=917_700)
    found = shortest_burn_in(simple(), lot, 0.95)
    assert plan(simple(), {"duration": found}, lot=lot).measures["lot_confidence"] == close(0.95)
    assert plan(simple(), {"duration": 1.04 * found}, lot=lot).measures["lot_confidence"] < 0.01


@pytest.mark.parametrize("keys", [{}, {"weak_count": 400_000}])
def test_a_window_is_found_though_the_chance_underflows_on_both_sides(keys):
    units, lot = simple(0.4, sound=0.5), Lot(size=MILLION, max_weak=54_000, min_sound=360_500, **keys)
    found = shortest_burn_in(units, lot, 0.95)
    before, at = (plan(units, {"duration": b}, lot=lot).measures["lot_confidence"] for b in (0.999 * found, found))
    assert before < at == close(0.95)
    best = plan(units, {"duration": between(0, math.inf)}, lot=lot, goal={"maximize": "lot_confidence"})
    assert best.objective > 0.99


def test_a_lot_constrains_a_plan_under_a_frailty():
    units = burnin.Population(life=exponential(1), frailty=gamma(1, 1), weak_above=3)
    goal = {"minimize": "burn_in.duration", "subject_to": "lot_confidence >= 0.95"}
    best = plan(units, {"duration": between(0, 50)}, lot={"size": 1000}, goal=goal).objective
    assert (1 - math.exp(-3 * (1 + best)) / (1 + best)) ** 1000 == close(0.95)


def test_maintenance_in_the_mission_counts_for_the_lot():
    units = two_kinds({"cumulative_hazard": "t**2/100"}, {"cumulative_hazard": "t**2"}, 0.2)
    policy = {"kind": "mission-maintenance", "interval": 0.5, "age_factor": 0, "unit": "same"}
    tables = {"lot": {"size": 10, "weak_count": 2}, "mission": {"duration": 1}}
    assert plan(units, policy=[policy], **tables).measures["lot_reliability"] == close(math.exp(-1.04))
    assert "lot_reliability" not in plan(units, policy=[policy | {"unit": "swapped"}], **tables).measures


def test_a_fixed_lot_is_safer_than_the_population_and_tends_to_it():
    t, units = np.array([0.0, 0.1, 1, 5, 300]), simple(0.2)
    small, large = (FixedLot(units, {"strong": 4 * n, "weak": n}).hazard(t) for n in (1, MILLION // 5))
    assert small[[0, -1]] == close(units.hazard(t[[0, -1]]))
    assert np.all(small[1:-1] < large[1:-1])
    assert np.all(large[1:-1] < units.hazard(t[1:-1]))
    assert large == close(units.hazard(t), 1e-5)
    assert FixedLot(units, {"strong": 0, "weak": 1}).hazard([0, 1e4]) == close([2, 2])


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: Lot(size=0), "size"),
        (lambda: Lot(size=10, weak_count=11), "only 10 units"),
        (lambda: Lot(size=10, weak_count=3, min_sound=8), "only 7 sound"),
        (lambda: Lot(size=10, weak_count=1, weak_share_sd=0.1), "Keep one"),
        (lambda: plan(simple(), lot={"size": 10, "weak_share_sd": 0.2}), "less than 0.14"),
        (lambda: plan({"life": exponential(1)}, lot={"size": 10, "weak_count": 1}), "both weak and sound"),
        (lambda: plan(simple(), goal={"maximize": "lot_confidence"}), r"a \[lot\] table"),
        (lambda: WeakSurvivors(simple(), Lot(size=10), 1), "cannot scrap 1"),
        (lambda: WeakSurvivors(simple().survivors(1), Lot(size=10, weak_count=2), 11), "cannot scrap 11"),
        (lambda: WeakSurvivors(simple(), Lot(size=10)).at_most(1.5), "whole number"),
        (lambda: WeakSurvivors("study.toml", Lot(size=10)), "not a population"),
        (lambda: FixedLot(simple(), {"weak": 1}), "each of: strong, weak"),
        (lambda: FixedLot(simple(), {"strong": 0, "weak": 0}), "empty"),
        (lambda: shortest_burn_in(simple(), Lot(size=10), 95), "confidence"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(burnin.InputError, match=words):
        attempt()


def test_a_plan_does_not_load_the_specialist_packages():
    code = "import sys, burnin; burnin.plan; assert not {'burnin.lots', 'burnin.work'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
