"""Life data from a file or a DataFrame, in any of the usual layouts."""

import os
import re
from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from burnin.data.ages import Spans, read_spans
from burnin.data.cells import Column, option, plain, word
from burnin.data.headings import Roles, assign, find, labels, name_of, naming, rating, time_unit
from burnin.data.layout import Layout
from burnin.data.life_data import LifeData
from burnin.data.sheets import Source, kept, read_table
from burnin.data.warranty import read_returns
from burnin.errors import InputError, located, unknown
from burnin.lifetimes.stress_laws import ZERO_CELSIUS
from burnin.numerics.arrays import Array, Mask

__all__ = ["Source", "check_spare", "place_of", "read_columns", "read_life_data"]


def place_of(source: Source) -> str:
    """What to call the data in a message."""
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "data"


def read_columns(source: Source, layout: Layout) -> tuple[list[Column], list[Column]]:
    """The table's columns: whole, and with only the rows that `layout` asks for."""
    named, wanted = (each if isinstance(each, Mapping) else {} for each in (layout.columns, layout.where))
    sheet = None if layout.sheet is None else str(layout.sheet)
    columns = chosen = read_table(
        source, lambda row: rating(row, named), sheet=sheet, encoding=layout.encoding, decimal=layout.decimal
    )
    for heading, value in wanted.items():
        with located("where"):
            chosen = kept(chosen, _equal(find(chosen, heading), value))
    return columns, chosen


def read_life_data(source: Source, layout: Layout | None = None) -> LifeData:
    """Read a table of life data. `layout` settles what the table leaves open; nothing that matters is guessed."""
    layout = layout or Layout()
    named = layout.columns if isinstance(layout.columns, Mapping) else {}
    with located(place_of(source)):
        columns, chosen = read_columns(source, layout)
        roles = assign(columns, named)
        spare = [chosen[i] for i, each in enumerate(columns) if each not in roles.values()]
        roles = {role: chosen[columns.index(each)] for role, each in roles.items()}
        origin = columns[0].origin
        origin.numeric = [each for role, each in roles.items() if not re.match("date|status|unit", role)]
        check_spare(roles, spare, named)
        if "shipped" in roles:
            spans = read_returns(roles, spare, layout)
            data = LifeData(time=spans.time, upper=spans.upper, count=spans.count, entry=np.zeros_like(spans.time))
        else:
            data = _assembled(read_spans(roles, spare, layout), roles, spare, named)
        if not (present := data.count > 0).any():
            raise InputError("there are no units: every count is 0. Give the number of units on each row.")
    fields = {**vars(data), "warnings": tuple(dict.fromkeys(origin.warnings))}
    if not present.all():
        fields |= {name: each[present] for name, each in fields.items() if isinstance(each, np.ndarray)}
    return LifeData(**fields)


def _equal(column: Column, value: str) -> Mask:
    words, place = column.words()
    if word(value) not in words:
        raise InputError(unknown("value", value, words[:20]), column.heading)
    return np.array([each == word(value) for each in words])[place]


def check_spare(roles: Roles, spare: list[Column], named: Mapping[str, str]) -> None:
    """Speak up about unused columns that would change the reading."""
    uncounted = not {"count", "failed_count", "censored_count", "shipped"} & {*roles, *named}
    for column in spare:
        if len(units := {time_unit(each) for each in column.sample}) > 1 and None not in units:
            raise InputError("the rows have different units of time. Convert them to one.", column.heading)
        if not (uncounted and column.sample and all(re.fullmatch(r"[1-9]\d{0,8}", each) for each in column.sample)):
            continue
        values, name, cure = [int(each) for each in column.sample], name_of(column.heading), naming("count", column)
        if re.fullmatch("num|number|no|weight|size|amount", name) and len(set(values)) < len(values) and 1 in values:
            raise InputError(f'"{column.heading}" may count units. Pass {cure}, or --columns count= if it does not.')
        mostly_ones = values.count(1) > max(1, len(values) / 3) and max(values) > max(4, len(set(values)))
        if mostly_ones or re.search(r"\b(qty|quantity|count|units|freq|weight|sample size)\b|^(n|number)$", name):
            note = f'Each row counts as one unit. If "{column.heading}" says how many, pass {cure}.'
            column.origin.warnings.append(note)


