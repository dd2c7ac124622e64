"""The option --report."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from burnin.errors import InputError

_FILES = ("study", "data", "fit")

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


def files_of(path: Path, overrides: list[str] | None, keys_of_files: tuple[str, ...] = _FILES) -> Iterator[Path]:
    """A study or line file, and those that it names. What is wrong with it is told when it is loaded."""
    from burnin.study.load import read_keys
    from burnin.study.overrides import override, parse_override

    def named(value: object, key: str = "") -> Iterator[Path]:
        if isinstance(value, dict | list):
            for inner, each in value.items() if isinstance(value, dict) else ((key, each) for each in value):
                yield from named(each, inner)
        elif isinstance(value, str) and key in keys_of_files:
            yield from files_of(path.parent / value, None, _FILES[1:]) if key == "study" else [path.parent / value]

    yield path
    with suppress(InputError):
        keys = read_keys(path)
        for text in overrides or ():
            with suppress(InputError):
                override(keys, dict([parse_override(text)]))
        yield from named(keys)
