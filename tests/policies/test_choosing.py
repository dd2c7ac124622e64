"""Several policies in one study, the commands, a policy from another package, and bad input."""

import json
import math
import sys

import pytest

import burnin
import policies
from tests.cli.running import run
from tests.support import ROOT, between, close, plan, weibull

WEARING = burnin.Population(life=weibull(2.5, 1000))
STUDY = """
time_unit = "h"
population.component = [
    { name = "strong", life = { family = "weibull", shape = 2.5, scale = 90000 } },
    { name = "weak", weak = true, weight = 0.02, life = { family = "weibull", shape = 0.7, scale = 300 } },
]
screen = [{ kind = "burn-in", duration = 24, acceleration = 20, cost_per_time = 0.02 }]

[[policy]]
kind = "run-to-failure"
failure_cost = 500
failure_downtime = 100

[[policy]]
kind = "age-replacement"
age = { min = 0, max = inf }
planned_cost = 100
failure_cost = 500
planned_downtime = 5
failure_downtime = 100
"""
PLUGIN = """
import burnin

class Lease(burnin.Policy):
    kind = "lease"
    term: burnin.Period
    signing_cost: burnin.Price = 0.0
    call_cost: burnin.Price = 0.0

    def cycle(self, units):
        term = self.value("term")
        return burnin.Cycle(uptime=term, events={"signing": 1.0, "call": units.repairs(term)})
"""


