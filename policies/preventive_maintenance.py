"""Periodic maintenance that takes away age, and replacement after a set number."""

from typing import Annotated, Literal

import numpy as np

from burnin.criteria.policy import Cycle, Fleet, Period, Policy
from burnin.criteria.service import Service
from burnin.numerics.arrays import Values
from burnin.tables.decisions import Setting, adjustable
from burnin.tables.fields import COUNT, SHARE
from burnin.tables.priced import Price
from burnin.wording import duration, number


class PreventiveMaintenance(Policy):
    """After every `interval`, multiply the virtual age by `age_factor`; after `count` of those and one more
    interval, replace. Failures are minimally repaired.

    `unit` says whether the "same" unit is maintained and repaired, or is "swapped" for a random survivor each time.
    """

    kind = "preventive-maintenance"

    interval: Period
    count: Annotated[Setting, adjustable(COUNT)]
    age_factor: Annotated[Setting, adjustable(SHARE)]
    unit: Literal["same", "swapped"]
    planned_cost: Price = 0.0
    maintenance_cost: Price = 0.0
    repair_cost: Price = 0.0
    planned_downtime: Price = 0.0
    maintenance_downtime: Price = 0.0
    repair_downtime: Price = 0.0

    def cycle(self, units: Service) -> Cycle:
        interval, count, swapped = self.value("interval"), self.value("count"), self.unit == "swapped"
        units, length = units.swapped() if swapped else units, (count + 1) * interval
        repairs = units.maintained(interval, self.value("age_factor")).repairs(length)
        events: dict[str, Values] = {"planned": 1.0, "maintenance": count, "repair": repairs}
        return Cycle(uptime=length, events=events, installed=1 + count + repairs if swapped else 1.0)

    def play(self, fleet: Fleet) -> None:
        fleet.swapping, interval = self.unit == "swapped", float(self.value("interval"))
        fleet.maintain(interval, float(self.value("age_factor")))
        fleet.mend((self.value("count") + 1) * interval)
        fleet.record("planned")

    def action(self, time_unit: str) -> str:
        interval, count = float(self.value("interval")), float(self.value("count"))
        if interval == np.inf:
            return "never maintain or replace"
        if count == 0:
            return f"replace every {duration(interval, time_unit)} with no maintenance"
        life = f"replace after {number(count + 1)} such intervals" if count < np.inf else "never replace"
        return f"maintain every {duration(interval, time_unit)} and {life}"

    def worded(self) -> tuple[str, ...]:
        return "interval", "count"
