"""Replacement at set times, with minimal repair."""

import numpy as np

from burnin.criteria.policy import Cycle, Fleet, Period, Policy, Rate
from burnin.criteria.service import Service
from burnin.tables.priced import Price
from burnin.wording import duration


class PeriodicReplacement(Policy):
    """Replace every `interval`; mend every failure in between by minimal repair."""

    kind = "periodic-replacement"

    interval: Period
    planned_cost: Price = 0.0
    repair_cost: Price = 0.0
    planned_downtime: Price = 0.0
    repair_downtime: Price = 0.0
    discount_rate: Rate = 0.0

    def cycle(self, units: Service) -> Cycle:
        interval = self.value("interval")
        events = {"planned": units.worth(interval), "repair": units.repairs(interval)}
        return Cycle(uptime=units.time(interval), events=events)

    def play(self, fleet: Fleet) -> None:
        fleet.mend(self.value("interval"))
        fleet.record("planned")

    def action(self, time_unit: str) -> str:
        when = "never replace" if self.interval == np.inf else f"replace every {duration(self.interval, time_unit)}"
        return f"{when} and repair each failure"
