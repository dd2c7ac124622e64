"""What every screen has, and a line of screens one after another."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from burnin.numerics.arrays import Array, Values, floats, weighted
from burnin.populations.mixture import Mixture
from burnin.tables.priced import Price, Priced


@dataclass(frozen=True)
class Stage:
    """One screen's effect. `spend` and `time` are per unit that enters, and are computed only if asked for."""

    survivors: Mixture
    log_yield: Array
    spend: Callable[[], Values]
    time: Callable[[], Values] = float


class Screen(Priced):
    """`cost_per_unit` is paid for each unit that enters and `cost_per_scrap` for each that is lost."""

    cost_per_unit: Price = 0.0
    cost_per_scrap: Price = 0.0

    @abstractmethod
    def apply(self, population: Mixture) -> Stage:
        """Screen the population. Decisions have been put in, perhaps as arrays."""

    def worded(self) -> tuple[str, ...]:
        return tuple(key for key in type(self).model_fields if not key.startswith("cost_") and key != "detection")

    def scales(self, population: Mixture) -> dict[str, tuple[float, float]]:
        """For the keys that have a unit: a small and a large value at which something happens to these units."""
        return {}

    def findings(self, entering: Mixture) -> dict[str, Any]:
        """What this kind of screen reports besides its yield and cost."""
        return {}

    def suits(self, population: Mixture) -> None:
        """Raise `InputError` if the screen makes no sense for this population."""

    def warnings(self, entering: Mixture) -> Iterator[str]:
        """What is doubtful about this screen, with its decisions put in, for these units."""
        return iter(())


@dataclass(frozen=True)
class Screening:
    """A population's way through a line of screens."""

    start: Mixture
    screens: Sequence[Screen]
    stages: Sequence[Stage]

    @classmethod
    def of(cls, population: Mixture, screens: Sequence[Screen]) -> Self:
        stages: list[Stage] = []
        for screen in screens:
            stages.append(screen.apply(stages[-1].survivors if stages else population))
        return cls(population, screens, stages)

    @property
    def shipped(self) -> Mixture:
        return self.stages[-1].survivors if self.stages else self.start

    @property
    def log_yield(self) -> Array:
        return floats(sum(stage.log_yield for stage in self.stages))

    @property
    def entering(self) -> list[Mixture]:
        """The units that come to each screen."""
        return [self.start, *(stage.survivors for stage in self.stages)][:-1]

    def warnings(self) -> Iterator[str]:
        for screen, units in zip(self.screens, self.entering, strict=True):
            yield from (f"{screen.label}: {warning}" for warning in screen.warnings(units))

    def per_shipped(self, amount: Callable[[Stage], Values]) -> Array:
        """Add up an amount that each stage takes per unit entering it."""
        total = floats(0.0)
        for stage in self.stages:
            total = weighted(total + amount(stage), np.exp(-stage.log_yield))
        return total

    def cost_of(self, chosen: Stage) -> Array:
        """One stage's part of the screening cost per shipped unit."""
        return self.per_shipped(lambda stage: stage.spend() if stage is chosen else 0.0)
