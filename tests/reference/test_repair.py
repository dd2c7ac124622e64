import math

import numpy as np
from scipy import integrate

import burnin
from tests.support import assert_matches, between, gamma, plan, reference_cases

UNITS = {"I": "swapped", "II": "same"}


def population_of(inputs):
    if "classes" in inputs:
        kinds = [{"weight": each["probability"], "life": {"hazard": each["hazard"]}} for each in inputs["classes"]]
        return burnin.Population(component=[kinds[0], {**kinds[1], "weak": True}])
    form = "cumulative_hazard" if "cumulative_hazard" in inputs else "hazard"
    text, law = inputs[form], inputs.get("frailty")
    if law is None:
        return burnin.Population(life={form: text})
    if law["law"] == "discrete":
        pairs = zip(law["values"], law["probabilities"], strict=True)
        return burnin.Population(component=[{"weight": p, "life": {form: text.replace("z", str(z))}} for z, p in pairs])
    gamma_law = law["law"] == "gamma"
    frailty = gamma(law["shape"], law["rate"]) if gamma_law else burnin.Uniform(low=law["low"], high=law["high"])
    return burnin.Population(life={form: text}, frailty=frailty)


def minimal_repair(units, inputs):
    if "n" in inputs:
        return units.survivors(inputs["start"]).repair_probability(inputs["n"], inputs["end"] - inputs["start"])
    most, t = inputs["max_repairs"], inputs["t"]
    chances = [units.repair_probability(count, t) for count in range(most + 1)]
    return {
        "survival": sum(chances),
        "hazard": units.hazard(t) * chances[-1] / sum(chances),
        "first_repair_gain": integrate.quad(lambda t: units.repair_probability(1, t), 0, 10, epsabs=1e-12)[0],
    }


def brown_proschan(units, inputs):
    units = units.replaced(catastrophic_probability=inputs["fatal_probability"])
    events = plan(units, policy=[{"kind": "age-replacement", "age": inputs["horizon"]}]).cycle["events"]
    return {"survival": events["planned"], "minimal_repairs": events["repair"]}


def general_repair(units, inputs):
    model = {"I": "kijima-1", "II": "kijima-2"}[inputs["kijima_type"]]
    keys = {"interval": inputs["t"], "model": model, "age_factor": inputs["q"], "unit": "same"}
    return plan(units, policy=[{"kind": "imperfect-repair", **keys}]).cycle["events"]["repair"]


def heterogeneous_minimal_repair(units, inputs):
    t = inputs["t"]
    if "failure_times" not in inputs:
        chances, mean = [units.repair_probability(count, t) for count in range(60)], units.expected_repairs(t)
        return {
            "type1_mean": units.cumulative_hazard(t),
            "type2_mean": mean,
            "type2_variance": np.dot(chances, (np.arange(60) - mean) ** 2),
            "type2_p3": chances[3],
        }
    log = inputs["failure_times"]
    unit = units.given_repairs(log, t)
    if "next_period" not in inputs:
        return {"type1": units.hazard(t), "type2": unit.hazard(0)} if len(log) == 2 else unit.hazard(0)
    # The log's likelihood is the product of each wait's density, given the log before it.
    waits = np.diff([0, *log])
    densities = [units.given_repairs(log[:n], [0, *log][n]).density(wait) for n, wait in enumerate(waits)]
    return {
        "weak_probability": unit.weak_fraction(),
        "intensity": unit.hazard(0),
        "log_likelihood": math.log(math.prod(densities) * units.given_repairs(log, log[-1]).survival(t - log[-1])),
        "mean_failures": unit.expected_repairs(inputs["next_period"]),
        "p_none": unit.survival(inputs["next_period"]),
    }


def periodic_pm(units, inputs):
    factor, t = inputs["age_factor"], inputs.get("t")
    if "interval" not in inputs:
        return units.maintained(1e-10, factor, unit="same").survival(t)
    kept = {name: units.maintained(inputs["interval"], factor, unit=unit) for name, unit in UNITS.items()}
    if t is None:
        return {f"mean_{name}": each.mean_residual_life() for name, each in kept.items()}
    clock = burnin.Population(life={"hazard": "t"})
    return {
        **{f"hazard_{name}": each.hazard(t) for name, each in kept.items()},
        **{f"survival_{name}": each.survival(t) for name, each in kept.items()},
        "survival_no_pm": units.survival(t),
        "virtual_age": clock.maintained(inputs["interval"], factor, unit="same").hazard(t),
        "hazard": kept["II"].hazard(t),
        "survival": kept["II"].survival(t),
    }


def pm_mission_cost(units, inputs):
    mission = {"duration": inputs["mission"], "success_gain": inputs["gain"], "failure_cost": inputs["failure_cost"]}
    keys = {
        "kind": "mission-maintenance",
        "age_factor": inputs["age_factor"],
        "unit": UNITS[inputs.get("profile", "II")],
        "maintenance_cost": inputs["pm_cost"],
    }

    def planned(interval):
        return plan(units, mission=mission, policy=[{**keys, "interval": interval}])

    if "intervals" in inputs:
        return [planned(interval).objective for interval in inputs["intervals"]]
    best = planned(between(0, math.inf))
    interval = best.decisions["mission_maintenance.interval"]
    return {"pm_count": best.cycle["events"]["maintenance"], "interval": interval, "cost": best.objective}


MODELS = minimal_repair, brown_proschan, general_repair, heterogeneous_minimal_repair, periodic_pm, pm_mission_cost


@reference_cases("repair")
def test_reference(case):
    model = {each.__name__: each for each in MODELS}[case["model"]]
    assert_matches(case, model(population_of(case["inputs"]), case["inputs"]))
