"""The answer to a study, as data and as a few sentences."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from burnin.criteria.measures import MEASURES
from burnin.criteria.policy import Policy
from burnin.populations.mixture import Mixture
from burnin.showing import Showable
from burnin.study.fitted import FittedPopulation
from burnin.study.study import FORMAT, Study
from burnin.tables.priced import Priced
from burnin.tables.strict_json import strict
from burnin.wording import number, quantity, sentence, share

if TYPE_CHECKING:
    from burnin.fitting.result import Fit

Status: TypeAlias = Literal["optimal", "evaluated", "infeasible"]


@dataclass(frozen=True, kw_only=True)
class Plan(Showable):
    """The chosen decisions, their measures, and the same measures with no screening (`baseline`).

    `policy` names the best of the study's policies. The baseline has its own best policy and decisions.

    If `status` is "infeasible", these describe the attempt that came closest. `shipped` is the population
    that leaves the last screen. `print(plan)` gives the verdict.
    """

    study: Study = field(repr=False)
    status: Status
    policy: str | None
    decisions: dict[str, float]
    at_limit: list[str]
    objective: float
    measures: dict[str, float]
    cycle: dict[str, Any] | None
    baseline: dict[str, float]
    baseline_policy: str | None
    baseline_decisions: dict[str, float]
    baseline_objective: float
    baseline_feasible: bool
    worthwhile: bool
    stages: list[dict[str, Any]]
    shipped: Mixture = field(repr=False, compare=False)
    warnings: list[str]
    intervals: dict[str, dict[str, list[float]]] | None = None
    uncertainty: dict[str, Any] | None = None

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `burnin plan`."""
        left_out = ("study", "shipped", *(() if self.uncertainty else ("intervals", "uncertainty")))
        data = {
            "format": FORMAT,
            **{key: value for key, value in vars(self).items() if key not in left_out},
        }
        if self.fit is not None:
            data["fit"] = self.fit.to_dict()
        return strict(data)

    @property
    def fit(self) -> "Fit | None":
        """The fit, if the population comes from data."""
        return self.study.population.fit if isinstance(self.study.population, FittedPopulation) else None

    @property
    def screening(self) -> str:
        """What the study's screens are called in a sentence."""
        return "burn-in" if all(each.kind == "burn-in" for each in self.study.screen) else "screening"

    def __str__(self) -> str:
        return "\n".join([self._verdict(), *self._confidence()])

    def _confidence(self) -> Iterator[str]:
        if self.uncertainty is None or self.intervals is None or self.status == "infeasible":
            return
        found = self.uncertainty
        yield from self._robust_choice(found)
        declined = bool(self.study.screen) and not self.worthwhile
        apart = declined and not math.isclose(self.objective, self.baseline_objective, rel_tol=1e-9)
        sure, given = f"With {share(found['confidence'])} confidence", f" if there is {self.screening}" * apart
        for name, (low, high) in self.intervals["decisions"].items():
            yield f"{sure}, the best {name} is {' to '.join(dict.fromkeys(map(number, (low, high))))}{given}."
        total = f"{found['scenarios']:,} scenarios"
        if declined and self.decisions:
            yield f"Some {self.screening} would pay in {_how_many(found['probability_any_worthwhile'])} of {total}."
        elif self.study.screen:
            pays = f"meets the constraints and beats no {self.screening}" if self.study.goal.subject_to else "pays"
            yield f"The {self.screening} {pays} in {_how_many(found['probability_worthwhile'])} of {total}."

    def _robust_choice(self, found: Mapping[str, Any]) -> Iterator[str]:
        """The figures that the choice rests on. Those of the verdict are nominal, and may point the other way."""
        study, table = self.study, self.study.uncertainty
        if table is None or table.is_nominal or (table.choose == "nominal" and not study.aim.subject_to):
            return

        def both(screened: str, unscreened: str) -> str:
            return f"{screened} with {self.screening} and {unscreened} without" if study.screen else screened

        yield "Those figures are at the stated values; the choice rests on the scenarios."
        if table.choose != "nominal":
            which = "all" if table.choose == "average" else f"the worst {share(1 - table.cvar_level)}"
            goal, *values = self._goal(found["objective"], found["baseline_objective"])
            yield f"Averaged over {which} of them: {goal[0].lower()}{goal[1:]} {both(*values)}."
        if study.aim.subject_to:
            held, other = (_how_many(found[f"{each}probability_feasible"], 3) for each in ("", "baseline_"))
            yield f"The constraints hold in {both(f'{held} of them', other)}."

    def _verdict(self) -> str:
        action = actions(self.study, self.decisions, self.policy)
        if self.status == "infeasible":
            return "No plan meets the constraints." + (f"  Closest: {action}." if self.decisions else "")
        goal, value, unscreened = self._goal(self.objective, self.baseline_objective)
        if not self.study.screen:
            return f"{sentence(action) if action else 'The study has no screen.'}  {goal} {value}."
        if not self.worthwhile:
            verdict = "Do not burn in." if self.screening == "burn-in" else "Do not screen."
            if self.baseline_policy:
                verdict += "  " + sentence(actions(self.study, self.baseline_decisions, self.baseline_policy, False))
            if math.isclose(self.objective, self.baseline_objective, rel_tol=1e-9):
                return f"{verdict}  {goal} {unscreened}, and {self.screening} does not improve on that."
            attempt = "at best" if self.decisions else "as planned"
            return f"{verdict}  {goal} {unscreened}, against {value} {attempt} ({action})."
        action = sentence(action)
        if self.baseline_feasible:
            return f"{action}  {goal} {value}, against {unscreened} with no {self.screening}."
        names = [name for _, each in self.study.aim.formulas()[1:] for name in sorted(each.names)]
        bought = [
            "{} {}, against {} with no {}.".format(
                *self._comparison(name, self.measures[name], self.baseline[name]), self.screening
            )
            for name in dict.fromkeys(names)
            if name in self.measures and name in self.baseline
        ]
        against = f", against {unscreened}" if self.baseline_objective else ""
        price = [] if self.study.aim.text in (*self.study.settings, *names) else [f"{goal} {value}{against}."]
        return "  ".join([action, *bought, *price])

    def _goal(self, *values: float) -> tuple[str, str, str]:
        if self.study.aim.text in self.measures:
            return self._comparison(self.study.aim.text, *values)
        screened, unscreened = (number(each, _digits_to_tell_apart(*values)) for each in values)
        return "The goal comes to", screened, unscreened

    def _comparison(self, name: str, *values: float) -> tuple[str, str, str]:
        measure = MEASURES[name]
        digits = _digits_to_tell_apart(*values) if measure.unit != "share" else 3
        screened, unscreened = (quantity(each, measure.unit, self.study.time_unit, digits) for each in values)
        return measure.words.capitalize(), screened, unscreened


