import math

import burnin
from burnin.lifetimes.acceleration import checked_acceleration, clock
from burnin.numerics.arrays import floats, quietly
from tests.support import assert_matches, between, exponential, plan, reference_cases


def life_of(stated):
    if "hazard" in stated:
        return burnin.FromFormula(hazard=stated["hazard"])
    *pieces, last = stated["piecewise_linear_hazard"]
    text = f"{last['intercept']} + {last['slope']}*t"
    for piece in reversed(pieces):
        text = f"where(t < {piece['to']}, {piece['intercept']} + {piece['slope']}*t, {text})"
    return burnin.FromFormula(hazard=text)


def population_of(inputs):
    stated = inputs["population"]
    if "mixture" in stated:
        return burnin.Population(component=[{"weight": k["weight"], "life": life_of(k)} for k in stated["mixture"]])
    return burnin.Population(life=life_of(stated))


def acceleration_of(inputs):
    stress = inputs.get("clock", {"type": "linear", "rho": 1})
    return {
        "linear": stress.get("rho"),
        "proportional": {"model": "proportional", "factor": stress.get("gamma")},
        "additive": {"model": "additive", "hazard": stress.get("q")},
    }[stress["type"]]


def shape_points(inputs):
    population = population_of(inputs)
    points = population.hazard_shape().change_points
    assert population.hazard_shape().name == "bathtub"
    return {"t1": points[0], "rate": population.hazard(points[0]), "t_star": points[0], "t_star_star": points[-1]}


def stress_clock(inputs):
    population = population_of(inputs)
    if "clock" not in inputs:
        return population.cumulative_hazard(inputs["t_star"])
    if "b" in inputs:
        with quietly():
            oven = clock(checked_acceleration(acceleration_of(inputs)), None)
            return oven.field_time(population.life, floats(0), floats(inputs["b"]))
    # The oven time that ages a unit to t_star is the first that brings the yield down to the survival there.
    reached = f"screen_yield <= {float(population.survival(inputs['t_star']))!r}"
    oven = {"duration": between(0, 5), "acceleration": acceleration_of(inputs)}
    return plan(population, oven, goal={"minimize": "burn_in.duration", "subject_to": [reached]}).objective


def critical_rate(model, inputs):
    """The starting failure rate above which burn-in pays, from the product's figures for new units."""
    life, rho, c0, c_s = population_of(inputs), inputs["clock"]["rho"], inputs["c0"], inputs["c_s"]
    mean = life.mean_residual_life()
    if model == "mission_cost":
        stake, tau = (inputs["C"] + inputs["K"]) * rho, inputs["tau"]
        return (c0 + stake * life.density(tau)) / (stake * life.survival(tau) - c_s * rho)
    if model == "life_gain_cost":
        return (c0 + inputs["K"] * rho) / (inputs["K"] * rho * mean - c_s * rho)
    return (c0 * mean + rho * inputs["c_f"]) / (mean * rho * (inputs["c_f"] - c_s))


#: For each model: the name of its value, and the study's mission and goal.
CRITERIA = {
    "burn_in_cost": lambda i: ("k", {}, {"minimize": "screen_cost"}),
    "mean_residual_life": lambda i: ("mean_residual_life", {}, {"maximize": "mean_residual_life"}),
    "mission_success": lambda i: ("failure_probability", {"duration": i["tau"]}, {"minimize": "field_ppm/1e6"}),
    "random_mission": lambda i: (
        "success_probability",
        {"duration": exponential(1 / i["mission_mean"])},
        {"maximize": "mission_reliability"},
    ),
    "mission_loss": lambda i: (
        "loss",
        {"duration": i["tau"], "failure_cost": i["C"], "success_gain": i["K"]},
        {"minimize": f"{i['c1']}*(1 - screen_yield) + screen_yield*total_cost"},
    ),
    "mission_cost": lambda i: ("cost", {"duration": i["tau"], "failure_cost": i["C"], "success_gain": i["K"]}, {}),
    "life_gain_cost": lambda i: ("cost", {"gain_per_time": i["K"]}, {}),
    "replacement_cost_rate": lambda i: (
        "cost_rate",
        {},
        {"minimize": f"(screen_cost + {i['c_f']})/mean_residual_life"},
    ),
    "limiting_availability": lambda i: ("", {}, {"minimize": f"{i['eta2']}/({i['eta2']} + mean_residual_life)"}),
}


def criterion(model, inputs):
    name, mission, goal = CRITERIA[model](inputs)
    oven = {
        "duration": inputs.get("b", between(0, math.inf)),
        "acceleration": acceleration_of(inputs),
        "cost_per_time": inputs.get("c0", 0),
        "cost_per_scrap": inputs.get("c_s", 0),
    }
    best = plan(population_of(inputs), oven, mission=mission, goal=goal)
    return best.objective if "b" in inputs else {"b": best.decisions["burn_in.duration"], name: best.objective}


@reference_cases("burn_in_and_maintenance")
def test_reference(case):
    model, inputs = case["model"], case["inputs"]
    if case.get("quantity") == "r_crit":
        found = critical_rate(model, inputs)
    elif model in CRITERIA:
        found = criterion(model, inputs)
    else:
        found = {"shape_points": shape_points, "stress_clock": stress_clock}[model](inputs)
    assert_matches(case, found)
