"""Life data: exact failure times and right-censored times, with counts."""

import csv
import io
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from burnin.data.text import read_text
from burnin.errors import InputError, located
from burnin.numerics.arrays import Array
from burnin.tables.table import shown

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Flags: TypeAlias = NDArray[np.bool_]

#: Names of a column of 0 and 1 that say which of the two is a failure.
_TELLING_NAMES = {"failed": 1, "event": 1, "censored": 0}
#: Ignoring such a column would silently drop most of the units.
_COUNT_NAMES = ("counts", "qty", "quantity", "freq", "frequency")


@dataclass(frozen=True)
class Tally:
    """Sorted distinct times, and the number of units at each."""

    times: Array
    counts: Array

    @classmethod
    def of(cls, times: Array, counts: Array) -> "Tally":
        distinct, place = np.unique(times[counts > 0], return_inverse=True)
        return cls(distinct, np.bincount(place, weights=counts[counts > 0], minlength=len(distinct)).astype(float))

    @property
    def total(self) -> int:
        return int(self.counts.sum())


@dataclass(frozen=True)
class LifeData:
    failed: Tally
    censored: Tally
    warnings: tuple[str, ...] = ()


def place_of(source: Source) -> str:
    """What to call the data in a message."""
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "data"


def read_life_data(source: Source, failed_code: int | None = None) -> LifeData:
    """Read the columns `time`, `status` and optionally `count` from a CSV file or a DataFrame."""
    if failed_code not in (None, 0, 1):
        raise InputError(f"{failed_code} is not a status code. Give 0 or 1.", "failed code")
    with located(place_of(source)):
        if not isinstance(source, str | os.PathLike | pd.DataFrame):
            raise InputError(f"{shown(source)} is not life data. Give a CSV file's path, or a DataFrame.")
        sheet = _Sheet(source, "row") if isinstance(source, pd.DataFrame) else _Sheet(_csv(Path(source)), "line")
        time = sheet.numbers("time")
        failed = _failed(sheet, failed_code)
        sheet.refuse("time", ~((time >= 0) & (time < np.inf)), "is out of range. Give a time of 0 or more.")
        count = sheet.numbers("count") if sheet.has("count") else np.ones_like(time)
        whole = (count >= 0) & (count < 1e15) & (count == np.floor(count))
        sheet.refuse("count", ~whole, "is not a number of units. Give a whole number of 0 or more.")
        sheet.refuse(
            "time",
            failed & (time == 0) & (count > 0),
            "is a failure on arrival, which no life distribution can fit. Remove the row, or give the time "
            "of the first check.",
        )
        if sheet.has("entry"):
            late = sheet.numbers("entry", blank=0.0) != 0
            sheet.refuse("entry", late, "is a late entry, which cannot be fitted. Keep the units seen from age 0.")
        notes = []
        if sheet.has("temperature_c") and (levels := sheet.column("temperature_c").nunique()) > 1:
            notes.append(f"The data hold {levels} temperatures, and the fit pools them. Fit each on its own.")
    return LifeData(Tally.of(time[failed], count[failed]), Tally.of(time[~failed], count[~failed]), tuple(notes))


def _csv(path: Path) -> pd.DataFrame:
    """The cells as text, indexed by line number. A row that does not fit the header is refused, not shifted."""
    reader = csv.reader(io.StringIO(read_text(path)), strict=True, skipinitialspace=True)
    try:
        rows = dict((reader.line_num, row) for row in reader if "".join(row).strip())  # noqa: C402
    except csv.Error as error:
        raise InputError(f"this is not CSV ({error}). Check the quotes.", f"line {reader.line_num}") from None
    if not rows:
        raise InputError("the file is empty. Give it the columns time and status, and a row for each unit.")
    header = rows.pop(next(iter(rows)))
    if len(header) == 1:
        raise InputError(f"the header {shown(header[0])} is one column. Separate time and status by a comma.")
    for line, row in rows.items():
        if len(row) != len(header):
            if "".join(row[len(header) :]).strip():
                problem = f"there are {len(row)} cells under {len(header)} headings."
                raise InputError(f"{problem} Write numbers without commas in them.", f"line {line}")
            rows[line] = (row + [""] * len(header))[: len(header)]
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=header, dtype=object)


class _Sheet:
    """Columns by name in any letter case, and refusals that point at the cell."""

    def __init__(self, frame: pd.DataFrame, row_word: str) -> None:
        self._frame, self._row_word = frame, row_word
        self._names = [str(name).strip().lower() for name in frame.columns]
        if "count" not in self._names:
            self._names = ["count" if name in _COUNT_NAMES else name for name in self._names]
        if frame.empty:
            raise InputError("there are no rows. Give one for each unit, or for each group of like units.")

    def has(self, name: str) -> bool:
        return name in self._names

    def column(self, name: str) -> "pd.Series[str]":
        if not self.has(name):
            found = ", ".join(map(str, self._frame.columns[:12]))
            raise InputError(f'there is no column "{name}" (found: {found}). Name the columns time, status, count.')
        if self._names.count(name) > 1:
            raise InputError(f'two columns are called "{name}". Rename or remove one.')
        return self._frame.iloc[:, self._names.index(name)]

    def numbers(self, name: str, blank: float = np.nan) -> Array:
        column = self.column(name)
        if column.dtype.kind in "mMb":
            raise InputError(f'column "{name}" holds {column.dtype} values. Convert them to plain numbers.')
        values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        if np.isnan(values).any():
            values = np.where(column.isna() | (column.astype(str).str.strip() == ""), blank, values)
        self.refuse(name, np.isnan(values), "is not a number. Give a plain one, like 1250.5.")
        return values

    def refuse(self, name: str, wrong: Flags, problem: str) -> None:
        if wrong.any():
            first = int(np.argmax(wrong))
            cell = self.column(name).iloc[first]
            value = "an empty cell" if pd.isna(cell) or not str(cell).strip() else shown(cell)
            raise InputError(f"{value} {problem}", f"{self._row_word} {self._frame.index[first]}", name)


def _failed(sheet: _Sheet, failed_code: int | None) -> Flags:
    name = next((each for each in ("status", *_TELLING_NAMES) if sheet.has(each)), "status")
    if name == "failed" and sheet.has("censored"):
        raise InputError('there are columns "failed" and "censored". Give one "status" column, and a row for each.')
    place, distinct = pd.factorize(sheet.column(name), use_na_sentinel=False)
    spellings = {"0.0": "0", "1.0": "1", "false": "0", "true": "1"}
    words = np.array([spellings.get(word, word) for word in (str(each).strip().lower() for each in distinct)])
    if np.isin(words, ("0", "1")).all():
        code = _TELLING_NAMES.get(name) if failed_code is None else failed_code
        if code is None:
            raise InputError(
                f'column "{name}" holds 0 and 1, and programs disagree on which means failed. Pass '
                "--failed-code 1 or --failed-code 0 (failed_code in a study or in Python)."
            )
        return np.asarray(words == str(code))[place]
    other_kind = np.isin(words, ("interval", "end"))[place]
    sheet.refuse(name, other_kind, 'rows cannot be fitted. Give exact times, as "failed" or "censored".')
    sheet.refuse(name, ~np.isin(words, ("failed", "censored"))[place], 'is no status. Write "failed" or "censored".')
    return np.asarray(words == "failed")[place]
