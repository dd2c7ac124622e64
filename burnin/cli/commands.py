"""The commands and their options. Each imports its machinery when it runs, so that --help is instant."""

import json
import sys
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from burnin import __version__
from burnin.cli.allocate import allocate
from burnin.cli.demonstrate import demonstrate
from burnin.cli.fit import fit
from burnin.cli.output import AsJson, show
from burnin.cli.progress import showing_progress
from burnin.cli.reporting import ReportPath, check_report, files_of, write_report
from burnin.cluster import parallel
from burnin.errors import InputError, located

if TYPE_CHECKING:
    from burnin.study.study import Study

BAD_INPUT = 2
INFEASIBLE = 3

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.", readable=False)]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Override a key, as in --set mission.duration=100. Repeatable."),
]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Share the work among N processes. Needs burnin[dask].")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"burnin {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """How long should we burn in, and does it pay? Start with: burnin init"""


@app.command()
def plan(
    study: StudyPath,
    overrides: Overrides = None,
    report: ReportPath = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Choose a study's open decisions, or evaluate it if none is open."""
    from burnin.report.terminal import plan_view
    from burnin.study import planning

    files = list(files_of(study, overrides)) if report else []
    check_report(report, *files)
    loaded = _load(study, overrides)
    with parallel(workers, scheduler), located(str(study)), showing_progress():
        result = planning.plan(loaded)
    write_report(report, result, *files)
    show(result.to_dict(), plan_view(result), as_json)
    if result.status == "infeasible":
        raise typer.Exit(INFEASIBLE)


@app.command()
def compare(study: StudyPath, overrides: Overrides = None, report: ReportPath = None, as_json: AsJson = False) -> None:
    """Rank a study's policies, each at its best, with and without screening."""
    from burnin.report.terminal import comparison_view
    from burnin.study import comparing

    files = list(files_of(study, overrides)) if report else []
    check_report(report, *files)
    loaded = _load(study, overrides)
    with located(str(study)):
        result = comparing.compare(loaded)
    write_report(report, result, *files)
    show(result.to_dict(), comparison_view(result), as_json)
    if not result.ranking[0]["feasible"]:
        raise typer.Exit(INFEASIBLE)


@app.command()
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
    loaded = _load(study, overrides)
    with located("--at"):
        result = describing.describe(loaded, ages)
    show(result.to_dict(), description_view(result, loaded), as_json)


app.command()(fit)
app.command()(demonstrate)
app.command()(allocate)


@app.command()
def init(
    path: Annotated[Path, typer.Argument(metavar="[STUDY.toml]", help="The file to write.")] = Path("study.toml"),
    as_json: AsJson = False,
) -> None:
    """Write a commented starter study. An existing file is left alone."""
    starter = resources.files("burnin.cli").joinpath("starter.toml").read_text(encoding="utf-8")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(starter)
    except FileExistsError:
        raise InputError("it exists already. Give another name, as in: burnin init new.toml", str(path)) from None
    except OSError as error:
        raise InputError(f"it cannot be written ({error.strerror}). Choose another folder.", str(path)) from None
    message = f"Wrote {path}. Put in your own figures, then run: burnin plan {path}"
    print(json.dumps({"format": 1, "path": str(path)}) if as_json else message)


def _load(path: Path, overrides: list[str] | None) -> "Study":
    from burnin.study.load import load_study
    from burnin.study.overrides import parse_override

    return load_study(path, dict(map(parse_override, overrides or [])))


def main() -> None:
    try:
        app(prog_name="burnin")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
