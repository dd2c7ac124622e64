"""Every measure by name, and how it is computed."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from burnin.criteria.lot import Lot
from burnin.criteria.mission import Mission
from burnin.criteria.needs import Need
from burnin.criteria.policy import Cycle, Policy
from burnin.criteria.risk import Risk
from burnin.criteria.service import Service
from burnin.criteria.usage import use
from burnin.criteria.warranty import Warranty
from burnin.numerics.arrays import Array, floats, log_sum, weighted
from burnin.populations.mixture import Mixture
from burnin.populations.units import Units
from burnin.populations.work_scale import Scale, on_scale
from burnin.populations.worst import Worst, worst
from burnin.screens.screen import Screening


@dataclass(frozen=True)
class Outcome:
    """The result of screening, for one plan or an array of plans. Index it by a measure's name."""

    screening: Screening
    mission: Mission
    risk: Risk
    warranty: Warranty | None = None
    policy: Policy | None = None
    lot: Lot | None = None
    _known: dict[str, Array] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        if name not in self._known:
            self._known[name] = MEASURES[name].compute(self)
        return self._known[name]

    @cached_property
    def service(self) -> Service:
        scale = self.policy.measured_by if self.policy else "clock"
        return Service(on_scale(self.screening.shipped, scale), mission=self.mission.fixed_length)

    @cached_property
    def shipped(self) -> Mixture:
        """The shipped units as the mission sees them, with any maintenance that they get in it."""
        return self.shipped_on(self.mission.measured_by)

    def shipped_on(self, scale: Scale) -> Mixture:
        if self.policy and (maintained := self.policy.in_mission(self.service)) is not self.service:
            return on_scale(maintained.population, scale, self.policy.measured_by)
        return on_scale(self.screening.shipped, scale)

    @cached_property
    def on_clock(self) -> Mixture:
        return self.shipped if self.mission.measured_by == "clock" else self.shipped_on("clock")

    @cached_property
    def lot_chances(self) -> Array:
        assert self.lot is not None
        return self.lot.confidence(self.screening.shipped)

    @cached_property
    def lot_mission_chances(self) -> Array:
        assert self.lot is not None
        return self.lot.reliability(self.shipped, self.mission)

    @cached_property
    def cycle(self) -> Cycle:
        assert self.policy is not None
        return self.policy.cycle(self.service)

    def downtime_ratio(self) -> Array:
        """Time down for each unit of time up."""
        assert self.policy is not None
        return floats(self.policy.total(self.cycle, "downtime") / use(self.policy, self.service, self.cycle, "clock"))

    @cached_property
    def worst(self) -> Worst:
        return worst(self.on_clock, 1 - self.risk.level)


Compute: TypeAlias = Callable[[Outcome], Array]


@dataclass(frozen=True)
class Measure:
    """`unit` is "share", "time", "money", "rate" (money per time) or "" for a plain number."""

    words: str
    unit: str
    needs: frozenset[Need]
    compute: Compute


#: In the order in which they are reported.
MEASURES: dict[str, Measure] = {}


def measure(words: str, unit: str, *needs: Need) -> Callable[[Compute], Compute]:
    def register(compute: Compute) -> Compute:
        MEASURES[compute.__name__] = Measure(words, unit, frozenset(needs), compute)
        return compute

    return register


@measure("yield", "share")
def screen_yield(outcome: Outcome) -> Array:
    return np.exp(outcome.screening.log_yield)


@measure("screening cost per shipped unit", "money")
def screen_cost(outcome: Outcome) -> Array:
    return outcome.screening.per_shipped(lambda stage: stage.spend())


@measure("oven time per shipped unit", "time")
def screen_time(outcome: Outcome) -> Array:
    return outcome.screening.per_shipped(lambda stage: stage.time())


@measure("weak share of shipped units", "share", Need.WEAK)
def weak_fraction(outcome: Outcome) -> Array:
    return outcome.screening.shipped.weak_share()


@measure("share of weak units that ship", "share", Need.WEAK)
def escape_risk(outcome: Outcome) -> Array:
    parts = [part for part in outcome.screening.shipped.parts if part.weak and not part.induced]
    return np.exp(log_sum([part.log_weight for part in parts]) - log_sum([part.log_share for part in parts]))


@measure("share of sound units scrapped", "share", Need.WEAK, Need.SOUND)
def overkill_risk(outcome: Outcome) -> Array:
    parts = outcome.screening.shipped.parts
    started = log_sum([part.log_share for part in parts if not part.weak])
    return floats(sum(part.scrapped for part in parts if part.induced or not part.weak) / np.exp(started))


@measure("mean residual life", "time")
def mean_residual_life(outcome: Outcome) -> Array:
    return outcome.on_clock.mean(Units.residual_life)


@measure("mean residual work", "", Need.WORK)
def mean_residual_work(outcome: Outcome) -> Array:
    return outcome.shipped_on("work").mean(Units.residual_life)


@measure("mission reliability", "share", Need.MISSION)
def mission_reliability(outcome: Outcome) -> Array:
    failing = outcome["field_ppm"] / 1e6
    if (failing < 0.5).all():
        return 1 - failing
    return np.where(failing < 0.5, 1 - failing, outcome.shipped.mean(outcome.mission.reliability))


