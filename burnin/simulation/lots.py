"""Whole lots, made and screened unit by unit."""

from collections.abc import Callable

import numpy as np

from burnin.criteria.lot import Lot
from burnin.numerics.arrays import Array, Values, floats
from burnin.simulation.chance import Chance
from burnin.simulation.factory import Factory
from burnin.simulation.group import Group

_AT_ONCE = 1 << 15


def lots(lot: Lot, count: int, factory: Factory, failed: Callable[[Group], Values], chance: Chance) -> dict[str, Array]:
    """For each of `count` lots: whether it is bad, and whether a unit that it shipped has `failed`."""
    size, shares = int(lot.size), _weak_shares(lot, count, factory, chance)
    weak, sound, failures = np.zeros((3, count))
    for start in range(0, count * size, _AT_ONCE):
        owner, place = np.divmod(np.arange(start, min(start + _AT_ONCE, count * size)), size)
        born_weak = None if shares is None else chance.happens(shares[owner], len(owner))
        batch = factory.batch(len(owner), chance, born_weak if lot.weak_count is None else place < lot.weak_count)
        if len(shipped := batch.shipped):
            for total, seen in ((weak, shipped.weak), (sound, ~shipped.weak), (failures, failed(shipped))):
                total += np.bincount(owner[batch.ships], seen * np.ones(len(shipped)), count)
    bad = (weak > lot.max_weak) | (sound < lot.min_sound)
    return {"made": np.ones(count), "bad": floats(bad), "failed": floats(failures > 0)}


def _weak_shares(lot: Lot, count: int, factory: Factory, chance: Chance) -> Array | None:
    if lot.weak_share_sd is None:
        return None
    mean = float(factory.population.weak_share())
    total = mean * (1 - mean) / lot.weak_share_sd**2 - 1
    return chance.rng.beta(mean * total, (1 - mean) * total, count)
