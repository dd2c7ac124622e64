import math

from scipy import stats

import burnin
from burnin.lots import FixedLot, Lot, WeakSurvivors, shortest_burn_in
from tests.support import assert_matches, between, plan, reference_cases, two_kinds


def picked(inputs, quantity):
    groups, t = inputs.get("groups") or inputs["subpopulations"], inputs["t"]
    kinds = [
        {
            "name": str(i),
            "weight": each.get("weight", 1 / len(groups)),
            "life": {"cumulative_hazard": each["cum_hazard"]},
        }
        for i, each in enumerate(groups)
    ]
    population = burnin.Population(component=kinds)
    if inputs["lot"] == "random":
        return population.hazard(t)
    lot = FixedLot(population, {str(i): each["count"] for i, each in enumerate(groups)})
    if "mission" in inputs:
        return lot.pick(t).survival(inputs["mission"])
    return lot.hazard(t) if quantity.startswith("hazard") else list(lot.pick(t).composition().values())


def screened(inputs):
    keys = {"size": inputs["size"], "max_weak": inputs.get("max_weak", 0), "min_sound": inputs.get("min_strong", 0)}
    share = inputs.get("weak_share")
    if share is None:
        keys["weak_count"], share = inputs["weak_count"], inputs["weak_count"] / inputs["size"]
    elif isinstance(share, dict):
        law = stats.beta(share["a"], share["b"])
        keys["weak_share_sd"], share = law.std(), law.mean()
    lives = ({"cumulative_hazard": inputs[f"{kind}_cum_hazard"]} for kind in ("strong", "weak"))
    population, lot = two_kinds(*lives, share), Lot(**keys)
    if "confidence" in inputs:
        return shortest_burn_in(population, lot, inputs["confidence"])
    if "failures" in inputs:
        return WeakSurvivors(population.survivors(inputs["burn_in"]), lot, inputs["failures"]).mean()
    if "burn_in" not in inputs:
        best = plan(population, {"duration": between(0, math.inf)}, lot=lot, goal={"maximize": "lot_confidence"})
        return [best.decisions["burn_in.duration"], best.objective]
    found = plan(population, {"duration": inputs["burn_in"]}, lot=lot, mission={"duration": inputs.get("mission", 1)})
    return found.measures["lot_reliability" if "mission" in inputs else "lot_confidence"]


@reference_cases("finite_lots")
def test_reference(case):
    inputs = case["inputs"]
    assert_matches(case, picked(inputs, case["quantity"]) if case["model"] == "finite-lot" else screened(inputs))
