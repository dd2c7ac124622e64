"""One plan in numbers, with whatever is doubtful about them."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import cmp_to_key, partial
from typing import Any

import numpy as np

from burnin.criteria.measures import MEASURES
from burnin.criteria.service import FOR_EVER
from burnin.errors import AccuracyWarning, InputError
from burnin.numerics.arrays import Array, floats
from burnin.numerics.line_search import TIE
from burnin.optimize.search import Solution
from burnin.study.goal import Constraint, value_of
from burnin.study.option import Evaluation, Option
from burnin.tables.decisions import Decision, Range
from burnin.wording import number

#: A constraint that is missed by less than this share is met: the gap is rounding.
ROUNDING = 1e-13
#: Two policies can reach one plan, such as never replacing, by different integrals.
TIE_OF_POLICIES = 1e-7
#: A decision at infinity is approached in these doubling steps, from which `limit` reads each figure.
APPROACH = floats([0.25, 0.5, 1.0])


class Figures:
    """An option at its best decisions.

    `broken` words each constraint that is missed, and a lower `rank` is better.
    """

    def __init__(self, option: Option, solution: Solution | None = None) -> None:
        self.option, self.solution = option, solution or option.solved()
        self._inexact: list[str] = []
        steps = dict.fromkeys(self.solution.endless, APPROACH)
        values = {name: floats(value * steps.get(name, 1.0)) for name, value in self.solution.values.items()}
        with warnings.catch_warnings(record=True, action="always") as caught:
            self.evaluation = Evaluation(option, values)
        self._inexact += ["every measure"] if caught else []
        if not self.evaluation.anyone_ships.all():
            raise InputError("no unit survives the screens. Shorten them, or lower their stress.", "screen")
        study = option.study
        self.measures = {name: self._measure(name) for name in study.measures_under(option.policy)}
        goal = study.aim.text
        self.objective = self.measures[goal] if goal in self.measures else self.figure(goal, self.evaluation.objective)
        cost, margins = self.evaluation.terms()
        gaps = [-float(np.nan_to_num(np.ravel(each)[-1], nan=-np.inf)) for each in margins]
        self.broken = [
            self._shortfall(each) for each, gap in zip(option.constraints, gaps, strict=True) if gap > ROUNDING
        ]
        self.rank, self.violation = limit(cost)[0], sum(gap for gap in gaps if gap > ROUNDING)

    @property
    def decisions(self) -> dict[str, float]:
        values, endless = self.solution.values, self.solution.endless
        return {
            name: np.inf if name in endless else _plain(values[name], decision)
            for name, decision in self.option.decisions.items()
        }

    @property
    def at_limit(self) -> list[str]:
        return [name for name, value in self.decisions.items() if _at_limit(value, self.option.decisions[name])]

    def beats(self, other: "Figures") -> bool:
        """Whether it is better by more than rounding. Meeting the constraints comes first."""
        if not math.isclose(self.violation, other.violation, rel_tol=TIE):
            return self.violation < other.violation
        gain = other.rank - self.rank
        tie = TIE if self.option.policy is other.option.policy else TIE_OF_POLICIES
        return bool(gain > tie * abs(self.rank) or gain == np.inf or np.isnan(other.rank) > np.isnan(self.rank))

    def cycle(self) -> dict[str, Any] | None:
        """The policy's mean cycle, undiscounted."""
        if self.option.policy is None:
            return None
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            cycle = self.evaluation.outcome.cycle
        uptime, installed, *counts = (
            limit(floats(x))[0] for x in (cycle.uptime, cycle.installed, *cycle.events.values())
        )
        if uptime >= FOR_EVER:
            uptime, counts = np.inf, [np.inf if count > FOR_EVER**0.1 else count for count in counts]
        return {"uptime": uptime, "installed": installed, "events": dict(zip(cycle.events, counts, strict=True))}

    def figure(self, name: str, compute: Callable[[], Array]) -> float:
        with warnings.catch_warnings(record=True, action="always") as caught:
            value, exact = limit(compute())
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

    def _shortfall(self, constraint: Constraint) -> str:
        sides = constraint.smaller, constraint.larger
        values = [limit(value_of(side, self.evaluation))[0] for side in sides]
        digits = next((n for n in range(6, 15) if number(values[0], n) != number(values[1], n)), 6)
        shown = [value for side, value in zip(sides, values, strict=True) if side.names] or values[:1]
        reached = " against ".join(number(value, digits) for value in shown)
        return f'"{constraint.text}" comes to {reached}'


def limit(values: Array) -> tuple[float, bool]:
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


def _plain(value: float, decision: Decision) -> float:
    """Counts stay whole."""
    return int(value) if (not isinstance(decision, Range) or decision.step) and value.is_integer() else value


def _at_limit(value: float, decision: Decision) -> bool:
    if not isinstance(decision, Range):
        return False
    return value in (decision.min, decision.max) or value + (decision.step or 0) * (1 - 1e-9) > decision.max


def ranked(candidates: Iterable[Figures]) -> list[Figures]:
    """Best first. Among equals the order is kept."""

    def order(a: Figures, b: Figures) -> int:
        return b.beats(a) - a.beats(b)

    return sorted(candidates, key=cmp_to_key(order))
