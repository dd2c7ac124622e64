"""Copies of a study with other values: checked, or with an array for each number that varies from row to row."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from burnin.criteria.mission import Mission
from burnin.lifetimes.families import Exponential, Gamma, LogLogistic, Lognormal, Weibull
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, floats
from burnin.populations.population import Component, Population
from burnin.study.overrides import override
from burnin.study.study import Study
from burnin.tables.decisions import Adjustable
from burnin.tables.table import Table

_FAMILIES = (Exponential, Gamma, LogLogistic, Lognormal, Weibull)
_MISSION_KEYS = ("duration", "failure_cost", "success_gain", "repair_cost", "replacement_cost")


class NotArrays(Exception):
    """The rows differ in something that the engine cannot take as an array."""


class _Keys(dict[str, Any]):
    """A table taken apart, as a study file would give it."""

    def __init__(self, source: Table) -> None:
        super().__init__({key: _apart(value) for key, value in vars(source).items() if key in source.model_fields_set})
        self.source = source


def varied(study: Study, values: Mapping[str, Any], source: str = "") -> Study:
    """A checked copy, with the values put in at their `--set` paths."""
    keys = _Keys(study)
    override(keys, values, source)
    copy: Study = _together(keys, _checked)
    return copy


def with_columns(study: Study, columns: Mapping[str, Array]) -> Study:
    """An unchecked copy that holds an array at each path, with an entry for each row."""
    keys = _Keys(study)
    override(keys, columns)
    copy: Study = _together(keys, _unchecked)
    return copy


def stacked(studies: Sequence[Study]) -> Study:
    """Studies that differ only in numbers, as one that holds arrays."""

    def leaf(values: Sequence[Any]) -> Any:
        if not all(isinstance(each, float) for each in values):
            if any(type(each) is not type(values[0]) or np.any(each != values[0]) for each in values):
                raise NotArrays
        elif len(set(values)) > 1:
            return floats(values)
        return values[0]

    copy: Study = _walk(studies, leaf) if len(studies) > 1 else studies[0]
    return copy


def rows_of(study: Study, rows: Any) -> Study:
    """Some rows of a study that holds arrays; with a single index, an ordinary study."""

    def leaf(values: Sequence[Any]) -> Any:
        [value] = values
        return value if not isinstance(value, np.ndarray) else value[rows] if np.ndim(rows) else float(value[rows])

    copy: Study = _walk([study], leaf)
    return copy


def _apart(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_apart(each) for each in value]
    return _Keys(value) if isinstance(value, Table) else value


def _together(value: Any, build: Callable[[Table, dict[str, Any]], Any]) -> Any:
    """A table in which nothing has changed is kept, with whatever it has computed."""
    if isinstance(value, list):
        return tuple(_together(each, build) for each in value)
    if not isinstance(value, _Keys):
        return value
    keys, source = {key: _together(each, build) for key, each in value.items()}, value.source
    kept = keys.keys() == source.model_fields_set and all(
        _same(each, getattr(source, key)) for key, each in keys.items()
    )
    return source if kept else build(source, keys)


def _walk(versions: Sequence[Any], leaf: Callable[[Sequence[Any]], Any]) -> Any:
    first = versions[0]
    if len(versions) > 1 and all(each is first for each in versions):
        return first
    if isinstance(first, tuple) and all(isinstance(each, tuple) and len(each) == len(first) for each in versions):
        return tuple(_walk(each, leaf) for each in zip(*versions, strict=True))
    if not isinstance(first, Table):
        return leaf(versions)
    if any(type(each) is not type(first) or each.model_fields_set != first.model_fields_set for each in versions):
        raise NotArrays
    keys = {key: _walk([getattr(each, key) for each in versions], leaf) for key in first.model_fields_set}
    return first if all(_same(each, getattr(first, key)) for key, each in keys.items()) else _unchecked(first, keys)


def _same(a: Any, b: Any) -> bool:
    return a is b or (isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b) and all(map(_same, a, b)))


def _checked(table: Table, keys: dict[str, Any]) -> Any:
    """A table that is given another family, kind or model is left for the table above it to build."""
    tags = {"family", "kind", "model"}.intersection(keys).difference(type(table).model_fields)
    return keys if tags and not isinstance(table, Study) else type(table)(**keys)


def _unchecked(table: Table, keys: dict[str, Any]) -> Table:
    for key, value in keys.items():
        if not _same(value, getattr(table, key, None)) and not _takes(table, key, value):
            raise NotArrays
    return type(table).model_construct(set(keys), **keys)


def _takes(table: Table, key: str, value: Any) -> bool:
    """Whether the engine is ready for arrays at this key, or somewhere below it."""
    if key not in type(table).model_fields or isinstance(value, dict):
        return False
    if isinstance(table, Study):
        plain = not table.lot and not table.population.in_cycles and not any(each.per_mission for each in table.policy)
        return plain and not (key == "population" and table.field_shocks)
    if not isinstance(value, np.ndarray | float):
        built = isinstance(table, Lifetime) and not isinstance(table, Population)
        return key in ("life", "component", "acceleration") and getattr(table, "frailty", None) is None and not built
    if isinstance(table, Component | Mission):
        return key in ("weight", *_MISSION_KEYS)
    return isinstance(table, (Adjustable, *_FAMILIES)) and bool(np.isfinite(value).all())
