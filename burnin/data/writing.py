"""Writing a table block by block, as CSV, xlsx or Parquet. A spreadsheet will run none of its text."""

import math
import tempfile
from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from burnin.data.cells import Cells, matches
from burnin.data.streaming import column_of
from burnin.errors import InputError

#: Below the headings.
XLSX_ROWS = 1_048_575
_FORMULA = r"^([\s\p{Z}]*[-=+@\x{ff0b}\x{ff0d}\x{ff1d}\x{ff20}]|[\t\r\n])"
_NUMBER = r"^[+-][\d.,]*([eE][+-]?\d+)?$"


def _plain(cells: Cells) -> Cells:
    """Numbers and flags as they are, and all else as text."""
    kind, column = cells.type, column_of(cells)
    kept = column.is_text or pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind)
    return cells if kept else column.text


def _defused(cells: Cells) -> Cells:
    """CSV has no types, so an apostrophe goes before text that a spreadsheet would take for a formula."""
    if not column_of(cells).is_text:
        return cells
    text = cells.cast(pa.string()).fill_null("")
    risky = matches(text, _FORMULA) & ~matches(text, _NUMBER)
    return pc.if_else(risky, pc.binary_join_element_wise("'", text, ""), text)


def _csv(path: Path, names: list[str], blocks: Iterable[list[Cells]]) -> None:
    names = _defused(pa.array(names)).to_pylist()
    with path.open("wb") as file:
        for number, block in enumerate(blocks):
            table = pa.table([_defused(_plain(each)) for each in block], names)
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=number == 0))


def _parquet(path: Path, names: list[str], blocks: Iterable[list[Cells]]) -> None:
    tables = (pa.table(block, names) for block in blocks)
    held = [next(tables)]
    with path.open("wb") as file, pyarrow.parquet.ParquetWriter(file, held[0].schema) as writer:
        for table in tables:
            if sum(map(len, held)) >= 16_384:
                writer.write_table(pa.concat_tables(held))
                held = []
            held.append(table)
        writer.write_table(pa.concat_tables(held))


def _xlsx(path: Path, names: list[str], blocks: Iterable[list[Cells]]) -> None:
    import xlsxwriter

    def write(row: int, column: int, value: Any) -> int:
        if value is None or value == "" or value != value:
            return 0
        if isinstance(value, bool):
            return int(sheet.write_boolean(row, column, value))
        if not isinstance(value, str) and abs(value) < (10**15 if isinstance(value, int) else math.inf):
            return int(sheet.write_number(row, column, value))
        # The library would take "<r>...</r>" for its own markup, and write it unescaped.
        if (text := str(value)).startswith("<r>") and text.endswith("</r>"):
            return int(sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:]))
        return int(sheet.write_string(row, column, text))

    with tempfile.TemporaryDirectory() as scratch, path.open("wb") as file:
        book = xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        sheet = book.add_worksheet("plans")
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, len(names) - 1, 18)
        rows = (row for block in blocks for row in zip(*(_plain(each).to_pylist() for each in block), strict=True))
        with book:
            for number, row in enumerate(chain([tuple(names)], rows)):
                if any(write(number, column, value) for column, value in enumerate(row)):
                    raise InputError("a sheet cannot hold so much text. Write CSV.", f"row {number + 1}")


#: By extension. Each takes a path, the headings, and at least one block of columns.
WRITERS: dict[str, Callable[[Path, list[str], Iterable[list[Cells]]], None]] = {
    ".csv": _csv,
    ".xlsx": _xlsx,
    ".parquet": _parquet,
}
