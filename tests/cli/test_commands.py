import json
import subprocess
import sys
from pathlib import Path

import pytest

import burnin
from tests.cli.running import run
from tests.support import ROOT, close

STUDY = Path("study.toml")


@pytest.fixture(autouse=True)
def _starter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("init")[0] == 0


def planned(*overrides):
    status, output, _ = run("plan", STUDY, "--json", *[word for each in overrides for word in ("--set", each)])
    assert status == 0
    return json.loads(output)


def test_the_result_leads_with_the_decision_and_what_it_buys():
    status, output, errors = run("plan", STUDY)
    assert (status, errors) == (0, "")
    assert output.startswith("Burn in for 60.47 h.  Cost per shipped unit 6.91, against 20.6 with no burn-in.\n")


def test_json_is_the_python_result():
    assert planned() == burnin.plan(burnin.load_study(STUDY)).to_dict()


def test_init_leaves_an_existing_file_alone():
    STUDY.write_text("mine")
    status, _, errors = run("init")
    assert (status, STUDY.read_text()) == (2, "mine")
    assert "exists already" in errors


def test_no_feasible_plan_is_status_three_with_a_result():
    status, output, errors = run("plan", STUDY, "--json", "--set", 'goal.subject_to=["field_ppm <= 1"]')
    assert (status, json.loads(output)["status"]) == (3, "infeasible")
    assert "closest attempt" in errors


def test_set_reaches_every_kind_of_key():
    assert planned("burn_in.duration=48")["status"] == "evaluated"
    assert planned("burn_in.duration.max=20")["at_limit"] == ["burn_in.duration"]
    assert planned("burn_in.duration={choices=[96,24]}")["decisions"] == {"burn_in.duration": 96}
    assert planned("goal.maximize=mission_reliability")["objective"] > 0.99
    assert "tail_mrl" in planned("risk.level=.99")["measures"]
    assert planned("population.weak.life.scale=1e-6")["measures"]["weak_fraction"] < 1e-6


def test_setting_one_weight_rescales_the_others():
    STUDY.write_text(STUDY.read_text().replace('name = "strong"', 'name = "strong"\nweight = 0.98'))
    assert planned("population.weak.weight=0.01")["baseline"]["weak_fraction"] == close(0.01)


def test_describe_gives_the_shape_and_strict_json():
    assert run("describe", STUDY)[1].startswith("Failure rate: bathtub, falling until 3,584 h, then rising.")
    data = json.loads(run("describe", STUDY, "--at", "0,100", "--json")[1])
    assert (data["shape"], data["time"], data["hazard"][0]) == ("bathtub", [0, 100], "inf")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_on_windows(encoding):
    expected = planned()
    STUDY.write_bytes(STUDY.read_text().replace("\n", "\r\n").encode(encoding))
    assert planned() == expected


