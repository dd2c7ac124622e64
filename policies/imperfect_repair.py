"""Replacement at set times, with repairs that are better than minimal and worse than new."""

from typing import Annotated, Literal

import numpy as np

from burnin.criteria.policy import Cycle, Fleet, Period, Policy
from burnin.criteria.service import Service
from burnin.tables.decisions import Setting, adjustable
from burnin.tables.fields import SHARE
from burnin.tables.priced import Price
from burnin.wording import duration


class ImperfectRepair(Policy):
    """Replace every `interval`. Each repair in between leaves the share `age_factor` of virtual age:

    - "kijima-1": of the age gained since the last repair;
    - "kijima-2": of the whole age;
    - "brown-proschan": on average. With that chance it is minimal, and otherwise perfect.

    `unit` says whether the "same" unit is repaired, or is "swapped" for a random survivor of the new virtual age.
    """

    kind = "imperfect-repair"

    interval: Period
    model: Literal["kijima-1", "kijima-2", "brown-proschan"]
    age_factor: Annotated[Setting, adjustable(SHARE)]
    unit: Literal["same", "swapped"]
    planned_cost: Price = 0.0
    repair_cost: Price = 0.0
    planned_downtime: Price = 0.0
    repair_downtime: Price = 0.0

    def cycle(self, units: Service) -> Cycle:
        interval, swapped = self.value("interval"), self.unit == "swapped"
        units = units.swapped() if swapped else units
        repairs = units.imperfect_repairs(interval, self.model, self.value("age_factor"))
        events = {"planned": 1.0, "repair": repairs}
        return Cycle(uptime=interval, events=events, installed=1 + repairs if swapped else 1.0)

    def play(self, fleet: Fleet) -> None:
        fleet.swapping, factor = self.unit == "swapped", self.value("age_factor")
        repaired_to = np.zeros_like(fleet.age)
        for failed in fleet.failures(self.value("interval")):
            kept = repaired_to[failed] if self.model == "kijima-1" else 0.0
            share = fleet.rng.random(len(failed)) < factor if self.model == "brown-proschan" else factor
            fleet.age[failed] = repaired_to[failed] = kept + share * (fleet.age[failed] - kept)
            fleet.record("repair", failed)
        fleet.record("planned")

    def action(self, time_unit: str) -> str:
        when = "never replace" if self.interval == np.inf else f"replace every {duration(self.interval, time_unit)}"
        return f"{when} and {'swap the unit at' if self.unit == 'swapped' else 'repair'} each failure"
