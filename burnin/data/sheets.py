"""A file or a DataFrame as one table of cells: formats, sheets, headings, and the rows that are not data."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from burnin.data.cells import Column, Origin, as_text, matches, option, plain
from burnin.data.delimited import TOP, Rows, check_size, separator_of, split
from burnin.data.text import decode, read_bytes
from burnin.errors import InputError, unknown
from burnin.numerics.arrays import Mask
from burnin.tables.table import shown

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
#: How well a row would serve as the headings; 0 for not at all.
Rating: TypeAlias = Callable[[Sequence[str]], int]

MEGABYTES = 500
_TOTAL = r"(?i)^((grand |sub-? ?)?totals?|sum|summe|gesamt|average|mean|median|合计|合計|итого)( [\w ]*)?:?$"
_UNIT = re.compile(r"[(\[].*[)\]]|[-#%]*|°? ?[cfk]|deg ?[cf]|h|hrs?|hours|d|days|s|min|cycles|km|miles|pcs|units?")
#: A phrase, unlike a lone word or number, is not what is left of a row of data.
_REMARK = re.compile(r"(?![<>+-]?[.,]?\d).*[\s:]")
_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d\s.,:/e+-]*", flags=re.IGNORECASE)


def read_table(
    source: Source, rating: Rating, *, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> list[Column]:
    """The columns of CSV, TSV, a workbook, Parquet or a DataFrame. Without headings they are called 1, 2, 3."""
    if isinstance(source, pd.DataFrame):
        columns = _of_frame(source)
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"{shown(source)} is not a table. Give a file's path, or a DataFrame.")
    elif (raw := read_bytes(Path(source), MEGABYTES)).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        columns, sheet = _headed(of_workbook(raw, sheet, rating), rating), None
    elif raw.startswith(b"PAR1"):
        columns = _of_parquet(raw)
    else:
        text = decode(raw, encoding)
        del raw
        if not text or text.isspace():
            raise InputError("the file is empty. Give it a row of headings, and the data below.")
        origin = Origin("line", separator_of(text, lambda rows: _find_headings(rows, rating)))
        cells, lines = split(text, origin.separator, origin.warnings)
        del text
        columns = _headed([Column("", each, lines, origin) for each in cells], rating)
    if sheet is not None:
        raise InputError("this is not a workbook, so it has no sheets. Leave the option out.", "sheet")
    if columns and len(columns[0].rows):
        columns = _without_remarks(columns)
    if not columns or not len(columns[0].rows):
        raise InputError("there are no rows. Give the data under the headings.")
    columns[0].origin.decimal = decimal
    return columns


def is_numeric(cell: str) -> bool:
    """Whether a cell looks like a number, a date or a time of day."""
    return bool(_NUMERIC.fullmatch(cell.strip()))


def kept(columns: list[Column], keep: Mask) -> list[Column]:
    return columns if keep.all() else [each.take(np.flatnonzero(keep)) for each in columns]


def _of_frame(frame: pd.DataFrame) -> list[Column]:
    rows, origin, columns = frame.index, Origin(), []
    if all(name is not None and name not in frame.columns for name in rows.names):
        frame = frame.reset_index()
    for heading, series in frame.items():
        series = series.dt.to_timestamp() if isinstance(series.dtype, pd.PeriodDtype) else series
        try:
            cells = pa.array(series, from_pandas=True)
        except (pa.ArrowException, OverflowError):
            cells = as_text(series.astype(object).where(series.notna(), None))
        cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        cells = cells.dictionary_decode() if pa.types.is_dictionary(cells.type) else cells
        columns.append(Column(str(heading), cells, rows, origin))
    return columns


def _of_parquet(raw: bytes) -> list[Column]:
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(pa.BufferReader(raw))
        check_size(file.metadata.num_rows, file.metadata.num_columns)
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError):
        raise InputError("the Parquet file is damaged or cut short. Export it again.") from None
    rows = np.arange(len(frame)) + 1
    return [replace(each, rows=rows) for each in _of_frame(frame)]


def of_workbook(raw: bytes, wanted: str | None, rating: Rating) -> list[Column]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def read(name: str) -> list[Column]:
        sheet, origin = book.get_sheet_by_name(name), Origin(f'sheet "{name}", row')
        check_size(sheet.height, sheet.width)
        rows = np.arange(sheet.height) + (sheet.start or (0, 0))[0] + 1
        return [Column("", as_text(cells), rows, origin) for cells in zip(*sheet.to_python(), strict=True)]

    try:
        if raw.startswith(b"PK"):
            _check_unpacked(archive := zipfile.ZipFile(io.BytesIO(raw)))
            raw = _with_errors_as_text(archive) or raw
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        if wanted is not None:
            names = {str(i + 1): each.name for i, each in enumerate(sheets)}
            names |= {plain(each.name): each.name for each in sheets}
            if plain(wanted) not in names:
                raise InputError(unknown("sheet", wanted, (each.name for each in sheets)))
            return read(names[plain(wanted)])
        tables = {each.name: read(each.name) for each in sheets if each.visible == SheetVisibleEnum.Visible}
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, UnicodeError):
        raise InputError("this is no workbook, or it is damaged or has a password. Save it as xlsx or CSV.") from None
    filled = {name: columns for name, columns in tables.items() if columns}
    rated = {name: _find_headings(_top(columns)[0], rating)[1] for name, columns in filled.items()}
    likely = [name for name in filled if rated[name] > 0] or list(filled)
    if len(likely) > 1:
        listed = ", ".join(map(shown, likely[:12]))
        raise InputError(f"the sheets {listed} may each hold the data. Pass {option('sheet', shown(likely[0]))}.")
    return filled[likely[0]] if likely else []


def _check_unpacked(archive: zipfile.ZipFile) -> None:
    """A small workbook can unpack to a huge one, and one far-off cell makes its whole sheet huge."""
    if sum(each.file_size for each in archive.infolist()) > 2 * MEGABYTES * 10**6:
        raise InputError(f"the workbook unpacks to over {2 * MEGABYTES:,} MB. Save its data sheet as CSV.")
    for name in archive.namelist():
        with archive.open(name) as part:
            if corner := re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4096)):
                width = sum((letter - 64) * 26**i for i, letter in enumerate(corner[1][::-1]))
                check_size(int(corner[2]), width if int(corner[2]) > TOP**2 else 1)


def _with_errors_as_text(archive: zipfile.ZipFile) -> bytes | None:
    """A copy of an xlsx file that holds values such as #REF!, which Calamine would read as empty cells."""
    if not any(b' t="e"' in archive.read(name) for name in archive.namelist()):
        return None
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as mended:
        for name in archive.namelist():
            mended.writestr(name, archive.read(name).replace(b' t="e"', b' t="str"'))
    return copy.getvalue()


