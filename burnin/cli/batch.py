"""The command `burnin batch`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from burnin.cli.options import INTERRUPTED, Overrides, Scheduler, StudyPath, Workers, study_from
from burnin.cli.output import AsJson, show
from burnin.cli.progress import showing_progress
from burnin.cluster import parallel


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
    lines = [f"Wrote {_rows(summary['rows'])} to {out}: {counts}."]
    lines += [f"Took {_rows(summary['resumed'])} from an interrupted run."] if summary["resumed"] else []
    lines += [f'See the column "message" in {_rows(summary["with_message"])}.'] if summary["with_message"] else []
    show(summary, map(Text, lines), as_json)


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"
