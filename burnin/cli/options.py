"""The arguments and options that several commands share, and the exit statuses."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from burnin.study.study import Study

BAD_INPUT, INFEASIBLE = 2, 3

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.", readable=False)]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Override a key, as in --set mission.duration=100. Repeatable."),
]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Share the work among N processes. Needs burnin[dask].")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")]


def study_from(path: Path, overrides: list[str] | None) -> "Study":
    from burnin.study.load import load_study
    from burnin.study.overrides import parse_override

    return load_study(path, dict(map(parse_override, overrides or [])))
