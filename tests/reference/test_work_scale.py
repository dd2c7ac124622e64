import math

import burnin
from burnin.work import per_work
from tests.support import assert_matches, between, gamma, plan, reference_cases, weibull


def population_of(inputs):
    if "mixing" in inputs:
        return burnin.Population(
            life={"cumulative_hazard": inputs["cum_hazard"].replace("w", "z")},
            frailty=gamma(inputs["mixing"]["shape"], inputs["mixing"]["rate"]),
            efficiency=inputs.get("efficiency", "1").replace("w", "z"),
        )
    kinds = [
        {"life": weibull(e["weibull_shape"], e["weibull_scale"]), "weight": e["weight"], "efficiency": e["efficiency"]}
        for e in inputs["subpopulations"]
    ]
    return burnin.Population(component=kinds)


def tables(model, inputs):
    if model == "work-replacement":
        policy = {
            "kind": "age-replacement",
            "age": inputs.get("limit", between(0, math.inf)),
            "measured_by": inputs["limit_measured_by"],
            "planned_cost": inputs["c_p"],
            "failure_cost": inputs["c_f"],
        }
        return {"policy": [policy], "goal": {"minimize": "cost_per_work"}}
    if model == "work-warranty":
        kind, cost = ("pro-rata", inputs["c_w"]) if "c_w" in inputs else ("minimal-repair", inputs["c_m"])
        limits = {"duration": inputs["warranty_time"], "max_work": inputs["warranty_work"]}
        return {"warranty": {"kind": kind, "claim_cost": cost, **limits}}
    if "job" in inputs:
        job = {"duration": inputs["job"], "measured_by": "work"}
        return {"mission": job, "goal": {"maximize": "mission_reliability"}}
    return {"goal": {"maximize": "mean_residual_work"}}


def computed(model, inputs):
    population = population_of(inputs)
    if model == "work-scale":
        units = per_work(population)
        return units.hazard(inputs["t"]) if "t" in inputs else units.hazard_shape().change_points[-1]
    # The weak units' residual life grows without end, and passes the reference's optimum once nothing ships.
    oven = {
        "duration": inputs.get("burn_in", between(0, 1000)),
        "measured_by": inputs["burn_in_measured_by"],
        "cost_per_time": inputs.get("c_0", 0),
        "cost_per_scrap": inputs.get("c_s", 0),
    }
    best = plan(population, oven, **tables(model, inputs))
    return [*best.decisions.values(), best.objective] if best.decisions else best.objective


@reference_cases("work_scale")
def test_reference(case):
    assert_matches(case, computed(case["model"], case["inputs"]))
