import math

from scipy import optimize

from tests.reference.test_heterogeneous_burn_in import population_of
from tests.support import assert_matches, between, plan, reference_cases


def run(inputs, duration, most):
    oven = {"duration": duration, "on_failure": "repair", "max_failures": math.inf if most == "inf" else most}
    if "w1" in inputs:
        risk = f"{inputs['w1']}*overkill_risk + {inputs['w2']}*escape_risk"
        return plan(population_of(inputs), oven, goal={"minimize": risk})
    return plan(population_of(inputs), oven, mission={"duration": inputs.get("tau", 1), "repair_cost": 1})


def best(inputs):
    return run(inputs, inputs["b"] if "b" in inputs else between(0, inputs["b_max"]), between(0, math.inf))


def threshold(inputs):
    """The count at which the weighted likelihoods of the two kinds cross. Their log ratio is linear in the count."""
    none, one = (run(inputs, inputs["b"], most).measures for most in (0, 1))
    at_0 = math.log((1 - none["overkill_risk"]) / none["escape_risk"])
    at_1 = math.log((none["overkill_risk"] - one["overkill_risk"]) / (one["escape_risk"] - none["escape_risk"]))
    return (at_0 + math.log(inputs["w1"] / inputs["w2"])) / (at_0 - at_1)


def upper_bound(inputs):
    """The burn-in after which a strong unit needs as many repairs as a weak one does at the wear-out point."""
    strong, weak = (kind.life for kind in population_of(inputs).component)

    def repairs(life, duration):
        oven = {"duration": duration, "on_failure": "repair"}
        return plan({"life": life}, oven, mission={"duration": inputs["tau"]}).measures["expected_repairs"]

    return optimize.brentq(lambda b: repairs(strong, b) - repairs(weak, inputs["wear_out_point"]), 0, 100)


@reference_cases("count_rule")
def test_reference(case):
    inputs = case["inputs"]
    compute = {
        "threshold_x": lambda: threshold(inputs),
        "upper_bound_s": lambda: upper_bound(inputs),
        "n_opt": lambda: best(inputs).decisions["burn_in.max_failures"],
        "b_opt": lambda: best(inputs).decisions["burn_in.duration"],
        "value_opt": lambda: best(inputs).objective,
        "reject_strong_at_opt": lambda: best(inputs).measures["overkill_risk"],
        "accept_weak_at_opt": lambda: best(inputs).measures["escape_risk"],
        "value": lambda: run(inputs, inputs["b"], inputs["n"]).objective,
        "pass_probability": lambda: run(inputs, inputs["b"], inputs["n"]).measures["screen_yield"],
        "strong_share": lambda: 1 - run(inputs, inputs["b"], inputs["n"]).measures["weak_fraction"],
    }
    assert_matches(case, compute[case["quantity"]]())