def _assembled(spans: Spans, roles: Roles, spare: list[Column], named: Mapping[str, str]) -> LifeData:
    time, upper, count = spans.time, spans.upper, spans.count
    ages = next(roles[each] for each in ("time", "time_upper", "time_lower", "failed_time", "date_in") if each in roles)

    def refuse(column: Column, wrong: Mask, problem: str) -> None:
        if (wrong := wrong & (count > 0)).any():
            rows = np.arange(len(column.rows))
            column.refuse(np.isin(rows, rows[spans.rows][wrong]), problem)

    problem = "is a failure on arrival, which no life distribution can fit. Remove the row, or give it as an interval"
    refuse(ages, upper == 0, f"{problem} from 0 to the first check.")
    entry = np.zeros_like(time)
    if column := roles.get("entry"):
        entry = np.nan_to_num(column.numbers(0.0), neginf=0.0)[spans.rows]
        refuse(column, entry < 0, "is out of range. Give an age of 0 or more.")
        time = np.where((time == 0) & (upper < np.inf), entry, time)
        late = (entry > time) | (entry >= upper)
        refuse(column, late, "is not before the row's time. Count both ages from new.")
    ends = spans.ends if spans.ends is not None and spans.ends.any() else None
    unit = roles.get("unit")
    if ends is not None and unit is None and (found := labels(spare)) and "unit" not in named:
        unit = found[0]
    codes = None if unit is None else _codes(unit, ends is not None)[spans.rows]
    if ends is not None:
        codes = np.zeros(len(time), dtype=np.intp) if codes is None else codes
        status, owner = roles["status"], unit or roles["status"]
        refuse(status, (upper == np.inf) & ~ends, 'cannot be in a repair history. Write "failed" or "end".')
        closings = np.bincount(codes, weights=ends)[codes]
        cure = "Give each unit one" if unit else f"Say which unit each row is about with {naming('unit')}"
        refuse(owner, ends & (closings > 1), f'has more than one "end" row. {cure}.')
        refuse(owner, closings == 0, 'has no "end" row. Add one, with the age when watching stopped.')
        late = np.where(ends, time, upper) > np.bincount(codes, weights=time * ends)[codes]
        refuse(ages, late, "is after the unit's end. Give ages from new, not gaps between failures.")
    elif unit and codes is not None and _are_histories(time, upper, count, codes):
        ends = upper == np.inf
        unit.origin.warnings.append(
            f'Each "{unit.heading}" was read as one repaired unit, watched until its censored time. For a group of '
            f"units, pass {option('columns', 'unit=')}."
        )
    heat = _celsius(roles["temperature_c"])[spans.rows] if "temperature_c" in roles else None
    return LifeData(
        time=time, upper=upper, count=count, entry=entry, temperature_c=heat, unit=codes, repairable=ends is not None
    )


def _codes(column: Column, needed: bool) -> NDArray[np.intp]:
    """Units numbered from 0. A row without a label is a unit of its own."""
    column.refuse(column.blank & needed, "names no unit. Give the unit on every row.")
    cells = pc.utf8_lower(column.text) if column.is_text else column.cells
    codes = np.array(pc.dictionary_encode(cells, null_encoding="encode").indices, dtype=np.intp)
    if column.blank.any():
        codes = np.unique(np.where(column.blank, -1 - np.arange(len(codes)), codes), return_inverse=True)[1]
    return codes


def _are_histories(time: Array, upper: Array, count: Array, codes: NDArray[np.intp]) -> bool:
    """Whether every unit has exact failures, if any, and then one censored row."""
    working = upper == np.inf
    if working.all() or (np.bincount(codes, weights=working * count) != 1).any() or (upper != time)[~working].any():
        return False
    return bool((time <= np.bincount(codes, weights=time * working * count)[codes]).all())


def _celsius(column: Column) -> Array:
    column.refuse(column.blank, f"is no temperature. Give one, or pass {option('columns', 'temperature_c=')}.")
    values, heading = column.numbers(), plain(f"{column.heading} {column.sample[0]}")
    scale = re.search(r"(?:\b|_|deg|temp)(c|k|f|celsius|kelvin|fahrenheit)\b|\d(c|f)$", heading)
    letter = (scale[1] or scale[2])[0] if scale else None
    if letter is None and values.min() > ZERO_CELSIUS:
        raise InputError('these may be kelvins. Put the scale in the heading, as in "temperature (K)".', column.heading)
    values = values - ZERO_CELSIUS if letter == "k" else (values - 32) / 1.8 if letter == "f" else values
    column.refuse(~((values > -ZERO_CELSIUS) & (values < np.inf)), "is no temperature. Give one above absolute zero.")
    return values
