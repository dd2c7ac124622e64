"""The `allocate` command."""

import signal
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from burnin.cli.options import INFEASIBLE
from burnin.cli.output import AsJson, show
from burnin.cli.reporting import ReportPath, check_report, files_of, write_report
from burnin.errors import located


def allocate(
    line: Annotated[Path, Argument(metavar="LINE.toml", help="The line file.", readable=False)],
    overrides: Annotated[
        list[str] | None,
        Option("--set", metavar="PATH=VALUE", help="Override a key, as in --set oven.hot.hours=120. Repeatable."),
    ] = None,
    report: ReportPath = None,
    as_json: AsJson = False,
) -> None:
    """Share limited oven capacity among products."""
    from burnin.report.allocation_view import allocation_view
    from burnin.study import allocating
    from burnin.study.line import load_line
    from burnin.study.overrides import parse_override

    files = list(files_of(line, overrides)) if report else []
    check_report(report, *files)
    loaded = load_line(line, dict(map(parse_override, overrides or [])))
    # Python would hear Ctrl-C only when the solver returns.
    before = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        with located(str(line)):
            result = allocating.allocate(loaded)
    finally:
        signal.signal(signal.SIGINT, before)
    write_report(report, result, *files)
    show(result.to_dict(), allocation_view(result), as_json)
    if result.status == "infeasible":
        raise Exit(INFEASIBLE)
