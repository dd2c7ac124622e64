"""The worst units of a population: those with the least life left."""

from dataclasses import dataclass, replace

import numpy as np

from burnin.numerics.arrays import Array, floats
from burnin.populations.mixture import Mixture, Survivors
from burnin.populations.subpopulation import Frail, Units


@dataclass(frozen=True)
class Worst:
    """A worst share of a population, and the mean residual life of its best member."""

    units: Mixture
    boundary_life: Array


def worst(population: Mixture, share: float) -> Worst:
    """The worst `share` by frailty, or by residual life with the component on the boundary split."""
    first = population.parts[0]
    return _by_frailty(population, first, share) if isinstance(first, Frail) else _by_life(population, share)


def _by_frailty(population: Mixture, part: Frail, share: float) -> Worst:
    # A formula is free to make a large z the strong end.
    ends = part.life_given(part.frailty.quantile([0.1, 0.9]))
    at_low, at_high = np.broadcast_to(ends.time_to(floats(0.0), floats(0.1), 1e-9), 2)
    z = population.frailty_exceeded_by(1 - share if at_high > at_low else share)
    units = population.frailty_between(0.0, z) if at_high > at_low else population.frailty_between(z, np.inf)
    return Worst(units, part.at(z)[1].residual_life())


def _by_life(population: Mixture, share: float) -> Worst:
    columns = np.broadcast_arrays(*[part.mean(Units.residual_life) for part in population.parts], *population.shares)
    lives, shares = np.split(np.stack(columns), 2)
    order = np.argsort(lives, axis=0)
    lives, shares = (np.take_along_axis(each, order, axis=0) for each in (lives, shares))
    so_far = np.cumsum(shares, axis=0)
    boundary = np.argmax(so_far > share * (1 + 1e-12), axis=0)
    taken = np.clip(share - (so_far - shares), 0.0, shares)
    taken = np.take_along_axis(np.where(taken > 1e-12 * share, taken, 0.0), np.argsort(order, axis=0), axis=0)
    parts = [replace(part, log_share=np.log(w), log_left=0.0) for part, w in zip(population.parts, taken, strict=True)]
    return Worst(Survivors(parts), np.take_along_axis(lives, boundary[None], axis=0)[0])
