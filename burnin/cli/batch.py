"""The command `burnin batch`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from burnin.cli import INTERRUPTED
from burnin.cli.options import Overrides, Scheduler, StudyPath, Workers, study_from
from burnin.cli.output import AsJson, show
from burnin.cli.progress import showing_progress
from burnin.cluster import parallel
from burnin.wording import counted


def batch(
    study: StudyPath,
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="Columns named like --set paths.", readable=False)],
    out: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="A .csv, .xlsx or .parquet file.")],
    overrides: Overrides = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet, by name or from 1.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The text's encoding, such as cp1252.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="The decimal mark: . or ,")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Plan a study once for each row of a table. The same command resumes an interrupted run."""
    from rich.text import Text

    from burnin.study.batch_files import batch_files

    loaded = study_from(study, overrides)
    try:
        with parallel(workers, scheduler), showing_progress():
            summary = batch_files(loaded, study, table, out, sheet, encoding, decimal)
    except KeyboardInterrupt:
        print("Interrupted. The finished rows are kept, and the same command goes on from there.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    counts = ", ".join(f"{count:,} {status}" for status, count in summary["statuses"].items())
    lines = [f"Wrote {counted(summary['rows'], 'row')} to {out}: {counts}."]
    if summary["resumed"]:
        lines.append(f"Took {counted(summary['resumed'], 'row')} from an interrupted run.")
    if summary["with_message"]:
        lines.append(f'See the column "message" in {counted(summary["with_message"], "row")}.')
    show(summary, map(Text, lines), as_json)
