import math

import burnin
from tests.support import assert_matches, between, exponential, gamma, plan, reference_cases, slope

MEASURE = {
    "mission_success": "mission_reliability",
    "minimal_repairs": "expected_repairs",
    "jobs_completed": "jobs_completed",
    "quality_gain_cost": "total_cost",
    "hazard_loss": "hazard_loss",
    "mrl_loss": "mrl_loss",
    "quantile_mrl": "worst_case_mrl",
    "tail_mrl": "tail_mrl",
}


def population_of(inputs):
    stated = inputs["population"]
    if "frailty" in stated:
        law = stated["frailty"]
        keys = {"gain_per_time": inputs["Q"]} if "Q" in inputs else {}
        if "z_0" in inputs:
            keys["gain_per_time"] = f"where(z <= {inputs['z_0']}, {inputs['Q']}, 0)"
        frailty = gamma(law.get("shape", 1), law["rate"])
        return burnin.Population(life={"hazard": stated["hazard"]}, frailty=frailty, **keys)
    components = []
    for i, name in enumerate(["strong", "weak"]):
        own = {"name": name, "weak": i == 1, "weight": stated["weights"][i], "life": {"hazard": stated["hazards"][i]}}
        if "exponential_mission_rates" in inputs:
            own["mission_duration"] = exponential(inputs["exponential_mission_rates"][i])
        own |= {
            key: inputs[given][i]
            for key, given in [("gain_per_time", "Q"), ("job_time", "job_durations")]
            if given in inputs
        }
        components.append(own)
    return burnin.Population(component=components)


def run(case, duration, goal=None):
    inputs, measure = case["inputs"], MEASURE.get(case["model"])
    sense = "maximize" if measure in ("mission_reliability", "jobs_completed") else "minimize"
    return plan(
        population_of(inputs),
        {"duration": duration, "cost_per_scrap": inputs.get("C", 0)},
        mission={"duration": inputs["tau"]} if "tau" in inputs else {},
        risk={"loss": inputs.get("g", "x**2"), "level": inputs.get("alpha", 0.9)},
        goal=goal or {sense: measure},
    )


def shortest(case):
    inputs = case["inputs"]
    if case["model"] == "required_quality":
        strong, weak = inputs["Q"]
        target = f"{strong}*(1 - weak_fraction) + {weak}*weak_fraction >= {inputs['Q_R']}"
    else:
        target = f"{MEASURE[case['model']]} >= {inputs['m_r']}"
    best = run(case, between(0, inputs["b_max"]), {"minimize": "burn_in.duration", "subject_to": [target]})
    return "infeasible" if best.status == "infeasible" else best.objective


def threshold(case):
    """The rate of selection above which burn-in starts to pay, from the product's figures for each kind."""
    inputs, population = case["inputs"], population_of(case["inputs"])
    kinds = population.component
    if case["model"] == "mission_success":
        worth = [kind.mission_duration.expectation(kind.life.survival) for kind in kinds]
        failing = [kind.mission_duration.expectation(kind.life.density) for kind in kinds]
        ageing = sum(k.weight * (f - k.life.hazard(0) * w) for k, f, w in zip(kinds, failing, worth, strict=True))
    else:
        worth = [kind.gain_per_time * kind.life.mean_residual_life() for kind in kinds]
        ageing = inputs["C"] * population.hazard(0)
        ageing += sum(k.weight * (k.gain_per_time - k.life.hazard(0) * w) for k, w in zip(kinds, worth, strict=True))
    return ageing / (worth[0] - worth[1])


def tail_hazard(inputs):
    shipped = population_of(inputs).survivors(inputs["b"])
    return shipped.frailty_between(shipped.frailty_quantile(inputs["alpha"]), math.inf).hazard(inputs["t"])


def of_population(quantity, inputs):
    population, b = population_of(inputs), inputs.get("b")
    if "bracket" in inputs:
        low, high = inputs["bracket"]
        [top] = [age for age in population.hazard_shape().change_points if low < age < high]
        return top if quantity == "hazard_peak_time" else population.hazard(top) * population.mean_residual_life(top)
    return {
        "hazard": lambda: population.hazard(b),
        "hazard_slope": lambda: slope(population.hazard, b),
        "pass_probability": lambda: population.survival(b),
        "log_pass_probability": lambda: -population.cumulative_hazard(b),
        "strong_share": lambda: population.composition(b)["strong"],
        "strong_share_slope": lambda: slope(lambda t: population.composition(t)["strong"], b),
        "weak_share_reduction": lambda: 1 - population.weak_fraction(b) / population.weak_fraction(0),
        "weak_eliminated": lambda: 1 - plan(population, {"duration": b}).measures["escape_risk"],
        "frailty_sf": lambda: population.replaced(weak_above=inputs["z"]).weak_fraction(b),
        "frailty_quantile": lambda: population.frailty_quantile(inputs["alpha"], b),
    }[quantity]()


@reference_cases("heterogeneous_burn_in")
def test_reference(case):
    inputs, quantity = case["inputs"], case["quantity"]
    compute = {
        "value": lambda: run(case, inputs["b"]).objective,
        "b_opt": lambda: run(case, between(0, inputs["b_max"])).decisions["burn_in.duration"],
        "value_opt": lambda: run(case, between(0, inputs["b_max"])).objective,
        "b_min": lambda: shortest(case),
        "slope": lambda: slope(lambda b: run(case, b).objective, inputs["b"], step=0.01),
        "slope_at_0": lambda: slope(lambda b: run(case, b).objective, 0, step=0.01),
        "threshold_B": lambda: threshold(case),
        "tail_hazard": lambda: tail_hazard(inputs),
    }
    assert_matches(case, of_population(quantity, inputs) if case["model"] == "population" else compute[quantity]())
