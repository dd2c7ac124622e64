"""A batch from one file to another, in three passes: check the table, plan its rows, and write them."""

import hashlib
import inspect
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

import burnin
from burnin.data.atomic import replacing
from burnin.data.cells import Cells
from burnin.data.journal import journal
from burnin.data.streaming import Block, Stream, column_of
from burnin.data.writing import WRITERS, XLSX_ROWS
from burnin.errors import InputError, located
from burnin.jobs import counted
from burnin.study.batching import BLOCK, Batch, Columns, beside, cells_of, is_path
from burnin.study.fitted import FittedPopulation
from burnin.study.study import FORMAT, Study
from burnin.tables.table import shown

_FILE_KEYS = ("population.data", "population.fit")
_TYPES = {"status": pa.string(), "message": pa.string(), "policy": pa.string(), "worthwhile": pa.bool_()}


def batch_files(
    study: Study, source: Path, table: Path, out: Path, sheet: str | None, encoding: str | None, decimal: str | None
) -> dict[str, Any]:
    """Plan the rows of `table` into `out`, and sum up. `source` is the study's file."""
    if (write := WRITERS.get(out.suffix.lower())) is None or out.is_dir():
        raise InputError(f"this is not a table's name. End it with one of: {', '.join(WRITERS)}.", str(out))
    with located(str(table)):
        stream = Stream(table, lambda row: sum(is_path(study, cell) for cell in row), sheet, encoding)
        job = Batch.of(study, stream.schema.names)
        rows = _Rows(stream, job, source.parent, {table})
        rows.survey(decimal, XLSX_ROWS if out.suffix.lower() == ".xlsx" else np.inf)
    inputs = {source, *rows.files, *filter(None, [getattr(study.population, "data", None)])}
    if out.exists() and any(map(out.samefile, filter(os.path.isfile, inputs))):
        raise InputError("that would overwrite an input. Give another name, such as plans.csv.", str(out))
    files, statuses = _digest(rows.files), Counter[str]()
    identity = hashlib.sha256(repr((_identity(job.study), files, sheet, encoding, rows.comma)).encode()).hexdigest()
    summary: dict[str, Any] = {"format": FORMAT, "path": str(out), "rows": rows.count, "with_message": 0}

    def written() -> Iterator[list[Cells]]:
        for number, block in enumerate(counted(stream.blocks(job.size), "Writing", -(-rows.count // job.size))):
            results = job.results(number, names, memory)
            statuses.update(results["status"])
            summary["with_message"] += int(np.sum(results["message"] != ""))
            added = [pa.array(results[name], _TYPES.get(name, pa.float64()), from_pandas=True) for name in names]
            yield [*rows.passed_on(block), *added]
        if _digest(rows.files) != files:
            memory.forget()
            raise InputError("it changed during the run. Run the command again.", str(table))

    with journal(out.with_name(f"{out.name}.progress"), identity) as memory:
        notes = list(stream.warnings)
        if memory.has_other_work():
            notes.append("An interrupted run had another study, table or version, so its work was not used.")
        if study.uncertainty:
            notes.append("A batch gives no intervals. Use burnin plan on the rows that matter.")
        found, summary["resumed"] = job.run(map(rows.cells, stream.blocks(job.size)), rows.count, memory)
        names = job.names(found)
        with replacing(out) as draft:
            write(draft, _distinct([*(beside(each, names) for each in stream.schema.names), *names]), written())
    return summary | {"statuses": dict(statuses.most_common()), "warnings": notes}


@dataclass
class _Rows:
    """The table as the batch reads it. `worded` lists the overriding columns that hold more than numbers."""

    stream: Stream
    job: Batch
    folder: Path
    files: set[Path]
    count: int = 0
    comma: bool = False
    worded: set[int] = field(default_factory=set)

    def survey(self, decimal: str | None, most: float) -> None:
        """Count the rows, and settle one decimal mark for them all."""
        if decimal not in (None, ".", ","):
            raise InputError(f"{shown(decimal)} is no decimal mark. Give . or ,", "--decimal")
        marks, unclear, worded = set[str](), dict[str, str](), (set[int](), set[int]())
        for block in counted(self.stream.blocks(4 * BLOCK), "Reading blocks of rows", None):
            self.count += len(block.columns[0])
            if self.count > most:
                raise InputError(f"an xlsx sheet holds only {most:,} rows. Write CSV or Parquet.")
            for i, path in self.job.paths.items():
                column, readings = column_of(block.columns[i]), self.stream.readings(block.columns[i])
                point, comma = map(np.isnan, readings)
                marks |= {mark for mark, only in ((".", comma & ~point), (",", point & ~comma)) if only.any()}
                for mark, either in ((".", readings[0] < readings[1]), (",", readings[0] > readings[1])):
                    unclear |= {mark: column.text[np.argmax(either)].as_py()} if either.any() else {}
                for each, missing in zip(worded, (point, comma), strict=True):
                    each.update([i] if (missing & ~column.blank).any() else [])
                self.files.update(
                    self.folder / name for name in (column.text.to_pylist() if path in _FILE_KEYS else ())
                )
        if not self.count:
            raise InputError("there are no rows. Give them under the headings.")
        separator = self.stream.separator
        doubtful = separator != "," and (len(marks) > 1 or (not marks and (separator == ";" or "," in unclear)))
        if unclear and doubtful and not decimal:
            problem = f"{shown(unclear.popitem()[1])} has a mark that may set off decimals or thousands."
            raise InputError(f"{problem} Pass --decimal . or --decimal ,")
        self.comma = decimal == "," if decimal else marks == {","} or (len(marks) > 1 and separator == ";")
        self.worded = worded[self.comma]

    def cells(self, block: Block) -> Columns:
        """The values of the keys. A row that is too long gets its refusal in place of one."""
        columns = {}
        for i, path in self.job.paths.items():
            columns[path] = numbers = self.stream.readings(block.columns[i])[self.comma]
            if i in self.worded:
                column = column_of(block.columns[i])
                texts = np.where(column.blank, "", np.array(column.text.to_pylist(), dtype=object))
                texts = np.array([x and self.folder / x for x in texts]) if path in _FILE_KEYS else texts
                columns[path] = np.where(np.isnan(numbers), texts, numbers.astype(object))
        cells = cells_of(columns)
        first = next(iter(cells))
        cells[first] = cells[first].astype(object) if block.excess else cells[first]
        for row, excess in block.excess.items():
            problem = "lies beyond the headings. Put quotes around any cell with a separator in it."
            cells[first][row] = InputError(f"{shown(self.stream.separator.join(excess))} {problem}")
        return cells

    def passed_on(self, block: Block) -> Iterator[Cells]:
        """A key's column of numbers is written as it was understood, and every other as it stands."""
        for i, cells in enumerate(block.columns):
            if i in self.job.paths and i not in self.worded and column_of(cells).is_text:
                yield pa.array(self.stream.readings(cells)[self.comma], from_pandas=True)
            else:
                yield self.stream.as_shown(cells)


def _identity(study: Study) -> object:
    """All that the results depend on besides the table: the study, its data, and the code."""
    code = [*Path(burnin.__file__).parent.rglob("*.py"), *(Path(inspect.getfile(type(each))) for each in study.policy)]
    fit = study.population.fit.to_dict() if isinstance(study.population, FittedPopulation) else None
    data = filter(None, [getattr(study.population, "data", None)])
    return repr(study), fit, burnin.__version__, _digest({*code, *data})


def _digest(paths: set[Path]) -> list[str]:
    found = []
    for path in sorted(filter(os.path.isfile, paths)):
        with suppress(OSError), path.open("rb") as file:
            found.append(path.name + hashlib.file_digest(file, "sha256").hexdigest())
    return found


def _distinct(names: list[str]) -> list[str]:
    """Parquet cannot have two columns of one name."""
    return [f"{name}_{names[:i].count(name) + 1}" if name in names[:i] else name for i, name in enumerate(names)]
