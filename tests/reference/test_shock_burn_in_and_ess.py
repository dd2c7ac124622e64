import json
import math
import re
from functools import cache

import burnin
from tests.support import assert_matches, between, exponential, gamma, plan, reference_cases, two_kinds, weibull

#: The goal of each quantity that is an optimum of something other than the case's costs.
GOALS = {
    "phi(s)": {"minimize": "weak_fraction"},
    "Psi(s)": {"minimize": "hazard_loss"},
    "pi_s at": {"minimize": "hazard_loss"},
    "S(tau;s)": {"maximize": "mission_reliability"},
    "maximising mean life": {"maximize": "mean_residual_life"},
}


def law(stated):
    if stated["family"] == "weibull":
        return weibull(stated["shape"], stated["scale"])
    return gamma(stated["shape"], stated["rate"]) if "shape" in stated else exponential(stated["rate"])


def two_strengths(inputs):
    if "p1" in inputs:
        strong, weak = ({"shock_survival": 1 - inputs[key]} for key in ("p1", "p2"))
    else:
        strong, weak = (
            {"strength": {"cumulative_hazard": re.sub(r"\bu\b", f"({stress})", inputs["strength_cum_hazard"])}}
            for stress in ("s", inputs["rho"])
        )
    lives = [{"hazard": inputs.get(key, 1)} for key in ("h_strong", "h_weak")]
    return two_kinds(*lives, 1 - inputs.get("pi", 0.5), strong, weak)


def defects(inputs):
    if "strength" in inputs:
        return {"strength": law(inputs["strength"])}
    wear = {
        "mean_limit": 1 / inputs["theta"],
        "screen_increment": gamma(inputs["ess_wear"]["shape"], 1),
        "screen_scale": inputs["ess_wear"]["scale"],
        "field_increment": inputs["field_wear"],
        "field_kill_probability": inputs["p_k"],
    }
    return {"wear": wear, "shock_survival": f"1 - ({inputs['a']})"}


def population_of(inputs):
    if "frailty" in inputs:
        # A threshold rule has its z_b as the severity.
        survival = inputs.get("q", "z <= s")
        return burnin.Population(
            life={"hazard": inputs["hazard"]}, frailty=law(inputs["frailty"]), shock_survival=survival
        )
    if "r0" not in inputs:
        return two_strengths(inputs)
    life = {"hazard": inputs["r0"]}
    if "d" in inputs:
        return two_kinds(life, life, 1 - inputs["pi"], weak_keys=defects(inputs))
    return burnin.Population(life=life, **defects(inputs))


def screens_of(inputs):
    """Whatever the case does not fix is open."""
    costs = inputs.get("costs", {})
    severity = inputs.get("s", inputs.get("z_b", between(0, 3 if "nu" in inputs else math.inf)))
    if "p1" in inputs or not re.search(r"\bs\b", inputs.get("q", "s")):
        severity = 1
    shock = {"kind": "shock", "name": "shock", "severity": severity, "count": inputs.get("n_shocks", 1)}
    shock |= {"cost_per_unit": costs.get("c_s", 0), "cost_per_scrap": costs.get("c_sr", 0)}
    if "order" not in inputs:
        return [shock | {"kind": "ess", "induces": inputs["d"]} if "d" in inputs else shock]
    oven = {"duration": inputs.get("b", between(0, 2)), "shock_rate": float(inputs["nu_b"])}
    oven |= {"cost_per_time": costs["c0"], "cost_per_scrap": costs["c_sr"]}
    return [shock, oven] if inputs["order"] == "shock_first" else [oven, shock]


def goal_of(inputs, quantity):
    if "w1" in inputs:
        return {"minimize": f"{inputs['w1']}*overkill_risk + {1 - inputs['w1']}*escape_risk"}
    if quantity.startswith("least s"):
        measure = {"S": "mission_reliability", "M": "worst_case_mrl", "Mtail": "tail_mrl"}[quantity[13:].split("(")[0]]
        return {"minimize": "shock.severity", "subject_to": [f"{measure} >= {inputs.get('P_r', inputs.get('m_r'))}"]}
    if "c_f" in inputs.get("costs", {}):
        return {"minimize": f"(screen_cost + {inputs['costs']['c_f']}) / mean_residual_life"}
    return next((goal for words, goal in GOALS.items() if words in quantity), {})