WEAK_LIFE = '{ family = "weibull", shape = 0.7, scale = 300 }'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cost_per_time =", "cost_per_tim =", 'screen 1: unknown key "cost_per_tim". Did you mean "cost_per_time"?'),
        ("[mission]", "[misson]", 'unknown key "misson". Did you mean "mission"?'),
        ('name = "strong"', 'name = "strong"\nweight = 0.9', "population: the components' weights sum to 0.92, not 1."),
        ("weight = 0.02", "", "population: 2 components have no weight."),
        (
            "weight = 0.02",
            "weight = 2",
            "population: component 2: weight: 2 is out of range. Give a number from 0 to 1.",
        ),
        ('name = "weak"', 'name = "strong"', 'population: component 2: the name "strong" is taken.'),
        (WEAK_LIFE, '{ hazard = "1 - t" }', 'population: component 2: life: hazard: "1 - t" gives a negative failure'),
        (WEAK_LIFE, '{ hazard = "z*t" }', "population: component 2: life: the formula uses z, but there is no frailty"),
        (WEAK_LIFE, '{ family = "wiebull" }', 'population: component 2: life: unknown family "wiebull". Did you mean'),
        (WEAK_LIFE, "300", "population: component 2: life: 300 is not a distribution."),
        (", scale = 300", "", 'population: component 2: life: the key "scale" is missing.'),
        ("min = 0, max = 168", "min = 168, max = 0", "screen 1: duration: the range is reversed"),
        ("min = 0, max = 168", "min = -1, max = 9", "screen 1: duration: min: -1 is out of range."),
        ("{ min = 0, max = 168 }", "[0, 168]", "screen 1: duration: a bare list is ambiguous."),
        ("{ min = 0, max = 168 }", '"48"', 'screen 1: duration: "48" is not a number.'),
        ("\nacceleration = 20", "\nacceleration = nan", "screen 1: acceleration: nan is out of range."),
        (
            "cost_per_unit = 0",
            'billing = "hourly"',
            'screen 1: billing: "hourly" cannot be used here. Give "running" or',
        ),
        ("cost_per_unit = 0", 'cost_per_unit = "2*durtion"', 'screen 1: cost_per_unit: unknown variable "durtion".'),
        ("cost_per_unit = 0", 'cost_per_unit = "9 - duration"', 'burn_in: cost_per_unit: "9 - duration" is negative'),
        ("[[screen]]", "[screen]", "screen: a table cannot be used here. Give a list"),
        ("duration = 8760", "", "mission: failure_cost is priced per mission, but that has no length."),
        (
            '"total_cost"',
            '"jobs_completed"',
            "goal: minimize: jobs_completed needs a job length. Add a [mission] table",
        ),
        ('"total_cost"', '"totalcost"', 'goal: minimize: unknown measure or decision "totalcost". Did you mean'),
        (
            "screen_yield >= 0.95",
            "screen_yield > 0.95",
            'goal: subject_to 1: "screen_yield > 0.95" is not a comparison',
        ),
        ("format = 1", "format = 2\nnovelty = 1", "format: the study has format 2"),
        ("failure_cost = 900", 'gain_per_time = "sqrt(99 - t)"', 'mission: gain_per_time: "sqrt(99 - t)" is undefined'),
        ("format = 1", "format = ", "this is not valid TOML"),
    ],
)
def test_a_bad_study_gets_one_message_with_place_cause_and_cure(old, new, message):
    assert old in STUDY.read_text()
    STUDY.write_text(STUDY.read_text().replace(old, new, 1))
    status, output, errors = run("plan", STUDY)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert errors.startswith(f"study.toml: {message}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan", "absent.toml"], "absent.toml: there is no such file."),
        (["plan", "."], ".: the file cannot be read"),
        (["plan", STUDY, "--set", "mission.duration"], "--set mission.duration: this is not PATH=VALUE."),
        (["plan", STUDY, "--set", "burnin.duration=1"], 'unknown table "burnin". Did you mean "burn_in"?'),
        (["plan", STUDY, "--set", "burn_in.acceleration.factor=1"], '"acceleration" is a value, not a table.'),
        (["describe", STUDY, "--at", "1;2"], '--at: "1;2" is not a list of ages.'),
        (["describe", STUDY, "--at", "1,-2"], "--at: every age must be"),
        (["fit", STUDY, "--model", "weibul"], 'unknown model "weibul". Did you mean "weibull"?'),
        (["fit", "absent.csv"], "absent.csv: there is no such file."),
    ],
)
def test_bad_arguments(arguments, message):
    status, output, errors = run(*arguments)
    assert (status, output) == (2, "")
    assert message in errors


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "burnin", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "plan" in done.stdout
    assert "numpy" not in done.stderr


def test_an_ordinary_plan_loads_no_heavy_library(tmp_path):
    run("init", tmp_path / "plain.toml")
    command = [sys.executable, "-X", "importtime", "-m", "burnin", "plan", str(tmp_path / "plain.toml")]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stderr
    assert [name for name in ("scipy.special", "scipy.optimize", "pandas", "matplotlib") if name in loaded] == []
