"""Every measure by name: how it is computed, and what a study must hold for it to exist."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import TypeAlias

import numpy as np

from burnin.criteria.mission import Mission
from burnin.criteria.risk import Risk
from burnin.numerics.arrays import Array, floats, log_sum
from burnin.populations.mixture import Mixture
from burnin.populations.units import Units
from burnin.populations.worst import Worst, worst
from burnin.screens.screen import Screening


class Need(Enum):
    """Something that a measure needs. The value tells the user how to provide it."""

    WEAK = "weak units. Mark a component with weak = true, or set weak_above under a frailty"
    SOUND = "sound units. Leave weak = true out of at least one component"
    MISSION = 'a mission length. Add a [mission] table with a "duration"'
    JOB = 'a job length. Add a [mission] table with a "job_time"'
    RISK = "a [risk] table. Add one"


def provided(population: Mixture, mission: Mission, has_risk: bool) -> set[Need]:
    """The needs that a study meets."""
    parts = population.parts
    met = {
        Need.WEAK: any(part.weak for part in parts),
        Need.SOUND: not all(part.weak for part in parts),
        Need.MISSION: mission.duration is not None or all("mission_duration" in part.traits for part in parts),
        Need.JOB: mission.job_time is not None or all("job_time" in part.traits for part in parts),
        Need.RISK: has_risk,
    }
    return {need for need in Need if met[need]}


@dataclass(frozen=True)
class Outcome:
    """The result of screening, for one plan or an array of plans. Index it by a measure's name."""

    screening: Screening
    mission: Mission
    risk: Risk
    _known: dict[str, Array] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        if name not in self._known:
            self._known[name] = MEASURES[name].compute(self)
        return self._known[name]

    @property
    def shipped(self) -> Mixture:
        return self.screening.shipped

    @cached_property
    def worst(self) -> Worst:
        return worst(self.shipped, 1 - self.risk.level)


Compute: TypeAlias = Callable[[Outcome], Array]


@dataclass(frozen=True)
class Measure:
    """`unit` is "share", "time", "money" or "" for a plain number."""

    words: str
    unit: str
    needs: frozenset[Need]
    compute: Compute


#: In the order in which they are reported.
MEASURES: dict[str, Measure] = {}


def _measure(words: str, unit: str, *needs: Need) -> Callable[[Compute], Compute]:
    def register(compute: Compute) -> Compute:
        MEASURES[compute.__name__] = Measure(words, unit, frozenset(needs), compute)
        return compute

    return register


@_measure("yield", "share")
def screen_yield(outcome: Outcome) -> Array:
    return np.exp(outcome.screening.log_yield)


@_measure("screening cost per shipped unit", "money")
def screen_cost(outcome: Outcome) -> Array:
    return outcome.screening.per_shipped(lambda stage: stage.spend())


@_measure("oven time per shipped unit", "time")
def screen_time(outcome: Outcome) -> Array:
    return outcome.screening.per_shipped(lambda stage: stage.time())


@_measure("weak share of shipped units", "share", Need.WEAK)
def weak_fraction(outcome: Outcome) -> Array:
    return outcome.shipped.weak_share()


@_measure("share of weak units that ship", "share", Need.WEAK)
def escape_risk(outcome: Outcome) -> Array:
    parts = [part for part in outcome.shipped.parts if part.weak and not part.induced]
    return np.exp(log_sum([part.log_weight for part in parts]) - log_sum([part.log_share for part in parts]))


@_measure("share of sound units scrapped", "share", Need.WEAK, Need.SOUND)
def overkill_risk(outcome: Outcome) -> Array:
    parts = outcome.shipped.parts
    started = log_sum([part.log_share for part in parts if not part.weak])
    return floats(sum(part.scrapped for part in parts if part.induced or not part.weak) / np.exp(started))


@_measure("mean residual life", "time")
def mean_residual_life(outcome: Outcome) -> Array:
    return outcome.shipped.mean(Units.residual_life)


@_measure("mission reliability", "share", Need.MISSION)
def mission_reliability(outcome: Outcome) -> Array:
    failing = outcome["field_ppm"] / 1e6
    if (failing < 0.5).all():
        return 1 - failing
    return np.where(failing < 0.5, 1 - failing, outcome.shipped.mean(outcome.mission.reliability))


@_measure("field failures per million", "", Need.MISSION)
def field_ppm(outcome: Outcome) -> Array:
    return 1e6 * np.minimum(outcome.shipped.mean(outcome.mission.failure_probability), 1.0)


@_measure("repairs per unit in the mission", "", Need.MISSION)
def expected_repairs(outcome: Outcome) -> Array:
    return outcome.shipped.mean(outcome.mission.repairs)


@_measure("jobs completed", "", Need.JOB)
def jobs_completed(outcome: Outcome) -> Array:
    return outcome.shipped.mean(outcome.mission.jobs)


@_measure("loss on the failure rate", "", Need.MISSION, Need.RISK)
def hazard_loss(outcome: Outcome) -> Array:
    return outcome.shipped.mean(lambda units: outcome.risk.hazard_loss(units, outcome.mission.length(units)))


@_measure("loss on the residual life", "", Need.RISK)
def mrl_loss(outcome: Outcome) -> Array:
    return outcome.shipped.mean(outcome.risk.life_loss)


@_measure("worst-case residual life", "time", Need.RISK)
def worst_case_mrl(outcome: Outcome) -> Array:
    return outcome.worst.boundary_life


@_measure("residual life of the worst units", "time", Need.RISK)
def tail_mrl(outcome: Outcome) -> Array:
    return outcome.worst.mean_life()


@_measure("cost per shipped unit", "money")
def total_cost(outcome: Outcome) -> Array:
    mission = outcome.mission
    prices = {
        "field_ppm": mission.failure_cost / 1e6,
        "mission_reliability": -mission.success_gain,
        "expected_repairs": mission.repair_cost,
    }
    field_cost = sum(price * outcome[name] for name, price in prices.items() if price)
    earns = mission.gain_per_time or any("gain_per_time" in part.traits for part in outcome.shipped.parts)
    return outcome["screen_cost"] + field_cost - (outcome.shipped.mean(mission.gain) if earns else 0.0)
