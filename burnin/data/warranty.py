"""Warranty returns by shipping period: a Nevada chart, or a list of its cells."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from burnin.data.ages import Spans
from burnin.data.cells import Column, option, plain
from burnin.data.dates import DAYS_IN, day_of, holds_dates, is_date, month_number, read_dates
from burnin.data.delimited import check_size
from burnin.data.headings import Roles, naming
from burnin.data.layout import Layout
from burnin.errors import InputError
from burnin.numerics.arrays import Array, floats

_NUMBERED = re.compile(r"[^\d%]*?(\d{1,4})[^\d%+]*")
_SUMMARY = re.compile(r"total|sum|rate|%|percent|surviv|remain|censored|at risk|^(returns|failures|in service)$")


@dataclass(frozen=True)
class _Timeline:
    """When each shipment left, each period ends and watching stopped, in `unit`s.

    The `ends` are on the shipments' `calendar`, or else may be ages; if `dated`, those add to `sent`.
    """

    sent: Array
    ends: Array
    until: float | None
    unit: str
    calendar: bool
    dated: bool


def read_returns(roles: Roles, spare: list[Column], layout: Layout) -> Spans:
    """A return is known only to its period. The rest of a shipment is censored at the age that it reached."""
    listed = {"date_in", "date_failed", "failed_count"} <= set(roles)
    shipped, lots, periods, returns = _listed(roles, layout) if listed else _charted(roles, spare)
    line = _timeline(lots, periods, len(returns), layout)
    returns = returns[:, np.argsort(line.ends)]
    ages, reach, unit = _ages(replace(line, ends=np.sort(line.ends)), returns, shipped)
    watched = (ages >= 0) & (ages <= reach[:, None])
    stray = np.sum((returns > 0) & ~watched, axis=1) > 0
    shipped.refuse(stray, "has returns before shipment or after the end of observation. Check the periods.")
    returns, sizes = np.nan_to_num(returns), shipped.counts()
    shipped.refuse(
        returns.sum(axis=1) > sizes, "is less than the returns. Give each period's own, not a running total."
    )
    step = max(np.gcd.reduce(ages.astype(int), axis=None), 1) if listed or len(ages.T) == 1 else np.diff(ages[0]).min()
    # With returns in the period of shipment itself, that period is the first of a unit's life.
    shift = step if returns[ages == 0].any() else 0.0
    upper = np.where(watched, ages + shift, 0.0)
    # A list leaves out the periods without returns; in a chart, each column follows on from the last.
    time = upper - step if listed else np.column_stack([np.zeros(len(upper)), upper[:, :-1]])
    oldest = np.maximum(upper.max(axis=1), (reach + shift) * listed)
    warnings, rises = shipped.origin.warnings, np.diff(returns)[watched[:, 1:] & watched[:, :-1]]
    if len(rises) > 5 and rises.min() >= 0 < rises.max():
        warnings.append("Returns never fall from one period to the next. If they are running totals, give differences.")
    if not listed and ages[:, 0].max() > step:
        warnings.append("The first period is long after shipment. It was taken to hold all the returns until then.")
    scale = 1.0
    if layout.date_unit and unit in DAYS_IN:
        scale, unit = DAYS_IN[unit] / DAYS_IN[layout.date_unit], layout.date_unit
    first = "the period of shipment" if shift else "the period after shipment"
    warnings.append(f"Read as warranty returns. Ages are in {unit}, and {first} is a unit's first.")
    lot, period = np.nonzero(returns)
    return Spans(
        np.concatenate([time[lot, period], oldest]) * scale,
        np.concatenate([upper[lot, period], np.full(len(sizes), np.inf)]) * scale,
        np.concatenate([returns[lot, period], sizes - returns.sum(axis=1)]),
    )


def _charted(roles: Roles, spare: list[Column]) -> tuple[Column, Column | None, Column, Array]:
    """A row for each shipment, and a column for each period of return or each age."""
    shipped = roles["shipped"]
    labels = {
        each: re.sub(r"^(returns?|returned|claims|failures)( in)?[ _:]+", "", plain(each.heading)) for each in spare
    }
    cells = [
        each for each, label in labels.items() if _dated(label) or _NUMBERED.fullmatch(label) or month_number(label)
    ]
    if not cells:
        raise InputError(
            f'"{shipped.heading}" counts shipments, but no heading is a period of return, such as 2025-03, or an '
            f"age. Add those, or pass {naming('time')}."
        )
    others = [each for each in spare if each not in cells and not _SUMMARY.search(labels[each])]
    for each in others:
        if spare.index(each) > spare.index(cells[0]) and any(cell.isdigit() for cell in each.sample):
            raise InputError(
                "this is no period of return. Write it like the other headings, or remove it.", each.heading
            )
    lots = roles.get("date_in") or next(filter(holds_dates, others), others[0] if others else None)
    place = replace(shipped.origin, row_word="period")
    periods = Column("heading", pa.array([labels[each] for each in cells]), np.arange(len(cells)) + 1, place)
    return shipped, lots, periods, np.column_stack([each.counts(np.nan) for each in cells])


def _listed(roles: Roles, layout: Layout) -> tuple[Column, Column | None, Column, Array]:
    """A row for each pair of a shipment and a period of return, which repeats the size of the shipment."""
    sent, back = read_dates([roles["date_in"], roles["date_failed"]], layout.date_order)
    counts, sizes = roles["failed_count"].counts(0.0), roles["shipped"].counts(np.nan)
    roles["date_in"].refuse(np.isnan(sent), "is not a date. Give the period of shipment on every row.")
    roles["date_failed"].refuse(np.isnan(back) & (counts > 0), "is not a date. Give the period of these returns.")
    _, firsts, lot = np.unique(sent, return_index=True, return_inverse=True)
    differs = np.abs(sizes - sizes[firsts][lot]) > 0
    roles["shipped"].refuse(differs, "differs from an earlier row of that shipment. Give its whole size on each.")
    dated = np.flatnonzero(np.isfinite(back))
    roles["date_failed"].refuse(np.isnan(back) & (len(dated) == 0), "is not a date, and no row has one. Give some.")
    _, starts, period = np.unique(back[dated], return_index=True, return_inverse=True)
    check_size(len(firsts), len(starts))
    returns = np.zeros((len(firsts), len(starts)))
    np.add.at(returns, (lot[dated], period), counts[dated])
    return (
        roles["shipped"].take(firsts),
        roles["date_in"].take(firsts),
        roles["date_failed"].take(dated[starts]),
        returns,
    )


def _timeline(lots: Column | None, periods: Column, size: int, layout: Layout) -> _Timeline:
    labels = periods.text.to_pylist()
    by_date, by_name = all(map(_dated, labels)), all(map(month_number, labels))
    sent, ends = np.full(size, np.nan) if lots is None else _numbered(lots), _numbered(periods)
    unit, until = "periods", None
    if lots is not None and lots.sample and all(map(_dated, lots.sample)):
        days = read_dates([lots, periods] if by_date else [lots], layout.date_order)
        lots.refuse(np.isnan(days[0]), "is not a date. Give the period of shipment.")
        gaps = np.diff(np.unique(days[-1] if len(days[-1]) > 1 else np.concatenate(days)))
        unit = "months" if gaps.min(initial=28) >= 28 else "weeks" if (gaps % 7 == 0).all() else "days"
        sent, ends = _counted(days[0], unit), _counted(days[1], unit) if by_date else ends
        if layout.observed_until is not None:
            until = _counted(floats([day_of(str(layout.observed_until))]), unit)[0]
    calendar = by_date or by_name or ends[0] > 1900
    if calendar and (np.isnan(sent).any() or (by_date and unit == "periods")):
        raise InputError(
            f"no column gives each shipment's period as the headings do. Add one, or pass {naming('date_in')}."
        )
    if by_name:
        ends, unit = ends + 12 * np.ceil((sent.min() - ends.min()) / 12), "months"
    repeated = (ends == ends[:, None]).sum(axis=0) != 1
    periods.refuse(repeated, "is not a period of its own. Write all the periods alike, each once.")
    named = next((each for each in DAYS_IN if each[:-1] in labels[0]), unit)
    return _Timeline(sent, ends, until, unit if calendar else named, calendar, dated=named == unit != "periods")


def _ages(line: _Timeline, returns: Array, shipped: Column) -> tuple[Array, Array, str]:
    """The age at the end of each cell's period, the age that each shipment reached, and their unit."""
    sent, ends, filled, warnings = line.sent, line.ends, ~np.isnan(returns), shipped.origin.warnings
    used = (filled * np.arange(1, len(ends) + 1)).max(axis=1)
    ages = ends - sent[:, None]
    # Numbered periods are those of the calendar if younger shipments start further right, and otherwise ages.
    staircase = (ages < 0).any() and not (returns[ages < 0] > 0).any() and (used == used.max()).all()
    if line.calendar or staircase:
        if not line.calendar and filled.all():
            warnings.append("The numbered periods were read as those of the calendar, not as ages.")
        return ages, (ends[used.max() - 1] if line.until is None else line.until) - sent, line.unit
    if filled[:, -1].all() and not filled[:, 0].all():
        shipped.refuse(~filled[:, 0], "has no first returns. Number or date shipments and periods alike, or write 0.")
    reach, by_age = np.concatenate([[0.0], ends])[used], np.argsort(sent)
    holes = (filled.sum(axis=1) < used).any() or (line.dated and (np.diff(reach[by_age]) > 0).any())
    if line.dated and (holes or line.until is not None):
        reach = ((sent + reach)[used > 0].max(initial=0) if line.until is None else line.until) - sent
    elif holes:
        shipped.refuse(used < used.max(), "has blanks that may mean no returns, or not yet. Write 0 for no returns.")
    elif filled.all() and min(returns.shape) > 1 and not returns[by_age[-1], -1]:
        cure = f"Leave empty the cells of ages not yet reached, or pass {option('observed_until', 'YYYY-MM-DD')}."
        if line.dated and not returns[ends + sent[:, None] > ends[-1] + sent.min()].any():
            raise InputError(f"the zeros at the lower right may mean no returns, or not yet. {cure}")
        warnings.append(f"Every shipment was taken to have reached the last age. {cure}")
    return np.tile(ends, (len(returns), 1)), reach, line.unit


def _dated(label: str) -> bool:
    return is_date(label) or bool(re.fullmatch(r"[2-7]\d{4}|(19|20)\d{4}(\d\d)?", label))


def _counted(days: Array, unit: str) -> Array:
    if unit == "months":
        return np.floor(days).astype("datetime64[D]").astype("datetime64[M]").astype(float)
    return np.floor((days + 3) / DAYS_IN[unit])


def _numbered(column: Column) -> Array:
    """The numbers in labels such as "Month 3"; names of months count on past December. NaN for others."""
    labels = [plain(each) for each in column.text.to_pylist()]
    if all(months := [month_number(each) or 0 for each in labels]):
        return np.unwrap(floats(months) - 1, period=12)
    return np.array([float(found[1]) if (found := _NUMBERED.fullmatch(each)) else np.nan for each in labels])
