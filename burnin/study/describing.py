"""A study's population before any screening."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from burnin.errors import AccuracyWarning, InputError
from burnin.numerics.arrays import Array, floats, quietly
from burnin.populations.mixture import Mixture
from burnin.populations.shape import HazardShape
from burnin.showing import Showable
from burnin.study.study import FORMAT, Study, checked
from burnin.tables.strict_json import strict

COLUMNS = ("time", "survival", "hazard", "cumulative_hazard", "mean_residual_life", "weak_fraction")
_MOST_AGES = 10_000


@dataclass(frozen=True, kw_only=True)
class Description(Showable):
    """The population at the ages `time`. `weak_fraction` is NaN if no units are marked as weak."""

    time: Array
    survival: Array
    hazard: Array
    cumulative_hazard: Array
    mean_residual_life: Array
    weak_fraction: Array
    shape: HazardShape
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `burnin describe`."""
        lists = {key: getattr(self, key).tolist() for key in COLUMNS}
        shape = {"shape": self.shape.name, "trends": self.shape.trends, "change_points": self.shape.change_points}
        return strict({"format": FORMAT, **lists, **shape, "warnings": self.warnings})


def describe(study: Study, at: ArrayLike | None = None) -> Description:
    """The unscreened population at the ages `at`; by default, at powers of ten that span its life."""
    population, notes = checked(study).units, list(study.doubts())
    time = _decades(population) if at is None else np.ravel(population.at_ages(floats, at))
    if len(time) > _MOST_AGES:
        raise InputError(f"there are {len(time):,} ages. Give {_MOST_AGES:,} or fewer.")
    columns = {"time": time}
    for key in COLUMNS[1:]:
        with warnings.catch_warnings(record=True, action="always") as caught:
            columns[key] = getattr(population, key)(time)
        if any(issubclass(each.category, AccuracyWarning) for each in caught):
            notes.append(f"{key} may be less accurate than 1 part in 10^8.")
    if (gone := np.isinf(columns["cumulative_hazard"])).any():
        notes.append(f"No unit survives to age {time[gone].min():g}, so its survivors have no make-up.")
    if not any(part.weak for part in population.parts):
        columns["weak_fraction"] = np.full_like(time, np.nan)
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        return Description(**columns, shape=population.hazard_shape(), warnings=notes)


def _decades(population: Mixture) -> Array:
    with quietly():
        last = int(np.clip(np.floor(np.log10(population.time_scales()[1]) + 0.5), -300, 300))
    ages = 10.0 ** np.arange(last - 6, last + 2)
    ages = ages[ages >= 1] if population.in_cycles else ages
    return np.append(0.0, ages[population.cumulative_hazard(ages) < 30])