@cache
def planned(stated):
    """Several cases ask about one optimum."""
    inputs, goal = json.loads(stated)
    costs = inputs.get("costs", {})
    prices = {"success_gain": "g_m", "failure_cost": "c_m", "gain_per_time": "K"}
    tables = {"mission": {key: costs[given] for key, given in prices.items() if given in costs}, "goal": goal}
    if tau := inputs.get("tau", costs.get("tau")):
        tables["mission"]["duration"] = tau
    if "alpha" in inputs:
        tables["risk"] = {"level": inputs["alpha"]}
    if "nu" in inputs:
        size = {"magnitude": law(inputs["shock_magnitude"])} if "shock_magnitude" in inputs else {}
        tables["field_shocks"] = {"rate": inputs["nu"], **size}
    return plan(population_of(inputs), *screens_of(inputs), **tables)


def run(case, **changes):
    inputs = case["inputs"] | changes
    if case["model"] == "repeated_shocks":
        inputs.setdefault("n_shocks", between(1, math.inf))
    return planned(json.dumps([inputs, goal_of(inputs, case["quantity"])]))


def gain(inputs, measures):
    strong = inputs["g1"] - (inputs["g1"] + inputs["k1"]) * measures["overkill_risk"]
    weak = inputs["g2"] - (inputs["g2"] + inputs["k2"]) * measures["escape_risk"]
    return inputs["pi"] * strong + (1 - inputs["pi"]) * weak


def tail_rate(shipped, inputs):
    return shipped.frailty_between(shipped.frailty_quantile(inputs["alpha"]), math.inf).hazard(inputs["t"])


def kill_probability(result, inputs):
    own = result.study.population.hazard(inputs["t"])
    return (result.shipped.hazard(inputs["t"]) - own) / float(inputs["nu"])


def found(case):
    inputs, quantity = case["inputs"], case["quantity"]
    if quantity.startswith("probability that a survivor"):
        once, twice = (run(case, n_shocks=count).measures["screen_yield"] for count in (1, 2))
        return 1 - twice / once
    if quantity.startswith(("upper bound", "supremum")):
        # With wear, the stated bound holds whatever the screen removes: it is that of one that removes every defect.
        [stage] = run(case, s=1, **({"a": 1} if case["id"] == "ex10.2-bound" else {})).stages
        return stage["harmful_above"] if quantity.startswith("upper") else stage["harmful"][0][0]
    result = run(case)
    if result.status == "infeasible":
        return "infeasible"
    readings = {
        r"(s|z_b) |least s": lambda: result.decisions["shock.severity"],
        r"b ": lambda: result.decisions["burn_in.duration"],
        r"number of shocks": lambda: result.decisions["shock.count"],
        r"minimum|maximum|S\(tau": lambda: result.objective,
        r"expected gain": lambda: gain(inputs, result.measures),
        r"pi_s": lambda: 1 - result.measures["weak_fraction"],
        r"failure rate": lambda: result.shipped.hazard(inputs["t"]),
        r"survival|S\(t;": lambda: result.shipped.survival(inputs["t"]),
        r"point loss": lambda: result.shipped.mean(lambda units: units.hazard(inputs["t"]) ** 2),
        r"(field )?mean life": lambda: result.measures["mean_residual_life"],
        r"Mtail": lambda: result.measures["tail_mrl"],
        r"tail failure rate": lambda: tail_rate(result.shipped, inputs),
        r"kill probability": lambda: kill_probability(result, inputs),
        r"cost c1": lambda: result.measures["screen_cost"],
    }
    [reading] = [read for start, read in readings.items() if re.match(start, quantity)]
    return reading()


@reference_cases("shock_burn_in_and_ess")
def test_reference(case):
    assert_matches(case, found(case))
