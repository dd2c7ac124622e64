"""No planned replacement at all."""

import numpy as np

from burnin.criteria.policy import Cycle, Fleet, Policy, Rate
from burnin.criteria.service import Service
from burnin.numerics.arrays import Values
from burnin.tables.priced import Price


class RunToFailure(Policy):
    """Replace a unit at its first catastrophic failure; mend the others by minimal repair."""

    kind = "run-to-failure"

    failure_cost: Price = 0.0
    repair_cost: Price = 0.0
    failure_downtime: Price = 0.0
    repair_downtime: Price = 0.0
    discount_rate: Rate = 0.0

    def cycle(self, units: Service) -> Cycle:
        run = units.run()
        return Cycle(uptime=run.uptime, events={"failure": run.failed, "repair": run.repairs})

    def play(self, fleet: Fleet) -> None:
        play_run(fleet)

    def action(self, time_unit: str) -> str:
        return "run to failure"


def play_run(fleet: Fleet, age: Values = np.inf) -> None:
    """What `Service.run` averages: each unit serves until its first catastrophic failure, or `age`."""
    for failed in fleet.failures(age):
        fatal = fleet.catastrophic(failed)
        fleet.record("repair", failed[~fatal])
        fleet.record("failure", failed[fatal])
        fleet.stop(failed[fatal])
