"""The list of commands. Each imports its machinery when it runs, so that --help is instant."""

import sys
from typing import Annotated

import typer

from burnin import __version__
from burnin.cli.allocate import allocate
from burnin.cli.batch import batch
from burnin.cli.demonstrate import demonstrate
from burnin.cli.fit import fit
from burnin.cli.init import init
from burnin.cli.options import BAD_INPUT
from burnin.cli.planning import compare, describe, plan
from burnin.cli.simulate import simulate
from burnin.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (init, plan, compare, describe, fit, simulate, batch, allocate, demonstrate):
    app.command()(command)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"burnin {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """How long should we burn in, and does it pay? Start with: burnin init"""


def main() -> None:
    try:
        app(prog_name="burnin")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
