"""Units that are exactly alike, and what they can be put through."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Self, TypeAlias

import numpy as np

from burnin.lifetimes.combined import Aged, HazardScaled, WithShocks
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.thinned import Thinned, thinned
from burnin.numerics.arrays import Array, Function, Values, floats
from burnin.numerics.formula import formula
from burnin.numerics.sums import summed
from burnin.populations.traits import CYCLES, Trait

_zero = partial(floats, 0.0)


@dataclass(frozen=True, kw_only=True)
class Units:
    """The state of like units. The arrays hold an entry for each frailty, strength and plan."""

    life: Lifetime
    z: Array
    weak: bool
    traits: Mapping[str, Trait]
    #: On the clock of `life`. An oven adds to it.
    age: Array = field(default_factory=_zero)
    #: Time in the field, which is the clock of `shocks`.
    served: Array = field(default_factory=_zero)
    #: The time to the first field shock that these units feel, and the chance that each such shock kills.
    shocks: Lifetime | None = None
    kill: Values = 0.0
    #: The chance that a shock in the oven kills.
    oven_kill: Values = 0.0
    #: Their strength, where each strength is a subpopulation. Elsewhere, the hardest shock that they have survived.
    strength: Array | None = None
    proven: Array = field(default_factory=_zero)
    #: The chance that a screen has brought their defect out, and no test has found it yet.
    precipitated: Array = field(default_factory=_zero)

    @cached_property
    def remaining(self) -> Lifetime:
        """The time from now to their next failure."""
        own = Aged(self.life, self.age)
        if self.shocks is None:
            return own
        return WithShocks([own, HazardScaled(Aged(self.shocks, self.served), floats(self.kill))])

    @cached_property
    def until_catastrophe(self) -> Lifetime:
        """The time from now to the first failure that minimal repair cannot mend."""
        share = self.number_or_formula("catastrophic_probability", 1.0)
        if "t" not in formula(share).names:
            return self.remaining if share == 1 else HazardScaled(self.remaining, self.value(share))
        own = Aged(thinned(self.life, share, self.z), self.age)
        if self.shocks is None:
            return own
        fatal = Thinned(Aged(self.shocks, self.served), formula(share), self.z, self.age)
        return WithShocks([own, HazardScaled(fatal, floats(self.kill))])

    def catastrophic(self, t: Values = 0.0) -> Array:
        """The share of failures that are catastrophic, once they are t older."""
        share = formula(self.number_or_formula("catastrophic_probability", 1.0))
        return np.clip(share(t=self.age + t, z=self.z), 0.0, 1.0)

    def exposure(self, t: Values) -> Array:
        """The hazard that they accumulate over the further field time t."""
        return self.remaining.increment(floats(0.0), floats(t))

    def hazard(self, t: Values = 0.0) -> Array:
        return self.remaining.hazard_at(floats(t))

    def failures(self, t: Array) -> Array:
        """Their mean number up to t, if each is minimally repaired. A cycle holds at most one."""
        return self.over_cycles(self.next_cycle_fails, t) if self.in_cycles else self.exposure(t)

    @property
    def in_cycles(self) -> bool:
        return CYCLES in self.traits

    def next_cycle_fails(self, t: Values = 0.0) -> Array:
        return -np.expm1(-self.remaining.increment(floats(t), floats(1.0)))

    def over_cycles(self, function: Function, count: Values, length: Values = 1.0) -> Array:
        """The sum of a function of the further time, over the starts of their next `count` cycles of this `length`."""
        life = self.remaining.time_scale(floats(0.0))
        steep = np.where(self.hazard(life) * length > 0.05, 3 * life / length, 0.0)
        scale, kinks = np.where(np.isfinite(life), life / length + 1, 1.0), [kink / length for kink in self.kinks()]
        return summed(lambda k: function(k * length), count, scale, kinks, steep)

    def cycles_started(self, length: Values = 1.0) -> Array:
        return self.over_cycles(lambda t: np.exp(-self.exposure(t)), np.inf, length)

    def residual_life(self) -> Array:
        return self.cycles_started() if self.in_cycles else self.remaining.residual_life(floats(0.0))

    def kinks(self) -> list[Values]:
        """The further times at which their hazard jumps or bends."""
        return list(self.remaining.kinks)

    def older(self, t: Values) -> Self:
        """After the time t in the field."""
        return replace(self, age=self.age + t, served=self.served + t)

    def value(self, source: float | str) -> Array:
        """A number, or a formula in z, as it is for these units."""
        return formula(source)(z=self.z)

    def number_or_formula(self, trait: str, default: float | str | None) -> float | str:
        source = self.traits.get(trait, default)
        assert isinstance(source, float | str)
        return source


#: Any quantity of like units.
Quantity: TypeAlias = Callable[[Units], Values]


@dataclass(frozen=True)
class Passage:
    """Something that units go through. `apply` gives the log of the chance to pass, and the units as they leave.

    If it holds a shock, `severity` says where the chance may jump.
    """

    apply: Callable[[Units], tuple[Array, Units]]
    severity: Array | None = None

    @classmethod
    def sieve(cls, log_pass: Quantity) -> Self:
        """One that leaves the survivors as they were."""
        return cls(lambda units: (floats(log_pass(units)), units))

    def loss(self, units: Units) -> Array:
        return np.negative(np.expm1(self.apply(units)[0]))
