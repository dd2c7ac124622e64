"""What a maintenance policy is, and how a study finds one."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import PlainValidator

from burnin.criteria.service import Service
from burnin.errors import InputError, unknown
from burnin.numerics.arrays import Array, Indices, Mask, Values, floats, weighted
from burnin.populations.mixture import Mixture
from burnin.populations.work_scale import Scale, on_scale
from burnin.tables.decisions import Setting, adjustable, decided, setting
from burnin.tables.fields import NON_NEGATIVE, POSITIVE
from burnin.tables.priced import Priced
from burnin.tables.table import shown

GROUP = "burnin.policies"


def _period(value: object) -> Setting:
    if isinstance(value, float) and value == np.inf:
        return value
    return setting(value, POSITIVE if isinstance(value, int | float) else replace(NON_NEGATIVE, endless=True))


_PERIOD = PlainValidator(_period)

#: A length of operating time, or a decision on one. `cycle` never sees infinity: that is approached as a limit.
Period = Annotated[Setting, _PERIOD]
Rate = Annotated[Setting, adjustable(NON_NEGATIVE)]


@dataclass(frozen=True, kw_only=True)
class Cycle:
    """From one fresh start to the next: the operating time, the units installed, and the number of each event.

    An event "x" is priced by the policy's keys `x_cost` and `x_downtime`, where it has them.
    """

    uptime: Values
    events: Mapping[str, Values]
    installed: Values = 1.0


class Fleet(ABC):
    """Simulated positions, each with a screened unit just installed. `where` and `failed` are their indices."""

    #: Each position's operating time, and its unit's virtual age since shipping, which a repair may lower.
    #: Both are on the policy's scale, as are all the times that the methods take.
    time: Array
    age: Array
    rng: np.random.Generator
    #: Set it to have every repair and maintenance swap the unit for a random survivor of the same virtual age.
    swapping: bool

    @abstractmethod
    def failures(self, until: Values = np.inf) -> Iterator[Indices]:
        """Run to the time `until`, pausing at each round of failures. A unit not replaced or stopped is repaired."""

    @abstractmethod
    def mend(self, until: Values) -> None:
        """Run to the time `until`, and record a minimal "repair" at each failure."""

    @abstractmethod
    def catastrophic(self, failed: Indices) -> Mask:
        """Draw which of these failures minimal repair cannot mend."""

    @abstractmethod
    def record(self, event: str, where: Indices | None = None) -> None:
        """Count an event now: by default, at every position that has not stopped."""

    @abstractmethod
    def replace(self, where: Indices) -> None:
        """Install fresh screened units."""

    @abstractmethod
    def stop(self, where: Indices) -> None:
        """End the cycle of these positions."""

    @abstractmethod
    def maintain(self, interval: float, age_factor: float) -> None:
        """From now on, after every `interval`, record a "maintenance" and multiply the virtual age by `age_factor`."""


class Policy(Priced):
    """A way to keep one position filled with working units. Subclass it with a `kind`, its keys and `cycle`."""

    #: If true, the cycle is one mission, and the policy changes the mission's measures instead of having a cost rate.
    per_mission: ClassVar[bool] = False
    #: If true, `play` is given a period of infinity as it is. Otherwise a long one is simulated in its place.
    plays_for_ever: ClassVar[bool] = False

    #: The scale of its ages and intervals. `cycle` gets the units on that scale, and need not know which it is.
    measured_by: Scale = "clock"

    @abstractmethod
    def cycle(self, units: Service) -> Cycle:
        """The mean cycle. Decisions have been put in, perhaps as arrays; `self.value(key)` reads one."""

    def play(self, fleet: Fleet) -> None:
        """Optional: act out one cycle, for `simulate`. A policy that is `per_mission` only arranges its maintenance."""

    def value(self, key: str) -> Array:
        return floats(decided(getattr(self, key)))

    def in_mission(self, units: Service) -> Service:
        """The units as the mission's measures see them."""
        return units

    def marks(self, mission: float) -> dict[str, Array]:
        """Values of its keys that a search must not step over."""
        return {}

    def scales(self, population: Mixture) -> dict[str, tuple[float, float]]:
        return dict.fromkeys(self._periods(), on_scale(population, self.measured_by).time_scales())

    def worded(self) -> tuple[str, ...]:
        return () if type(self).action is Priced.action else self._periods()

    @property
    def has_downtime(self) -> bool:
        return any(key.endswith("_downtime") and value != 0 for key, value in vars(self).items())

    @property
    def discount(self) -> Values:
        """Its key `discount_rate`, if it has one."""
        return decided(getattr(self, "discount_rate", 0.0))

    def cost(self, cycle: Cycle, screen_cost: Values) -> Array:
        """Every unit installed also costs its screening."""
        return self.total(cycle, "cost") + weighted(screen_cost, cycle.installed)

    def total(self, cycle: Cycle, what: str) -> Array:
        """The "cost" or the "downtime" of a cycle's events."""
        keys = {f"{event}_{what}": count for event, count in cycle.events.items()}
        return floats(sum(weighted(self.price(key), count) for key, count in keys.items() if hasattr(self, key)))

    def _periods(self) -> tuple[str, ...]:
        return tuple(key for key, field in type(self).model_fields.items() if _PERIOD in field.metadata)


def checked_policy(value: object) -> Policy:
    """A policy as it is, or the installed one that a table's `kind` names."""
    if isinstance(value, Policy):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f'{shown(value)} is not a policy. Give a table with a "kind".')
    from importlib.metadata import entry_points  # slow to import, and many studies have no policy

    points, kind = {point.name: point for point in entry_points(group=GROUP)}, value.get("kind")
    if not points:
        raise InputError("no policies are installed. Install burnin with pip, which registers them.")
    if kind is None:
        raise InputError(f'the key "kind" is missing. Set it to one of: {", ".join(sorted(points))}.')
    if not isinstance(kind, str) or kind not in points:
        raise InputError(unknown("kind", kind, sorted(points)))
    try:
        found = points[kind].load()
    except Exception as error:
        raise InputError(f"{points[kind].value} cannot be loaded ({error}). Mend or reinstall it.", kind) from error
    if not (isinstance(found, type) and issubclass(found, Policy)):
        raise InputError(f"{points[kind].value} is not a policy. Derive it from burnin.Policy.", kind)
    return found(**{key: each for key, each in value.items() if key != "kind"})
