"""What a study must hold for a measure to exist."""

from collections.abc import Iterable
from enum import Enum

from burnin.criteria.lot import Lot
from burnin.criteria.mission import Mission
from burnin.criteria.policy import Policy
from burnin.criteria.usage import keeps_unit
from burnin.populations.mixture import Mixture
from burnin.populations.worst import rankable


class Need(Enum):
    """Something that a measure needs. The value tells the user how to provide it."""

    CONTINUOUS = "lives in continuous time, and these are counted in cycles. Choose another measure"
    WEAK = "weak units. Mark a component with weak = true, or set weak_above under a frailty"
    SOUND = "sound units. Leave weak = true out of at least one component"
    MISSION = 'a mission length. Add a [mission] table with a "duration"'
    JOB = 'a job length. Add a [mission] table with a "job_time"'
    RISK = "a [risk] table. Add one"
    ONE_MISSION = 'one mission length for all units, since they replace each other. Remove "mission_duration"'
    RANKING = "components without hidden differences, or one frailty on the whole population. Use mrl_loss instead"
    WARRANTY = "a [warranty] table. Add one"
    POLICY = "a [[policy]] that goes on replacing units. Add one"
    DOWNTIME = 'downtimes. Give the policy a "failure_downtime", "repair_downtime" or "planned_downtime"'
    LOT = 'a [lot] table. Add one with a "size"'
    SAME_UNITS = 'units that stay with their lot. Maintain them with unit = "same"'
    WORK = 'the rate at which units work. Give the population, or each component, an "efficiency"'
    CYCLE_TIME = 'a policy on the clock, if it changes units within a cycle. Use "cost_per_work" as the goal'
    CYCLE_WORK = 'a policy on the work scale, if it changes units within a cycle. Give it measured_by = "work"'


def provided(population: Mixture, mission: Mission, stated: Iterable[Need]) -> set[Need]:
    """The needs that a study meets, besides those `stated` by its other tables."""
    parts = population.parts
    lengths = [part.traits.get("mission_duration", mission.duration) for part in parts]
    met = {
        Need.CONTINUOUS: not population.in_cycles,
        Need.WEAK: any(part.weak for part in parts),
        Need.SOUND: not all(part.weak for part in parts),
        Need.MISSION: None not in lengths,
        Need.ONE_MISSION: all(each == lengths[0] and not isinstance(each, str) for each in lengths),
        Need.WORK: all("efficiency" in part.traits for part in parts),
        Need.RANKING: rankable(population),
        Need.JOB: mission.job_time is not None or all("job_time" in part.traits for part in parts),
    }
    return {need for need in met if met[need]}.union(stated)


def allowed(policy: Policy | None, population: Mixture, lot: Lot | None) -> set[Need]:
    """The needs that are met unless the policy changes units within its cycle."""
    needs = {Need.SAME_UNITS, Need.CYCLE_TIME, Need.CYCLE_WORK}
    matters = lot or any("efficiency" in part.traits for part in population.parts)
    if policy is None or not matters or keeps_unit(policy):
        return needs
    if policy.per_mission:
        return needs - {Need.SAME_UNITS}
    return needs - {Need.CYCLE_TIME if policy.measured_by == "work" else Need.CYCLE_WORK}
