import math

import burnin
from tests.reference.test_burn_in_and_maintenance import acceleration_of, population_of
from tests.support import assert_matches, between, plan, reference_cases

ANY = between(0, math.inf)
PRICES = {
    "c_f": "failure_cost",
    "c_m": "repair_cost",
    "c_a": "planned_cost",
    "c_r": "planned_cost",
    "eta1": "repair_downtime",
    "eta2": "failure_downtime",
    "eta3": "planned_downtime",
}
WARRANTIES = {
    "free_replacement": "free-replacement",
    "renewing_free_replacement": "renewing",
    "pro_rata": "pro-rata",
    "minimal_repair": "minimal-repair",
}


def planned(inputs, **tables):
    procedure = inputs.get("procedure", "A")
    oven = {
        "duration": inputs.get("b", ANY),
        "acceleration": acceleration_of(inputs),
        "on_failure": {"A": "scrap", "B": "repair", "C": "repair-minor"}[procedure],
        **{key: inputs[name] for name, key in [("c0", "cost_per_time"), ("c_s", "cost_per_scrap")] if name in inputs},
        **({} if procedure == "A" else {"cost_per_repair": inputs["c_sm"]}),
    }
    best = plan(population_of(inputs).replaced(catastrophic_probability=inputs.get("p", 1)), oven, **tables)
    assert not [each for each in best.warnings if "accurate" in each]
    return best, {"b" if name.startswith("burn_in") else "T": value for name, value in best.decisions.items()}


def renewal(inputs):
    best, found = planned(inputs, mission={"duration": inputs["tau"]}, goal={"minimize": "expected_replacements"})
    return {**found, "mean_failures": best.objective} if found else best.objective


def warranty(inputs):
    kind = WARRANTIES[inputs["policy"]]
    cover = burnin.Warranty(
        kind=kind,
        duration=inputs["W"],
        claim_cost=inputs.get("c_w", inputs.get("c_m")),
        unit_cost=inputs["c_u"] if "replacement" in inputs["policy"] else 0,
        price=inputs.get("P", 0),
    )
    best, found = planned(inputs, warranty=cover)
    cost = inputs["c_u"] + best.measures["total_cost"]
    return {**found, "cost_per_sale": cost} if found else cost


def policy(model, inputs):
    period = inputs.get("T", ANY)
    if model == "block_replacement":
        table = {"kind": "block-replacement", "interval": period}
    elif inputs.get("p") == 0:
        table = {"kind": "periodic-replacement", "interval": period}
    else:
        table = {"kind": "run-to-failure"} if period == "inf" else {"kind": "age-replacement", "age": period}
    table |= {key: inputs[name] for name, key in PRICES.items() if name in inputs}
    name, goal = ("unavailability", "1 - availability") if "availability" in model else ("cost_rate", "cost_rate")
    best, found = planned(inputs, policy=[table], goal={"minimize": goal})
    return {**found, name: best.objective} if found else best.objective


@reference_cases("maintenance")
def test_reference(case):
    model, inputs = case["model"], case["inputs"]
    other = {"renewal_function": renewal, "warranty_cost": warranty}.get(model)
    assert_matches(case, other(inputs) if other else policy(model, inputs))