def _top(columns: list[Column]) -> tuple[Rows, list[int]]:
    """The first rows that are not empty, and their positions."""
    rows = zip(*(each.cells[:TOP].to_pylist() for each in columns), strict=True)
    texts = [[cell.strip() for cell in row if cell is not None] for row in rows]
    positions = [i for i, row in enumerate(texts) if any(row)]
    return [texts[i] for i in positions] or [[]], positions or [0]


def _is_units(row: Sequence[str]) -> bool:
    return all(_UNIT.fullmatch(plain(cell)) for cell in row)


def _find_headings(rows: Rows, rating: Rating) -> tuple[int, int]:
    """The position of the best row of headings, and its rating. Failing one, the first row as wide as most."""
    digits = [bool(re.search(r"\d", "".join(row))) for row in rows]
    rated = [rating(row) if any(digits[i + 1 : i + 4]) else 0 for i, row in enumerate(rows)]
    top = int(np.argmax(rated))
    if not rated[top]:
        widths = [sum(map(bool, row)) for row in rows]
        return next(i for i, width in enumerate(widths) if width >= np.median(widths)), 0
    while rated[top + 1 : top + 2] == [rated[top]] and not digits[top + 1] and not _is_units(rows[top + 1]):
        top += 1
    return top, rated[top]


