"""The layouts with a row for each unit or group of units, as spans of age in which they failed."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from burnin.data.cells import Column, matches, option
from burnin.data.dates import DAYS_IN, day_of, read_dates
from burnin.data.headings import Roles, labels, name_of, naming
from burnin.data.layout import Layout
from burnin.data.status import Status, holds_flags, read_status
from burnin.errors import InputError
from burnin.numerics.arrays import Array, Mask


@dataclass(frozen=True)
class Spans:
    """`count` units failed in (`time`, `upper`]. `rows` picks each span's row of the table, if not one each."""

    time: Array
    upper: Array
    count: Array
    rows: NDArray[np.intp] | slice = field(default_factory=lambda: slice(None))
    ends: Mask | None = None


def read_spans(roles: Roles, spare: list[Column], layout: Layout) -> Spans:
    if "failed_time" in roles or "censored_time" in roles:
        return _two_lists(roles, spare, layout)
    status = read_status(roles["status"], layout.failed_code) if "status" in roles else None
    counted = "failed_count" in roles or "censored_count" in roles
    if "date_in" in roles and "time" not in roles:
        time, upper = _from_dates(roles, status, layout)
    elif "time_lower" in roles or "time_upper" in roles:
        time, upper = _from_bounds(roles, status, layout)
    else:
        column = roles["time"]
        if status is None and not counted:
            column, status = _without_status(column, spare, layout)
        time = upper = _ages(column, layout)
        if status is not None:
            roles.get("status", column).refuse(status == Status.INTERVAL, "needs an end. Add the column time_upper.")
            upper = np.where((status == Status.CENSORED) | (status == Status.END), np.inf, time)
            time = np.where(status == Status.LEFT, 0.0, time)
    if counted:
        return _life_table(roles, time, upper)
    count = roles["count"].counts() if "count" in roles else np.ones_like(time)
    return Spans(time, upper, count, ends=None if status is None else status == Status.END)


def _ages(column: Column, layout: Layout, blank: float | None = None, open_ends: tuple[float, ...] = ()) -> Array:
    """Times of 0 or more; NaN for the values that stand for an open end."""
    if pa.types.is_duration(column.cells.type):
        days = column.cells.to_numpy(zero_copy_only=False) / np.timedelta64(1, "D")
        column = replace(column, cells=pa.array(days / _unit(column, layout), from_pandas=True))
    values = column.numbers(blank)
    values = np.where(np.isin(values, open_ends), np.nan, values) if open_ends else values
    column.refuse((values < 0) | (values == np.inf), "is out of range. Give a finite time of 0 or more.")
    return values


def _unit(column: Column, layout: Layout) -> float:
    note = f"Ages are in days. For another unit, pass {option('date_unit', 'hours')}."
    if not layout.date_unit and note not in column.origin.warnings:
        column.origin.warnings.append(note)
    return DAYS_IN[layout.date_unit or "days"]


def _without_status(time: Column, spare: list[Column], layout: Layout) -> tuple[Column, NDArray[np.int8]]:
    """Times marked as 500+ or >500 are censored. Bare times are failures, unless the table hints otherwise."""
    marked = matches(time.text, r"^>|\+$") if time.is_text else np.zeros(len(time.rows), dtype=bool)
    if marked.any():
        time = replace(time, cells=pc.utf8_trim(time.text, ">+ "))
    elif "status" not in (layout.columns or {}):
        for column in spare:
            few = 1 < len(set(column.sample)) < 4 and len(column.rows) > 3
            if few or (column.sample and (holds_flags(column) or column.blank.any())) or layout.failed_code is not None:
                raise InputError(
                    f'no column is known as the status, and "{column.heading}" may be it. Pass '
                    f"{naming('status', column)}, or --columns status= if every unit failed."
                )
        ages = _ages(time, layout)
        if len(ages) > 4 and ages[-1] > 0 and np.isclose(ages[-1], ages[:-1].sum(), rtol=1e-9, atol=0):
            time.refuse(ages == ages[-1], 'is the sum of the other rows. Remove it, or add a "status" column.')
        time.origin.warnings.append(
            "There is no status column, so every unit was read as failed. Units that still work belong in the data too."
        )
    return time, np.where(marked, Status.CENSORED, Status.FAILED).astype(np.int8)


def _from_bounds(roles: Roles, status: NDArray[np.int8] | None, layout: Layout) -> tuple[Array, Array]:
    """A start and an end, of which a blank one is open; `time` stands in for either."""
    first = roles.get("time_lower") or roles.get("time") or roles["time_upper"]
    last = roles.get("time_upper") or roles.get("time") or first
    nothing = np.full(len(first.rows), np.nan)
    low, time, high = (
        _ages(roles[role], layout, np.nan, open_ends) if role in roles else nothing
        for role, open_ends in (("time_lower", (-np.inf,)), ("time", ()), ("time_upper", (np.inf, -1.0)))
    )
    start = np.where(np.isnan(low), time, low)
    end = high if status is None and "time_upper" in roles else np.where(np.isnan(high), time, high)
    first.refuse(np.isnan(start) & np.isnan(end), "leaves the row without a time. Give a start, an end or both.")
    last.refuse(end < start, "is before the start of its interval. Check the two.")
    if status is None:
        if name_of(first.heading) == "start" and ((start > 30_000) & (start < 60_000)).all():
            first.origin.warnings.append(
                f'"{first.heading}" and "{last.heading}" were read as ages. If they are dates, pass '
                f"{option('columns', 'date_in=NAME,date_out=NAME')}."
            )
        return np.nan_to_num(start), np.where(np.isnan(end), np.inf, end)
    working = (status == Status.CENSORED) | (status == Status.END)
    seen = np.where(np.isnan(time), np.fmax(start, end), time)
    if "time_upper" in roles and "last" not in name_of(first.heading):
        both = f'"entry={first.heading},time={last.heading}"'
        problem = "ends an interval, but the unit did not fail. Leave it empty; or, if the unit was watched between"
        last.refuse(working & (high > start), f"{problem} the two ages, pass {option('columns', both)}.")
    last.refuse((status == Status.INTERVAL) & ~(end > start) & np.isnan(high), "leaves an interval without its end.")
    upper = np.where(working, np.inf, np.where(np.isnan(end), start, end))
    return np.where(working, seen, np.where(status == Status.LEFT, 0.0, np.nan_to_num(start))), upper