@pytest.fixture
def study(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(STUDY)
    return path


@pytest.fixture
def _plugin(tmp_path, monkeypatch):
    (tmp_path / "leasing.py").write_text(PLUGIN)
    (info := tmp_path / "leasing-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: leasing\nVersion: 1.0\n")
    points = "[burnin.policies]\nlease = leasing:Lease\nlost = leasing:Lost\nodd = leasing:burnin\n"
    (info / "entry_points.txt").write_text(points)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("leasing", None)


def test_compare_ranks_what_plan_finds_for_each_policy_alone(study):
    loaded = burnin.load_study(study)
    ranking = json.loads(run("compare", study, "--json")[1])["ranking"]
    alone = {}
    for policy in loaded.policy:
        found = burnin.plan(loaded.replaced(policy=[policy]))
        alone |= {(policy.label, True): found.objective, (policy.label, False): found.baseline_objective}
    assert [(each["policy"], each["screened"]) for each in ranking] == sorted(alone, key=alone.get)
    assert [each["saving"] for each in ranking] == close(sorted(x - min(alone.values()) for x in alone.values()))
    assert burnin.plan(loaded).objective == min(alone.values())


def test_the_comparison_fits_80_columns(study, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    status, out, err = run("compare", study)
    verdict, *rest = out.splitlines()
    assert (status, err) == (0, "")
    assert "then replace at age" in verdict
    assert "better than run_to_failure" in verdict
    assert max(map(len, rest)) <= 80


def test_set_reaches_a_policy(study):
    found = json.loads(run("plan", study, "--json", "--set", "age_replacement.planned_cost=600")[1])
    assert (found["policy"], list(found["decisions"])) == ("run_to_failure", [])


def test_a_constraint_on_one_policys_key_leaves_the_others_free(study):
    found = burnin.plan(burnin.load_study(study, {"goal.subject_to": ["age_replacement.age <= 100"]}))
    assert (found.policy, found.status) == ("run_to_failure", "optimal")


def test_a_feasible_policy_outranks_a_cheaper_one(study):
    keys = {"run_to_failure.failure_cost": 1, "goal.subject_to": ["availability >= 0.9994"]}
    ranking = burnin.compare(burnin.load_study(study, keys)).ranking
    assert [(each["policy"], each["feasible"]) for each in ranking[::3]] == [
        ("age_replacement", True),
        ("run_to_failure", False),
    ]
    assert ranking[0]["measures"]["availability"] >= 0.9994 - 1e-12


def test_an_infeasible_comparison_says_how_close_each_came(study):
    status, out, err = run("compare", study, "--json", "--set", "goal.subject_to=availability >= 0.99999")
    assert status == 3
    assert [(each["feasible"], each["saving"]) for each in json.loads(out)["ranking"]] == [(False, None)] * 4
    assert err.count("the constraints are not met") == 4


def test_a_narrow_miss_is_shown_with_enough_digits():
    policy = {"kind": "run-to-failure", "failure_cost": 1.00000002}
    found = plan({"life": weibull(1, 1)}, policy=[policy], goal={"subject_to": ["cost_rate <= 1"]})
    assert "comes to 1.00000002." in found.warnings[0]


@pytest.mark.usefixtures("_plugin")
def test_a_policy_from_another_package_is_found_and_optimised():
    lease = {"kind": "lease", "term": {"min": 0, "max": math.inf}, "signing_cost": 5, "call_cost": 2}
    found = plan(WEARING, policy=[lease, {"kind": "run-to-failure", "failure_cost": 50}])
    assert found.decisions == close({"lease.term": 1000 * (5 / 3) ** 0.4}, 1e-6)
    assert str(found).startswith("Use lease with term = 1,227.")


AGE = {"kind": "age-replacement", "age": 100}
IN_MISSION = {"kind": "mission-maintenance", "interval": 10, "age_factor": 0.5, "unit": "same"}


@pytest.mark.usefixtures("_plugin")
@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"policy": [{"kind": "lost"}]}, "policy 1: lost: leasing:Lost cannot be loaded"),
        ({"policy": [{"kind": "odd"}]}, "is not a policy. Derive it from burnin.Policy"),
        ({"policy": [{"kind": "age-replacment"}]}, 'Did you mean "age-replacement"'),
        ({"policy": [{}]}, '"kind" is missing'),
        ({"policy": ["age-replacement"]}, "is not a policy"),
        ({"policy": [AGE | {"age": 0}]}, "policy 1: age: 0 is out of range"),
        ({"policy": [AGE | {"discount_rate": -1}]}, "discount_rate: -1 is out of range"),
        ({"policy": [AGE, AGE]}, 'policy 2: the name "age_replacement" is taken'),
        ({"policy": [AGE], "goal": {"maximize": "availability"}}, "under age_replacement needs downtimes"),
        ({"goal": {"minimize": "cost_rate"}}, r"needs a \[\[policy\]\]"),
        ({"policy": [AGE, {"kind": "run-to-failure"}], "goal": {"minimize": "age_replacement.age"}}, "one policy"),
        ({"policy": [IN_MISSION]}, "a mission of fixed length"),
        ({"policy": [IN_MISSION, AGE], "mission": {"duration": 50}}, "separate studies"),
        ({"policy": [{"kind": "mission-maintenance", "interval": 1, "age_factor": 0}]}, '"same" or "swapped"'),
        ({"warranty": {"kind": "renewing", "duration": 1, "price": 1}}, "warranty: price: only"),
        ({"warranty": {"kind": "pro-rata", "duration": 1, "unit_cost": 1}}, "hands out no units"),
        ({}, "nothing to compare"),
    ],
)
def test_bad_input(tables, words):
    with pytest.raises(burnin.InputError, match=words):
        burnin.compare(burnin.Study(population=WEARING, **tables))


def test_every_policy_is_in_the_manual():
    for name in policies.__all__:
        assert f"`{name}`" in (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
        assert f"`{getattr(policies, name).kind}`" in (ROOT / "docs" / "maintenance.md").read_text(encoding="utf-8")


def test_a_constraint_that_no_policy_can_mend_leaves_the_policy_at_its_best():
    age = {"kind": "age-replacement", "age": between(0, math.inf), "planned_cost": 1, "failure_cost": 5}
    study = burnin.Study(
        population={"life": weibull(2.5, 1000)},
        policy=[{"kind": "run-to-failure", "failure_cost": 5}, age],
        mission={"duration": 100},
    )
    free, bound = burnin.plan(study), burnin.plan(study.replaced(goal={"subject_to": ["field_ppm <= 1"]}))
    assert (bound.status, bound.policy, bound.decisions) == ("infeasible", free.policy, close(free.decisions))
