"""Fitting a model to life data, and the population that the fit stands for."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from burnin.data.life_data import Source, place_of, read_life_data
from burnin.errors import InputError, located, unknown
from burnin.fitting.models import MODELS, Estimate, Estimator, Parameters
from burnin.lifetimes.families import Exponential, Lognormal, Never, Weibull
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import quietly
from burnin.populations.population import Component, Population
from burnin.tables.fields import POSITIVE
from burnin.tables.strict_json import strict

#: Models whose BIC lies within this of the best are as good, for all that the data can tell.
_TOO_CLOSE = 2.0


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A fitted model, in the data's own time. A parameter that the data cannot identify at all is NaN.

    `ranking` lists the models that "auto" compared, best first.
    """

    model: str
    parameters: dict[str, float]
    log_likelihood: float
    aic: float
    bic: float
    units: int
    failures: int
    warnings: list[str]
    ranking: list[dict[str, Any]] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `burnin fit`."""
        return strict({"format": 1, **vars(self)})

    def population(self, data_acceleration: float = 1.0) -> Population:
        """The fitted population on field time, if the test aged its units `data_acceleration` times as fast."""
        with located("data_acceleration"):
            stretch = POSITIVE(data_acceleration)
        values = self.parameters
        if "weak_fraction" not in values:
            return Population(life=_life(values, "", stretch))
        weak = _life(values, "weak_" if "weak_scale" in values else "", stretch)
        return Population(
            component=(
                Component(name="strong", life=_life(values, "strong_", stretch)),
                Component(name="weak", weak=True, weight=values["weak_fraction"], life=weak),
            )
        )


def _life(values: Parameters, prefix: str, stretch: float) -> Lifetime:
    if "mu" in values:
        return Lognormal(mu=values["mu"] + math.log(stretch), sigma=values["sigma"])
    scale = values.get(f"{prefix}scale", math.nan) * stretch
    if math.isnan(scale):
        return Never()
    return (
        Weibull(shape=values[f"{prefix}shape"], scale=scale) if f"{prefix}shape" in values else Exponential(scale=scale)
    )


def fit(data: Source, model: str = "auto", *, failed_code: int | None = None) -> Fit:
    """Fit `model` by maximum likelihood to a CSV file or a DataFrame of time, status and optionally count.

    The models are exponential, weibull, lognormal, weibull-lfp (only a share of the units can fail) and
    weibull-mixture; "auto" takes the one with the lowest BIC. If the status is 0 or 1, `failed_code` says
    which is a failure.
    """
    if model != "auto" and model not in MODELS:
        raise InputError(unknown("model", model, [*MODELS, "auto"]))
    life_data = read_life_data(data, failed_code)
    estimates: dict[str, Estimate] = {}
    with located(place_of(data)), quietly():
        estimator = Estimator(life_data)
        for name in MODELS if model == "auto" else [model]:
            # A model that has no maximum for these data is simply no candidate.
            with suppress(*[InputError] * (model == "auto")):
                estimates[name] = MODELS[name](estimator)
    failures = life_data.failed.total
    ranking = sorted((_scores(name, each, failures) for name, each in estimates.items()), key=lambda s: s["bic"])
    best = estimates[ranking[0]["model"]]
    warnings = [*life_data.warnings, *best.warnings]
    if rivals := [each["model"] for each in ranking[1:] if each["bic"] - ranking[0]["bic"] < _TOO_CLOSE]:
        warnings.append(
            f"The data cannot tell {ranking[0]['model']} from {' or '.join(rivals)}. Check whether the "
            "decision changes with the model."
        )
    return Fit(
        **ranking[0],
        parameters=dict(best.parameters),
        units=failures + life_data.censored.total,
        failures=failures,
        warnings=warnings,
        ranking=ranking if model == "auto" else [],
    )


def _scores(model: str, estimate: Estimate, failures: int) -> dict[str, Any]:
    """BIC counts failures, which carry the information, and never charges less than AIC."""
    deviance, size = -2 * estimate.log_likelihood, len(estimate.parameters)
    return {
        "model": model,
        "log_likelihood": estimate.log_likelihood,
        "aic": deviance + 2 * size,
        "bic": deviance + max(2.0, math.log(failures)) * size,
    }
