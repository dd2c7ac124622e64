"""A fit for the terminal."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rich.console import RenderableType
from rich.text import Text

from burnin.report.grid import grid
from burnin.wording import number, share

if TYPE_CHECKING:
    from burnin.fitting.fit import Fit


def fit_view(fit: "Fit") -> Iterator[RenderableType]:
    yield Text(f"{fit.model}: {_parameters(fit)}.", style="bold")
    yield Text(f"{_counts(fit)}. Log-likelihood {fit.log_likelihood:.4f}, AIC {fit.aic:.2f}.")
    if fit.ranking:
        rows = [
            [each["model"], *(f"{each[key]:.2f}" for key in ("log_likelihood", "aic", "bic"))] for each in fit.ranking
        ]
        yield grid(["model, best first", "log-likelihood", "AIC", "BIC"], rows)


def fit_summary(fit: "Fit") -> Text:
    return Text(f"{_counts(fit)}. Fitted {fit.model}, in test time:\n  {_parameters(fit)}")


def _parameters(fit: "Fit") -> str:
    def shown(name: str, value: float) -> str:
        return "unknown" if math.isnan(value) else share(value) if name == "weak_fraction" else number(value, 4)

    return ", ".join(f"{name.replace('_', ' ')} {shown(name, value)}" for name, value in fit.parameters.items())


def _counts(fit: "Fit") -> str:
    return f"Read {fit.units:,} units: {fit.failures:,} failed, {fit.units - fit.failures:,} censored"
