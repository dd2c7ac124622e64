"""Lines against brute force in closed form, and against plan()."""

import itertools
import json
import math
import subprocess
import sys

import numpy as np
import pytest

import burnin
from burnin.study.varying import varied
from tests.cli.running import run

ARRHENIUS = {"model": "arrhenius", "activation_energy_ev": 0.7, "use_temperature_c": 55, "stress_temperature_c": 125}
SHOCK = {"kind": "shock", "severity": {"choices": [0, 20, 40]}, "cost_per_unit": 0.1, "cost_per_scrap": 5}


def study(weak=0.02, scale=900, failure_cost=900, money=1, before=(), after=(), goal=None, **burn_in):
    parts = [
        {"name": "strong", "life": burnin.Exponential(scale=1e9), "shock_survival": "exp(-s/2000)"},
        {"name": "weak", "weight": weak, "life": burnin.Exponential(scale=scale), "shock_survival": "exp(-s/30)"},
    ]
    prices = {"cost_per_unit": 0.3 * money, "cost_per_time": 0.02 * money, "cost_per_scrap": 40 * money}
    oven = {"kind": "burn-in", "duration": {"min": 0, "max": 168}, "acceleration": ARRHENIUS, **prices, **burn_in}
    return burnin.Study(
        population={"component": parts},
        screen=[*before, oven, *after],
        mission={"duration": 8760, "failure_cost": failure_cost * money},
        goal=goal or {},
    )


def line(made=None, oven=None, product=None, **keys):
    return burnin.Line(
        product=[{"name": "a", "study": made or study(), "volume": 1000, **(product or {})}],
        oven=[{"name": "hot", **(oven or {"capacity": 1e9})}],
        **{"durations": [8, 24, 48, 96], "gap": 0} | keys,
    )


def by_hand(product, oven, hours):
    """Cost, spend and slot-hours for the volume, and ppm."""
    made, screen = product["study"], product["study"].screen[0]
    strong, weak = made.population.component
    shares, rates = np.array([1 - weak.weight, weak.weight]), 1 / np.array([strong.life.scale, weak.life.scale])
    spend, started = 0.0, product["volume"]
    if oven:
        kelvin = oven["temperature_c"] + product["self_heating_c"] + 273.15
        fast = rates * math.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / kelvin))
        billed = hours if screen.billing == "slot" else shares @ (-np.expm1(-fast * hours) / fast)
        price = oven["cost_per_time"] * product["slots"] if "cost_per_time" in oven else screen.cost_per_time
        shares = shares * np.exp(-fast * hours)
        started /= shares.sum()
        spend = started * (screen.cost_per_unit + price * billed + screen.cost_per_scrap * (1 - shares.sum()))
    failing = shares @ -np.expm1(-rates * 8760) / shares.sum()
    held = started * product["slots"] * (hours + oven["changeover"]) if oven else 0.0
    return spend + product["volume"] * failing * made.mission.failure_cost, spend, held, 1e6 * failing


def random_line(seed):
    rng = np.random.default_rng(seed)
    money, weak = 10.0 ** rng.integers(-9, 9), 10 ** rng.uniform(-5, -1.5)
    products = [
        {
            "name": name,
            "study": study(
                weak * rng.uniform(0.5, 2),
                rng.uniform(300, 1500),
                rng.uniform(1, 20) / weak,
                money,
                billing=str(rng.choice(["slot", "running"])),
            ),
            "volume": rng.integers(100, 1000),
            "slots": rng.integers(1, 3),
            "self_heating_c": rng.choice([0, 10]),
            **({"max_ppm": 9 + 6e5 * weak} if rng.random() < 0.3 else {}),
        }
        for name in "abc"
    ]
    ovens = [
        {"name": "hot", "capacity": rng.uniform(0, 3e4), "temperature_c": 125, "changeover": 0, "fits": ["a", "b"]},
        {"name": "warm", "slots": 300, "hours": rng.uniform(48, 168), "temperature_c": 105, "changeover": 2},
    ]
    ovens[1]["cost_per_time"] = 0.01 * money
    limits = {"budget": rng.uniform(300, 2500) * money, "max_ppm": 9 + rng.uniform(1e5, 9e5) * weak}
    shared = {key: value for key, value in limits.items() if rng.random() < 0.6}
    return {"product": products, "oven": ovens, "durations": [8, 24, 48], "gap": 0, **shared}


