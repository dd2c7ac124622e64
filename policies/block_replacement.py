"""Replacement at set times and at every failure."""

import numpy as np

from burnin.criteria.policy import Cycle, Fleet, Period, Policy, Rate
from burnin.criteria.service import Service
from burnin.tables.priced import Price
from burnin.wording import duration


class BlockReplacement(Policy):
    """Replace every `interval`, however young the unit, and at every failure. No ages need be recorded."""

    kind = "block-replacement"
    plays_for_ever = True

    interval: Period
    planned_cost: Price = 0.0
    failure_cost: Price = 0.0
    planned_downtime: Price = 0.0
    failure_downtime: Price = 0.0
    discount_rate: Rate = 0.0

    def cycle(self, units: Service) -> Cycle:
        interval = self.value("interval")
        failures = units.replacements(interval)
        events = {"planned": units.worth(interval), "failure": failures}
        return Cycle(uptime=units.time(interval), events=events, installed=1 + failures)

    def play(self, fleet: Fleet) -> None:
        interval = self.value("interval")
        for failed in fleet.failures(interval):
            fleet.record("failure", failed)
            # With no planned replacement, each failure is a fresh start.
            (fleet.stop if interval == np.inf else fleet.replace)(failed)
        fleet.record("planned")

    def action(self, time_unit: str) -> str:
        if self.interval == np.inf:
            return "never replace before failure"
        return f"replace every {duration(self.interval, time_unit)} and at each failure"
