"""The shortest burn-in that makes a lot good."""

import math
import warnings
from typing import Any

from burnin.criteria.lot import Lot
from burnin.errors import AccuracyWarning, located
from burnin.populations.population import Population
from burnin.screens.burn_in import BurnIn
from burnin.study.goal import Goal
from burnin.study.planning import plan
from burnin.study.study import Study
from burnin.tables.decisions import Range
from burnin.tables.fields import LEVEL


def shortest_burn_in(population: Population, lot: Lot, confidence: float, **burn_in: Any) -> float:
    """The least duration after which the lot is good with this `confidence`; infinite if none is enough.

    `burn_in` holds further keys of the burn-in, such as its `acceleration`.
    """
    with located("confidence"):
        level = LEVEL(confidence)
    promise = f"lot_risk <= {1 - level!r}" if level > 0.5 else f"lot_confidence >= {level!r}"
    oven = BurnIn(**{"duration": Range(min=0, max=math.inf), **burn_in})
    goal = Goal(minimize=f"{oven.label}.duration", subject_to=(promise,))
    best = plan(Study(population=population, screen=(oven,), lot=lot, goal=goal))
    if any("accurate" in note and "lot_" in note for note in best.warnings):
        warnings.warn("the lot's confidence did not reach its accuracy", AccuracyWarning, stacklevel=2)
    return math.inf if best.status == "infeasible" else best.objective
