import json

import pytest

from tests.cli.running import run
from tests.support import close

STUDY = """
[[population.component]]
life = { family = "exponential", rate = 0.1 }

[[population.component]]
weak = true
weight = 0.5
life = { family = "exponential", rate = 0.1 }
strength = { family = "uniform", low = 0, high = 2 }

[[screen]]
kind = "burn-in"
duration = 0
cost_per_unit = 3

[[screen]]
kind = "ess"
severity = 1
induces = "min(s^2/2, 1)"
cost_per_scrap = 6
"""
FIELD = '[field_shocks]\nrate = 1\nmagnitude = { family = "exponential", rate = 1 }'


@pytest.fixture
def study(tmp_path):
    (path := tmp_path / "study.toml").write_text(STUDY)
    return path


def test_a_chain_prints_a_row_for_each_stage(study):
    rows = [line.split() for line in run("plan", study)[1].splitlines()]
    assert ["burn_in", "100%", "4", "50%"] in rows
    assert ["ess", "75%", "2", "66.67%"] in rows


def test_the_stages_in_json(study):
    first, second = json.loads(run("plan", study, "--json")[1])["stages"]
    assert first == {"name": "burn_in", "kind": "burn-in", "yield": 1, "cost": close(4), "weak_fraction": close(0.5)}
    assert (second["harmful"], second["harmful_above"]) == ([[close(0.5), "inf"]], close(0.5))


@pytest.mark.parametrize(
    ("field", "induces", "where"),
    [
        ("", "0", "at no severity."),
        ("", "0.1", "at severities from 0 to 0.4."),
        ("", "min(s^2/2, 1)", "at severities above 0.5."),
        (
            FIELD,
            "min(s^2/2, 1)",
            "at severities above 0.5. Above 1.186, the defects that it creates are enough for that.",
        ),
    ],
)
def test_the_harmful_severities_in_words(study, field, induces, where):
    study.write_text(STUDY + field)
    output = " ".join(run("plan", study, "--set", f"ess.induces={induces}")[1].split())
    assert f"ess raises the weak share {where} Goal" in output
