from tests.support import assert_matches, plan, reference_cases


@reference_cases("repair_in_the_oven")
def test_reference(case):
    inputs = case["inputs"]
    population = {"life": {"hazard": inputs["population"]["hazard"]}, "catastrophic_probability": inputs.get("p", 1)}
    oven = {
        "duration": inputs["b"],
        "on_failure": {"B": "repair", "C": "repair-minor"}[inputs["procedure"]],
        "cost_per_time": inputs["c0"],
        "cost_per_scrap": inputs["c_s"],
        "cost_per_repair": inputs["c_sm"],
    }
    assert_matches(case, plan(population, oven).measures["screen_cost"])
