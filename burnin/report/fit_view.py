"""A fit for the terminal."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from rich.console import RenderableType
from rich.text import Text

from burnin.report.grid import grid
from burnin.wording import error_of_share, number, share

if TYPE_CHECKING:
    from burnin.fitting.result import Fit


def fit_view(fit: "Fit") -> Iterator[RenderableType]:
    yield Text(f"{model(fit)}: {_parameters(fit.parameters)}.", style="bold")
    yield Text(f"{counts(fit)}. Log-likelihood {fit.log_likelihood:.4f}, AIC {fit.aic:.2f}.")
    headings = ["parameter", "estimate", "standard error", f"{share(fit.confidence, 4)} interval"]
    yield grid(headings, (estimate(fit, name) for name in fit.parameters))
    if len(fit.acceleration) > 1:
        factors = (f"{number(each['factor'])} at {each['temperature_c']:g} C" for each in fit.acceleration)
        yield Text(f"Acceleration: {', '.join(factors)}.")
    for rival in fit.rivals:
        yield Text(f"Rival maximum, log-likelihood {rival['log_likelihood']:.4f}: {_parameters(rival['parameters'])}.")
    curve, shown = fit.nonparametric, number if fit.data.repairable else share
    points = zip(curve["time"], curve["observed"], curve["fitted"], strict=True)
    yield grid(
        ["repairs by age" if fit.data.repairable else "failed by age", curve["method"], "fitted"],
        ([number(age, 4), shown(observed), shown(fitted)] for age, observed, fitted in points),
    )
    if fit.ranking:
        rows = [
            [each["model"], *(f"{each[key]:.2f}" for key in ("log_likelihood", "aic", "bic"))] for each in fit.ranking
        ]
        yield grid(["model, best first", "log-likelihood", "AIC", "BIC"], rows)


def fit_summary(fit: "Fit") -> Text:
    return Text(f"{counts(fit)}. Fitted {model(fit)}, in test time:\n  {_parameters(fit.parameters)}")


def model(fit: "Fit") -> str:
    return fit.model if fit.reference_temperature_c is None else f"{fit.model} at {fit.reference_temperature_c:g} C"


def estimate(fit: "Fit", name: str) -> list[str]:
    if name in fit.fixed:
        return [name, _value(name, fit.parameters[name]), "fixed", ""]
    low, high = (_value(name, end) for end in fit.intervals[name])
    value, error = fit.parameters[name], fit.standard_errors[name]
    is_share = name.endswith("_fraction") and not math.isnan(error)
    spread = error_of_share(error, value) if is_share else _value(name, error, 2)
    return [name, _value(name, value), spread, f"{low} to {high}"]


def _parameters(values: Mapping[str, float]) -> str:
    return ", ".join(_in_words(name, value) for name, value in values.items())


def _in_words(name: str, value: float) -> str:
    unit = " eV" if name.endswith("_ev") and not math.isnan(value) else ""
    return f"{name.removesuffix('_ev').replace('_', ' ')} {_value(name, value)}{unit}"


def _value(name: str, value: float, digits: int = 4) -> str:
    if math.isnan(value):
        return "unknown"
    return share(value, min(digits, 3)) if name.endswith("_fraction") else number(value, digits)


def counts(fit: "Fit") -> str:
    if fit.data.repairable:
        return f"Read {fit.units:,} repairable units, with {fit.failures:,} failures"
    return f"Read {fit.units:,} units: {fit.failures:,} failed, {fit.censored:,} censored"
