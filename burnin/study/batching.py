"""One plan for each row of a table."""

import bisect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from burnin.criteria.measures import MEASURES
from burnin.errors import InputError
from burnin.fitting.options import FitOptions
from burnin.jobs import counted, spread
from burnin.numerics.arrays import Array, Indices, Mask, quietly
from burnin.study.fitted import FittedPopulation
from burnin.study.option import Option
from burnin.study.overrides import parse_value
from burnin.study.planning import cautions, plan
from burnin.study.stack import Stack
from burnin.study.study import Study, checked
from burnin.study.varying import NotArrays, varied, with_columns

#: Rows are planned this many at a time, which bounds the memory; and so few where each needs numerical integrals.
BLOCK, _SMALL_BLOCK = 8192, 128
_FEWEST_TOGETHER = 4
_QUICK_POLICIES = ("age-replacement", "periodic-replacement", "run-to-failure")

#: An array for each name, with an entry for each row of a block.
Columns: TypeAlias = dict[str, Any]


class Memory(Protocol):
    """Finished work, by name."""

    def __contains__(self, name: str, /) -> bool: ...
    def __getitem__(self, name: str, /) -> Columns: ...
    def __setitem__(self, name: str, found: Columns, /) -> None: ...


def batch(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    """Plan the study once for each row. A column that is named like a `--set` path overrides that key.

    The result has the table's columns, `status`, `message`, and one for each decision and measure. A bad row has
    the status "error" and stops no other.
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError("the rows are not a DataFrame. Read them with pandas first.")
    job, memory = Batch.of(checked(study), list(table.columns)), dict[str, Columns]()
    starts = range(0, len(table), job.size)
    blocks = (cells_of({path: table.iloc[at : at + job.size, i] for i, path in job.paths.items()}) for at in starts)
    names = job.names(job.run(blocks, len(table), memory)[0])
    parts = [job.results(number, names, memory) for number in range(len(starts))] or [_blank(names, 0)]
    added = pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in names}, index=table.index)
    added = added.astype({"worthwhile": "boolean"}) if "worthwhile" in names else added
    return pd.concat([table.rename(columns=lambda name: beside(name, names)), added], axis=1)


def beside(heading: Any, names: Sequence[str]) -> Any:
    """An input column gives way to a result of the same name."""
    return f"input_{heading}" if heading in names else heading


def is_path(study: Study, heading: object) -> bool:
    """Whether a heading is meant as a key of the study, even if it is misspelt."""
    tables = [*Study.model_fields, *(each.label for each in (*study.screen, *study.policy))]
    start, dot, _ = str(heading).strip().partition(".")
    return bool(dot and (start in tables or get_close_matches(start.lower(), tables, cutoff=0.8)))


@dataclass(frozen=True)
class Batch:
    """`paths` gives the key that the column at each position overrides."""

    study: Study
    paths: dict[int, str]

    @classmethod
    def of(cls, study: Study, headings: Sequence[object]) -> "Batch":
        """A misspelt path would spoil every row, and is refused."""
        paths = {i: str(heading).strip() for i, heading in enumerate(headings) if is_path(study, heading)}
        if not (named := list(paths.values())):
            example = next(iter(study.settings), "mission.duration")
            raise InputError(
                f'no column overrides a key of the study. Name one like a --set path, such as "{example}".'
            )
        refits = {
            f"population.{key}" for key in ("data", "fit", *FitOptions.model_fields) if key != "use_temperature_c"
        }
        if isinstance(study.population, FittedPopulation) and refits.isdisjoint(named):
            study = study.replaced(population=study.population.without_data())
        for path in named:
            if named.count(path) > 1:
                raise InputError(f'two columns are called "{path}". Keep one.')
            try:
                varied(study, {path: 1.0})
            except InputError as error:
                missing = (
                    error.problem.startswith(("unknown key", "unknown table"))
                    or "a value, not a table" in error.problem
                )
                if missing and not any(path.startswith(f"{other}.") for other in named):
                    raise InputError(error.problem, f'column "{path}"') from None
        table = study.uncertainty
        robust = table and not table.is_nominal
        if table and not robust and not any(path.startswith("uncertainty.") for path in named):
            study = study.replaced(uncertainty=None)
        return cls(study, paths)

    @property
    def size(self) -> int:
        """The rows in a block. The study alone sets it, so the results are the same wherever they are computed."""
        study = self.study
        quick = all(each.kind in _QUICK_POLICIES for each in study.policy) and not study.screen
        return BLOCK if quick and len(study.units.parts) == 1 else _SMALL_BLOCK

    def run(self, blocks: Iterable[Columns], rows: int, memory: Memory) -> tuple[set[str], int]:
        """Plan whatever the `memory` lacks, and put each piece there as it ends.

        Gives the names of the results, and how many rows were there already.
        """
        waiting, names, resumed = dict[int, Columns](), set[str](), 0

        def pieces() -> Iterator[tuple[int, Columns | None]]:
            for number, cells in enumerate(blocks):
                waiting[number] = cells
                yield number, None if str(number) in memory else cells

        def finished() -> Iterator[int]:
            nonlocal resumed
            for number, fresh in spread(self._block, pieces(), "", None):
                if fresh:
                    memory[str(number)] = fresh
                cells, found = waiting.pop(number), fresh or memory[str(number)]
                left = {f"{number} {row}": row for row in _left(found)}
                todo = [(name, _row(cells, row)) for name, row in left.items() if name not in memory]
                resumed += 0 if fresh else len(found["status"]) - len(todo)
                yield len(found["status"]) - len(todo)
                for name, result in spread(self._alone, todo, "", None):
                    memory[name] = result
                    yield 1
                names.update(found, *(memory[name] for name in left))

        for _ in counted(finished(), "Planning", rows, size=int):
            pass
        return names, resumed

    def names(self, found: set[str]) -> list[str]:
        """The columns to add: the study's own, and any more that some row brings."""
        study = self.study
        found = found.union(*(study.measures_under(policy) for policy in study.policy or [None]))
        last = ["objective", *["policy"] * (len(study.policy) > 1), *["worthwhile"] * bool(study.screen)]
        others = sorted(name for name in found if "." in name and name not in study.decisions)
        decisions = [name for name in (*study.decisions, *others) if name not in self.paths.values()]
        return ["status", "message", *decisions, *(name for name in MEASURES if name in found), *last]

    def results(self, number: int, names: Sequence[str], memory: Memory) -> Columns:
        """Those of one finished block."""
        found = memory[str(number)]
        results = _blank(names, len(found["status"]))
        _put(results, slice(None), found)
        for row in _left(found):
            _put(results, row, memory[f"{number} {row}"])
        return results

    def _block(self, piece: tuple[int, Columns | None]) -> tuple[int, Columns | None]:
        """The rows that can be planned as arrays. The others are left without a status."""
        number, cells = piece
        if cells is None:
            return number, None
        size = len(next(iter(cells.values())))
        results = _blank(["status"], size)
        with quietly():
            for rows in _alike(cells, size):
                for some, found in self._together(cells, rows):
                    results |= _blank(sorted(found.keys() - results.keys()), size)
                    _put(results, some, found)
        return number, results

    def _alone(self, piece: tuple[str, Mapping[str, Any]]) -> tuple[str, Columns]:
        name, values = piece
        try:
            for path, value in values.items():
                if isinstance(value, InputError):
                    raise value
                if isinstance(value, float) and np.isnan(value):
                    raise InputError("the cell is empty. Give a value.", path)
            found = plan(varied(self.study, values))
        except InputError as error:
            return name, {"status": "error", "message": str(error)}
        except Exception as error:
            return name, {"status": "error", "message": f"these values cannot be planned with ({error!r}). Check them."}
        opened = [f"{key} = {value:.10g}." for key, value in found.decisions.items() if key in values]
        keys = {key: getattr(found, key) for key in ("status", "objective", "worthwhile")}
        words = {"policy": found.policy or "", "message": " ".join([*opened, *found.warnings])}
        return name, keys | words | found.decisions | found.measures

    def _together(self, cells: Columns, rows: Indices) -> Iterator[tuple[Indices, Columns]]:
        """The results of the ordinary rows among these."""
        for first in rows[:16] if len(rows) >= _FEWEST_TOGETHER and not self._refits else ():
            with suppress(Exception):
                template = varied(self.study, model := _row(cells, first))
                break
        else:
            return
        columns = {path: cells[path][rows].astype(float) for path in model if _numbers(cells[path][[first]])[0]}
        columns = {path: each for path, each in columns.items() if each.min() < each.max()}
        several = any(len(each.decisions) > 1 for each in Option.all_of(template, screened=True))
        weights = sum(path.endswith(".weight") for path in model)
        if several or weights > 1 or template.uncertainty or not template.decisions.keys().isdisjoint(model):
            return
        valid = [np.ones(len(rows), bool), *(_accepted(template, *each, model) for each in columns.items())]
        pending = [np.flatnonzero(np.all(valid, axis=0))]
        while pending:
            if len(some := pending.pop()) < _FEWEST_TOGETHER:
                continue
            try:
                stack = Stack(with_columns(template, {path: each[some] for path, each in columns.items()}), len(some))
                found, ordinary = stack.planned(cautions)
            except (InputError, RuntimeWarning):
                pending += np.array_split(some, 4)
            except (NotArrays, ArithmeticError, TypeError, ValueError):
                return
            else:
                yield rows[some[ordinary]], {name: each[ordinary] for name, each in found.items()}

    @property
    def _refits(self) -> bool:
        """Whether each row needs a fit of its own."""
        return getattr(self.study.population, "data", None) is not None


def cells_of(columns: Mapping[str, Any]) -> Columns:
    """Each column as floats, or as objects where it holds more than numbers. An empty cell is NaN."""

    def value(cell: Any) -> Any:
        if isinstance(cell, str):
            text = cell.strip()
            cell = parse_value(text.lower() if text.lower() in ("true", "false") else text) if text else np.nan
        elif pd.api.types.is_scalar(cell) and pd.isna(cell):
            return np.nan
        if isinstance(cell, bool | np.bool_):
            return bool(cell)
        huge = isinstance(cell, int) and abs(cell) > 1e308
        return float(cell) if isinstance(cell, Real | Decimal) and not huge else cell

    return {
        path: pd.Series(column).to_numpy(dtype=float, na_value=np.nan)
        if column.dtype.kind in "iuf"
        else np.fromiter(map(value, column), dtype=object, count=len(column))
        for path, column in columns.items()
    }


def _numbers(column: Any) -> Mask:
    """Where a cell can go into an array. A 0 cannot: it switches off measures and brings warnings."""
    if column.dtype == float:
        return np.asarray(np.isfinite(column) & (column != 0))
    return np.array([isinstance(each, float) and 0 < abs(each) < np.inf for each in column], dtype=bool)


def _row(cells: Mapping[str, Any], row: Any) -> dict[str, Any]:
    return {path: float(each[row]) if each.dtype == float else each[row] for path, each in cells.items()}


def _alike(cells: Mapping[str, Any], size: int) -> Iterator[Indices]:
    """Groups of rows that differ only in such numbers."""
    group = np.zeros(size, dtype=np.intp)
    for column in cells.values():
        if not (numbers := _numbers(column)).all():
            words = np.unique(np.where(numbers, "", [repr(each) for each in column]), return_inverse=True)[1]
            group = np.unique(group * size + words, return_inverse=True)[1]
    return (np.flatnonzero(group == each) for each in np.unique(group))


def _accepted(template: Study, path: str, column: Array, model: Mapping[str, Any]) -> Mask:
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


def _blank(names: Iterable[str], size: int) -> Columns:
    words: dict[str, Any] = {"status": "", "message": "", "policy": "", "worthwhile": None}
    return {
        name: np.full(size, words[name], dtype=object) if name in words else np.full(size, np.nan) for name in names
    }


def _left(found: Columns) -> Indices:
    return np.flatnonzero(np.asarray(found["status"], dtype=object) == "")


def _put(results: dict[str, Any], rows: Any, found: Mapping[str, Any]) -> None:
    for name in results.keys() & found.keys():
        results[name][rows] = found[name]