def actions(study: Study, decisions: Mapping[str, float], policy: str | None, screened: bool = True) -> str:
    """What to do, step by step."""
    tables = [*(study.screen if screened else ()), *(each for each in study.policy if each.label == policy)]
    return ", then ".join(_action(each, decisions, study) for each in tables)


def _action(table: Priced, decisions: Mapping[str, float], study: Study) -> str:
    prefix = f"{table.label}."
    time_unit = "units of work" if getattr(table, "measured_by", None) == "work" else study.time_unit
    chosen = {name.removeprefix(prefix): v for name, v in decisions.items() if name.startswith(prefix)}
    table = table.with_values({key: float(value) for key, value in chosen.items()})
    if isinstance(table, Policy) and table.per_mission:
        # A period that the mission does not outlast never comes round.
        unreached = [key for key in table.worded() if table.value(key) >= study.mission.fixed_length]
        table = table.with_values(dict.fromkeys(unreached, math.inf))
    words = table.action(time_unit)
    rest = {key.removeprefix("acceleration."): value for key, value in chosen.items() if key not in table.worded()}
    others = " and ".join(f"{key} = {number(value, 4)}" for key, value in rest.items())
    return words + (f" with {others}" if others else "") + (f" ({table.name})" if table.name else "")


def _how_many(chance: float, digits: int = 2) -> str:
    return "all" if chance == 1 else "none" if chance == 0 else share(chance, digits)


def _digits_to_tell_apart(a: float, b: float) -> int:
    return next((digits for digits in range(3, 9) if number(a, digits) != number(b, digits)), 3)
