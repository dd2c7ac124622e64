"""Periodic maintenance during one mission, to make its success more likely."""

from typing import Annotated, Literal

import numpy as np

from burnin.criteria.policy import Cycle, Fleet, Period, Policy
from burnin.criteria.service import Service
from burnin.numerics.arrays import Array
from burnin.tables.decisions import Setting, adjustable
from burnin.tables.fields import SHARE
from burnin.tables.priced import Price
from burnin.wording import duration


class MissionMaintenance(Policy):
    """After every `interval` that ends before the mission does, multiply the virtual age by `age_factor`.

    Each is paid for, even after a failure. `unit` says whether the "same" unit is maintained, or is "swapped"
    for a random survivor of the lower age.
    """

    kind = "mission-maintenance"
    plays_for_ever = True
    per_mission = True

    interval: Period
    age_factor: Annotated[Setting, adjustable(SHARE)]
    unit: Literal["same", "swapped"]
    maintenance_cost: Price = 0.0

    def cycle(self, units: Service) -> Cycle:
        # Rounding must not add a maintenance where the interval divides the mission.
        count = np.ceil(units.mission / self.value("interval") * (1 - 1e-14)) - 1
        installed = 1 + count if self.unit == "swapped" else 1.0
        return Cycle(uptime=units.mission, events={"maintenance": count}, installed=installed)

    def in_mission(self, units: Service) -> Service:
        units = units.swapped() if self.unit == "swapped" else units
        return units.maintained(self.value("interval"), self.value("age_factor"))

    def play(self, fleet: Fleet) -> None:
        fleet.swapping = self.unit == "swapped"
        fleet.maintain(float(self.value("interval")), float(self.value("age_factor")))

    def marks(self, mission: float) -> dict[str, Array]:
        """The cost drops wherever one maintenance fewer fits in, and can dip in between."""
        return {"interval": mission / np.union1d(np.arange(1.0, 300.0), np.arange(1.0, 12.0, 0.125))}

    def action(self, time_unit: str) -> str:
        return "never maintain" if self.interval == np.inf else f"maintain every {duration(self.interval, time_unit)}"
