"""A fitted model, and what follows from it."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from burnin.data.life_data import LifeData
from burnin.errors import InputError, located
from burnin.fitting import bootstrap, intervals
from burnin.fitting.fitted_units import population_of
from burnin.fitting.likelihood import Likelihood
from burnin.fitting.maxima import Peak, climbed
from burnin.fitting.models import NEVER, Model, named
from burnin.fitting.nonparametric import nonparametric
from burnin.fitting.options import CELSIUS
from burnin.fitting.sample import Sample, coldness
from burnin.numerics.arrays import Array, quietly
from burnin.populations.population import Population
from burnin.showing import Showable
from burnin.tables.fields import POSITIVE
from burnin.tables.strict_json import strict

FORMAT = 1
_MOST_POINTS = 8


@dataclass(frozen=True, kw_only=True)
class Fit(Showable):
    """A fitted model, in the data's own time; an Arrhenius model's times are those at `reference_temperature_c`.

    The user gave the `fixed` parameters. The data could not determine the `held` ones, which stand at an edge of
    their range, at a default, or at NaN. `rivals` are other maxima, and `ranking` the models that "auto" compared,
    both best first. `data` has the distinct rows.
    """

    model: str
    parameters: dict[str, float]
    log_likelihood: float
    fixed: list[str]
    held: list[str]
    reference_temperature_c: float | None
    confidence: float
    warnings: list[str]
    rivals: list[dict[str, Any]] = field(repr=False)
    ranking: list[dict[str, Any]] = field(repr=False)
    data: LifeData = field(repr=False, compare=False)

    @property
    def aic(self) -> float:
        return 2 * (len(self.parameters) - len(self.fixed) - self.log_likelihood)

    @property
    def bic(self) -> float:
        """It counts failures, which carry the information, and never charges less than AIC."""
        return max(2.0, math.log(self.failures)) * (len(self.parameters) - len(self.fixed)) - 2 * self.log_likelihood

    @property
    def failures(self) -> int:
        return self.data.failures

    @property
    def censored(self) -> int:
        return self.data.censored

    @property
    def units(self) -> int:
        return self.censored + (0 if self.data.repairable else self.failures)

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        """From the curvature of the likelihood. They are NaN for held parameters, and if there is no clear maximum."""
        with quietly():
            errors = self._peak.errors if self._peak.converged else {}
        return {
            name: errors.get(name, math.nan) * (self.parameters[name] if each.power else 1.0)
            for name, each in self._model.estimated.items()
        }

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """From the profile likelihood, at the level `confidence`."""
        with quietly():
            interval = partial(intervals.interval, self._peak, self._open_model, confidence=self.confidence)
            return {name: interval(name) for name in self._model.estimated}

    @property
    def acceleration(self) -> list[dict[str, float]]:
        """How much faster than at the reference the units aged, at some of the data's temperatures."""
        if self.reference_temperature_c is None or self.data.temperature_c is None:
            return []
        levels = np.unique(self.data.temperature_c)
        levels = levels[np.unique(np.linspace(0, len(levels) - 1, _MOST_POINTS).round().astype(int))]
        with quietly():
            return [{"temperature_c": float(at), "factor": float(np.exp(-self._log_stretch(at)))} for at in levels]

    @cached_property
    def nonparametric(self) -> dict[str, Any]:
        """At a few ages, the share failed (or the mean number of repairs) as `observed` and as `fitted`."""
        method, ages, observed, last, fitted = self.against_data()
        chosen = np.searchsorted(observed, observed[-1] * np.linspace(0, 1, _MOST_POINTS))
        chosen = np.unique(chosen) if len(ages) > _MOST_POINTS else np.arange(len(ages))
        ages, observed = ages[chosen], observed[chosen]
        if last > ages[-1] and observed[-1] != 1:
            ages, observed = np.append(ages, last), np.append(observed, observed[-1])
        curves = {"time": ages, "observed": observed, "fitted": fitted(ages)}
        return {"method": method, **{key: each.tolist() for key, each in curves.items()}}

    def against_data(self) -> tuple[str, Array, Array, float, Callable[[Array], Array]]:
        """For plots: the estimate's name, ages and values, the last age watched, and the fit as a function of age."""
        data = self.data

        def fitted(ages: Array) -> Array:
            with quietly():
                log_ages = np.maximum(np.log(np.append(ages, data.entry.min())), -NEVER)
                spent = self._peak.likelihood.cumulative_hazard(self._peak.theta, log_ages)
            return np.asarray(spent[:-1] - spent[-1] if data.repairable else -np.expm1(spent[-1] - spent[:-1]))

        with quietly():
            if self.reference_temperature_c is not None and data.temperature_c is not None:
                factor = np.exp(-self._log_stretch(data.temperature_c))
                data = replace(data, time=data.time * factor, upper=data.upper * factor, entry=data.entry * factor)
            return *nonparametric(data), float(data.time.max()), fitted

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `burnin fit`."""
        keys = (
            "model parameters log_likelihood aic bic units failures censored fixed held confidence standard_errors "
            "intervals reference_temperature_c acceleration rivals nonparametric warnings ranking"
        )
        return strict({"format": FORMAT, **{key: getattr(self, key) for key in keys.split()}})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit and its data as JSON, for `load_fit` and for a study."""
        from burnin.fitting.saved import save_fit  # which needs this class to read one back

        save_fit(self, path)

    def population(
        self, data_acceleration: float = 1.0, *, use_temperature_c: float | None = None, weak_above: float | None = None
    ) -> Population:
        """The fitted population on field time, if the test aged its units `data_acceleration` times as fast.

        An Arrhenius fit needs the field's temperature too. Under a frailty, whose mean is 1, the units beyond
        `weak_above` count as weak.
        """
        with located("data_acceleration"):
            log_stretch = math.log(POSITIVE(data_acceleration))
        if self._model.arrhenius and use_temperature_c is None:
            raise InputError(f'{self.model} depends on the temperature. Give the field\'s, as "use_temperature_c".')
        if use_temperature_c is not None:
            with located("use_temperature_c"):
                if not self._model.arrhenius:
                    raise InputError(f"{self.model} knows no temperature. Fit an arrhenius model, or remove this key.")
                log_stretch += float(self._log_stretch(CELSIUS(use_temperature_c)))
        if weak_above is not None:
            with located("weak_above"):
                if not self._model.frailty:
                    raise InputError(f"{self.model} has no frailty. Fit a gamma-frailty model, or remove this key.")
                POSITIVE(weak_above)
        return population_of(self._model, self.parameters, log_stretch, weak_above)

    def resampled(self, rng: np.random.Generator) -> "Fit":
        """One bootstrap replicate, for the engine. Its log-likelihood is that of its parameters on the real data."""
        peak, model = self._peak, self._open_model
        sample_of = partial(Sample.of, reference_c=self.reference_temperature_c, shared=False)
        with quietly():
            theta = bootstrap.replicate(peak, model, self.data, sample_of, rng)
            both = model.relative(np.array([model.normalised(theta), peak.model.normalised(peak.theta)]))
            there, here = replace(peak.likelihood.guide, model=model)(both)[0]
        twin = replace(
            self,
            parameters=self.parameters | {name: model.values(theta)[name] for name in model.estimated},
            log_likelihood=self.log_likelihood + float(there - here),
            held=[name for name in self.held if name not in model.estimated],
            warnings=[],
            rivals=[],
            ranking=[],
        )
        vars(twin).update(intervals={}, standard_errors={})
        return twin

    def recomputed(self) -> float:
        """The log-likelihood of the parameters on the data, to check a fit that was read from a file."""
        return self._peak.log_likelihood if self.parameters.keys() == self._model.coordinates.keys() else math.nan

    @cached_property
    def _model(self) -> Model:
        """The model as it was asked for."""
        model = named(self.model, max(2, 1 + sum(name.endswith("_fraction") for name in self.parameters)))
        return model.fixing({name: self.parameters[name] for name in self.fixed})

    @cached_property
    def _open_model(self) -> Model:
        """Other data could well leave the edge where the units are all alike, but not find a life that is lost."""
        return self._peak.model if self._model.mixed else self._model

    @cached_property
    def _peak(self) -> Peak:
        model = self._model.fixing({name: self.parameters[name] for name in self.held})
        with quietly():
            likelihood = Likelihood(model, Sample.of(self.data, self.reference_temperature_c, model.shared))
            return climbed(likelihood, model.relative(model.theta(self.parameters))[None], steps=0)[0]

    def _log_stretch(self, temperature_c: Any) -> Any:
        """The logarithm of the life at this temperature over the life at the reference."""
        colder = coldness(temperature_c) - coldness(self.reference_temperature_c or 0.0)
        return self.parameters["activation_energy_ev"] * colder
