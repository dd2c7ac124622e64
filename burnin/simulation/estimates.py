"""Each measure as a function of means over the units started, with its standard error by the delta method."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from burnin.simulation.chance import Unplayable
from burnin.simulation.process import Process
from burnin.simulation.tally import SHIPS, Column, Tally

#: Complex, since a slope is taken by an imaginary step.
Number: TypeAlias = complex
_STEP = 1e-30


@dataclass(frozen=True)
class Estimate:
    """`slopes` says how the value moves with the mean of each column that it rests on."""

    value: float
    standard_error: float
    slopes: dict[Column, float]


def estimate(measure: str, process: Process, tally: Tally) -> Estimate:
    """Raises `Unplayable` if the simulated units do not show this measure."""
    if measure not in _FORMULAS:
        raise Unplayable("it rests on each unit's own mean life, and a simulated unit lives only once")
    means = _Means(process, tally)
    value, slopes = float(_FORMULAS[measure](means).real), {}
    for column in means.read:
        step = _STEP * (tally.peaks.get(column) or 1.0)
        slopes[column] = float(np.float64(_FORMULAS[measure](_Means(process, tally, {column: step})).imag) / step)
    return Estimate(value, float(np.sqrt(tally.variance(slopes))), slopes)


@dataclass(frozen=True)
class _Means:
    """The means of a tally, some moved by imaginary `steps`. It notes which were `read`."""

    process: Process
    tally: Tally
    steps: dict[Column, float] = field(default_factory=dict)
    read: dict[Column, None] = field(default_factory=dict)

    def started(self, job: str, name: str) -> Number:
        """Per unit started."""
        if job in self.tally.skipped:
            raise Unplayable(self.tally.skipped[job])
        self.read[job, name] = None
        mean = np.float64(self.tally.mean((job, name)))
        return mean + 1j * self.steps[job, name] if (job, name) in self.steps else mean

    def shipped(self, job: str, name: str) -> Number:
        """Per unit shipped."""
        return self.started(job, name) / self.screen_yield()

    def of_lots(self, name: str) -> Number:
        return self.started("lot", name) / self.started("lot", "made")

    def screen_yield(self) -> Number:
        return self.started(*SHIPS)

    def screen_cost(self) -> Number:
        screens = {screen.label: screen for screen in self.process.factory.screens}
        prices = {(job, key): float(screens[job].price(key)) for job, key in self.tally.sums if job in screens}
        return sum(price * self.shipped(*column) for column, price in prices.items() if price)

    def screen_time(self) -> Number:
        return sum(self.shipped(*column) for column in self.tally.sums if column[1] == "cost_per_time")

    def warranty_cost(self) -> Number:
        warranty, job = self.process.warranty, "warranty_claims"
        assert warranty is not None
        cost = warranty.claim_cost * self.shipped(job, "claims") + warranty.price * self.shipped(job, "unused")
        if warranty.kind in ("free-replacement", "renewing"):
            cost += (warranty.unit_cost + self.screen_cost()) * self.shipped(job, "claims")
        return cost

    def total_cost(self) -> Number:
        mission, policy = self.process.mission, self.process.policy
        prices = {
            "field_ppm": mission.failure_cost / 1e6,
            "mission_reliability": -mission.success_gain,
            "expected_repairs": mission.repair_cost,
            "expected_replacements": mission.replacement_cost,
            "warranty_cost": float(self.process.warranty is not None),
        }
        cost = sum(price * _FORMULAS[name](self) for name, price in prices.items() if price)
        if mission.gain_per_time or any("gain_per_time" in p.traits for p in self.process.factory.population.parts):
            cost -= self.shipped("mean_residual_life", "gain")
        return cost + (self.policy_cost("expected_repairs") if policy and policy.per_mission else self.screen_cost())

    def availability(self) -> Number:
        job = "availability" if self.process.discount else "cost_rate"
        return 1 / (1 + self.policy_total(job, "downtime") / self.shipped(job, "uptime"))

    def policy_cost(self, job: str) -> Number:
        """Every unit installed is a screened one."""
        return self.screen_cost() * self.shipped(job, "installed") + self.policy_total(job, "cost")

    def policy_total(self, job: str, what: str) -> Number:
        policy = self.process.policy
        assert policy is not None
        keys = [key for key in type(policy).model_fields if key.endswith(f"_{what}")]
        prices = {key.removesuffix(f"_{what}"): float(policy.price(key)) for key in keys}
        return sum(price * self.shipped(job, event) for event, price in prices.items() if price)


_FORMULAS: dict[str, Callable[[_Means], Number]] = {
    "screen_yield": _Means.screen_yield,
    "screen_cost": _Means.screen_cost,
    "screen_time": _Means.screen_time,
    "weak_fraction": lambda m: m.shipped("", "weak"),
    "escape_risk": lambda m: m.started("", "escaped") / m.started("", "born weak"),
    "overkill_risk": lambda m: m.started("", "overkilled") / (1 - m.started("", "born weak")),
    "mean_residual_life": lambda m: m.shipped("mean_residual_life", "life"),
    "mean_residual_work": lambda m: m.shipped("mean_residual_life", "work"),
    "mission_reliability": lambda m: 1 - m.shipped("field_ppm", "failed"),
    "field_ppm": lambda m: 1e6 * m.shipped("field_ppm", "failed"),
    "expected_repairs": lambda m: m.shipped("expected_repairs", "repair"),
    "expected_replacements": lambda m: m.shipped("expected_replacements", "replaced"),
    "jobs_completed": lambda m: m.shipped("mean_residual_life", "jobs"),
    "hazard_loss": lambda m: m.shipped("hazard_loss", "loss"),
    "warranty_claims": lambda m: m.shipped("warranty_claims", "claims"),
    "warranty_cost": _Means.warranty_cost,
    "lot_confidence": lambda m: 1 - m.of_lots("bad"),
    "lot_risk": lambda m: m.of_lots("bad"),
    "lot_reliability": lambda m: 1 - m.of_lots("failed"),
    "lot_failure_risk": lambda m: m.of_lots("failed"),
    "total_cost": _Means.total_cost,
    "cost_rate": lambda m: m.policy_cost("cost_rate") / m.shipped("cost_rate", "uptime"),
    "cost_per_work": lambda m: m.policy_cost("cost_per_work") / m.shipped("cost_per_work", "uptime"),
    "availability": _Means.availability,
}
