"""Cells as dates, counted in days from 1970."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from burnin.data.cells import Column, each_distinct, option, plain
from burnin.numerics.arrays import Array

DAYS_IN = {"hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = 25569
_CLOCK = (
    r"(?i)^(?P<day>.*?)(?:[ T,]+(?P<clock>\d\d?:\d\d(?::\d\d)?)(?:[.,]\d+)?(?P<rest> ?[ap]m| ?z| ?utc| ?[+-][\d:]+)?)?$"
)
_YEAR_LAST = r"^\d\d?[/.-] ?\d\d?[/.-] ?(\d\d|\d{4})\.?$"


def month_number(name: str) -> int | None:
    return next((i + 1 for i, each in enumerate(_MONTHS) if len(name) > 2 and each.startswith(name)), None)


def is_date(text: str) -> bool:
    """Whether text is a date, a month, a quarter or a week, and not a plain number."""
    day = re.sub(r"[ T,]+\d\d?:\d\d.*", "", text)
    return not re.fullmatch(r"\d+([.,]\d+)?", day) and any(not math.isnan(_day(day, o)) for o in ("dmy", "mdy"))


def holds_dates(column: Column) -> bool:
    sample = column.sample[:10]
    return sum(map(is_date, sample)) > len(sample) / 2


def day_of(moment: str) -> float:
    return (datetime.fromisoformat(moment).replace(tzinfo=None) - _EPOCH).total_seconds() / 86400


def read_dates(columns: Sequence[Column], order: str | None) -> list[Array]:
    """The days in each column, NaN for a blank. The columns are taken to write their dates in one order."""
    coded = [pc.dictionary_encode(pc.replace_substring(each.text, "\n", " ")) for each in columns]
    parts = [pc.extract_regex(each.dictionary, _CLOCK).take(each.indices) for each in coded]
    order = order or _order(columns, [each.field("day") for each in parts])
    found = []
    for column, part in zip(columns, parts, strict=True):
        clock = pc.binary_join_element_wise(part.field("clock"), part.field("rest"), pa.scalar("", column.text.type))
        days = each_distinct(part.field("day"), lambda text: _day(text, order)) + each_distinct(clock, _clock)
        column.refuse(np.isnan(days) & ~column.blank, f"is not a date ({order}). Write it like 2025-03-31.")
        found.append(days)
    return found


def _order(columns: Sequence[Column], days: Sequence[pa.Array]) -> str:
    texts = {text for each in days for text in pc.unique(each).to_pylist() if re.match(_YEAR_LAST, text)}
    short = any(re.fullmatch(r"\d\d-\d\d-\d\d", text) for text in texts)
    dotted = all("." in text for text in texts)
    orders = ["dmy"] if dotted else ["dmy", "mdy", "ymd"] if short else ["dmy", "mdy"]
    readings = {order: np.array([_day(text, order) for text in texts]) for order in orders}
    fewest = min(np.isnan(each).sum() for each in readings.values())
    first, *rivals = (order for order in orders if np.isnan(readings[order]).sum() == fewest)
    if rivals:
        unclear = [text for text in texts if any(abs(_day(text, first) - _day(text, each)) > 0 for each in rivals)]
        cure = " or ".join(
            [*(f"--date-order {each}" for each in (first, *rivals[:-1])), option("date_order", rivals[-1])]
        )
        for column, each in zip(columns, days, strict=True):
            wrong = np.asarray(pc.is_in(each, pa.array(unclear, each.type)), dtype=bool)
            column.refuse(wrong, f"may have the day or the month first. Pass {cure}.")
    return first


def _day(text: str, order: str) -> float:
    text = plain(text)
    if serial := re.fullmatch(r"([2-7]\d{4}([.,]\d+)?)(e\+0)?", text):
        return float(serial[1].replace(",", ".")) - _SPREADSHEET_EPOCH
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)?$", r"\1 \2 \3", text)
    tokens = re.findall(r"\d{1,9}|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    numbers, names = [each for each in tokens if each.isdigit()], [each for each in tokens if each.isalpha()]
    year_first = bool(numbers) and (len(numbers[0]) == 4 or (order == "ymd" and len(numbers[-1]) < 4))
    with suppress(ValueError, IndexError):
        written = numbers.pop(0 if year_first else -1)
        year = int(written) + (0 if len(written) == 4 else 2000 if int(written) < 69 else 1900)
        rest = [int(each) for each in numbers]
        if names == ["q"] and len(rest) == 1:
            rest = [3 * rest[0] - 2, 1]
        elif names == ["w"] and len(rest) == 1:
            year, *rest = date.fromisocalendar(year, rest[0], 1).timetuple()[:3]
        elif len(names) == 1:
            rest = [month_number(names[0]) or 0, *rest]
        elif names or (len(rest) == 1 and len(written) < 4):
            return math.nan
        elif order == "dmy" and not year_first:
            rest.reverse()
        if len(written) in (2, 4) and 1900 <= year < 2200 and len(rest) < 3:
            return (datetime(year, rest[0], rest[1] if rest[1:] else 1) - _EPOCH).days
    return math.nan


def _clock(text: str) -> float:
    """The share of the day that has passed, in UTC if a zone is given."""
    parts = re.fullmatch(r"(\d+):(\d+):?(\d*) ?([ap]m)?(?:z|utc|([+-])(\d\d):?(\d*))?", text.lower())
    if not parts:
        return math.nan if text else 0.0
    hour = int(parts[1]) % 12 + 12 * (parts[4] == "pm") if parts[4] else int(parts[1])
    zone = int(f"{parts[5]}1") * (60 * int(parts[6]) + int(parts[7] or 0)) if parts[5] else 0
    return (60 * hour + int(parts[2]) - zone + int(parts[3] or 0) / 60) / 1440
