"""Warranty returns by shipping period: a Nevada chart, or a list of its cells."""

import re
from dataclasses import replace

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


def read_returns(roles: Roles, spare: list[Column], layout: Layout) -> Spans:
    """A return is known only to its period. The rest of a shipment is censored at the age that it reached."""
    shipped, lots, periods, returns = (
        _listed(roles, layout) if {"date_in", "date_failed", "failed_count"} <= set(roles) else _charted(roles, spare)
    )
    ages, reach, unit = _ages(lots, periods, returns, layout)
    watched = (ages >= 0) & (ages <= reach[:, None])
    stray = np.sum((returns > 0) & ~watched, axis=1) > 0
    shipped.refuse(stray, "has returns before shipment or after the end of observation. Check the periods.")
    returns, sizes = np.nan_to_num(returns), shipped.counts()
    shipped.refuse(
        returns.sum(axis=1) > sizes, "is less than the returns. Give each period's own, not a running total."
    )
    step = np.diff(ages[0]).min() if ages.shape[1] > 1 else 1.0
    # With returns in the period of shipment itself, that period is the first of a unit's life.
    shift = step if returns[ages == 0].any() else 0.0
    upper = np.where(watched, ages + shift, 0.0)
    time = np.column_stack([np.zeros(len(upper)), upper[:, :-1]])
    warnings, rises = shipped.origin.warnings, np.diff(returns)[watched[:, 1:] & watched[:, :-1]]
    if len(rises) > 5 and rises.min() >= 0 < rises.max():
        warnings.append("Returns never fall from one period to the next. If they are running totals, give differences.")
    scale = 1.0
    if layout.date_unit and unit in DAYS_IN:
        scale, unit = DAYS_IN[unit] / DAYS_IN[layout.date_unit], layout.date_unit
    first = "the period of shipment" if shift else "the period after shipment"
    warnings.append(f"Read as warranty returns. Ages are in {unit}, and {first} is a unit's first.")
    lot, period = np.nonzero(returns)
    return Spans(
        np.concatenate([time[lot, period], upper.max(axis=1)]) * scale,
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


def _ages(lots: Column | None, periods: Column, returns: Array, layout: Layout) -> tuple[Array, Array, str]:
    """The age at the end of each cell's period, the age that each shipment reached, and their unit."""
    labels, filled = periods.text.to_pylist(), ~np.isnan(returns)
    used = filled.shape[1] - np.argmax(filled[:, ::-1], axis=1) - filled.shape[1] * ~filled.any(axis=1)
    by_date, until = all(map(_dated, labels)), None
    if lots is not None and all(map(_dated, lots.sample)) and lots.sample:
        days = read_dates([lots, periods] if by_date else [lots], layout.date_order)
        lots.refuse(np.isnan(days[0]), "is not a date. Give the period of shipment.")
        gaps = np.diff(np.unique(np.concatenate(days[1:] if len(labels) > 1 and by_date else days)))
        unit = "months" if gaps.min(initial=28) >= 28 else "weeks" if (gaps % 7 == 0).all() else "days"
        sent, ends = _counted(days[0], unit), _counted(days[-1], unit) if by_date else _numbered(periods)
        if layout.observed_until is not None:
            until = _counted(np.array([day_of(str(layout.observed_until))]), unit)[0]
        dated = True
    else:
        sent = np.full(len(returns), np.nan) if lots is None else _numbered(lots)
        ends, unit, dated = _numbered(periods), "periods", False
    if by_name := all(month_number(label) for label in labels):
        ends, unit = ends + 12 * np.ceil((sent.min() - ends[0]) / 12), "months"
    periods.refuse(
        ~(np.diff(ends, prepend=-np.inf) > 0), "cannot be placed. Date shipments and periods alike, in order."
    )
    ages = ends - sent[:, None]
    # Numbered periods are calendar ones if younger shipments start further right, and otherwise ages.
    staircase = (ages < 0).any() and not (returns[ages < 0] > 0).any() and (used == used.max()).all()
    staircase |= not filled[1:, 0].any() and filled[0, 0] and filled[:, -1].all() and len(filled) > 1
    if by_date or by_name or ends[0] > 1900 or staircase:
        if lots is None or np.isnan(sent).any():
            raise InputError(f"no column gives each shipment's period as the headings do. Pass {naming('date_in')}.")
        return ages, (ends[max(used.max(), 1) - 1] if until is None else until) - sent, unit
    reach = np.concatenate([[0.0], ends])[used]
    named = next((each for each in DAYS_IN if each[:-1] in labels[0]), unit)
    holes = (filled.sum(axis=1) < used).any() or (np.diff(reach[np.argsort(sent)]) > 0).any() * dated
    if dated and named == unit and (holes or until is not None):
        reach = ((sent + reach)[used > 0].max(initial=0) if until is None else until) - sent
    elif holes and lots is not None:
        lots.refuse(used < used.max(), "has blanks that may mean no returns or not yet. Write 0 for no returns.")
    elif filled.all() and len(returns) > 1 and len(labels) > 1 and not returns[np.argsort(sent)[-1], -1]:
        cure = f"Leave empty the cells of ages not yet reached, or pass {option('observed_until', 'YYYY-MM-DD')}."
        if dated and not returns[ends + sent[:, None] > ends[-1] + sent.min()].any():
            raise InputError(f"the zeros at the lower right may mean no returns, or not yet. {cure}")
        (lots or periods).origin.warnings.append(f"Every shipment was taken to have reached the last age. {cure}")
    return np.tile(ends, (len(returns), 1)), reach, named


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
        return floats(months + 12 * np.cumsum(np.diff(months, prepend=0) < 0) - 1)
    return np.array([float(found[1]) if (found := _NUMBERED.fullmatch(each)) else np.nan for each in labels])
