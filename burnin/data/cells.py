"""A column of cells, read as words or numbers, with refusals that point at the cell."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from burnin.errors import InputError
from burnin.numerics.arrays import Array, Mask, floats
from burnin.tables.table import shown

Cells: TypeAlias = Any  # a pyarrow array; the library has no type hints

_BLANKS = ["", "*", ".", "-", "--", "\u2013", "\u2014", "NA", "N/A", "n/a", "na", "NaN", "nan", "NaT"]
_BLANKS += ["NULL", "null", "None", "none"]
#: Ends the text of a cell that was stored as a number, so that its point is never taken for a thousands mark.
STORED = "e+0"
_EITHER = r"[+-]?\d+(\.\d+)?e[+-]?\d+|[+-]?inf(inity)?"
_NUMBER = {
    mark: rf"(?i)^([+-]?((\d+|[1-9]\d{{0,2}}([{other} ']\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d+)?|{_EITHER})$"
    for mark, other in (".,", ",.")
}


def option(name: str, value: str) -> str:
    """How a reading option is spelled on the command line and elsewhere."""
    return f"--{name.replace('_', '-')} {value} ({name} in a study or in Python)"


def plain(text: str) -> str:
    """Text without letter case, accents, odd widths or spare spaces."""
    letters = (each for each in unicodedata.normalize("NFKD", text) if unicodedata.category(each) not in ("Mn", "Cf"))
    return " ".join("".join(letters).casefold().split())


def word(text: str) -> str:
    """One spelling for the ways to type a label: "Failed." is "failed", and "1.0" is "1"."""
    text = plain(text).removesuffix(STORED)
    if re.fullmatch(r"[+-]?\d{1,15}([.,]0*)?(e[+]?0+)?", text):
        return str(int(float(text.replace(",", "."))))
    return " ".join(re.sub(r"(?<!\d)[_.!'\"-]|[_.-](?!\d)", " ", text).split())


def as_text(values: Iterable[object]) -> Cells:
    """Cells of mixed kinds as text."""

    def text(value: object) -> str:
        if isinstance(value, float) and np.isfinite(value):
            written = str(int(value)) if value.is_integer() else str(value)
            return written + STORED if "." in written and "e" not in written else written
        return "" if value is None else str(value)

    return pa.array([value if isinstance(value, str) else text(value) for value in values], pa.string())


def matches(text: Cells, pattern: str) -> Mask:
    return np.asarray(pc.match_substring_regex(text, pattern), dtype=bool)


def each_distinct(text: Cells, convert: Callable[[str], float]) -> Array:
    """`convert` of every cell, called once for each distinct one."""
    coded = pc.dictionary_encode(text)
    return floats([convert(each) for each in coded.dictionary.to_pylist()])[np.asarray(coded.indices, dtype=np.intp)]


@dataclass
class Origin:
    """What the columns of a table share. `numeric` lists those that may show which decimal mark it uses."""

    row_word: str = "row"
    separator: str = ""
    decimal: str | None = None
    numeric: list["Column"] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Column:
    """`cells` under a `heading`; `rows` holds what the user calls each row."""

    heading: str
    cells: Cells
    rows: Any
    origin: Origin

    @cached_property
    def is_text(self) -> bool:
        return bool(pa.types.is_string(self.cells.type) or pa.types.is_large_string(self.cells.type))

    @cached_property
    def text(self) -> Cells:
        try:
            text = self.cells if self.is_text else self.cells.cast(pa.string())
        except pa.ArrowException:
            text = as_text(self.cells.to_pylist())
        return pc.utf8_trim_whitespace(text.fill_null("") if text.null_count else text)

    @cached_property
    def blank(self) -> Mask:
        """Where a cell is empty, or holds one of the marks that programs write for that."""
        found = pc.is_in(self.text, pa.array(_BLANKS)) if self.is_text else pc.is_null(self.cells, nan_is_null=True)
        return np.asarray(found, dtype=bool)

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that are not blank."""
        top = replace(self, cells=self.cells[:200])
        source = self if top.blank.any() else top
        return list(source.take(np.flatnonzero(~source.blank)[:200]).text.to_pylist())

    def take(self, positions: NDArray[np.intp]) -> "Column":
        return replace(self, cells=self.cells.take(positions), rows=self.rows[positions])

    def words(self) -> tuple[list[str], NDArray[np.intp]]:
        """The distinct cells as `word`s, "" for a blank, and which of them each row holds."""
        coded = pc.dictionary_encode(self.cells, null_encoding="encode")
        distinct = replace(self, cells=coded.dictionary)
        cells = zip(distinct.text.to_pylist(), distinct.blank, strict=True)
        return ["" if blank else word(text) for text, blank in cells], np.asarray(coded.indices, dtype=np.intp)

    def numbers(self, blank: float | None = None, whole: bool = False) -> Array:
        """The cells as numbers; blanks are refused unless `blank` stands for them. `whole` helps to read 1,200."""
        kind = self.cells.type
        if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
            values = _floats(self.cells)
        else:
            values = self._parsed(whole)
        if (missing := np.isnan(values)).any():
            self.refuse(missing & ~(self.blank & (blank is not None)), "is not a number. Give one, like 1250.5.")
            values = np.where(missing, blank or 0.0, values)
        return values

    def counts(self, blank: float | None = None) -> Array:
        values = self.numbers(blank, whole=True)
        wrong = (values < 0) | (values > 1e15) | (values > np.floor(values))
        self.refuse(wrong, "is not a number of units. Give a whole number of 0 or more.")
        return values

    def refuse(self, wrong: Mask, problem: str) -> None:
        if wrong.any():
            first = int(np.argmax(wrong))
            text = self.text[first].as_py().removesuffix(STORED)
            value = shown(" ".join(text.split())) if text else "an empty cell"
            raise InputError(f"{value} {problem}", f"{self.origin.row_word} {self.rows[first]}", self.heading)

    def _parsed(self, whole: bool) -> Array:
        origin = self.origin
        with suppress(pa.ArrowInvalid):
            if (values := self._plainly()) is not None:
                return values
        point, comma = self.readings
        if origin.decimal:
            chosen, other = (point, comma) if origin.decimal == "." else (comma, point)
            self.refuse(np.isnan(chosen) & ~np.isnan(other), f'does not have the decimal mark "{origin.decimal}".')
            return chosen
        if len(marks := self._marks) > 1:
            rarer = min(np.isnan(point) & ~np.isnan(comma), np.isnan(comma) & ~np.isnan(point), key=np.sum)
            self.refuse(rarer, "has another decimal mark than other rows. Write them all alike.")
        if not marks and (unclear := (point < comma) | (point > comma)).any():
            all_points = ((point < comma) | self.blank).all()
            if whole and not all_points:
                return np.fmax(point, comma)
            marks = {mark for each in origin.numeric for mark in each._marks}
            if len(marks) != 1:
                ungrouped = ((point == comma) & (point >= 1000)).any() and not (point > comma).any()
                if origin.separator == ";" or not (origin.separator == "," or all_points or ungrouped):
                    problem = "has a mark that may set off decimals or thousands."
                    self.refuse(unclear, f"{problem} Pass --decimal . or {option('decimal', ',')}.")
                first = int(np.argmax(unclear))
                origin.warnings.append(
                    f'"{self.text[first]}" under "{self.heading}" was read as {point[first]:g}. If the decimal mark '
                    f"is a comma, pass {option('decimal', ',')}."
                )
        return comma if marks == {","} else point

    def _plainly(self) -> Array | None:
        """The quick way, for bare numbers whose decimal mark is not in doubt."""
        text = pc.if_else(self.blank, None, self.text) if self.blank.any() else self.text
        telling = (re.fullmatch(r"(0|\d{4,})([.,])\d+|\d+([.,])(\d\d?|\d{4,})", each) for each in self.sample)
        mark = self.origin.decimal or next((each[2] or each[3] for each in telling if each), None)
        if mark == "." or (not mark and self.origin.separator == ","):
            return _floats(text)
        if pc.any(pc.match_substring(text, ".")).as_py():
            return None
        return _floats(pc.replace_substring(text, ",", ".") if mark else text)

    @cached_property
    def readings(self) -> tuple[Array, Array]:
        """The numbers if the decimal mark is a point, and if it is a comma; NaN where that makes no sense."""
        text = self.text
        if not pc.all(pc.string_is_ascii(text)).as_py():
            text = pc.replace_substring(pc.utf8_normalize(text, "NFKC"), "\u2212", "-")
            text = pc.replace_substring(text, "\u2019", "'")
        # A unit after the number, as in "125 h", is dropped if it is the same one throughout.
        unit = re.fullmatch(r".*\d ?(°?[CF]|h|hrs?|hours|d|days|cycles|km|miles|min|s|pcs)", "".join(self.sample[:1]))
        if unit and (matches(text, rf"\d ?{unit[1]}$") | self.blank).all():
            text = pc.replace_substring_regex(text, rf" ?{unit[1]}$", "")
        readings = []
        for mark, other in (".,", ",."):
            digits = pc.if_else(matches(text, _NUMBER[mark]), text, None)
            for spacer in (other, " ", "'"):
                if pc.any(pc.match_substring(digits, spacer)).as_py():
                    exponent = matches(text, f"(?i)^({_EITHER})$")
                    digits = pc.if_else(exponent, digits, pc.replace_substring(digits, spacer, ""))
            readings.append(_floats(pc.replace_substring(digits, ",", ".") if mark == "," else digits))
        return readings[0], readings[1]

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that some cell can only be read with."""
        if not self.is_text:
            return set()
        point, comma = map(np.isnan, self.readings)
        return {mark for mark, only in ((".", comma & ~point), (",", point & ~comma)) if only.any()}


def _floats(cells: Cells) -> Array:
    return np.array(cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
