"""A program written against a release keeps working: public.json only ever grows.

After adding to the interface, record it with `python -m tests.compatibility.test_public_names`.
"""

import dataclasses
import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import pytest
import typer
from pydantic import BaseModel

import burnin
from burnin.cli.commands import app
from tests.support import ROOT, between, board

RECORD = Path(__file__).with_name("public.json")
PACKAGES = ["burnin", "policies", *(f"burnin.{each}" for each in ("environment", "lots", "shocks", "theory", "work"))]
#: A method is public if the manual shows a call of it. The page for contributors also calls the engine's.
MANUAL = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md") if page.stem != "architecture")
METHODS = set(re.findall(r"[`.]([a-z]\w+)\(", MANUAL)) - {"update", "copy"}
NAMESAKES = r"Mission\..*|Mixture\.mean"


def arguments(function):
    """`name` is required and `name=default` is not. One that can be given by position starts with that."""
    found = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    return [
        (f"{position}:" if each.kind is each.POSITIONAL_OR_KEYWORD else "")
        + each.name
        + ("=" if each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL) else default(each.default, each.empty))
        for position, each in enumerate(found)
    ]


def default(value, missing):
    return "" if value is missing else f"={value!r}" if isinstance(value, int | float | str | None) else "="


def members(value):
    if isinstance(value, type) and issubclass(value, BaseModel):
        return [
            key + default(each.default, each.default if each.is_required() else ...)
            for key, each in value.model_fields.items()
        ]
    if dataclasses.is_dataclass(value):
        return [f".{each.name}" for each in dataclasses.fields(value) if not each.name.startswith("_")]
    return arguments(value) if inspect.isfunction(value) else []


def keys(data, prefix=""):
    data = data[0] if isinstance(data, list) and data else data
    items = data.items() if isinstance(data, dict) else ()
    return [path for key, each in items for path in (f"{prefix}/{key}", *keys(each, f"{prefix}/{key}"))]


def surface():
    found = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            found[f"{package.__name__}.{name}"] = members(value := getattr(package, name))
            for method in sorted(METHODS) if isinstance(value, type) else ():
                function = inspect.getattr_static(value, method, None)
                ours = inspect.isfunction(function) and function.__module__.startswith(("burnin", "policies"))
                if ours and not re.fullmatch(NAMESAKES, function.__qualname__):
                    found[f"{package.__name__}.{name}"].append(f".{method}()")
                    found.setdefault(f"{function.__qualname__}()", arguments(function))
    for name, command in typer.main.get_command(app).commands.items():
        found[f"burnin {name}"] = [flag for each in command.params for flag in each.opts if flag.startswith("-")]
    return found | {f"JSON of {name}": keys(result.to_dict()) for name, result in results().items()}


def results():
    study = burnin.Study(
        population=board(),
        screen=[burnin.BurnIn(duration=between(0, 168), acceleration=20, cost_per_time=0.02)],
        mission={"duration": 8760, "failure_cost": 900},
        policy=[{"kind": "age-replacement", "age": 5e4, "failure_cost": 900, "failure_downtime": 9}],
    )
    doubt = {"scenarios": 20, "inputs": {"population.weak.weight": burnin.Beta(a=4, b=196)}}
    product = {"name": "board", "volume": 10, "study": study.replaced(policy=[])}
    line = burnin.Line(product=[product], oven=[{"name": "oven", "slots": 10, "hours": 50}], durations=[24, 48])
    return {
        "plan": burnin.plan(study.replaced(uncertainty=doubt)),
        "compare": burnin.compare(study),
        "describe": burnin.describe(study, [1]),
        "simulate": burnin.simulate(study, units=500),
        "fit": burnin.load_fit(RECORD.with_name("fit_1.json")),
        "demonstrate": burnin.demonstrate(units=1000, failures=1, hours=48),
        "allocate": burnin.allocate(line),
    }


@pytest.fixture(scope="module")
def both():
    return json.loads(RECORD.read_text()), surface()


def test_nothing_is_taken_away_or_changed(both):
    promised, offered = both
    assert [(name, each) for name in promised for each in promised[name] if each not in offered.get(name, ())] == []
    assert promised.keys() - offered.keys() == set()


def test_nothing_new_is_required(both):
    promised, offered = both
    added = [(name, each) for name in promised for each in offered.get(name, ()) if each not in promised[name]]
    assert [(name, each) for name, each in added if re.fullmatch(r"[\w:]+", each)] == []


def test_every_public_name_is_recorded(both):
    promised, offered = both
    assert offered.keys() - promised.keys() == set()


if __name__ == "__main__":
    old = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    new = old | {name: list(dict.fromkeys([*old.get(name, ()), *each])) for name, each in surface().items()}
    RECORD.write_text(
        "{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(new[name])}" for name in sorted(new)) + "\n}\n"
    )
