"""Lives in whole cycles, against sums taken term by term."""

import numpy as np
import pytest
from scipy import special, stats

import burnin
from burnin import theory
from tests.support import between, close, exponential, gamma, plan, two_kinds, weibull

K = np.arange(200_000.0)


def relays(scale=60):
    population = theory.Cycles(life=two_kinds(weibull(2.5, scale), weibull(0.8, scale / 40), 0.1))
    return population, np.array([(K / scale) ** 2.5, (40 * K / scale) ** 0.8]), np.array([[0.9], [0.1]])


@pytest.mark.parametrize(("scale", "b", "n"), [(60, 3, 25), (6000, 300, 2500)])
def test_every_measure_is_a_sum_over_cycles(scale, b, n):
    population, spent, shares = relays(scale)
    policy = {"kind": "age-replacement", "age": n, "planned_cost": 1, "failure_cost": 9, "failure_downtime": 2}
    mission = {"duration": n, "gain_per_time": 0.01}
    oven = {"duration": b, "cost_per_time": 0.5, "acceleration": 2}
    found = plan(population, oven, mission=mission, policy=[policy], risk={"level": 0.5}).measures
    each = shares * np.exp(-spent)
    alive, left = each.sum(axis=0), each[:, 2 * b] / each[:, 2 * b].sum()
    field, time = alive[2 * b :] / alive[2 * b], alive[: 2 * b : 2].sum() / alive[2 * b]
    lives = each[:, 2 * b :].sum(axis=1) / each[:, 2 * b]
    expected = {
        "screen_yield": alive[2 * b],
        "screen_cost": time / 2,
        "screen_time": time,
        "weak_fraction": left[1],
        "escape_risk": each[1, 2 * b] / 0.1,
        "overkill_risk": 1 - each[0, 2 * b] / 0.9,
        "mean_residual_life": field.sum(),
        "mission_reliability": field[n],
        "field_ppm": 1e6 * (1 - field[n]),
        "expected_repairs": left @ -np.expm1(-np.diff(spent))[:, 2 * b : 2 * b + n].sum(axis=1),
        "mrl_loss": left @ lives**-2,
        "worst_case_mrl": lives[0],
        "tail_mrl": 2 * (left[1] * lives[1] + (0.5 - left[1]) * lives[0]),
        "total_cost": time / 2 - 0.01 * field.sum(),
        "cost_rate": (time / 2 + field[n] + 9 * (1 - field[n])) / field[:n].sum(),
        "availability": 1 / (1 + 2 * (1 - field[n]) / field[:n].sum()),
    }
    assert found == close(expected)


def test_burn_in_and_replacement_are_the_best_whole_numbers():
    population, spent, shares = relays()
    policy = {"kind": "age-replacement", "age": between(1, np.inf, step=1), "planned_cost": 1, "failure_cost": 30}
    found = plan(population, {"duration": between(0, 40, step=1), "cost_per_time": 0.02}, policy=[policy])
    alive = (shares * np.exp(-spent[:, :300])).sum(axis=0)
    time, b, n = np.append(0, np.cumsum(alive)), np.arange(41)[:, None], np.arange(1, 200)
    rates = (0.02 * time[b] + 30 * alive[b] - 29 * alive[b + n]) / (time[b + n] - time[b])
    row, column = np.unravel_index(rates.argmin(), rates.shape)
    assert row > 0
    assert found.decisions == {"burn_in.duration": row, "age_replacement.age": column + 1}
    assert found.objective == close(rates.min())


def test_the_other_policies():
    population, spent, shares = relays()
    periodic = {"kind": "periodic-replacement", "interval": 100, "planned_cost": 5, "repair_cost": 1}
    repairs = (shares * -np.expm1(-np.diff(spent)[:, :100])).sum()
    assert plan(population, policy=[periodic]).objective == close((5 + repairs) / 100)
    mean = (shares * np.exp(-spent)).sum()
    assert plan(population, policy=[{"kind": "run-to-failure", "failure_cost": 3}]).objective == close(3 / mean)


@pytest.mark.parametrize("p", [1e-12, 1e-4, 0.3, 1.0])
def test_a_constant_chance_is_geometric(p):
    life, k = theory.Cycles(probability=p), [0, 1, 2, 50]
    assert life.density(k) == close(stats.geom.pmf(k, p))
    assert life.mean_residual_life() == close(1 / p)
    assert list(life.quantile([p / 2, 1 - (1 - p) ** 2.5 if p < 1 else 0.5])) == [1, 3 if p < 1 else 1]


@pytest.mark.parametrize(
    ("text", "chance"),
    [
        ("0.05*k^-0.4", lambda k: 0.05 * k**-0.4),
        ("min(1, 1e-5*k^1.5)", lambda k: np.minimum(1, 1e-5 * k**1.5)),
        ("min(1, 0.5*k^0.5)", lambda k: np.minimum(1, 0.5 * k**0.5)),
        ("where(k <= 700, 1e-4, 2e-3)", lambda k: np.where(k <= 700, 1e-4, 2e-3)),
        ("where(k <= 30000, 1e-6, 1e-3)", lambda k: np.where(k <= 30000, 1e-6, 1e-3)),
    ],
)
def test_a_chance_for_each_cycle(text, chance):
    life, alive = theory.Cycles(probability=text), np.append(1, np.cumprod(1 - chance(K + 1)))
    k = np.array([k for k in (1, 3, 128, 129, 500, 701, 1000, 30001) if alive[k] > 1e-20])
    assert life.survival(k) == close(alive[k])
    assert life.hazard(k) == close(chance(k))
    assert life.mean_residual_life([0, 2]) == close([alive.sum(), alive[2:].sum() / alive[2]])


