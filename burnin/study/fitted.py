"""A population that is fitted to life data when the study is read, or taken from a saved fit."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, cast

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.fitting.options import FitOptions
from burnin.numerics.arrays import Array
from burnin.populations.mixture import Mixture
from burnin.populations.population import Population
from burnin.populations.subpopulation import Subpopulation
from burnin.populations.traits import Traits
from burnin.tables.fields import POSITIVE, Positive

# A stated population should not wait for the fitting and pandas to load.
if TYPE_CHECKING:
    from burnin.fitting.result import Fit
else:
    Fit = Any


def _saved(value: Any) -> Fit:
    from burnin.fitting import result, saved

    return value if isinstance(value, result.Fit) else saved.load_fit(value)


class FittedPopulation(Traits, FitOptions, Mixture):
    """`model` fitted to `data` (a file's path or a DataFrame), or a `fit` made earlier, put on field time.

    `data_acceleration` says how much faster than the field the test aged its units. An Arrhenius model needs the
    field's `use_temperature_c`. Either way, `fit` is afterwards the fit itself, on the test's own time.
    """

    data: Annotated[Any, PlainValidator(lambda value: value)] = None
    fit: Annotated[Fit, PlainValidator(_saved)] = cast(Fit, None)
    data_acceleration: Positive = 1.0
    weak_above: Annotated[float | None, PlainValidator(POSITIVE)] = None

    @property
    def parts(self) -> Sequence[Subpopulation]:
        return self._stated.parts

    def sample(self, size: int, rng: np.random.Generator | int | None = None) -> Array:
        return self._stated.sample(size, rng)

    def without_data(self) -> "FittedPopulation":
        """The same units, from the finished fit: a copy of it will not fit again."""
        kept = (
            self.model_fields_set - {"data", "fit", *FitOptions.model_fields}
            | {"use_temperature_c"} & self.model_fields_set
        )
        return FittedPopulation(fit=self.fit, **{key: getattr(self, key) for key in kept})

    @cached_property
    def _stated(self) -> Population:
        return self.in_the_field(self.fit)

    def in_the_field(self, fit: Fit) -> Population:
        """The population of this fit, or of a bootstrap replicate of it."""
        units = fit.population(
            self.data_acceleration, use_temperature_c=self.use_temperature_c, weak_above=self.weak_above
        )
        return units.replaced(**traits) if (traits := self.own_traits()) else units

    def _check(self) -> None:
        super()._check()
        if "fit" in self.model_fields_set:
            for key in sorted(self.model_fields_set & {"data", *FitOptions.model_fields} - {"use_temperature_c"}):
                raise InputError(f'"fit" is fitted already, so "{key}" has no effect. Keep one of them.')
        elif self.data is None:
            raise InputError('the key "data" is missing. Add it, or give a saved "fit".')
        else:
            from burnin.fitting.fit import fit_with

            vars(self)["fit"] = fit_with(self.data, self)
        _ = self._stated
