"""Field lives of series systems, and laboratory lives of their components, from one table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from burnin.data.ages import read_spans
from burnin.data.cells import Column
from burnin.data.headings import assign, find, name_of
from burnin.data.layout import Layout
from burnin.data.reader import Source, check_spare, place_of, read_columns
from burnin.environment.arguments import number
from burnin.errors import InputError, located
from burnin.numerics.arrays import Array, Mask, quietly
from burnin.tables.fields import POSITIVE

Data: TypeAlias = Source | ArrayLike

_HEADINGS = {
    "cause": ("cause", "failure cause", "cause of failure", "failed component", "component"),
    "setting": ("setting",),
}
_UNKNOWN = ("", "unknown", "?", "undiagnosed")
_WORKING = ("0", "censored", "suspended", "suspension", "running", "working", "survived", "ok")
_LAB = ("lab", "laboratory")
_MOST = 5_000_000


@dataclass(frozen=True)
class Lives:
    """Rows of `count` like units. `clock` is `time` to the power of the Weibull shape; `cause` is "" if unknown."""

    time: Array
    clock: Array
    failed: Mask
    count: Array
    cause: NDArray[np.str_]

    def complete(self, least: int) -> Array:
        """Every unit's `clock`, sorted, for a method that cannot use censored lives."""
        if not self.failed.all():
            raise InputError('some systems still work. Only the method "mle" and the check "survival" allow that.')
        if not least <= (size := self.count.sum()) <= _MOST:
            raise InputError(f"there are {size:,.0f} field lives. This method needs from {least} to {_MOST:,}.")
        return np.sort(np.repeat(self.clock, self.count.astype(int)))


def read_lives(data: Data, weibull_shape: float, options: Mapping[str, Any]) -> tuple[Lives, Lives, list[str]]:
    """The field rows, the laboratory rows, and the reader's warnings. A bare list holds field failures."""
    power, layout = number("weibull_shape", weibull_shape, POSITIVE), Layout(**options)
    named = dict(layout.columns) if isinstance(layout.columns, Mapping) else {}
    if isinstance(data, list | tuple | np.ndarray | pd.Series):
        data = pd.DataFrame({"time": pd.Series(list(data)), "status": "failed"})
    source: Any = data
    with located(place_of(source)):
        _, columns = read_columns(source, layout)
        cause, setting = (_take(columns, role, named.pop(role, None)) for role in _HEADINGS)
        roles = assign(columns, named)
        spare = [each for each in columns if each not in roles.values()]
        origin, first = columns[0].origin, next(iter(roles.values()))
        origin.numeric = [each for role, each in roles.items() if "time" in role or "count" in role]
        check_spare(roles, spare, named)
        for role in {"shipped", "entry", "temperature_c"}.intersection(roles):
            cure = f'Give plain lives, or pass columns="{role}=" to ignore it.'
            raise InputError(f"this column has no place in the model. {cure}", roles[role].heading)
        spans = read_spans(roles, spare, layout)
        rows, failed = np.arange(len(first.rows))[spans.rows], spans.upper < np.inf

        def refuse(column: Column, wrong: Mask, problem: str) -> None:
            column.refuse(np.isin(np.arange(len(first.rows)), rows[wrong & (spans.count > 0)]), problem)

        def words(column: Column | None, default: str) -> NDArray[np.str_]:
            distinct, place = column.words() if column else ([default], np.zeros(len(first.rows), dtype=np.intp))
            return np.array(distinct)[place[rows]]

        with quietly():
            clock = spans.time**power
        inexact = failed & ((spans.time != spans.upper) | (spans.time == 0))
        inexact |= False if spans.ends is None else spans.ends
        refuse(roles.get("time", first), inexact, "is no exact life. Give a failure age above 0, or a censored one.")
        extreme = (spans.time > 0) & ((clock < 1e-100) | (clock > 1e100))
        refuse(roles.get("time", first), extreme, "is too extreme at this weibull_shape. Use another time unit.")
        causes, settings = words(cause, ""), words(setting, "field")
        if cause and not {"status", "failed_count", "failed_time", "time_upper", "date_failed"} & {*roles, *named}:
            vague = failed & np.isin(causes, (*_UNKNOWN, *_WORKING))
            refuse(cause, vague, 'may mean that the system still works. Add a "status" column.')
        causes, lab = np.where(np.isin(causes, _UNKNOWN), "", causes), np.isin(settings, _LAB)
        if setting:
            refuse(setting, ~lab & (settings != "field"), 'is no setting. Write "lab" or "field".')
            refuse(cause or setting, lab & (causes == ""), 'leaves a laboratory life unnamed. Give its "component".')
        if not (failed & ~lab & (spans.count > 0)).any():
            raise InputError("no system failed in the field. Give the field lives too.")
    field, laboratory = (
        Lives(*(each[keep & (spans.count > 0)] for each in (spans.time, clock, failed, spans.count, causes)))  # type: ignore[arg-type]
        for keep in (~lab, lab)
    )
    return field, laboratory, list(dict.fromkeys(origin.warnings))


def _take(columns: list[Column], role: str, name: str | None) -> Column | None:
    """Remove the column in this role from `columns`."""
    usual = [each for heading in _HEADINGS[role] for each in columns if name_of(each.heading) == heading]
    found = find(columns, name) if name else usual[0] if usual and name is None else None
    if found and len(columns) > 1:
        columns.remove(found)
    return found
