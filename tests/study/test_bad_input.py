"""Any input gives a result or one clear error: seeded mutations, and the limits on size."""

import json
import math
import random
import tomllib
from contextlib import suppress
from functools import reduce

import pytest

import burnin
from tests.cli.running import run
from tests.support import ROOT, between, weibull

KEPT = ROOT / "tests" / "compatibility"
STARTER = ROOT / "burnin" / "cli" / "starter.toml"
NUMBERS = [0, -1, 5e-324, 1e-300, 1e300, 1.7e308, math.inf, math.nan, 10**30, 10**400]
OTHERS = [[], {}, [[]], [{}], True, "", "x", "1/0", "-t", {"family": "never"}, {"choices": []}, between(0, 0)]
LIFE = weibull(2, 100)


def slots(keys):
    for key, value in keys.items() if isinstance(keys, dict) else enumerate(keys) if isinstance(keys, list) else ():
        yield keys, key
        yield from slots(value)


def mutated(keys, seed):
    rng = random.Random(seed)
    table, key = rng.choice(list(slots(keys)))
    table[key] = rng.choice(NUMBERS * 3 + OTHERS if isinstance(table[key], int | float) else OTHERS + NUMBERS[:2])
    return keys


@pytest.mark.parametrize("seed", range(120))
def test_a_mutated_study(seed):
    keys = tomllib.loads((KEPT / "study_1.toml").read_text())
    del keys["uncertainty"], keys["risk"]
    with suppress(burnin.InputError):
        command = [burnin.plan, burnin.describe, burnin.compare][seed % 3]
        assert json.dumps(command(burnin.Study(**mutated(keys, seed))).to_dict(), allow_nan=False)


@pytest.mark.parametrize("seed", range(40))
def test_a_mutated_fit(seed, tmp_path):
    (path := tmp_path / "fit.json").write_text(json.dumps(mutated(json.loads((KEPT / "fit_1.json").read_text()), seed)))
    with suppress(burnin.InputError):
        assert 0 <= burnin.load_fit(path).population(use_temperature_c=40).survival(100) <= 1


def nested(wrap, times):
    return {"life": reduce(lambda life, _: wrap(life), range(times), LIFE)}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"population": {"component": [{"life": LIFE}] * 1001}}, "component: the list has 1,001"),
        ({"population": nested(lambda life: {"competing": [life]}, 2000)}, "16 deep"),
        ({"population": nested(lambda life: {"family": "population", "life": life, "frailty": LIFE}, 3)}, "third"),
        ({"screen": [{}] * 21}, "20 or fewer"),
        ({"policy": [{}] * 101}, "100 or fewer"),
        ({"goal": {"subject_to": ["1 <= 2"] * 101}}, "100 or fewer"),
        ({"screen": [{"kind": "burn-in", "duration": {"choices": [1] * 10_001}}]}, "10,000 or fewer"),
        ({"screen": [{"kind": "burn-in", "duration": between(0, 1e300, step=1)}]}, "steps"),
        ({"screen": [{"kind": "burn-in", "duration": {"choices": [1, math.inf]}}]}, "inf is out of range"),
    ],
)
def test_a_study_past_a_limit(tables, words):
    with pytest.raises(burnin.InputError, match=words):
        burnin.Study(**{"population": {"life": LIFE}, **tables})


@pytest.mark.parametrize("command", ["plan", "allocate"])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("title = " + "9" * 5000, "1,000 digits"),
        ("format = 0x" + "f" * 5000, "1,000 digits"),
        ("a." * 10**5 + "a = 1", "16 deep"),
        (f"format = 2\nscreen = {[1] * 99}", "has format 2"),
    ],
    ids=["number", "format", "key", "newer"],
)
def test_a_file_past_a_limit(command, text, words, tmp_path):
    (path := tmp_path / "file.toml").write_text(text)
    status, _, message = run(command, path)
    assert status == 2
    assert words in message


def test_too_many_ages():
    with pytest.raises(burnin.InputError, match="10,000 or fewer"):
        burnin.describe(burnin.load_study(STARTER), range(10_001))
