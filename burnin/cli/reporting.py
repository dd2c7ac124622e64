"""The option --report."""

import shlex
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

ReportPath = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE.html", help="Also write a page to read and print.", readable=False),
]


def check_report(report: Path | None, *files: Path | None) -> None:
    """Refuse a bad name before the work starts."""
    if report is not None:
        from burnin.report.views import check_target

        check_target(report, files)


def write_report(report: Path | None, result: object, *files: Path) -> None:
    if report is not None:
        from burnin.report.views import write

        write(result, report, shlex.join(["burnin", *sys.argv[1:]]), files)
        print(f"Wrote {report}.", file=sys.stderr)


def files_of(study: Path, overrides: list[str] | None) -> Iterator[Path]:
    """A study file, and the data or saved fit that it names. What is wrong with it is told when it is loaded."""
    from burnin.data.text import read_text
    from burnin.study.overrides import override, parse_override

    yield study
    try:
        keys = tomllib.loads(read_text(study))
        override(keys, dict(map(parse_override, overrides or [])))
        yield from [study.parent / keys["population"][key] for key in ("data", "fit") if key in keys["population"]]
    except (ValueError, LookupError, TypeError, RecursionError):
        return
