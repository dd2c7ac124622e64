"""The options that settle what a data file leaves open."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from numbers import Real
from typing import Annotated, Literal

from pydantic import Field, PlainValidator

from burnin.errors import InputError
from burnin.tables.table import Table, shown


def _text(value: object) -> str | None:
    if not isinstance(value, str | Real | None):
        raise InputError(f"{shown(value)} cannot be used here. Give one word or number.")
    return None if value is None else str(value)


def _pairs(value: object) -> dict[str, str] | None:
    """A table of names and values, or its spelling on a command line: "time=Hours,status=State"."""
    if value is None or isinstance(value, Mapping):
        return {str(name): _text(each) or "" for name, each in value.items()} if value else None
    texts = value if isinstance(value, list | tuple) else [value]
    parts = [part.partition("=") for text in texts for part in re.split(r",(?=[^,=]+=)", str(text))]
    if not all(equals for _, equals, _ in parts):
        raise InputError(f"{shown(value)} cannot be used here. Write NAME=VALUE, with commas between several.")
    return {name.strip(): each.strip() for name, _, each in parts} or None


def _moment(value: object) -> str | None:
    try:
        return None if value is None else datetime.fromisoformat(str(value)).isoformat()
    except ValueError:
        raise InputError(f"{shown(value)} is not a date. Write it like 2025-03-31.") from None


Text = Annotated[str | int | None, PlainValidator(_text)]
Pairs = Annotated[Mapping[str, str] | str | None, PlainValidator(_pairs)]


class Layout(Table):
    """How to read a table of life data. Every key also takes text, as a command line gives it."""

    failed_code: Text = Field(default=None, description="The status that means failed, such as 1 or 0.")
    columns: Pairs = Field(default=None, description="Which column is which, as in time=Hours,status=State.")
    where: Pairs = Field(default=None, description="Read only the rows with these values, as in vendor=2.")
    sheet: Text = Field(default=None, description="The workbook's sheet, by name or from 1.")
    encoding: str | None = Field(default=None, description="The text's encoding, such as cp1252.")
    decimal: Literal[".", ","] | None = Field(default=None, description="The decimal mark: . or ,")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(default=None, description="How dates run: dmy, mdy or ymd.")
    date_unit: Literal["hours", "days", "weeks", "months", "years"] | None = Field(
        default=None, description="The unit of ages taken from dates: hours, days (default), weeks, months or years."
    )
    observed_until: Annotated[date | str | None, PlainValidator(_moment)] = Field(
        default=None, description="The date up to which units still in service were watched, as in 2025-03-31."
    )
