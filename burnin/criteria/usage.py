"""The use that a policy's cycle gives, on the clock or in work, whichever of the two its limits are on."""

from dataclasses import replace

import numpy as np

from burnin.criteria.mission import Mission
from burnin.criteria.policy import Cycle, Policy
from burnin.criteria.service import FOR_EVER, Service
from burnin.errors import InputError
from burnin.lifetimes.families import Exponential
from burnin.numerics.arrays import Array, Values, floats, quietly
from burnin.populations.mixture import Mixture
from burnin.populations.population import Population
from burnin.populations.units import Passage, Units
from burnin.populations.work_scale import Scale, check_efficiency, time_per


def use(policy: Policy, service: Service, cycle: Cycle, scale: Scale) -> Values:
    """The uptime of this `cycle`, counted on `scale`.

    Where one unit serves the whole cycle, the mean of its efficiency times its uptime is the mean efficiency
    times the uptime of units that are drawn in proportion to their efficiency.
    """
    if scale == policy.measured_by:
        return cycle.uptime

    def rate(units: Units) -> Array:
        return time_per(policy.measured_by, units) / time_per(scale, units)

    population = service.population
    log_mean, drawn = population.after(Passage.sieve(lambda units: np.log(rate(units))))
    converted = np.exp(log_mean) * policy.cycle(replace(service, population=drawn)).uptime
    if not np.any(endless := cycle.uptime == FOR_EVER):
        return floats(converted)
    lasting = Passage.sieve(lambda units: -units.until_catastrophe.increment(floats(0.0), floats(FOR_EVER)))
    return np.where(endless, FOR_EVER * population.after(lasting)[1].mean(rate), converted)


def keeps_unit(policy: Policy) -> bool:
    """Whether one unit serves the whole of a cycle, as seen from a trial in which failures are common."""
    trial = policy.with_values(dict.fromkeys(policy.settings(), 1.0))
    with quietly():
        return bool(np.all(trial.cycle(Service(Population(life=Exponential(rate=1)), mission=2.0)).installed == 1))


def check_scale(policy: Policy, population: Mixture, mission: Mission) -> None:
    if policy.measured_by == "work":
        check_efficiency(population)
        if getattr(policy, "discount_rate", 0) != 0:
            raise InputError('money is discounted on the clock. Remove this key, or "measured_by".', "discount_rate")
    if policy.per_mission and policy.measured_by != mission.measured_by:
        cure = f'Set measured_by = "{mission.measured_by}" here.'
        raise InputError(f"it divides the mission, so it must be on the mission's scale. {cure}")
    if policy.per_mission and any("efficiency" in part.traits for part in population.parts) and not keeps_unit(policy):
        raise InputError('it treats all units alike, but they have an "efficiency". Maintain the same unit.')
