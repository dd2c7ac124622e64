"""One plan in numbers, with whatever is doubtful about them."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from burnin.criteria.measures import MEASURES
from burnin.errors import AccuracyWarning, InputError
from burnin.numerics.arrays import Array, floats
from burnin.optimize.search import Solution
from burnin.study.evaluation import Evaluation
from burnin.study.goal import Constraint, value_of
from burnin.study.study import Study
from burnin.wording import number

#: A constraint that is missed by less than this share is met: the gap is rounding.
_ROUNDING = 1e-13


class Figures:
    """The figures of a solution, or with None of no screening.

    `broken` words each constraint that is missed, and a lower `rank` is better.
    """

    def __init__(self, study: Study, solution: Solution | None) -> None:
        self._inexact: list[str] = []
        values = None
        if solution is not None:
            # A decision at infinity is approached in three steps, which show each figure's limit.
            steps = {name: floats([0.25, 0.5, 1.0]) for name in solution.endless}
            values = {name: floats(value * steps.get(name, 1.0)) for name, value in solution.values.items()}
        with warnings.catch_warnings(record=True, action="always") as caught:
            self.evaluation = Evaluation(study, values)
        self._inexact += ["every measure"] if caught else []
        if not self.evaluation.anyone_ships.all():
            raise InputError("no unit survives the screens. Shorten them, or lower their stress.", "screen")
        self.measures = {name: self._measure(name) for name in study.measures}
        goal = study.goal.text
        self.objective = self.measures[goal] if goal in self.measures else self.figure(goal, self.evaluation.objective)
        self.rank = _limit(self.evaluation.terms()[0])[0]
        self.broken = [self._shortfall(each) for each in study.goal.constraints if not self._meets(each)]

    def figure(self, name: str, compute: Callable[[], Array]) -> float:
        with warnings.catch_warnings(record=True, action="always") as caught:
            value, exact = _limit(compute())
        if not exact or any(issubclass(each.category, AccuracyWarning) for each in caught):
            self._inexact.append(name)
        return value

    def doubts(self, which: str) -> Iterator[str]:
        if self._inexact:
            yield f"In {which}, {', '.join(self._inexact)} may be less accurate than 1 part in 10^8."
        if undefined := [name for name, value in self.measures.items() if np.isnan(value)]:
            yield f"In {which}, {', '.join(undefined)} is undefined."

    def _measure(self, name: str) -> float:
        value = self.figure(name, partial(self.evaluation, name))
        return float(np.clip(value, 0.0, 1.0)) if MEASURES[name].unit == "share" else value

    def _meets(self, constraint: Constraint) -> bool:
        return bool(np.ravel(constraint.margin(self.evaluation))[-1] >= -_ROUNDING)

    def _shortfall(self, constraint: Constraint) -> str:
        sides = [side for side in (constraint.smaller, constraint.larger) if side.names] or [constraint.smaller]
        reached = " against ".join(number(_limit(value_of(side, self.evaluation))[0], 6) for side in sides)
        return f'"{constraint.text}" comes to {reached}'


def _limit(values: Array) -> tuple[float, bool]:
    """A single value, or the limit of three that were taken at doubling decisions; and whether it is exact."""
    if values.size == 1:
        return float(values.item()), True
    first, second, last = values
    if not abs(last - second) > 1e-9 * abs(last):
        return float(last), True
    shrink = (last - second) / (second - first)
    if shrink > 0.999:
        return float(np.copysign(np.inf, last - second)), True
    if 0 <= last / second < min(0.99, 1.001 * second / first):
        return 0.0, True
    return float(last + (last - second) * shrink / (1 - shrink) if shrink > 0 else last), False
