"""A population that is fitted to life data when the study is read."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import PlainValidator

from burnin.numerics.arrays import Array
from burnin.populations.mixture import Mixture
from burnin.populations.population import Population
from burnin.populations.subpopulation import Subpopulation
from burnin.populations.traits import Traits
from burnin.tables.fields import Positive

if TYPE_CHECKING:
    from burnin.fitting.fit import Fit


class FittedPopulation(Traits, Mixture):
    """`model` fitted to `data`, a CSV file's path or a DataFrame, and put on field time.

    `data_acceleration` says how much faster than the field the test aged its units.
    """

    data: Annotated[Any, PlainValidator(lambda value: value)]
    model: str = "auto"
    data_acceleration: Positive = 1.0
    failed_code: int | None = None

    @cached_property
    def fit(self) -> "Fit":
        """The fit itself, on the test's own time."""
        from burnin.fitting.fit import fit  # a stated population should not wait for pandas to load

        return fit(self.data, model=self.model, failed_code=self.failed_code)

    @property
    def parts(self) -> Sequence[Subpopulation]:
        return self._stated.parts

    def sample(self, size: int, rng: np.random.Generator | int | None = None) -> Array:
        return self._stated.sample(size, rng)

    @cached_property
    def _stated(self) -> Population:
        return self.fit.population(data_acceleration=self.data_acceleration).replaced(**self.own_traits())

    def _check(self) -> None:
        _ = self._stated
