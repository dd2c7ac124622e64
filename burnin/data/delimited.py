"""Delimited text as columns of cells. A cell that a short line lacks is null."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from burnin.data.cells import Cells
from burnin.errors import InputError

MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 10_000_000, 2_000, 100_000_000
#: The headings are looked for in this many rows.
TOP = 100

Rows = list[list[str]]
_Block = tuple[list[Cells], NDArray[np.intp]]
_EDGE = 1 << 15


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"the table is over the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells. "
            "Remove what is not needed, and merge like rows with a count."
        )


def separator_of(text: str, find_headings: Callable[[Rows], tuple[int, int]]) -> str:
    """The separator that gives the best headings, and under them the most rows of their width."""
    if declared := re.match(r'"?sep=(.)', text, flags=re.IGNORECASE):
        return declared[1]

    def merit(separator: str) -> tuple[int, bool, int]:
        reader = csv.reader(io.StringIO(text[: 2 * _EDGE]), delimiter=separator, skipinitialspace=True)
        rows = [row for row in islice(reader, TOP) if "".join(row).strip()] or [[]]
        top, rating = find_headings(rows)
        widths = [len(row) for row in rows[top:]]
        split = widths[0] > 1 and sum(width > 1 for width in widths) > len(widths) / 2
        return rating, split, widths.count(widths[0])

    best = max("\t;|,", key=merit)
    return " " if not merit(best)[1] and merit(" ") > merit(best) and merit(" ")[1] else best


def split(text: str, separator: str, warnings: list[str]) -> _Block:
    """The columns, and the line on which each row starts."""
    check_size(text.count("\n"), 1)
    blocks = _quickly(text, separator) or list(_carefully(text, separator, 1, warnings))
    width = max(len(columns) for columns, _ in blocks)
    check_size(sum(len(lines) for _, lines in blocks), width)
    return [
        pa.concat_arrays([each[i] if i < len(each) else pa.nulls(len(lines), pa.string()) for each, lines in blocks])
        for i in range(width)
    ], np.concatenate([lines for _, lines in blocks])


def _carefully(text: str, separator: str, line: int, warnings: list[str]) -> Iterator[_Block]:
    # Spaces after a closing quote are harmless, but the strict reader would stop at them.
    text = re.sub(r'" +(?=[,;\t|\n]|$)', '"', text) if '" ' in text else text
    lines = (each[0] for each in re.finditer(r".*\n|.+", text))
    reader, first = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), line
    while True:
        rows, starts = [], []
        try:
            for row in islice(reader, 20_000):
                rows.append(row)
                starts.append(line)
                line = first + reader.line_num
                if line - starts[-1] > 1 and any(
                    cell.partition("\n")[2].count(separator) >= len(row) - 1 > 0 for cell in row
                ):
                    warnings.append(
                        f"Quotes join lines {starts[-1]} to {line - 1} into one row. Check that they should."
                    )
        except csv.Error as error:
            raise InputError(f"this is not CSV ({error}). Check the quotes.", f"line {line}") from None
        if not rows:
            return
        check_size(line, max(map(len, rows)))
        yield [pa.array(cells, pa.string()) for cells in zip_longest(*rows)], np.array(starts)


def _quickly(text: str, separator: str) -> list[_Block] | None:
    """Titles and totals sit at the ends of a long file; between them, one row a line is the rule."""
    start, stop = text.find("\n", _EDGE) + 1, text.rfind("\n", 0, -_EDGE) + 1
    if not 0 < start < stop or separator == " " or not separator.isascii() or f'{separator} "' in text:
        return None
    first, count = text.count("\n", 0, start) + 1, text.count("\n", start, stop)
    warnings: list[str] = []
    try:
        head = list(_carefully(text[:start], separator, 1, warnings))
        tail = list(_carefully(text[stop:], separator, first + count, warnings))
        width = sum(column[-1].is_valid for column in head[-1][0])
        check_size(count, width)
        names = [str(i) for i in range(width)]
        body = pyarrow.csv.read_csv(
            pa.BufferReader(text[start:stop].encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except (pa.ArrowInvalid, InputError):
        return None
    if body.num_rows != count or warnings:
        return None
    return [*head, ([column.combine_chunks() for column in body.columns], np.arange(count) + first), *tail]