def _from_dates(roles: Roles, status: NDArray[np.int8] | None, layout: Layout) -> tuple[Array, Array]:
    columns = {role: roles[role] for role in ("date_in", "date_failed", "date_out") if role in roles}
    days = dict(zip(columns, read_dates(list(columns.values()), layout.date_order), strict=True))
    start, last = days["date_in"], columns.get("date_failed") or columns.get("date_out") or columns["date_in"]
    columns["date_in"].refuse(np.isnan(start), "is not a date. Give the day when the unit went into service.")
    broke, out = (days.get(role, np.full_like(start, np.nan)) for role in ("date_failed", "date_out"))
    end = np.where(np.isnan(broke), out, broke)
    if status is not None:
        roles["status"].refuse(np.isin(status, (Status.LEFT, Status.INTERVAL)), "needs ages, not dates. Give those.")
        failed = status == Status.FAILED
        last.refuse(failed & np.isnan(end), "is not a date, but the unit failed. Give the day.")
    elif "date_failed" in days:
        failed = ~np.isnan(broke)
    else:
        failed = ~np.isnan(out)
        last.origin.warnings.append(
            f'Every unit with a date under "{last.heading}" was read as failed. If not all did, add a status.'
        )
    if layout.observed_until is None:
        cure = option("observed_until", "YYYY-MM-DD")
        last.refuse(np.isnan(end), f"means a unit still in service. Say until when it was watched: {cure}.")
    else:
        until = day_of(str(layout.observed_until))
        for role, column in columns.items():
            column.refuse(np.floor(days[role]) > until, "is after the end of observation. Give a later observed_until.")
        end = np.where(np.isnan(end), np.fmax(until, start), end)
    last.refuse(
        end < start, f'is before "{columns["date_in"].heading}". Check the two, and the order of day and month.'
    )
    age, unit = np.round((end - start) * 86400) / 86400, _unit(last, layout)
    if (at_once := failed & (age == 0)).any():
        last.origin.warnings.append("Units that failed on their first date were read as failing within one day.")
    return age / unit, np.where(failed, np.where(at_once, 1.0, age) / unit, np.inf)


def _life_table(roles: Roles, time: Array, upper: Array) -> Spans:
    """On each row, how many failed and how many left still working."""
    failed, working = (
        roles[role].counts(0.0) if role in roles else np.zeros_like(time) for role in ("failed_count", "censored_count")
    )
    column = roles.get("failed_count") or roles["censored_count"]
    column.refuse((failed > 0) & (upper == np.inf), "counts failures on a row that has no end. Give the end.")
    if "count" in roles and (failed + working == 1).all() and "censored_count" in roles:
        failed, working = failed * roles["count"].counts(), working * roles["count"].counts()
    elif "censored_count" not in roles:
        if "count" in roles:
            raise InputError(
                f'"{roles["count"].heading}" beside "{column.heading}" may count the units at risk or those that left. '
                'Put in its place a column "censored": the units last seen working at that time.'
            )
        column.origin.warnings.append("The table counts only failures. Units that still work belong in the data too.")
    elif (working[:-1] > 0).all() and len(working) > 2 and (np.diff(working) == -failed[1:]).all():
        raise InputError(
            "the numbers are those still on test, not those that left it. Keep only the last.",
            roles["censored_count"].heading,
        )
    return Spans(
        np.concatenate([time, np.where(upper < np.inf, upper, time)]),
        np.concatenate([upper, np.full_like(time, np.inf)]),
        np.concatenate([failed, working]),
        np.tile(np.arange(len(time)), 2),
    )


def _two_lists(roles: Roles, spare: list[Column], layout: Layout) -> Spans:
    """A column of failure times beside one of censored times, each perhaps with its counts."""
    times, counts = [], []
    for kind in ("failed", "censored"):
        column, many = roles.get(f"{kind}_time"), roles.get(f"{kind}_count") or roles.get("count")
        if column is None:
            raise InputError(f"there is no column of {kind} times beside the other. Pass {naming(f'{kind}_time')}.")
        times.append(_ages(column, layout, np.nan))
        counts.append(many.counts(np.nan) if many else np.ones_like(times[-1]))
        if many:
            many.refuse(np.isnan(counts[-1]) & ~column.blank, "is not a number of units. Give one for each time.")
            lost = column.blank & (counts[-1] > 0) & (many is not roles.get("count"))
            column.refuse(lost, "is not a time, but the row has a count. Give both.")
    one_unit = [each for each in spare if re.fullmatch("status|state|event", name_of(each.heading))] + labels(spare)
    if one_unit or {"unit", "count"} & set(roles):
        failed, given = roles["failed_time"], np.isfinite(times).sum(axis=0)
        failed.refuse(given == 2, "has a censored time beside it, on the row of one unit. Keep the one that happened.")
        failed.refuse(given == 0, "leaves the row without a time. Give a failure time or a censored time.")
    time, count = np.concatenate(times), np.concatenate(counts)
    upper = np.concatenate([times[0], np.full_like(times[1], np.inf)])
    return Spans(time, upper, np.where(np.isnan(time), 0.0, count), np.tile(np.arange(len(times[0])), 2))
