"""A table of any length, read block by block with every row kept and its text left as it is."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow.parquet import ParquetFile

from burnin.data.cells import STORED, Cells, Column, Origin, matches
from burnin.data.delimited import TOP, Rows, separator_of
from burnin.data.sheets import MEGABYTES, Rating, of_workbook
from burnin.data.text import UTF_8, codec_of, decode, read_bytes
from burnin.errors import InputError


@dataclass(frozen=True)
class Block:
    """`excess` holds the cells of the rows that are longer than the headings."""

    columns: list[Cells]
    excess: dict[int, list[str]] = field(default_factory=dict)


class Stream:
    """CSV, TSV or Parquet in flat memory, or a workbook. It can be gone through more than once."""

    def __init__(self, path: Path, rating: Rating, sheet: str | None, encoding: str | None) -> None:
        self.path, self.separator, self.warnings = path, "", dict[str, None]()
        self._sheet: list[Column] | None = None
        if not path.is_file():
            raise InputError("there is no such file. Check the name and the folder.")
        with _reading(), path.open("rb") as file:
            start = file.read(4)
            self._parquet = start == b"PAR1"
            if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
                self._sheet = of_workbook(read_bytes(path, MEGABYTES), sheet, rating)
            elif sheet is not None:
                raise InputError("this is not a workbook, so it has no sheets. Leave the option out.", "--sheet")
            elif self._parquet:
                self.schema = ParquetFile(file).schema_arrow
                return
            else:
                file.seek(0)
                guesses = map(codec_of, iter(lambda: file.read(1 << 20) + file.readline(1 << 20), b""))
                self._codec = (encoding, "strict") if encoding else next((x for x in guesses if x != UTF_8), UTF_8)
                with self._opened() as text:
                    top = decode(text.read(1 << 16).encode(), "utf-8")
                self.separator = separator_of(top, lambda rows: _headings(rows, rating))
            rows = list(islice(self._rows(), TOP)) or [[]]
        self._above = _headings(rows, rating)[0]
        self.schema = pa.schema([(heading.strip(), pa.string()) for heading in rows[self._above]])

    def blocks(self, size: int) -> Iterator[Block]:
        width = len(self.schema)
        with _reading():
            if self._parquet:
                with ParquetFile(self.path, buffer_size=1 << 16, pre_buffer=False) as file:
                    yield from (Block(each.columns) for each in file.iter_batches(size, use_threads=False))
                return
            source = islice(self._rows(), self._above + 1, None)
            while rows := list(islice(source, size)):
                columns = [
                    pa.array([row[i] if i < len(row) else "" for row in rows], pa.string()) for i in range(width)
                ]
                yield Block(columns, {i: list(row[width:]) for i, row in enumerate(rows) if any(row[width:])})

    def readings(self, cells: Cells) -> tuple[Any, Any]:
        """The numbers if the decimal mark is a point, and if it is a comma. NaN marks anything else, such as "5 d"."""
        column = column_of(cells)
        if not column.is_text and (pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type)):
            return (column.numbers(np.nan),) * 2
        bare = matches(column.text, r"(?i)([\d.,]|inf|infinity)$")
        return np.where(bare, column.readings[0], np.nan), np.where(bare, column.readings[1], np.nan)

    def as_shown(self, cells: Cells) -> Cells:
        """A workbook's numbers without the ending that marks them as stored."""
        if self._sheet is None:
            return cells
        return pa.array(
            [re.sub(rf"^(-?\d+\.\d+){re.escape(STORED)}$", r"\1", x) for x in cells.to_pylist()], pa.string()
        )

    def _opened(self) -> Any:
        return self.path.open(encoding=self._codec[0], errors=self._codec[1])

    def _rows(self) -> Iterator[Sequence[str]]:
        """All but the empty ones."""
        if self._sheet is not None:
            yield from filter(any, zip(*(each.cells.to_pylist() for each in self._sheet), strict=True))
            return
        with self._opened() as text:
            lines = (line.replace("\0", "").replace("\ufeff", "").removesuffix("\x1a") for line in text)
            lines = (re.sub(r'" +(?=[,;\t|\n]|$)', '"', line) if '" ' in line else line for line in lines)
            reader, line = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True), 0
            try:
                for row in reader:
                    joined = (cell.partition("\n")[2].count(self.separator) >= len(row) - 1 > 0 for cell in row)
                    if reader.line_num > line + 1 and len(self.warnings) < 5 and any(joined):
                        span = f"{line + 1} to {reader.line_num}"
                        self.warnings[f"Quotes join lines {span} into one row. Check that they should."] = None
                    line = reader.line_num
                    if "".join(row).strip():
                        yield row
            except csv.Error as error:
                raise InputError(f"this is not CSV ({error}). Check the quotes.", f"line {line + 1}") from None


def column_of(cells: Cells) -> Column:
    return Column("", cells, np.arange(len(cells)), Origin())


def _headings(rows: Rows | list[Sequence[str]], rating: Rating) -> tuple[int, int]:
    """The position of the first row with the best rating, and that rating."""
    rated = [rating(row) for row in rows]
    return rated.index(max(rated)), max(rated)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except pa.ArrowException:
        raise InputError("the Parquet file is damaged or cut short. Export it again.") from None
    except (UnicodeError, LookupError):
        raise InputError("the text cannot be read in that encoding. Give --encoding one such as cp1252.") from None
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror or error}). Export it again.") from None
