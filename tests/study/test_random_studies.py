"""What must hold for any study, on seeded random ones. Raise CASES for a longer hunt."""

import math

import numpy as np
import pandas as pd
import pytest

import burnin
from burnin.criteria.measures import MEASURES
from burnin.numerics.arrays import quietly
from burnin.study.option import Evaluation, Option
from tests.support import between, close, weibull

CASES = 16


def random_study(seed, hour=1.0, dollar=1.0):
    """A study with one or two decisions, and the upper limit that it sets on one measure."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def spread(low, high):
        return low * (high / low) ** rng.random()

    def life(scale, shape):
        scale *= hour
        return pick(
            weibull(shape, scale),
            {"family": "gamma", "shape": shape, "scale": scale},
            {"family": "lognormal", "mu": math.log(scale), "sigma": 1 / shape},
            {"competing": [weibull(shape, scale), weibull(1, 30 * scale)]},
        )

    def prices(**typical):
        return {key: dollar * value * spread(0.2, 5) for key, value in typical.items()}

    strong = {"life": life(spread(2e4, 2e5), spread(1, 4)), "strength": weibull(6, 100)}
    weak = {"life": life(spread(30, 3000), spread(0.5, 2)), "strength": weibull(3, spread(20, 70)), "weak": True}
    mixture = {"component": [strong, weak | {"weight": spread(1e-5, 0.2)}]}
    frail = {
        "life": weibull(spread(1, 3), hour * spread(2e4, 2e5)),
        "frailty": {"family": "gamma", "shape": spread(1.2, 4), "scale": 1},
        "weak_above": 5,
    }
    population = pick(mixture, mixture, mixture, mixture, frail)
    oven = {
        "kind": "burn-in",
        "duration": between(0, hour * pick(168, 5000)),
        "acceleration": spread(2, 50),
        "billing": pick("running", "slot"),
        **pick({}, {}, {"on_failure": "repair", "max_failures": 1}),
        **prices(cost_per_time=0.003 / hour, cost_per_scrap=10),
    }
    shock = {"kind": "shock", "severity": between(0, 90), **prices(cost_per_unit=0.05, cost_per_scrap=10)}
    ess = shock | {"kind": "ess", "induces": "1e-6*s"}
    screens = pick([oven], [shock], [ess], [shock, oven], [oven, ess]) if population is mixture else [oven]
    period, planned = between(0, pick(math.inf, 1e5 * hour)), prices(planned_cost=50)
    policy = pick(
        {
            "kind": "age-replacement",
            "age": period,
            **planned,
            **prices(failure_cost=900, failure_downtime=9 * hour / dollar),
        },
        {"kind": "periodic-replacement", "interval": period, **planned, **prices(repair_cost=400)},
        {"kind": "run-to-failure", **prices(failure_cost=900)},
    )
    cover = {"kind": pick("renewing", "minimal-repair"), "duration": 4000 * hour, **prices(claim_cost=100)}
    tables = pick({}, {"warranty": cover}, {"policy": [policy]} if len(screens) == 1 else {})
    goal = pick({}, {}, {"minimize": "screen_cost"}, {"maximize": "mission_reliability"})
    limits = [
        ("escape_risk", spread(0.01, 1)),
        ("field_ppm", spread(1e3, 1e6)),
        ("screen_cost", dollar * spread(0.1, 9)),
    ]
    name, limit = pick(*limits)
    study = burnin.Study(
        population=population,
        screen=screens,
        mission={"duration": 8760 * hour, **prices(failure_cost=900)},
        goal=({} if "policy" in tables else goal) | {"subject_to": [f"{name} <= {limit}", "screen_yield >= 0.5"]},
        **tables,
    )
    return study, name, limit


def best_on_a_grid(study):
    """The least signed goal among the feasible points; infinite if there is none."""
    size, axes = 600 if len(study.decisions) == 1 else 20, []
    for decision in study.decisions.values():
        top = min(decision.max, 1e7)
        axes.append(np.append(np.geomspace(1e-5 * top, top, size), np.linspace(0, top, size)))
    points = dict(zip(study.decisions, np.meshgrid(*axes, sparse=True), strict=True))
    with quietly():
        grid = Evaluation(Option(study, next(iter(study.policy), None), screened=True), points)
        first, second = grid.margins()
        return np.nanmin(np.where((first >= 0) & (second >= 0), study.aim.sign * grid.objective(), np.inf))


@pytest.mark.parametrize("seed", range(CASES))
def test_a_plan_is_optimal_feasible_and_the_same_in_any_units(seed):
    study, name, limit = random_study(seed)
    best, rival = burnin.plan(study), best_on_a_grid(study)
    for measures in (best.measures, best.baseline):
        assert all(0 <= value <= 1 for key, value in measures.items() if MEASURES[key].unit == "share")
        assert 0 <= measures["field_ppm"] <= 1e6
    if best.status == "infeasible":
        assert rival == np.inf
    else:
        assert best.measures[name] <= limit
        assert best.measures["screen_yield"] >= 0.5
        assert study.aim.sign * best.objective <= rival + 1e-8 * abs(rival)

    hour, dollar = [(3600, 1e-6), (1 / 8760, 1e6), (3.6e12, 1e3)][seed % 3]
    converted = burnin.plan(random_study(seed, hour, dollar)[0])
    assert converted.status == best.status
    if best.status == "optimal":
        factor = {"mission_reliability": 1, "cost_rate": dollar / hour}.get(study.aim.text, dollar)
        assert converted.objective / factor == close(best.objective, 1e-7)
        assert converted.worthwhile == best.worthwhile
        for key, value in best.decisions.items():
            assert converted.decisions[key] / (1 if "severity" in key else hour) == close(value, 1e-3)


@pytest.mark.parametrize("seed", range(CASES // 2))
def test_grouped_rows_fit_like_single_ones_in_any_order(seed):
    rng = np.random.default_rng(seed)
    model = ["weibull", "lognormal-lfp", "weibull-mixture", "exponential-gamma-frailty"][seed % 4]
    lives = np.where(rng.random(400) < 0.3, 60 * rng.weibull(1.2, 400), 900 * rng.weibull(3, 400))
    seen, kinds = 20 * np.ceil(np.minimum(lives, 800) / 20), rng.choice(["failed", "interval", "left"], 400)
    status = np.where(lives > 800, "censored", kinds)
    spanned = status == "interval"
    single = pd.DataFrame(
        {"time": seen - 20 * spanned, "time_upper": np.where(spanned, seen, np.nan), "status": status}
    )
    grouped = single.value_counts(dropna=False).reset_index().sample(frac=1, random_state=seed)
    one, other = burnin.fit(single, model), burnin.fit(grouped, model)
    assert (other.parameters, other.log_likelihood) == (close(one.parameters), close(one.log_likelihood))
