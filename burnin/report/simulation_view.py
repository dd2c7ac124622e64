"""A simulation for the terminal: the verdict, then each measure both ways."""

import math
from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from burnin.criteria.measures import MEASURES
from burnin.report.grid import grid
from burnin.report.terminal import _source
from burnin.study.simulating import Simulation
from burnin.wording import error_of_share, number, quantity


def simulation_view(simulation: Simulation) -> Iterator[RenderableType]:
    yield Text(str(simulation), style="bold")
    rows = []
    for name, entry in simulation.measures.items():
        unit, error = MEASURES[name].unit, entry["standard_error"]
        values = [quantity(entry[key], unit, "", 4) for key in ("computed", "simulated")]
        spread = error_of_share(error, entry["computed"]) if unit == "share" else number(error, 2)
        rows.append([name, *values, spread if math.isfinite(error) else "", entry["verdict"]])
    yield grid(["measure", "computed", "simulated", "std. error", "verdict"], rows)
    for reason in dict.fromkeys(simulation.not_simulated.values()):
        names = ", ".join(name for name, why in simulation.not_simulated.items() if why == reason)
        yield Text(f"Not simulated: {names}: {reason}.")
    time_unit = simulation.study.time_unit
    yield Text(f"Seed {simulation.seed}." + (f" Times are in {time_unit}." if time_unit else ""))
    yield from _source(simulation.study)