@measure("field failures per million", "", Need.MISSION)
def field_ppm(outcome: Outcome) -> Array:
    return 1e6 * np.minimum(outcome.shipped.mean(outcome.mission.failure_probability), 1.0)


@measure("repairs per unit in the mission", "", Need.MISSION)
def expected_repairs(outcome: Outcome) -> Array:
    return outcome.shipped.mean(outcome.mission.repairs)


@measure("replacements in the mission", "", Need.MISSION, Need.ONE_MISSION, Need.CONTINUOUS)
def expected_replacements(outcome: Outcome) -> Array:
    return outcome.mission.replacements(outcome.shipped)


@measure("jobs completed", "", Need.JOB, Need.CONTINUOUS)
def jobs_completed(outcome: Outcome) -> Array:
    return outcome.shipped.mean(outcome.mission.jobs)


@measure("loss on the failure rate", "", Need.MISSION, Need.RISK, Need.CONTINUOUS)
def hazard_loss(outcome: Outcome) -> Array:
    return outcome.shipped.mean(lambda units: outcome.risk.hazard_loss(units, outcome.mission.length(units)))


@measure("loss on the residual life", "", Need.RISK)
def mrl_loss(outcome: Outcome) -> Array:
    return outcome.on_clock.mean(outcome.risk.life_loss)


@measure("worst-case residual life", "time", Need.RISK, Need.RANKING)
def worst_case_mrl(outcome: Outcome) -> Array:
    return outcome.worst.boundary_life


@measure("residual life of the worst units", "time", Need.RISK, Need.RANKING)
def tail_mrl(outcome: Outcome) -> Array:
    return outcome.worst.mean_life()


@measure("warranty claims per sale", "", Need.WARRANTY)
def warranty_claims(outcome: Outcome) -> Array:
    assert outcome.warranty is not None
    return outcome.warranty.claims(outcome.warranty.covered(outcome.on_clock))


@measure("warranty cost per sale", "money", Need.WARRANTY)
def warranty_cost(outcome: Outcome) -> Array:
    assert outcome.warranty is not None
    covered = outcome.warranty.covered(outcome.on_clock)
    return outcome.warranty.cost(covered, outcome["warranty_claims"], outcome["screen_cost"])


@measure("chance of a good lot", "share", Need.LOT, Need.WEAK)
def lot_confidence(outcome: Outcome) -> Array:
    return floats(outcome.lot_chances[0])


@measure("chance of a bad lot", "share", Need.LOT, Need.WEAK)
def lot_risk(outcome: Outcome) -> Array:
    return floats(outcome.lot_chances[1])


@measure("chance of a lot with no field failure", "share", Need.LOT, Need.MISSION, Need.SAME_UNITS)
def lot_reliability(outcome: Outcome) -> Array:
    return floats(outcome.lot_mission_chances[0])


@measure("chance of a lot with a field failure", "share", Need.LOT, Need.MISSION, Need.SAME_UNITS)
def lot_failure_risk(outcome: Outcome) -> Array:
    return floats(outcome.lot_mission_chances[1])


@measure("cost per shipped unit", "money")
def total_cost(outcome: Outcome) -> Array:
    mission = outcome.mission
    prices = {
        "field_ppm": mission.failure_cost / 1e6,
        "mission_reliability": -mission.success_gain,
        "expected_repairs": mission.repair_cost,
        "expected_replacements": mission.replacement_cost,
        "warranty_cost": float(outcome.warranty is not None),
    }
    field_cost = sum(weighted(price, outcome[name]) for name, price in prices.items() if np.any(price))
    if outcome.policy and outcome.policy.per_mission:
        field_cost = field_cost + outcome.policy.cost(outcome.cycle, outcome["screen_cost"]) - outcome["screen_cost"]
    earns = mission.gain_per_time or any("gain_per_time" in part.traits for part in outcome.shipped.parts)
    return outcome["screen_cost"] + field_cost - (outcome.shipped.mean(mission.gain) if earns else 0.0)


@measure("cost rate", "rate", Need.POLICY, Need.CYCLE_TIME)
def cost_rate(outcome: Outcome) -> Array:
    return _cost_per("clock", outcome)


@measure("cost per unit of work", "money", Need.POLICY, Need.WORK, Need.CYCLE_WORK)
def cost_per_work(outcome: Outcome) -> Array:
    return _cost_per("work", outcome)


def _cost_per(scale: Scale, outcome: Outcome) -> Array:
    policy = outcome.policy
    assert policy is not None
    discounted = np.any(policy.discount)
    service = replace(outcome.service, discount=policy.discount)
    cycle = policy.cycle(service) if discounted else outcome.cycle
    return floats(policy.cost(cycle, outcome["screen_cost"]) / use(policy, service, cycle, scale))


@measure("availability", "share", Need.POLICY, Need.DOWNTIME, Need.CYCLE_TIME)
def availability(outcome: Outcome) -> Array:
    return 1 / (1 + outcome.downtime_ratio())
