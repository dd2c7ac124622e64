"""Changing keys of a study file by their dotted paths, as `--set` does."""

import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np

from burnin.errors import InputError, located, unknown

#: The tables that a path creates if the study lacks them.
_OPTIONAL = ("mission", "risk", "goal", "field_shocks", "warranty", "lot", "uncertainty")


def parse_override(text: str) -> tuple[str, Any]:
    """Split PATH=VALUE."""
    path, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not path or not value:
        raise InputError("this is not PATH=VALUE. Write it like mission.duration=8760.", f"--set {text}")
    return path, parse_value(value)


def parse_value(text: str) -> Any:
    """TOML, or failing that a number or plain text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        try:
            return float(text)
        except ValueError:
            return text


def override(study: dict[str, Any], values: Mapping[str, Any], source: str = "--set") -> None:
    """Put the values into the tables of a study file, in place. An error names their `source`."""
    components = _tables(study.get("population"), "component")
    weights: list[Any] = [each.get("weight") for each in components]
    reweighted = []
    for path, value in values.items():
        with located(f"{source} {path}".strip()):
            *steps, key = path.split(".")
            table = _find(study, steps)
            if steps == ["goal"] and key in ("minimize", "maximize"):
                table.pop("maximize" if key == "minimize" else "minimize", None)
            table[key] = value
            reweighted += [table] if key == "weight" else []
    if reweighted and all(map(_is_share, weights)) and abs(sum(weights) - 1) < 1e-9:
        _rebalance(components, reweighted)


def _find(study: dict[str, Any], steps: list[str]) -> dict[str, Any]:
    table = study
    for depth, step in enumerate(steps):
        named = _by_label([each for key in ("screen", "policy", "component") for each in _tables(table, key)])
        if step in named and step not in table:
            table = named[step]
        elif isinstance(table.get(step), dict):
            table = table[step]
        elif isinstance(table.get(step), list):
            if depth == len(steps) - 1:
                raise InputError(f'"{step}" is a list. Put the name of one of its tables in the path.')
            table = _by_label(_tables(table, step))
        elif depth == 0 and step in _OPTIONAL and step not in table:
            table = table.setdefault(step, {})
        elif step in table:
            raise InputError(f'"{step}" is a value, not a table. Set {".".join(steps[: depth + 1])} as a whole.')
        else:
            tables = [key for key, value in table.items() if isinstance(value, dict)]
            known = [*named, *tables, *(("population", "mission", "risk", "goal") if depth == 0 else ())]
            raise InputError(unknown("table", step, dict.fromkeys(known)))
    return table


def _by_label(tables: list[dict[str, Any]]) -> dict[str, Any]:
    found = {}
    for number, table in enumerate(tables, start=1):
        default = str(table.get("kind") or table.get("model") or f"component_{number}").replace("-", "_")
        default = getattr(getattr(table, "source", None), "label", default)
        found[str(table.get("name", default))] = table
    return found


def _tables(table: object, key: str) -> list[dict[str, Any]]:
    listed = table.get(key) if isinstance(table, dict) else None
    return [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []


def _rebalance(components: list[dict[str, Any]], changed: list[dict[str, Any]]) -> None:
    """Scale the weights that were not set, so that changing one weight keeps the sum at 1."""
    others = [each for each in components if not any(each is table for table in changed)]
    taken = [each["weight"] for each in components if any(each is table for table in changed)]
    before = sum(each["weight"] for each in others)
    if before > 0 and all(_is_share(weight) for weight in taken) and np.all(sum(taken) <= 1):
        for each in others:
            each["weight"] *= (1 - sum(taken)) / before


def _is_share(value: object) -> bool:
    return isinstance(value, int | float | np.ndarray) and bool(np.all((value >= 0) & (value <= 1)))
