"""Burn-in of a series system: as parts, or assembled."""

import math
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from burnin.environment.arguments import number, numbers, one_of
from burnin.environment.factor import Factor, factor
from burnin.environment.system import System
from burnin.errors import InputError
from burnin.lifetimes.combined import HazardSum
from burnin.numerics.arrays import HUGE, Array, Function, Values, floats, quietly
from burnin.numerics.effort import Effort, doubt, with_effort
from burnin.numerics.running import integral_to
from burnin.optimize.axis import Axis
from burnin.optimize.search import solve
from burnin.populations.mixture import Mixture
from burnin.populations.population import Population
from burnin.tables.decisions import Range
from burnin.tables.fields import LEVEL, NON_NEGATIVE, POSITIVE, NonNegative, Positive
from burnin.tables.strict_json import strict
from burnin.tables.table import Table
from burnin.wording import number as worded

SCHEMES = ("system", "component", "factory-system", "in-place", "independent")
#: No search goes beyond this many missions.
_LONGEST = 1e12
#: One for all parts or one for each, checked once their number is known.
_Prices: TypeAlias = Any


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A burn-in and what it gives. `durations` and `yields` have an entry for each part, or one for the assembly."""

    scheme: str
    durations: tuple[float, ...]
    yields: tuple[float, ...]
    reliability: float
    failure_probability: float
    cost: float
    shipped: Mixture = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return strict({key: value for key, value in vars(self).items() if key != "shipped"})

    def __str__(self) -> str:
        times = ", ".join(worded(each, 4) for each in self.durations)
        action = f"burn in for {times}" if any(self.durations) else "no burn-in"
        return (
            f"{self.scheme}: {action}. Cost {worded(self.cost, 4)}, {worded(1e6 * self.failure_probability)} ppm fail."
        )


@dataclass(frozen=True)
class _Item:
    """What is burnt in as one piece. A failed one is replaced under the same factor if there is a `site`."""

    units: Mixture
    price: float
    cost_per_time: float
    site: Factor | None = None

    def log_tries(self, age: Array) -> Array:
        spent = -self.units.after_time(age)[0]
        return spent if self.site is None else np.maximum(self.site.log_moment(0, -spent), 0.0)

    def spend(self, age: Array) -> Array:
        """For each one that passes."""

        def bill(z: Values) -> Values:
            def working(t: Array) -> Array:
                return np.exp(z * self.units.after_time(t)[0])

            return self.price + self.cost_per_time * (
                integral_to(working, age, self.units.kinks) if self.cost_per_time else 0
            )

        spent = -self.units.after_time(age)[0]
        if self.site is None:
            return floats(bill(1.0) * np.exp(spent))
        # Under a far larger factor the running time is nil, and too short for the quadrature to find.
        return np.exp(self.site.log_mean(lambda z: np.log(bill(np.minimum(z, 1e30))) + z * spent))

    def exposure(self, age: Array, mission: float) -> Array:
        log_yield, left = self.units.after_time(age)
        return np.where(np.isneginf(log_yield), HUGE, np.fmin(-left.after_time(floats(mission))[0], HUGE))


class SeriesBurnIn(Table):
    """The cost of a delivered `system`: parts, assembly and running time, and `failure_cost` if its `mission` fails.

    Running time is paid until failure, and ages a unit `acceleration` times as fast as its life says.
    """

    system: System
    mission: Positive
    acceleration: Positive = 1.0
    part_cost: _Prices = 1.0
    part_cost_per_time: _Prices = 0.0
    assembly_cost: NonNegative = 0.0
    system_cost_per_time: NonNegative = 0.0
    failure_cost: NonNegative = 0.0

    def _check(self) -> None:
        self._items("component")

    def evaluate(self, scheme: str, duration: ArrayLike) -> Outcome:
        """The outcome of one duration, or of one for each part."""
        items, assembly, later = self._items(scheme)
        durations = numbers("duration", duration, NON_NEGATIVE, len(items))
        ages = [floats(each * self.acceleration) for each in durations]
        with quietly():
            pairs = list(zip(items, ages, strict=True))
            left = [item.units.survivors(float(age)) for item, age in pairs]
            lost = later.exposed.cumulative_hazard(sum(item.exposure(age, self.mission) for item, age in pairs))
            return Outcome(
                scheme=scheme,
                durations=tuple(durations.tolist()),
                yields=tuple(float(np.exp(-item.log_tries(age))) for item, age in pairs),
                reliability=float(np.exp(-lost)),
                failure_probability=float(-np.expm1(-lost)),
                cost=float(
                    assembly + sum(item.spend(age) for item, age in pairs) - self.failure_cost * np.expm1(-lost)
                ),
                shipped=left[0] if scheme == "system" else later.population(HazardSum(left)),
            )

    def best(self, scheme: str) -> Outcome:
        """The cheapest burn-in under this scheme."""
        items, _, later = self._items(scheme)
        unscreened = self.evaluate(scheme, 0).cost
        axes = [self._axis(item.units.inverse_cumulative_hazard(np.log(unscreened / item.price))) for item in items]

        def penalty(exposure: Array) -> Array:
            return self.failure_cost * later.exposed.failure_probability(np.fmin(exposure, HUGE))

        def settled(i: int, others: float) -> float:
            return _least(lambda b: items[i].spend(b) + penalty(others + items[i].exposure(b, self.mission)), axes[i])

        with quietly():
            ages = self._start(items, axes, later) if len(items) > 1 else np.zeros(1)
            exposures = floats(
                [item.exposure(floats(age), self.mission) for item, age in zip(items, ages, strict=True)]
            )
            for _ in range(50):
                before = exposures.copy()
                for i, item in enumerate(items):
                    ages[i] = settled(i, np.delete(exposures, i).sum())
                    exposures[i] = item.exposure(floats(ages[i]), self.mission)
                if len(items) == 1 or np.abs(exposures - before).sum() <= 1e-6 * exposures.sum():
                    break
            else:
                doubt("the search for the parts' durations")
        return self.evaluate(scheme, ages / self.acceleration)

    def compare(self) -> list[Outcome]:
        """The best "system", "component" and "factory-system" burn-in, cheapest first."""
        return sorted(map(self.best, SCHEMES[:3]), key=lambda each: each.cost)

    def shortest(self, scheme: str, reliability: float) -> Outcome:
        """The shortest burn-in, the same for all parts, that reaches this mission reliability."""
        (items, _, later), allowed = self._items(scheme), -math.log(number("reliability", reliability, LEVEL))

        def margin(age: Array) -> Array:
            return (
                1 - later.exposed.cumulative_hazard(sum(item.exposure(age, self.mission) for item in items)) / allowed
            )

        age = solve(lambda at: (at["age"], [margin(at["age"])]), {"age": self._axis(np.inf)}).values["age"]
        found = self.evaluate(scheme, age / self.acceleration)
        if -np.log1p(-min(found.failure_probability, 1 - 1e-16)) > allowed * (1 + 1e-8):
            cure = f"The most is {found.reliability:.8g}; ask for less."
            raise InputError(f"no {scheme} burn-in reaches {reliability:.8g}. {cure}", "reliability")
        return found

    def _items(self, scheme: str) -> tuple[list[_Item], float, Factor]:
        """What is burnt in, the cost that follows, and the factor that is drawn afterwards."""
        one_of("scheme", scheme, SCHEMES)
        system, size = self.system, len(self.system.components)
        prices = numbers("part_cost", self.part_cost, POSITIVE, size)
        hourly = numbers("part_cost_per_time", self.part_cost_per_time, NON_NEGATIVE, size) / self.acceleration
        later = factor(1) if scheme in ("system", "independent") else system.environment
        if scheme.endswith("system"):
            units = system.series if scheme == "system" else Population(life=system.laboratory)
            price = prices.sum() + self.assembly_cost
            return [_Item(units, price, self.system_cost_per_time / self.acceleration)], 0.0, later
        parts = system.marginals if scheme == "independent" else [Population(life=each) for each in system.components]
        site = system.environment if scheme == "in-place" else None
        return [_Item(*each, site) for each in zip(parts, prices, hourly, strict=True)], self.assembly_cost, later

    def _axis(self, longest: Values) -> Axis:
        return Axis(Range(min=0, max=min(float(longest), _LONGEST * self.mission)), fine=1e-9 * self.mission)

    def _start(self, items: list[_Item], axes: list[Axis], later: Factor) -> Array:
        """Ages near the global optimum, for any number of parts.

        The penalty is concave in the total exposure, so it is the least of its tangents; and along one tangent,
        each part has its own optimum. One scan of the tangents then stands for a scan of every combination.
        """
        grids = [axis.line() for axis in axes]
        with with_effort(Effort.ROUGH):
            tables = [(item.spend(b), item.exposure(b, self.mission)) for item, b in zip(items, grids, strict=True)]
            most = sum(exposure[0] for _, exposure in tables)
            slopes = self.failure_cost * later.exposed.density(most * np.geomspace(1e-12, 1, 400))[:, None]
            picks = [np.argmin(np.fmin(spend + slopes * exposure, np.inf), axis=1) for spend, exposure in tables]
            spends, exposures = np.sum([floats(table)[:, pick] for table, pick in zip(tables, picks, strict=True)], 0)
            best = np.argmin(spends + self.failure_cost * later.exposed.failure_probability(exposures))
        return floats([grid[pick[best]] for grid, pick in zip(grids, picks, strict=True)])


def _least(cost: Function, axis: Axis) -> float:
    return solve(lambda at: (cost(at["age"]), []), {"age": axis}).values["age"]
