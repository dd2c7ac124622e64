"""A decision as a coordinate to search along."""

from dataclasses import dataclass

import numpy as np

from burnin.numerics.arrays import Array, Mask, floats
from burnin.tables.decisions import Choices, Decision

#: An endless range is searched up to this many times its scale; what still improves there is taken to go on.
_FAR = 1e12


@dataclass(frozen=True)
class Axis:
    """The coordinate is the value itself for a plain range, and a count from 0 for steps and choices.

    `scale` is a large typical value, which matters when the range has no upper end. `fine` is a small one,
    down to which a search along the axis looks closely, however wide the range. It also visits the `marks`.
    """

    decision: Decision
    scale: float = 1.0
    fine: float = np.inf
    marks: tuple[float, ...] = ()

    @property
    def whole(self) -> bool:
        return isinstance(self.decision, Choices) or self.decision.step is not None

    @property
    def endless(self) -> bool:
        return not isinstance(self.decision, Choices) and self.decision.max == np.inf

    @property
    def low(self) -> float:
        return 0.0 if isinstance(self.decision, Choices) or self.whole else self.decision.min

    @property
    def high(self) -> float:
        if isinstance(self.decision, Choices):
            return len(self.decision.choices) - 1.0
        if self.endless:
            return min(self.low + _FAR * self.reach, 2.0**52 if self.whole else np.inf)
        if self.decision.step is None:
            return self.decision.max
        return float(np.floor((self.decision.max - self.decision.min) / self.decision.step + 1e-9))

    @property
    def reach(self) -> float:
        """The length of coordinate over which things are expected to happen."""
        if isinstance(self.decision, Choices) or not self.endless:
            return self.high - self.low
        reach = max(self.scale, abs(self.decision.min))
        return reach if self.decision.step is None else float(np.ceil(reach / self.decision.step))

    @property
    def count(self) -> float:
        """How many values there are."""
        return self.high - self.low + 1 if self.whole or self.high == self.low else np.inf

    def value(self, x: Array) -> Array:
        if isinstance(self.decision, Choices):
            return np.where(self.is_infinite(x), _FAR * self.scale, np.take(self.decision.choices, x.astype(int)))
        if self.decision.step is None:
            return x
        return floats(np.minimum(self.decision.min + x * self.decision.step, self.decision.max))

    def is_infinite(self, x: Array) -> Mask:
        """Whether infinity is the choice there. Its `value` is then a large stand-in."""
        listed = isinstance(self.decision, Choices) and self.decision.choices[-1] == np.inf
        return np.asarray(listed & (x == self.high))

    def grid(self, size: int) -> Array:
        """About `size` coordinates with both ends, spaced both logarithmically and evenly."""
        if self.count <= size:
            return self.low + np.arange(self.count)
        if self.endless:
            shares = np.geomspace(10.0 ** -min(9, size / 4), 10.0 ** min(3, size / 12), size - 2)
        else:
            early = np.geomspace(10.0 ** -min(6, size / 6), 0.1, size // 2, endpoint=False)
            shares = np.append(early, np.linspace(0.1, 1, (size + 1) // 2, endpoint=False)[size < 9 :])
        return self._at(shares)

    def line(self) -> Array:
        """A grid for searching this axis alone: fine, and crowding towards both ends."""
        if self.count <= 512 or isinstance(self.decision, Choices):
            return self.low + np.arange(self.count)
        ends = 10.0 ** np.arange(-14, -6, 2)
        extra = np.append(ends / 1e3, 10.0 ** np.arange(4, 12)) if self.endless else [*ends, 1 - 1e-4, 1 - 1e-7]
        grid = self.grid(96 if self.endless else 64)
        top, bottom = np.log10(1e-9 if self.endless else 1e-6), np.log10(self.fine / self.reach)
        close = 10 ** np.arange(max(bottom, top - 40), top, 0.25) if bottom < top else np.empty(0)
        marks = [] if self.whole else [mark for mark in self.marks if self.low < mark < self.high]
        return np.union1d(np.append(grid, marks), self._at(np.append(extra, close)))

    def _at(self, shares: Array) -> Array:
        x = np.clip(self.low + self.reach * shares, self.low, self.high)
        if self.whole:
            x = np.append(np.round(x), [self.low + 1, self.high - 1])
        return np.union1d(x, [self.low, self.high])