def test_heavy_tails():
    # S(k) = (1 + k/2)^-2 under the frailty, and 1 / (k + 1) for the formula.
    frail = burnin.Population(life=theory.Cycles(exposure=1), frailty=gamma(2, 2))
    assert frail.mean_residual_life() == close(4 * special.zeta(2, 2))
    assert theory.Cycles(probability="1/(k+1)").survival(10**9) == close(1 / (1e9 + 1))
    assert theory.Cycles(probability="1/(k+1)").mean_residual_life() == np.inf
    assert theory.Cycles(probability=0).mean_residual_life() == np.inf


def test_a_steep_or_bounded_life():
    for life in burnin.Weibull(shape=900, scale=400.3), burnin.Uniform(low=100.5, high=977.2):
        assert theory.Cycles(life=life).mean_residual_life() == close(life.survival(K[:1000]).sum())


def test_samples_shape_and_description():
    population, spent, shares = relays()
    alive = (shares * np.exp(-spent[:, :200])).sum(axis=0)
    lives = population.sample(2000, rng=1)
    assert np.all(lives == np.round(lives))
    assert stats.binomtest(int(np.sum(lives == 1)), 2000, 1 - alive[1]).pvalue > 1e-3
    described = burnin.describe(burnin.Study(population={"life": population}))
    assert described.shape.change_points[0] == 1 + np.argmin((1 - alive[1:] / alive[:-1])[:60])
    assert described.hazard[:2] == close([0, 1 - alive[1]])


def test_indices_and_orders_in_cycles():
    life = theory.Cycles(probability=0.2)
    mass = stats.geom.pmf(np.arange(1, 6), 0.2)
    assert theory.reversed_hazard(life, 5) == close(mass[-1] / mass.sum())
    assert theory.mean_inactivity_time(life, 5) == close(mass @ [4, 3, 2, 1, 0] / mass.sum())
    bump = theory.Cycles(probability="where(abs(k - 8) < 2.5, 0.3, 0.1)")
    assert theory.check_order(life, bump, "hazard-rate").fails == ((6, 10),)
    assert theory.check_ageing(bump, "IFR").fails == ((10, 11),)
    assert theory.check_ageing(bump, "DFR").fails == ((5, 6),)
    assert all(theory.check_ageing(life, name) for name in ("IFR", "DFR", "DFRA", "DMRL", "NBU", "NWUE"))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"screen": [{"kind": "burn-in", "duration": between(0, 9)}]}, "duration: .* add step = 1"),
        ({"screen": [{"kind": "burn-in", "duration": 2, "acceleration": 1.5}]}, "acceleration: .* whole"),
        ({"screen": [{"kind": "burn-in", "duration": 2, "on_failure": "repair"}]}, "on_failure"),
        ({"mission": {"duration": 2.5}}, "mission: duration"),
        ({"mission": {"duration": exponential(1)}}, "mission: duration"),
        ({"mission": {"duration": 2, "replacement_cost": 1}}, "replacement_cost"),
        ({"mission": {"gain_per_time": "exp(-t)"}}, "gain_per_time"),
        ({"mission": {"duration": 2}, "goal": {"minimize": "hazard_loss"}}, "needs lives in continuous time"),
        ({"warranty": {"kind": "pro-rata", "duration": 2}}, "warranty"),
        ({"policy": [{"kind": "block-replacement", "interval": 2}]}, "policy 1: kind"),
        ({"policy": [{"kind": "age-replacement", "age": 2.5}]}, "policy 1: age"),
        ({"policy": [{"kind": "run-to-failure", "discount_rate": 0.1}]}, "discount_rate"),
    ],
)
def test_what_is_not_right_for_cycles_is_refused(tables, words):
    with pytest.raises(burnin.InputError, match=words):
        burnin.Study(population={"life": {"family": "cycles", "probability": 0.1}}, **tables)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda life: theory.Cycles(), "one key"),
        (lambda life: theory.Cycles(probability="0.1*k"), "probability: .* at k = 11"),
        (lambda life: theory.Cycles(probability="0.1*t"), 'unknown variable "t"'),
        (lambda life: life.survival(1.5), "whole number"),
        (lambda life: life.expected_replacements(3), "continuous time only"),
        (lambda life: two_kinds(life, exponential(1), 0.1), "only some lives"),
        (lambda life: burnin.Competing([life, exponential(1)]), "must be continuous"),
        (lambda life: theory.check_order(life, exponential(1)), "only one of the lives"),
    ],
)
def test_refusals(build, words):
    with pytest.raises(burnin.InputError, match=words):
        build(theory.Cycles(probability=0.1))


@pytest.mark.parametrize(
    "text",
    ["0.002 + 0.001*(-1)^k", "where((-1)^k > 0, 1e-6, 3e-6)", "1e-7*(2 + (-1)^(k*(k + 1)/2))"],
)
def test_a_formula_that_alternates_is_refused(text):
    with pytest.raises(burnin.InputError, match="alternates"):
        theory.Cycles(probability=text)


def test_a_sharp_bump_is_summed_term_by_term():
    life, k = theory.Cycles(exposure="0.002 + exp(-4*(k - 300)^2)"), np.arange(1, 20_000)
    survival = np.exp(-np.cumsum(0.002 + np.exp(-4.0 * (k - 300) ** 2)))
    assert life.survival([299, 300, 1000]) == close(survival[[298, 299, 999]])
    assert life.mean_residual_life() == close(1 + survival.sum())