def _headed(columns: list[Column], rating: Rating) -> list[Column]:
    """Cut off titles, take the headings, and drop their repeats and any row of units."""
    if not columns:
        return []
    rows, positions = _top(columns)
    top, rated = _find_headings(rows, rating)
    headings, start, origin = [" ".join(cell.split()) for cell in rows[top]], positions[top] + 1, columns[0].origin
    if not rated and any(map(is_numeric, headings)):
        headings, start = [str(i + 1) for i in range(len(columns))], start - 1
    elif rows[top + 1 :] and _is_units(units := rows[top + 1]):
        pairs = zip(headings, units + [""] * len(headings), strict=False)
        headings = [f"{name} ({unit.strip('()[]')})" if name and unit.strip("-") else name for name, unit in pairs]
        start = positions[top + 1] + 1
    above = [i for i in range(top) if rows[i] and is_numeric(next(filter(None, rows[i])))]
    if len(above) > 1:
        line = columns[0].rows[positions[top]]
        origin.warnings.append(f"The headings are in {origin.row_word} {line}. The numbers above were not read.")
    named = zip(columns, headings + [""] * len(columns), strict=False)
    columns = [replace(each, heading=name, cells=each.cells[start:], rows=each.rows[start:]) for each, name in named]
    for extra in columns[len(headings) :]:
        problem = f"lies beyond the {len(headings)} headings. Put quotes around any cell with a separator in it."
        replace(extra, heading=f"cell {columns.index(extra) + 1}").refuse(~_empty(extra), problem)
    columns = [each for each in columns if each.heading or not _empty(each).all()]
    repeated = np.ones(len(columns[0].rows) if columns else 0, dtype=bool)
    for each in columns:
        if each.heading and repeated.any():
            repeated &= np.asarray(pc.equal(each.text, each.heading), dtype=bool) & bool(rated)
    return kept(columns, ~repeated)


def _empty(column: Column) -> Mask:
    return np.asarray(pc.equal(column.text, ""), dtype=bool) if column.is_text else column.blank


def _without_remarks(columns: list[Column]) -> list[Column]:
    """Drop empty rows; and, with a warning, totals, comments and footnotes."""
    headed = [each for each in columns if each.heading] or columns
    origin, empty = columns[0].origin, np.ones(len(columns[0].rows), dtype=bool)
    for each in sorted(headed, key=lambda each: each.is_text):
        if empty.any():
            empty &= _empty(each)
    columns = kept(columns, ~empty)
    remarks = dict(_remarks(columns))
    if noted := {i: text for i, text in sorted(remarks.items()) if not text.startswith("```")}:
        listed = ", ".join(f"{columns[0].rows[i]} ({shown(text)})" for i, text in list(noted.items())[:5])
        more = f" and {len(noted) - 5:,} more" if len(noted) > 5 else ""
        origin.warnings.append(f"Left out as totals or remarks: {origin.row_word} {listed}{more}.")
    keep = np.ones(len(columns[0].rows), dtype=bool)
    keep[list(remarks)] = False
    return kept(columns, keep)


def _remarks(columns: list[Column]) -> Iterator[tuple[int, str]]:
    size = len(columns[0].rows)
    suspects = set(range(max(0, size - 20), size))
    if columns[0].is_text and not isinstance(columns[0].rows, pd.Index):
        suspects |= set(np.flatnonzero(matches(columns[0].text, f"{_TOTAL}|^# "))[:1000].tolist())
    positions, at_end = np.array(sorted(suspects, reverse=True), dtype=np.intp), True
    for i, *row in zip(positions, *(each.take(positions).text.to_pylist() for each in columns), strict=True):
        filled = list(filter(None, row))
        total = re.match(_TOTAL, filled[0]) and (at_end or len(filled) < len(row))
        alone = len(filled) == 1 < len(row) and columns[0].is_text and _REMARK.match(filled[0])
        if total or filled[0].startswith("```") or (alone and (at_end or filled[0].startswith("# "))):
            yield int(i), filled[0]
        else:
            at_end = False
