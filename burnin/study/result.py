"""The answer to a study, as data and as a few sentences."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from burnin.criteria.measures import MEASURES
from burnin.populations.mixture import Mixture
from burnin.screens.screen import Screen
from burnin.study.fitted import FittedPopulation
from burnin.study.study import FORMAT, Study
from burnin.tables.strict_json import strict
from burnin.wording import number, quantity

Status: TypeAlias = Literal["optimal", "evaluated", "infeasible"]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The chosen decisions, their measures, and the same measures with no screening (`baseline`).

    If `status` is "infeasible", these describe the attempt that came closest. `shipped` is the population
    that leaves the last screen. `print(plan)` gives the verdict.
    """

    study: Study = field(repr=False)
    status: Status
    decisions: dict[str, float]
    at_limit: list[str]
    objective: float
    measures: dict[str, float]
    baseline: dict[str, float]
    baseline_objective: float
    baseline_feasible: bool
    worthwhile: bool
    stages: list[dict[str, Any]]
    shipped: Mixture = field(repr=False, compare=False)
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `burnin plan`."""
        keys = ("decisions", "at_limit", "objective", "measures", "baseline", "baseline_objective")
        data: dict[str, Any] = {"format": FORMAT, "status": self.status, "policy": None}
        data |= {key: getattr(self, key) for key in (*keys, "baseline_feasible", "worthwhile", "stages", "warnings")}
        if isinstance(self.study.population, FittedPopulation):
            data["fit"] = self.study.population.fit.to_dict()
        return strict(data)

    @property
    def screening(self) -> str:
        """What the study's screens are called in a sentence."""
        return "burn-in" if all(each.kind == "burn-in" for each in self.study.screen) else "screening"

    def __str__(self) -> str:
        action = ", then ".join(map(self._action, self.study.screen))
        if self.status == "infeasible":
            return "No plan meets the constraints." + (f"  Closest: {action}." if self.decisions else "")
        goal, value, unscreened = self._goal()
        if not self.study.screen:
            return f"The study has no screen.  {goal} {value}."
        if not self.worthwhile:
            verdict = "Do not burn in." if self.screening == "burn-in" else "Do not screen."
            if math.isclose(self.objective, self.baseline_objective, rel_tol=1e-9):
                return f"{verdict}  {goal} {unscreened}, and {self.screening} does not improve on that."
            attempt = "at best" if self.decisions else "as planned"
            return f"{verdict}  {goal} {unscreened}, against {value} {attempt} ({action})."
        action = action[0].upper() + action[1:]
        if self.baseline_feasible:
            return f"{action}.  {goal} {value}, against {unscreened} with no {self.screening}."
        names = [name for _, each in self.study.goal.formulas()[1:] for name in sorted(each.names)]
        bought = [
            "{} {}, against {} with no {}.".format(*self._comparison(name), self.screening)
            for name in dict.fromkeys(names)
            if name in self.measures
        ]
        against = f", against {unscreened}" if self.baseline_objective else ""
        price = [] if self.study.goal.text in (*self.study.settings, *names) else [f"{goal} {value}{against}."]
        return "  ".join([f"{action}.", *bought, *price])

    def _goal(self) -> tuple[str, str, str]:
        if self.study.goal.text in self.measures:
            return self._comparison(self.study.goal.text)
        digits = _digits_to_tell_apart(self.objective, self.baseline_objective)
        return "The goal comes to", number(self.objective, digits), number(self.baseline_objective, digits)

    def _comparison(self, name: str) -> tuple[str, str, str]:
        measure, values = MEASURES[name], (self.measures[name], self.baseline[name])
        digits = _digits_to_tell_apart(*values) if measure.unit != "share" else 3
        screened, unscreened = (quantity(each, measure.unit, self.study.time_unit, digits) for each in values)
        return measure.words.capitalize(), screened, unscreened

    def _action(self, screen: Screen) -> str:
        prefix = f"{screen.label}."
        chosen = {name.removeprefix(prefix): v for name, v in self.decisions.items() if name.startswith(prefix)}
        words = screen.with_values({key: float(value) for key, value in chosen.items()}).action(self.study.time_unit)
        rest = {key.removeprefix("acceleration."): value for key, value in chosen.items() if key not in screen.worded()}
        others = " and ".join(f"{key} = {number(value, 4)}" for key, value in rest.items())
        return words + (f" with {others}" if others else "") + (f" ({screen.name})" if screen.name else "")


def _digits_to_tell_apart(a: float, b: float) -> int:
    return next((digits for digits in range(3, 9) if number(a, digits) != number(b, digits)), 3)
