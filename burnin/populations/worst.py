"""The worst units of a population: those with the least life left."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from burnin.numerics.arrays import Array, Values, floats, log_sum, weighted
from burnin.numerics.roots import first_reaching
from burnin.populations.mixture import Mixture
from burnin.populations.subpopulation import Alike, Frail, Strengths, Subpopulation
from burnin.populations.units import Quantity, Units


@dataclass(frozen=True)
class Worst:
    """The mean residual life of the best member of a worst share, and a way to that of the whole share."""

    boundary_life: Array
    mean_life: Callable[[], Array]


def rankable(population: Mixture) -> bool:
    """Whether `worst` can put the units in order."""
    first, parts = population.parts[0], population.parts
    if isinstance(first, Frail):
        return all(isinstance(part, Frail) and part.law is first.law for part in parts)
    return all(isinstance(part, Alike | Strengths) for part in parts)


def worst(population: Mixture, share: float) -> Worst:
    """The worst `share` by frailty, or by residual life with the subpopulation on the boundary split."""
    frail = [part for part in population.parts if isinstance(part, Frail)]
    return _by_frailty(population, frail, share) if frail else _by_life(population, share)


def _by_frailty(population: Mixture, parts: list[Frail], share: float) -> Worst:
    # A formula is free to make a large z the strong end.
    ends = parts[0].given(parts[0].law.quantile([0.1, 0.9])).typical().remaining
    at_low, at_high = np.broadcast_to(ends.time_to(floats(0.0), floats(0.1), 1e-9), 2)
    z = population.frailty_exceeded_by(1 - share if at_high > at_low else share)
    beyond = (0.0, z) if at_high > at_low else (z, np.inf)
    logs, lives = [], []
    for part in parts:
        log_density, there = part.at(z)
        log_density = log_density + part.log_weight - part.log_mass
        logs.append(np.where((part.low <= z) & (z <= part.high), np.fmax(log_density, -1e300), -np.inf))
        lives.append(there.mean(Units.residual_life))
    sizes = [np.exp(each - log_sum(logs)) for each in logs]
    boundary = floats(sum(map(weighted, sizes, lives)) / sum(sizes))
    return Worst(boundary, lambda: population.frailty_between(*beyond).mean(Units.residual_life))


def _by_life(population: Mixture, share: float) -> Worst:
    parts = [_Ordered(part) for part in population.parts]

    def up_to(life: Array, quantity: Quantity | None = None) -> Array:
        return floats(sum(map(weighted, population.shares, (part.up_to(life, quantity) for part in parts))))

    guess = np.nan_to_num(parts[-1].typical, nan=1.0, posinf=1.0)
    boundary = first_reaching(up_to, share * (1 + 1e-12), np.where(guess > 0, guess, 1.0), tolerance=1e-13)

    def mean_life() -> Array:
        worse = np.minimum(boundary * (1 - 1e-12), 1e300)
        rest = share - up_to(worse)
        return (
            up_to(worse, Units.residual_life) + weighted(np.where(rest > 1e-12 * share, rest, 0.0), boundary)
        ) / share

    return Worst(boundary, mean_life)


class _Ordered:
    """A subpopulation in the order of residual life."""

    def __init__(self, part: Subpopulation) -> None:
        self.part, self.typical = part, part.typical().residual_life()

    def up_to(self, life: Array, quantity: Quantity | None) -> Array:
        """The share with at most this residual life; or the mean of `quantity`, counting only that share."""
        part = self.part
        if not isinstance(part, Strengths):
            return weighted(floats(self.typical <= life), part.mean(quantity) if quantity else 1.0)

        def life_beyond(extra: Array) -> Array:
            return part.at(part.low + extra)[1].mean(Units.residual_life)

        edge = part.low + first_reaching(life_beyond, life * (1 + 1e-13), part.law.middle, tolerance=1e-11)

        def counted(units: Units) -> Values:
            assert units.strength is not None
            return weighted(floats(units.strength < edge), quantity(units) if quantity else 1.0)

        return part.split_at([edge]).mean(counted)
