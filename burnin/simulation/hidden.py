"""Drawing the hidden numbers of a class of units. Each has a row, the outermost first, and each unit a column."""

import numpy as np

from burnin.errors import InputError
from burnin.lifetimes.families import Gamma
from burnin.numerics.arrays import Array, floats
from burnin.numerics.effort import Effort, with_effort
from burnin.populations.subpopulation import Alike, Continuous, Subpopulation
from burnin.populations.units import Units
from burnin.simulation.chance import TOLERANCE, Chance, Unplayable

#: A life with a hidden number may integrate its hazard for each unit, which takes memory.
AT_ONCE = 4096


def depth(part: Subpopulation) -> int:
    return 1 + depth(_given(part, part.law.middle)) if isinstance(part, Continuous) else 0


def units_with(part: Subpopulation, hidden: Array) -> Units:
    """The units that have these numbers, after all that their class has been through."""
    if not isinstance(part, Continuous):
        return part.typical()
    return Alike.of(units_with(_given(part, hidden[0]), hidden[1:])).through(part.passages)[1].units


def drawn(root: Subpopulation, outer: Array, chance: Chance) -> Array:
    """All the numbers of units whose `outer` ones are settled.

    Survivors are drawn as they were made, and each is kept with its chance to have survived.
    """
    part = _within(root, outer)
    if not isinstance(part, Continuous):
        return outer
    level, size = outer.shape

    def candidates(outer: Array) -> tuple[Array, Array]:
        own = _within(root, outer)
        assert isinstance(own, Continuous)
        hidden = drawn(root, np.vstack([outer, _from_law(own, outer.shape[1], chance, nested=level > 0)]), chance)
        log_weight = np.zeros(outer.shape[1]) + own.log_share_at(hidden[level])
        if own.passages:
            before = units_with(_given(own, hidden[level]), hidden[level + 1 :])
            log_weight += Alike.of(before).through(own.passages)[0]
        return hidden, np.fmax(log_weight, -np.inf)

    hidden, log_weight = candidates(outer)
    if not log_weight.any():
        return hidden
    # A repair log gives a weight that is no chance, so the outermost number finds its ceiling by trial.
    ceiling = 0.0 if level else candidates(np.empty((0, AT_ONCE)))[1].max() + 0.1
    where, tries = np.arange(size), 1
    while len(where):
        tries = min(tries, max(AT_ONCE // len(where), 1))
        try:
            chance.spend(tries * len(where), "units")
        except Unplayable:
            raise unplayable("they are survivors, and too rare among the new units to be drawn") from None
        tried, log_weight = candidates(np.repeat(outer[:, where], tries, axis=1))
        if not level and log_weight.max() > ceiling:
            ceiling, where = log_weight.max() + 0.1, np.arange(size)
            continue
        kept = (chance.exposures(len(log_weight)) > ceiling - log_weight).reshape(-1, tries)
        found, first = kept.any(axis=1), kept.argmax(axis=1) + tries * np.arange(len(where))
        hidden[:, where[found]] = tried[:, first[found]]
        where, tries = where[~found], 2 * tries
    return hidden


def unplayable(reason: str) -> InputError:
    return InputError(f"these units cannot be simulated: {reason}. Simulate the new units instead.", "population")


def _given(part: Continuous, x: Array) -> Subpopulation:
    """Without the integrals for its weight, which a single unit does not need."""
    with with_effort(Effort.SHAPE):
        return part.given(x)


def _within(part: Subpopulation, outer: Array) -> Subpopulation:
    return _within(_given(part, outer[0]), outer[1:]) if len(outer) and isinstance(part, Continuous) else part


def _from_law(part: Continuous, size: int, chance: Chance, nested: bool) -> Array:
    """Draw from the part's own stretch of its law. A nested law may differ from unit to unit."""
    law, zero = part.law, floats(0.0)
    start, end = (law.increment(zero, floats(x)) for x in (part.low, part.high))
    end = np.where(np.isinf(part.high), np.inf, end)
    if not nested and isinstance(law, Gamma) and np.exp(-start) - np.exp(-end) > 0.05:
        # Drawing until one falls in the stretch is much quicker than this law's inverse.
        x, where = np.empty(size), np.arange(size)
        while len(where):
            x[where] = np.maximum(chance.draw(law, len(where)), 1e-300)
            where = where[(x[where] < part.low) | (x[where] > part.high)]
        return x
    exposure = start - np.log1p(chance.rng.random(size) * np.expm1(start - end))
    x = law.time_to(zero, exposure, TOLERANCE) if nested else law.inverse_cumulative_hazard(exposure)
    return np.maximum(x, 1e-300)
