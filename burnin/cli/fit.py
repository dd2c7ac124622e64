"""The `burnin fit` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from burnin.cli.output import AsJson, show
from burnin.cli.reporting import ReportPath, check_report, write_report
from burnin.errors import InputError

_MODELS = (
    "exponential, weibull or lognormal, alone or followed by -lfp, -mixture, -gamma-frailty or -shared-gamma-frailty; "
    "power-law-process, alone or followed by -gamma-frailty; any of them after arrhenius-; or auto."
)


def _flag(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def fit(
    context: typer.Context,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A table of life data.", readable=False)],
    model: Annotated[str, _flag("NAME", _MODELS)] = "auto",
    fix: Annotated[list[str] | None, _flag("NAME=VALUE", "Hold a parameter, as in shape=2. Repeatable.")] = None,
    components: Annotated[int | None, _flag("N", "The number of lives in a mixture. Default: 2.")] = None,
    confidence: Annotated[float, _flag("LEVEL", "The level of the intervals.")] = 0.9,
    use_temperature_c: Annotated[float | None, _flag("C", "Give an Arrhenius fit at this temperature.")] = None,
    save: Annotated[Path | None, _flag("FILE.json", "Keep the fit, for a study.")] = None,
    failed_code: Annotated[str | None, _flag("CODE", "The status that means failed, such as 1 or 0.")] = None,
    columns: Annotated[list[str] | None, _flag("ROLE=NAME", "Which column is which, as in time=Hours.")] = None,
    where: Annotated[list[str] | None, _flag("NAME=VALUE", "Read only such rows, as in vendor=2.")] = None,
    sheet: Annotated[str | None, _flag("NAME", "The workbook's sheet, by name or from 1.")] = None,
    encoding: Annotated[str | None, _flag("NAME", "The text's encoding, such as cp1252.")] = None,
    decimal: Annotated[str | None, _flag("MARK", "The decimal mark: . or ,")] = None,
    date_order: Annotated[str | None, _flag("ORDER", "How dates run: dmy, mdy or ymd.")] = None,
    date_unit: Annotated[str | None, _flag("UNIT", "Ages from dates: hours, days, weeks, months or years.")] = None,
    observed_until: Annotated[str | None, _flag("DATE", "When units in service were last seen.")] = None,
    report: ReportPath = None,
    as_json: AsJson = False,
) -> None:
    """Fit a population to life data."""
    from burnin.data.layout import Layout
    from burnin.fitting import fit as fitting
    from burnin.report.fit_view import fit_view

    if save is not None and save.exists() and data.exists() and save.samefile(data):
        raise InputError("that would overwrite the data. Give another name, such as fit.json.", "--save")
    check_report(report, data, save)
    result = fitting.fit(
        data,
        model,
        fix=dict(map(_fixed, (part for text in fix or () for part in text.split(",")))),
        components=components,
        confidence=confidence,
        use_temperature_c=use_temperature_c,
        **{key: context.params[key] for key in Layout.model_fields if context.params[key]},
    )
    if save is not None:
        result.save(save)
    write_report(report, result, data)
    show(result.to_dict(), fit_view(result), as_json)


def _fixed(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise InputError(f'"{text}" is not NAME=NUMBER. Write it like shape=2.', "--fix") from None
