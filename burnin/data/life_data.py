"""Life data in the one form that every fit reads."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from burnin.numerics.arrays import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class LifeData:
    """One entry for each row, which stands for `count` like units (1 or more), watched from the age `entry`.

    They failed in (`time`, `upper`]: exactly at `time` if the two are equal, before the first look if `time`
    is 0, and not yet if `upper` is infinite. If `repairable`, failures are events in the history of a `unit`
    (numbered from 0), and each unit has one row with an infinite `upper`, at the age when watching stopped.
    """

    time: Array
    upper: Array
    count: Array
    entry: Array
    temperature_c: Array | None = None
    unit: NDArray[np.intp] | None = None
    repairable: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def failures(self) -> int:
        return int(self.count @ (self.upper < np.inf))

    @property
    def censored(self) -> int:
        """The units still working; for repair histories, all the units."""
        return int(self.count @ (self.upper == np.inf))
