"""Replacement at a set age."""

import numpy as np

from burnin.criteria.policy import Cycle, Fleet, Period, Policy, Rate
from burnin.criteria.service import Service
from burnin.tables.priced import Price
from burnin.wording import duration
from policies.run_to_failure import play_run


class AgeReplacement(Policy):
    """Replace a unit at `age`, or sooner at a catastrophic failure; mend the others by minimal repair."""

    kind = "age-replacement"
    plays_for_ever = True

    age: Period
    planned_cost: Price = 0.0
    failure_cost: Price = 0.0
    repair_cost: Price = 0.0
    planned_downtime: Price = 0.0
    failure_downtime: Price = 0.0
    repair_downtime: Price = 0.0
    discount_rate: Rate = 0.0

    def cycle(self, units: Service) -> Cycle:
        run = units.run(self.value("age"))
        return Cycle(uptime=run.uptime, events={"planned": run.survived, "failure": run.failed, "repair": run.repairs})

    def play(self, fleet: Fleet) -> None:
        play_run(fleet, self.value("age"))
        fleet.record("planned")

    def action(self, time_unit: str) -> str:
        return (
            "never replace before failure" if self.age == np.inf else f"replace at age {duration(self.age, time_unit)}"
        )