def brute_force(keys):
    """The cost of every plan within the products' own limits, its use of each shared limit, and those limits."""
    products, ovens, ways = keys["product"], keys["oven"], []
    total = sum(each["volume"] for each in products)
    for product in products:
        ways.append([])
        for oven, hours in [(None, 0), *itertools.product(ovens, keys["durations"])]:
            cost, spend, held, ppm = by_hand(product, oven, hours)
            fits = not oven or (product["name"] in oven.get("fits", "abc") and hours + 2 <= oven.get("hours", 99))
            if fits and ppm <= product.get("max_ppm", math.inf):
                ways[-1].append(
                    [cost, *(held * (oven is each) for each in ovens), spend, ppm * product["volume"] / total]
                )
    sums = np.array([np.sum(each, axis=0) for each in itertools.product(*ways)]).reshape(-1, 5)
    limits = [ovens[0]["capacity"], 300 * ovens[1]["hours"], keys.get("budget", np.inf), keys.get("max_ppm", np.inf)]
    return sums[:, 0], sums[:, 1:], np.array(limits)


def relaxed(keys, changes):
    keys = {**keys, **{what: [dict(each) for each in keys[what]] for what in ("product", "oven")}}
    for change in changes:
        *owner, key = change["limit"].split(".")
        table = next(each for each in keys[owner[0]] if each["name"] == owner[1]) if owner else keys
        table[key] = change["needed"]
    return burnin.Line(**keys)


@pytest.mark.parametrize("seed", range(24))
def test_random_lines_against_brute_force(seed):
    keys = random_line(seed)
    result, (cost, use, limits) = burnin.allocate(burnin.Line(**keys)), brute_force(keys)
    within = use <= limits
    if not within.all(axis=1).any():
        assert result.status == "infeasible"
        assert burnin.allocate(relaxed(keys, result.relax[0])).total_cost == pytest.approx(result.total_cost, abs=0)
        paths = {"oven.hot.capacity": 1, "oven.warm.hours": 300, "budget": 1, "max_ppm": 1}
        alone = {
            path: use[others, i].min() / unit
            for i, (path, unit) in enumerate(paths.items())
            if (others := np.delete(within, i, axis=1).all(axis=1)).any()
        }
        told = {way[0]["limit"]: way[0]["needed"] for way in result.relax if len(way) == 1 and len(cost)}
        assert told == pytest.approx(alone, rel=1e-8, abs=0)
        return
    best = cost[within.all(axis=1)].min()
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(best, rel=1e-8, abs=0))
    assert result.capacity_cost == pytest.approx(best - cost[within[:, 2:].all(axis=1)].min(), abs=1e-8 * best)
    baseline = sum(by_hand(each, None, 0)[0] for each in keys["product"])
    assert result.saving == pytest.approx(baseline - best, abs=1e-8 * baseline)
    for product, chosen in zip(keys["product"], result.products, strict=True):
        oven = next((each for each in keys["oven"] if each["name"] == chosen["oven"]), None)
        figures = [chosen[key] for key in ("cost", "spend", "slot_hours", "field_ppm")]
        assert figures == pytest.approx(by_hand(product, oven, chosen["duration"]), rel=1e-8, abs=0)
        plan = burnin.plan(varied(product["study"], chosen["decisions"] or {"burn_in.duration": 0}))
        assert chosen["measures"] == pytest.approx(plan.measures if oven else plan.baseline, rel=1e-9, abs=0)


def test_with_room_to_spare_it_is_the_studys_own_plan():
    made = study(
        before=[SHOCK], duration={"min": 0, "max": 96, "step": 8}, goal={"subject_to": "screen_yield >= 0.975"}
    )
    [chosen], plan = burnin.allocate(line(made, durations={"min": 0, "max": math.inf})).products, burnin.plan(made)
    assert chosen["decisions"] == plan.decisions
    assert chosen["cost"] == pytest.approx(1000 * plan.objective)


def test_no_burn_in_keeps_the_other_screens_and_their_decisions():
    result = burnin.allocate(line(study(before=[SHOCK]), {"capacity": 0}))
    plan = burnin.plan(study().replaced(screen=[SHOCK]))
    assert (result.products[0]["oven"], result.products[0]["decisions"]) == (None, plan.decisions)
    assert (result.total_cost, result.saving) == (pytest.approx(1000 * plan.objective), 0)
    assert str(result).startswith("Do not burn in.")


def test_only_the_units_that_enter_the_oven_hold_slots():
    shock = {**SHOCK, "severity": 40}
    first, last = (burnin.allocate(line(study(**{at: [shock]}), durations=8)).products[0] for at in ("before", "after"))
    passing = 0.98 * math.exp(-40 / 2000) + 0.02 * math.exp(-40 / 30)
    assert first["slot_hours"] == pytest.approx(8 * first["started"] * passing)
    assert last["slot_hours"] == pytest.approx(8 * last["started"])


