"""Life data as a likelihood reads them: tied rows merged, in log time, a block for each kind of row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from burnin.data.life_data import LifeData
from burnin.fitting.models import NEVER
from burnin.lifetimes.stress_laws import BOLTZMANN_EV_PER_K, ZERO_CELSIUS
from burnin.numerics.arrays import Array, Values, floats


def merged(data: LifeData) -> LifeData:
    """The distinct rows with their total counts: exact failures, intervals, then the rest, each in order of time."""
    exact, working = data.time == data.upper, data.upper == np.inf
    unit = data.unit
    if unit is not None:
        # Labels that are never repeated are serial numbers, and would only keep ties apart.
        unit = np.unique(unit, return_inverse=True)[1]
        unit = unit if data.repairable or unit.max() + 1 < len(unit) else None
    time, entry = data.time, data.entry
    if data.repairable and unit is not None:
        entry = _entries(data, unit)
        time = np.where(working, time, np.maximum(time, entry))
    given = {"upper": data.upper, "time": time, "entry": entry, "temperature_c": data.temperature_c}
    columns = {name: each for name, each in {**given, "unit": unit, "count": data.count}.items() if each is not None}
    blocks = [
        _distinct([_only(each, kind) for each in columns.values()]) for kind in (exact, ~exact & ~working, working)
    ]
    joined: dict[str, Any] = dict(zip(columns, map(np.concatenate, zip(*blocks, strict=True)), strict=True))
    return replace(data, unit=joined.pop("unit", None), **joined)


def _entries(data: LifeData, unit: NDArray[np.intp]) -> Array:
    """A history is watched from the last entry before its first event, whichever of its rows gives that."""
    first, entry = np.full(unit.max() + 1, np.inf), np.zeros(unit.max() + 1)
    np.minimum.at(first, unit, np.where(data.upper < np.inf, data.upper, np.inf))
    np.maximum.at(entry, unit, np.where(data.entry < first[unit], data.entry, 0.0))
    return entry[unit]


def _only(column: NDArray[Any], rows: NDArray[np.bool_]) -> NDArray[Any]:
    """Those rows; without a copy, if the column has one value."""
    alike = column[0] == column[-1] and not _varies(column)
    return np.broadcast_to(column[0], int(np.count_nonzero(rows))) if alike else column[rows]


def _varies(column: NDArray[Any]) -> bool:
    return bool(column.strides[0] and (column != column[:1]).any())


def _distinct(columns: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
    """Sort by the first column, then by the next, and add up the last over rows that are otherwise equal."""
    *columns, count = columns
    keys: list[NDArray[Any]] = []
    for column in filter(_varies, columns):
        keys += [] if any(np.array_equal(column, key) for key in keys) else [column]
    if not keys:
        return [*(column[:1] for column in columns), count.sum(keepdims=True)[: len(count)]]
    if len(keys) == 1 and not _varies(count):  # Sorting values is many times faster than finding their order.
        values = _ranked(keys[0])
        columns, keys = [values if _varies(column) else column for column in columns], [values]
    else:
        order = np.lexsort(keys[::-1])
        *columns, count = (column[order] if _varies(column) else column for column in (*columns, count))
        keys = [key[order] for key in keys]
    new = np.append(True, np.any([key[1:] != key[:-1] for key in keys], axis=0))
    if new.all():
        return [*columns, count]
    return [*(column[new] for column in columns), np.add.reduceat(count, np.flatnonzero(new))]


def _ranked(values: NDArray[Any]) -> NDArray[Any]:
    """Sorted. A great many times with hardly any ties need only be nearly so, and their leading bits do for that."""
    if len(values) < 100_000 or values.dtype != float or values.min() <= 0 or len(np.unique(values[:4000])) < 4000:
        return np.sort(values)
    bits = values.view(np.int64) - values.min().view(np.int64)
    return values[np.argsort((bits >> max(int(bits.max()).bit_length() - 16, 0)).astype(np.uint16), kind="stable")]


def coldness(temperature_c: Values) -> Values:
    """1 / kT, in 1 / eV."""
    return 1 / (BOLTZMANN_EV_PER_K * (temperature_c + ZERO_CELSIUS))


@dataclass(frozen=True, eq=False)
class Rows:
    """`count` units of the group `unit` at the log age `y`, or from `since` to `y`, at the inverse temperature `x`."""

    y: Array
    since: Array
    x: Array
    unit: NDArray[np.intp]
    count: Array

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, which: NDArray[Any] | slice) -> "Rows":
        return Rows(*(column[which] for column in vars(self).values()))

    def merged(self) -> "Rows":
        return Rows(*_distinct(list(vars(self).values()))) if len(self) else self

    def coarse(self, size: int) -> "Rows":
        """About `size` rows, each the mean of like neighbours; finest at the ends, where components hide."""
        if len(self) <= 2 * size:
            return self
        kinds = np.zeros(1, dtype=np.intp)
        if _varies(self.x):
            kinds = 8 * np.rint(12 * (self.x - self.x.min()) / np.ptp(self.x)).astype(np.intp)
        if not np.array_equal(self.y, self.since):
            kinds = kinds + np.searchsorted([0.03, 0.1, 0.3, 1, 3, 10, NEVER / 2], self.y - self.since)
        rows, sizes = self, np.array([len(self)])
        if _varies(kinds):
            rows, sizes = self[np.argsort(kinds.astype(np.uint8), kind="stable")], np.bincount(kinds)
        cuts = [
            first + (length * np.sin(np.linspace(0, np.pi / 2, 4 + size * length // len(self), endpoint=False)) ** 2)
            for first, length in zip(np.cumsum(sizes) - sizes, sizes, strict=True)
            if length
        ]
        starts = np.unique(np.concatenate(cuts).astype(np.intp))
        count = np.add.reduceat(rows.count, starts)
        y, since, x = (np.add.reduceat(each * rows.count, starts) / count for each in (rows.y, rows.since, rows.x))
        return Rows(y, since, x, np.zeros(len(count), dtype=np.intp), count)


@dataclass(frozen=True, eq=False)
class Sample:
    """Units that `failed` at a known age or `between` two, those still `working`, and those that `entered` late.

    `weights` has one entry for each unit that shares a frailty among its rows. Otherwise all rows form one group.
    """

    failed: Rows
    between: Rows
    working: Rows
    entered: Rows
    weights: Array

    @classmethod
    def of(cls, data: LifeData, reference_c: float | None, shared: bool) -> Self:
        """From merged data. x is 0 at `reference_c`, and everywhere if that is None."""
        x, unit, count = np.broadcast_to(0.0, len(data.time)), np.broadcast_to(np.intp(0), len(data.time)), data.count
        if reference_c is not None and data.temperature_c is not None:
            x = floats(coldness(data.temperature_c) - coldness(reference_c))
        weights = np.ones(1)
        if shared and data.unit is not None:
            # A history that is nothing but a counted end stands for so many units, each with its own frailty.
            unit = data.unit
            alone = data.repairable & (np.bincount(unit) == 1)
            weights, count = np.where(alone, np.bincount(unit, count), 1.0), np.where(alone[unit], 1.0, count)
        since = np.log(data.time).clip(min=-NEVER)
        exact, failed = np.count_nonzero(data.time == data.upper), np.count_nonzero(data.upper < np.inf)
        rows, late = Rows(since, since, x, unit, count), np.flatnonzero(data.entry > 0)
        late = late[late >= failed] if data.repairable else late
        entry = np.log(data.entry[late])
        return cls(
            rows[:exact].merged() if len(late) or data.unit is not None else rows[:exact],
            replace(rows[exact:failed], y=np.log(data.upper[exact:failed])).merged(),
            rows[failed + np.searchsorted(data.time[failed:], 0.0, "right") :],
            replace(rows[late], y=entry, since=entry).merged(),
            weights,
        )

    @property
    def blocks(self) -> tuple[Rows, Rows, Rows, Rows]:
        return self.failed, self.between, self.working, self.entered

    @cached_property
    def failures(self) -> Rows:
        """The exact failures and then the intervals, each at its middle."""
        start = np.maximum(self.between.since, self.between.y - 30)
        middles = replace(self.between, y=np.logaddexp(start, self.between.y) - np.log(2))
        return Rows(*map(np.append, vars(self.failed).values(), vars(middles).values()))

    def coarse(self, size: int) -> Self:
        """Like rows averaged. Rows that are tied to their units stay as they are."""
        if len(self.weights) > 1 or max(map(len, self.blocks)) <= 2 * size:
            return self
        failed, between = self.failed.coarse(size), self.between.coarse(size)
        working, entered = self.working.coarse(size // 2), self.entered.coarse(size // 2)
        return replace(self, failed=failed, between=between, working=working, entered=entered)
