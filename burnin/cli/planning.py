"""The commands `plan`, `compare` and `describe`."""

from typing import Annotated

import typer

from burnin.cli.options import INFEASIBLE, Overrides, Scheduler, StudyPath, Workers, study_from
from burnin.cli.output import AsJson, show
from burnin.cli.progress import showing_progress
from burnin.cli.reporting import ReportPath, check_report, files_of, write_report
from burnin.cluster import parallel
from burnin.errors import InputError, located


def plan(
    study: StudyPath,
    overrides: Overrides = None,
    report: ReportPath = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Choose the screen and policy. With no decision open, evaluate the study."""
    from burnin.report.terminal import plan_view
    from burnin.study import planning

    files = list(files_of(study, overrides)) if report else []
    check_report(report, *files)
    loaded = study_from(study, overrides)
    with parallel(workers, scheduler), located(str(study)), showing_progress():
        result = planning.plan(loaded)
    write_report(report, result, *files)
    show(result.to_dict(), plan_view(result), as_json)
    if result.status == "infeasible":
        raise typer.Exit(INFEASIBLE)


def compare(study: StudyPath, overrides: Overrides = None, report: ReportPath = None, as_json: AsJson = False) -> None:
    """Rank a study's policies. Each is at its best, with and without screening."""
    from burnin.report.terminal import comparison_view
    from burnin.study import comparing

    files = list(files_of(study, overrides)) if report else []
    check_report(report, *files)
    loaded = study_from(study, overrides)
    with located(str(study)):
        result = comparing.compare(loaded)
    write_report(report, result, *files)
    show(result.to_dict(), comparison_view(result), as_json)
    if not result.ranking[0]["feasible"]:
        raise typer.Exit(INFEASIBLE)


def describe(
    study: StudyPath,
    at: Annotated[
        str | None, typer.Option(metavar="AGES", help="Ages, as in 1,10,100. Default: powers of ten.")
    ] = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Show the population and the shape of its failure rate."""
    from burnin.report.terminal import description_view
    from burnin.study import describing

    try:
        ages = None if at is None else [float(age) for age in at.split(",")]
    except ValueError:
        raise InputError(f'"{at}" is not a list of ages. Write it like 1,10,100.', "--at") from None
    loaded = study_from(study, overrides)
    with located("--at"):
        result = describing.describe(loaded, ages)
    show(result.to_dict(), description_view(result, loaded), as_json)