def test_the_studys_ranges_bound_duration_and_temperature():
    assert burnin.allocate(line(study(duration={"min": 0, "max": 30}))).products[0]["duration"] == 24
    assert burnin.allocate(line(study(duration=96))).products[0]["duration"] == 96
    made = study(acceleration=[{**ARRHENIUS, "stress_temperature_c": {"min": 85, "max": 110}}])
    cool, hot = (burnin.allocate(line(made, {"capacity": 1e9, "temperature_c": each})) for each in (110, 125))
    assert cool.products[0]["decisions"]["burn_in.acceleration.arrhenius.stress_temperature_c"] == 110
    assert hot.products[0]["oven"] is None
    assert "No oven fits" in hot.warnings[0]
    fixed = burnin.allocate(line(study(acceleration=20), {"capacity": 1e9, "temperature_c": 90}))
    assert "temperatures have no effect" in fixed.warnings[0]


def test_the_worth_of_an_hour_is_the_slope_between_two_plans():
    result = burnin.allocate(line(oven={"slots": 50, "hours": 100}, durations=8))
    roomy = burnin.allocate(line(durations=8))
    assert result.ovens[0]["oven_hour_worth"] == pytest.approx(50 * roomy.saving / roomy.ovens[0]["used"])
    assert result.capacity_cost == pytest.approx(roomy.saving)


def test_a_products_own_limits_are_named():
    [[change]] = burnin.allocate(line(product={"max_ppm": 1})).relax
    best = burnin.plan(study(duration=96)).measures["field_ppm"]
    assert change == {"limit": "product.a.max_ppm", "value": 1, "needed": pytest.approx(best)}
    [[change]] = burnin.allocate(line(study(goal={"subject_to": "field_ppm <= 1"}))).relax
    assert change == {"limit": '"field_ppm <= 1" of product.a', "value": 1, "needed": pytest.approx(best)}


def test_two_limits_may_have_to_give_together():
    result = burnin.allocate(line(oven={"capacity": 10}, product={"max_ppm": 1000}, budget=1))
    assert [[each["limit"] for each in way] for way in result.relax] == [["oven.hot.capacity", "budget"]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: line(oven={"slots": 5}), "oven 1: its size is unclear"),
        (lambda: line(oven={"capacity": 5, "fits": ["aa", "b"]}), 'fits: unknown product "aa"'),
        (lambda: line(product={"name": "a.b"}), "without dots"),
        (lambda: line(product={"overrides": {"mision.duration": 1}}), 'overrides: mision.duration: .* "mission"'),
        (lambda: line(study().replaced(screen=[])), "it has 0 burn-ins"),
        (lambda: line(study(goal={"maximize": "mean_residual_life"})), "goal.minimize"),
        (lambda: line(study().replaced(mission={}), max_ppm=5), "needs a mission length"),
        (lambda: line(durations={"min": 0, "max": 9}), 'burn_in.duration: .* Give the line "durations"'),
        (lambda: line(study(before=[{**SHOCK, "severity": {"min": 0, "max": 9}}])), 'shock.severity: .* "step"'),
        (lambda: burnin.Line(**random_line(2), time_limit=1e-9), "time_limit: it ended before"),
        (lambda: "line.toml", "load_line"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(burnin.InputError, match=message):
        burnin.allocate(make())


LINE = """
durations = [24, 48]
oven = [{ name = "hot", slots = 500, hours = 100 }]

[[product]]
name = "a"
study = "study.toml"
overrides = { mission.failure_cost = 2000 }
volume = 1000

[[product]]
name = "b"
volume = 10
study.population.life = { family = "exponential", rate = 1e-6 }
study.screen = [{ kind = "burn-in", duration = 24, cost_per_unit = 1 }]
study.mission.duration = 100
"""


def test_the_command(tmp_path):
    run("init", tmp_path / "study.toml")
    (path := tmp_path / "line.toml").write_text(LINE)
    status, output, _ = run("allocate", path, "--json", "--set", "product.a.mission.duration=5000")
    data = json.loads(output)
    assert (status, data) == (
        0,
        burnin.allocate(burnin.load_line(path, {"product.a.mission.duration": 5000})).to_dict(),
    )
    changed = {"mission.failure_cost": 2000, "mission.duration": 5000, **data["products"][0]["decisions"]}
    plan = burnin.plan(burnin.load_study(tmp_path / "study.toml", changed))
    assert data["total_cost"] == pytest.approx(1000 * plan.objective)

    tight = ["--set", f"max_ppm={1.01 * burnin.allocate(burnin.load_line(path)).field_ppm}", "--set"]
    status, output, _ = run("allocate", path, *tight, "oven.hot.slots=100")
    assert status == 3
    hours = output.partition("oven.hot.hours from 100 to ")[2].split()[0].rstrip(".")
    assert run("allocate", path, *tight, "oven.hot.slots=100", "--set", f"oven.hot.hours={hours}")[0] == 0
    assert run("allocate", path, *tight, "oven.hot.slots=100", "--set", "max_ppm=inf")[0] == 0
    assert "this is a study, not a line" in run("allocate", tmp_path / "study.toml")[2]


def test_the_solver_loads_only_when_it_is_needed():
    code = "import sys, burnin.cli, burnin; burnin.allocate; assert not {'cvxpy', 'highspy'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
