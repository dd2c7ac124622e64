"""The command `burnin simulate`."""

from typing import Annotated

import typer

from burnin.cli.options import INFEASIBLE, Overrides, Scheduler, StudyPath, Workers, study_from
from burnin.cli.output import AsJson, show
from burnin.cli.progress import showing_progress
from burnin.cluster import parallel
from burnin.errors import InputError, located


def simulate(
    study: StudyPath,
    units: Annotated[str, typer.Option(metavar="N", help="How many units to start, as in 50000 or 1e6.")] = "100000",
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same result.")] = 0,
    overrides: Overrides = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Check a study's plan by playing it unit by unit."""
    from burnin.report.simulation_view import simulation_view
    from burnin.study import simulating

    try:
        count = float(units)
    except ValueError:
        raise InputError(f'"{units}" is not a number. Write it like 50000 or 1e6.', "--units") from None
    size, start = simulating.whole(count, 2, "--units"), simulating.whole(seed, 0, "--seed")
    loaded = study_from(study, overrides)
    with parallel(workers, scheduler), located(str(study)), showing_progress():
        result = simulating.simulate(loaded, units=size, seed=start)
    show(result.to_dict(), simulation_view(result), as_json)
    if not result.feasible:
        raise typer.Exit(INFEASIBLE)
