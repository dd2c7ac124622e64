"""The `burnin fit` command."""

from pathlib import Path
from typing import Annotated

import typer

from burnin.cli.output import AsJson, show


def fit(
    data: Annotated[Path, typer.Argument(metavar="DATA.csv", help="Columns: time, status, count.", readable=False)],
    model: Annotated[
        str, typer.Option(help="exponential, weibull, lognormal, weibull-lfp, weibull-mixture or auto.")
    ] = "auto",
    failed_code: Annotated[int | None, typer.Option(help="If the status is 0 or 1: which means failed.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit a population to life data."""
    from burnin.fitting import fit as fitting
    from burnin.report.fit_view import fit_view

    result = fitting.fit(data, model, failed_code=failed_code)
    show(result.to_dict(), fit_view(result), as_json)
