"""The rate at which units work: what it is, and what their lives come to in work."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from burnin.errors import InputError
from burnin.numerics.arrays import Array, floats, quietly
from burnin.populations.mixture import Mixture, checked_population
from burnin.populations.work_scale import check_efficiency, on_scale
from burnin.tables.fields import NON_NEGATIVE


class Efficiency(NamedTuple):
    """An estimate of the work done in a unit of time. One reading gives no `standard_error`."""

    rate: float
    standard_error: float | None


def per_work(population: Mixture) -> Mixture:
    """The population with its ages, lives and failure rates counted in work."""
    check_efficiency(checked_population(population))
    with quietly():
        return on_scale(population, "work")


def estimate_efficiency(time: ArrayLike, work: ArrayLike) -> Efficiency:
    """Least squares through the origin, from the `work` that units of one kind had done by each `time`."""
    t, y = _readings(time, "time"), _readings(work, "work")
    if len(t) != len(y):
        raise InputError(f"there are {len(t)} times and {len(y)} amounts of work. Give one of each for every reading.")
    if np.any(y[t == 0]):
        raise InputError("some work was done in no time. Count both from the unit's start.")
    if not y.any():
        raise InputError("no work was done. Give a reading with a time and an amount of work above 0.")
    longest, most = t.max(), y.max()
    t, y = t[t > 0] / longest, y[t > 0] / most
    slope = t @ y / (t @ t)
    error = np.linalg.norm(y - slope * t) / np.sqrt((len(t) - 1) * (t @ t)) if len(t) > 1 else None
    return Efficiency(float(slope * most / longest), None if error is None else float(error * most / longest))


def _readings(values: ArrayLike, name: str) -> Array:
    try:
        found = np.ravel(floats(values))
    except (TypeError, ValueError):
        found = floats([np.nan])
    if not NON_NEGATIVE.holds(found):
        raise InputError(f"every reading must be {NON_NEGATIVE.words}. Correct or remove the others.", name)
    return found
