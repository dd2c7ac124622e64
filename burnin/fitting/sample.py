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
    columns: dict[str, Any] = {"upper": data.upper, "time": data.time, "entry": data.entry}
    columns |= {
        name: each for name, each in (("temperature_c", data.temperature_c), ("unit", unit)) if each is not None
    }
    blocks = []
    for kind in (exact, ~exact & ~working, working):
        distinct, count = _distinct([each[kind] for each in columns.values()], data.count[kind])
        blocks.append([*distinct, count])
    joined: dict[str, Any] = dict(zip([*columns, "count"], map(np.concatenate, zip(*blocks, strict=True)), strict=True))
    return replace(data, unit=joined.pop("unit", None), **joined)


def _distinct(columns: Sequence[NDArray[Any]], count: Array) -> tuple[list[NDArray[Any]], Array]:
    """Sort by the first column, then by the next, and add up the counts of equal rows."""
    keys: list[NDArray[Any]] = []
    for column in columns:
        if (column != column[:1]).any() and not any(np.array_equal(column, key) for key in keys):
            keys.append(column)
    if not keys:
        return [column[:1] for column in columns], count.sum(keepdims=True)[: len(count)]
    order = np.argsort(keys[0]) if len(keys) == 1 else np.lexsort(keys[::-1])
    starts = np.flatnonzero(np.append(True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0)))
    firsts = order[starts]
    return [column[firsts] for column in columns], np.add.reduceat(count[order], starts)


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

    def __getitem__(self, which: NDArray[Any]) -> "Rows":
        return Rows(*(column[which] for column in vars(self).values()))

    def merged(self) -> "Rows":
        (y, since, x, unit), count = _distinct([self.y, self.since, self.x, self.unit], self.count)
        return Rows(y, since, x, unit, count)

    def coarse(self, size: int) -> "Rows":
        """About `size` rows, each the mean of like neighbours; finest at the ends, where components hide."""
        if len(self) <= size:
            return self
        starts = np.unique((len(self) * np.sin(np.arange(size) / size * np.pi / 2) ** 2).astype(int))
        bins = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(self)))
        if (span := np.ptp(self.x)) > 0:
            bins = 13 * bins + np.rint(12 * (self.x - self.x.min()) / span).astype(int)
        if (width := self.y - self.since).any():
            bins = 8 * bins + np.searchsorted([0.03, 0.1, 0.3, 1, 3, 10, NEVER / 2], width)
        count = floats(np.bincount(bins, self.count))
        y, since, x = (np.bincount(bins, each * self.count)[count > 0] for each in (self.y, self.since, self.x))
        count = count[count > 0]
        return Rows(y / count, since / count, x / count, np.zeros(len(count), dtype=np.intp), count)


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
        x, unit, count = np.zeros(len(data.time)), np.zeros(len(data.time), dtype=np.intp), data.count
        if reference_c is not None and data.temperature_c is not None:
            x += coldness(data.temperature_c) - coldness(reference_c)
        working, weights = data.upper == np.inf, np.ones(1)
        if shared and data.unit is not None:
            # A history that is nothing but a counted end stands for so many units, each with its own frailty.
            unit = data.unit
            alone = data.repairable & (np.bincount(unit) == 1)
            weights, count = np.where(alone, np.bincount(unit, count), 1.0), np.where(alone[unit], 1.0, count)
        since = np.maximum(np.log(data.time), -NEVER)
        exact = data.time == data.upper
        between, late = ~exact & ~working, (data.entry > 0) & (working | (not data.repairable))
        rows, entry = Rows(since, since, x, unit, count), np.log(data.entry[late])
        return cls(
            rows[exact].merged() if late.any() or data.unit is not None else rows[exact],
            replace(rows[between], y=np.log(data.upper[between])).merged(),
            rows[working & (data.time > 0)],
            replace(rows[late], y=entry, since=entry).merged(),
            weights,
        )

    @property
    def blocks(self) -> tuple[Rows, Rows, Rows, Rows]:
        return self.failed, self.between, self.working, self.entered

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.blocks))

    @cached_property
    def failures(self) -> Rows:
        """The exact failures and then the intervals, each at its middle."""
        start = np.maximum(self.between.since, self.between.y - 30)
        middles = replace(self.between, y=np.logaddexp(start, self.between.y) - np.log(2))
        return Rows(*map(np.append, vars(self.failed).values(), vars(middles).values()))

    def coarse(self, size: int) -> Self:
        """Like rows averaged. Rows that are tied to their units stay as they are."""
        if len(self.weights) > 1 or max(map(len, self.blocks)) <= size:
            return self
        failed, between, working, entered = (block.coarse(size) for block in self.blocks)
        return replace(self, failed=failed, between=between, working=working, entered=entered)
