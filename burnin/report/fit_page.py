"""The page of a fit."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from burnin.report import fit_view
from burnin.report.page import Card, Chart, Listing, Page, unbroken
from burnin.report.plots import BLUE, GREY, label
from burnin.wording import number, sentence, share

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from burnin.fitting.result import Fit


def fit_page(fit: "Fit") -> Page:
    rows, sure = [fit_view.estimate(fit, name) for name in fit.parameters], f"{share(fit.confidence, 4)} interval"
    listings = [Listing("Parameters", ["Parameter", "Estimate", "Standard error", sure], rows)]
    if len(fit.acceleration) > 1:
        factors = [[f"{each['temperature_c']:g} °C", number(each["factor"])] for each in fit.acceleration]
        listings.append(Listing("Acceleration", ["Temperature", "Times as fast"], factors))
    if fit.ranking:
        models = [[x["model"], *(f"{x[key]:.2f}" for key in ("log_likelihood", "aic", "bic"))] for x in fit.ranking]
        listings.append(Listing("Models tried, best first", ["Model", "Log-likelihood", "AIC", "BIC"], models))
    return Page(
        kind="Life data fit",
        verdict=f"{'Best model' if fit.ranking else 'Fitted model'}: {fit_view.model(fit)}.  {fit_view.counts(fit)}.",
        cards=[
            Card(sentence(name.replace("_", " "))[:-1], value, [f"{sure}: {unbroken(ends)}" if ends else "fixed"])
            for name, value, _, ends in rows
        ],
        notes=[f"Times are in the data's own unit. Log-likelihood {fit.log_likelihood:.4f}, AIC {fit.aic:.2f}."],
        charts={"fit": fit_chart(fit)},
        listings=listings,
        warnings=fit.warnings,
        inputs=[("model", fit_view.model(fit)), *((name, f"fixed at {fit.parameters[name]!r}") for name in fit.fixed)],
        records=[
            {"parameter": name, "estimate": value, "standard_error": fit.standard_errors.get(name, math.nan)}
            | dict(zip(("low", "high"), fit.intervals.get(name, (math.nan, math.nan)), strict=True))
            for name, value in fit.parameters.items()
        ],
        index="parameter",
    )


def fit_chart(fit: "Fit", time_unit: str = "") -> Chart:
    return Chart("The fit against the data", partial(_against_data, fit, time_unit))


def _against_data(fit: "Fit", time_unit: str, ax: "Axes") -> str:
    method, ages, observed, last, fitted = fit.against_data()
    seen = np.flatnonzero((ages > 0) & (observed > 0))
    seen = seen[np.unique(np.geomspace(1, len(seen), 400).round().astype(int) - 1)] if len(seen) > 200 else seen
    smooth = np.geomspace(min(ages[seen].min(initial=last), last) / 1.5, max(last, ages[-1]), 200)
    k, curve = 1 if fit.data.repairable else 100, fitted(smooth)
    ax.plot(ages[seen], k * observed[seen], "o", color=GREY, ms=3.5, alpha=0.7, mew=0, label=f"Data ({method})")
    ax.plot(smooth, k * np.where(curve > 0, curve, np.nan), color=BLUE, lw=2, label="Fitted")
    ax.set_xscale("log" if smooth[-1] > 30 * smooth[0] else "linear")
    if len(seen) and observed[seen[-1]] > 30 * observed[seen[0]]:
        ax.set_yscale("log")
        ax.set_ylim(bottom=k * observed[seen[0]] / 3)
    where = "in the data" if fit.reference_temperature_c is None else f"at {fit.reference_temperature_c:g} °C"
    ax.set_xlabel(label(f"age {where}", "time", time_unit))
    ax.set_ylabel("Repairs per unit" if fit.data.repairable else "Units failed (%)")
    return f"{fit_view.counts(fit)}. The line is the {fit.model} model, and should follow the dots."
