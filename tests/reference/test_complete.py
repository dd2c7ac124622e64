"""No reference case is missing, altered or left without a test."""

import json
from importlib import import_module
from pathlib import Path

from tests.support import SHARED, needs_shared


def cases_under_test():
    for path in Path(__file__).parent.glob("test_*.py"):
        for function in vars(import_module(f"tests.reference.{path.stem}")).values():
            for mark in getattr(function, "pytestmark", []):
                if mark.name == "parametrize" and mark.args[0] == "case":
                    yield from zip(mark.kwargs["ids"], mark.args[1], strict=True)


@needs_shared
def test_every_case_is_a_test_under_its_id_with_its_value_and_tolerance():
    given = [case for path in SHARED.glob("reference/*.json") for case in json.loads(path.read_text())]
    tested = [(name, case["expected"], case["rel_tol"]) for name, case in cases_under_test()]
    assert given
    assert [case["id"] for case in given if (case["id"], case["expected"], case["rel_tol"]) not in tested] == []
