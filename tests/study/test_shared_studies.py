"""Study files with known answers, where they lie beside the checkout."""

import json
import math

import pytest

from tests.cli.running import run
from tests.support import SHARED, needs_shared

CASES = [
    path
    for folder in ("burn-in", "real-data", "screens", "maintenance")
    for path in sorted((SHARED / "studies" / folder).glob("*.json"))
]


@needs_shared
@pytest.mark.parametrize("path", CASES, ids=[path.stem for path in CASES])
def test_known_answer(path):
    case = json.loads(path.read_text())
    source = path.parent / case.get("input", f"{path.stem}.toml")
    status, output, _ = run(case.get("command", "plan"), source, *case.get("args", []), "--json")
    assert status == case.get("exit", 0)
    for key, wanted in case["expect"].items():
        found = json.loads(output)
        for step in key.split("/"):
            found = found[int(step) if isinstance(found, list) else step]
        if not isinstance(wanted, dict):
            assert found == wanted, key
        elif "value" in wanted:
            assert found == pytest.approx(wanted["value"], rel=wanted.get("rel", 0), abs=wanted.get("abs", 0)), key
        else:
            assert wanted.get("min", -math.inf) <= found <= wanted.get("max", math.inf), key
