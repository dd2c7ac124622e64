"""One plan for each row of a table."""

import bisect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from burnin.criteria.measures import MEASURES
from burnin.errors import InputError
from burnin.jobs import spread
from burnin.numerics.arrays import Array, quietly
from burnin.optimize.rows import Flags, Index
from burnin.study.overrides import parse_value
from burnin.study.planning import plan
from burnin.study.stack import Stack
from burnin.study.study import Study, checked
from burnin.study.varying import NotArrays, varied, with_columns

#: Rows are planned this many at a time, which bounds the memory.
BLOCK = 2048
_FEWEST_TOGETHER = 4


def batch(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    """Plan the study once for each row. A column that is named like a `--set` path overrides that key.

    The result has the table's columns, `status`, `message`, and one for each decision and measure. A bad row has
    the status "error" and stops no other.
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError("the rows are not a DataFrame. Read them with pandas first.")
    job = Batch.of(checked(study), table.iloc[:BLOCK])
    blocks = [table.iloc[start : start + BLOCK] for start in range(0, max(len(table), 1), BLOCK)]
    return pd.concat(spread(job.planned, blocks, "Planning", len(blocks)))


@dataclass(frozen=True)
class Batch:
    """`paths` gives the key that the column at each position overrides, and `figures` the numbers that are added."""

    study: Study
    paths: dict[int, str]
    figures: list[str]

    @classmethod
    def of(cls, study: Study, head: pd.DataFrame) -> "Batch":
        """Settle the columns from the table's first rows. A misspelt path would spoil every row, and is refused."""
        study, paths = study.replaced(uncertainty=None) if study.uncertainty else study, dict(_paths(study, head))
        cells = _cells(head, paths)
        versions = [study]
        for path, column in cells.items():
            try:
                varied(study, {path: next((each for each in column if each == each), 1.0)}, "column")
            except InputError as error:
                if error.problem.startswith(("unknown key", "unknown table")) or "not a table" in error.problem:
                    raise InputError(error.problem, f'column "{path}"') from None
        largest = {
            path: np.nanmax(column)
            for path, column in cells.items()
            if _numbers(column).any() and column.dtype == float
        }
        for values in [largest, *(_row(cells, row) for row in range(min(len(head), 8)))]:
            with suppress(InputError):
                versions.append(varied(study, values))
        measures = {
            name for each in versions for policy in each.policy or [None] for name in each.measures_under(policy)
        }
        decisions = [name for name in study.decisions if name not in cells]
        return cls(study, paths, [*decisions, *(name for name in MEASURES if name in measures), "objective"])

    def planned(self, block: pd.DataFrame) -> pd.DataFrame:
        """The block with its results beside it. An input column that has a result's name gets the prefix "input_"."""
        size, cells = len(block), _cells(block, self.paths)
        results: dict[str, Any] = {name: np.full(size, "", dtype=object) for name in ("status", "message")}
        results |= {name: np.full(size, np.nan) for name in self.figures}
        results |= {"policy": np.full(size, "", dtype=object)} if len(self.study.policy) > 1 else {}
        results |= {"worthwhile": np.full(size, None, dtype=object)} if self.study.screen else {}
        with quietly():
            for rows in _alike(cells, size):
                self._together(cells, rows, results)
        for row in np.flatnonzero(results["status"] == ""):
            _put(results, row, self._alone(_row(cells, row)))
        added = pd.DataFrame(results, index=block.index)
        added = added.astype({"worthwhile": "boolean"}) if self.study.screen else added
        return pd.concat([block.rename(columns={name: f"input_{name}" for name in results}), added], axis=1)

    def _alone(self, values: Mapping[str, Any]) -> dict[str, Any]:
        try:
            for path in (path for path, value in values.items() if value != value):
                raise InputError("the cell is empty. Give a value.", path)
            found = plan(varied(self.study, values))
        except InputError as error:
            return {"status": "error", "message": str(error)}
        except (ArithmeticError, ValueError) as error:
            return {"status": "error", "message": f"these values could not be computed with ({error}). Check them."}
        opened = [f"{name} = {value:.10g}." for name, value in found.decisions.items() if name not in self.figures]
        keys = {key: getattr(found, key) for key in ("status", "policy", "objective", "worthwhile")}
        return {**keys, "message": " ".join([*opened, *found.warnings]), **found.decisions, **found.measures}

    def _together(self, cells: Mapping[str, Any], rows: Index, results: dict[str, Any]) -> None:
        """Fill in the rows that are ordinary. The rest are left to be planned alone, which words their news."""
        for first in rows[:16] if len(rows) >= _FEWEST_TOGETHER else ():
            with suppress(InputError):
                template = varied(self.study, model := _row(cells, first))
                break
        else:
            return
        columns = {
            path: cells[path][rows].astype(float) for path, x in model.items() if type(x) is float and np.isfinite(x)
        }
        if sum(path.endswith(".weight") for path in columns) > 1:
            return
        valid = np.all(
            [np.ones(len(rows), bool), *(_accepted(template, *each, model) for each in columns.items())], axis=0
        )
        pending = [np.flatnonzero(valid)]
        while pending:
            if len(some := pending.pop()) < _FEWEST_TOGETHER:
                continue
            try:
                stack = Stack(with_columns(template, {path: each[some] for path, each in columns.items()}), len(some))
                found, ordinary = stack.planned()
            except NotArrays:
                return
            except (InputError, RuntimeWarning):
                pending += np.array_split(some, 4)
                continue
            _put(results, rows[some[ordinary]], {name: each[ordinary] for name, each in found.items()})


def _paths(study: Study, table: pd.DataFrame) -> Iterator[tuple[int, str]]:
    tables = [*Study.model_fields, *(each.label for each in (*study.screen, *study.policy))]
    found = []
    for position, heading in enumerate(table.columns):
        start, dot, _ = (path := str(heading).strip()).partition(".")
        if dot and (start in tables or get_close_matches(start.lower(), tables, cutoff=0.8)):
            if path in found:
                raise InputError(f'two columns are called "{path}". Keep one.')
            found.append(path)
            yield position, path
    if not found:
        example = next(iter(study.settings), "mission.duration")
        raise InputError(f'no column overrides a key of the study. Name one like a --set path, such as "{example}".')


def _cells(table: pd.DataFrame, paths: Mapping[int, str]) -> dict[str, Any]:
    """Each column as floats, or as objects where it holds more than numbers. An empty cell is NaN."""

    def value(cell: Any) -> Any:
        if isinstance(cell, str):
            cell = parse_value(cell.strip()) if cell.strip() else np.nan
        elif np.ndim(cell) == 0 and pd.isna(cell):
            return np.nan
        number = (
            isinstance(cell, int | float | np.number)
            and not isinstance(cell, bool)
            and not (type(cell) is int and abs(cell) > 1e308)
        )
        return float(cell) if number else bool(cell) if isinstance(cell, np.bool_) else cell

    cells = {}
    for position, path in paths.items():
        column = table.iloc[:, position]
        if column.dtype.kind in "iuf":
            cells[path] = column.to_numpy(dtype=float, na_value=np.nan)
        else:
            cells[path] = np.fromiter(map(value, column), dtype=object, count=len(column))
    return cells


def _numbers(column: Any) -> Flags:
    if column.dtype == float:
        return np.asarray(np.isfinite(column))
    return np.array([type(each) is float and np.isfinite(each) for each in column], dtype=bool)


def _row(cells: Mapping[str, Any], row: Any) -> dict[str, Any]:
    return {path: float(each[row]) if each.dtype == float else each[row] for path, each in cells.items()}


def _alike(cells: Mapping[str, Any], size: int) -> Iterator[Index]:
    """Groups of rows that differ only in finite numbers."""
    group = np.zeros(size, dtype=np.intp)
    for column in cells.values():
        if not (numbers := _numbers(column)).all():
            words = np.unique(np.where(numbers, "", [repr(each) for each in column]), return_inverse=True)[1]
            group = np.unique(group * size + words, return_inverse=True)[1]
    return (np.flatnonzero(group == each) for each in np.unique(group))


def _accepted(template: Study, path: str, column: Array, model: Mapping[str, Any]) -> Flags:
    """A key accepts an interval of numbers, perhaps only the whole ones, so a few checks serve the whole column."""

    def refused(value: float) -> bool:
        try:
            varied(template, {path: float(value)})
        except InputError:
            return True
        return False

    ends = []
    for side in (np.unique(column[column <= model[path]])[::-1], np.unique(column[column >= model[path]])):
        accepted = side[: bisect.bisect(side, False, key=refused)] if len(side) and refused(side[-1]) else side
        ends.append(accepted[-1] if len(accepted) else np.nan)
    inside = (ends[0] <= column) & (column <= ends[1])
    broken = inside & (column != np.floor(column))
    return np.asarray(inside & ~broken if broken.any() and refused(column[broken][0]) else inside)


def _put(results: dict[str, Any], rows: Any, found: Mapping[str, Any]) -> None:
    for name in results.keys() & found.keys():
        results[name][rows] = found[name]
