"""A study with values put in for its decisions."""

from collections.abc import Mapping, Sequence

import numpy as np

from burnin.criteria.measures import MEASURES, Outcome
from burnin.criteria.risk import Risk
from burnin.numerics.arrays import Array, Values, floats
from burnin.numerics.formula import formula
from burnin.screens.screen import Screening
from burnin.study.goal import value_of
from burnin.study.study import Study
from burnin.tables.decisions import decided

#: Below this log yield the survivors' weights have lost their digits, and nobody counts as surviving.
_EXTINCT = -1e6


class Evaluation:
    """The measures and the goal of one plan, or of an array of plans. With None, of no screening at all."""

    def __init__(self, study: Study, decisions: Mapping[str, Values] | None) -> None:
        self._goal = study.goal
        if decisions is None:
            screens = []
            self._settings: dict[str, Values] = dict.fromkeys(study.settings, 0.0)
        else:
            screens = [each.with_values(decisions, f"{each.label}.") for each in study.screen]
            self._settings = {name: decided(decisions.get(name, value)) for name, value in study.settings.items()}
        self.screening = Screening.of(study.units, screens)
        self._outcome = Outcome(self.screening, study.mission, study.risk or Risk())
        self.anyone_ships = self.screening.log_yield > _EXTINCT

    def __call__(self, name: str) -> Array:
        """The value of a measure or a decision."""
        return self._outcome[name] if name in MEASURES else floats(self._settings[name])

    def objective(self) -> Array:
        return value_of(formula(self._goal.text), self)

    def margins(self) -> list[Array]:
        return [constraint.margin(self) for constraint in self._goal.constraints]

    def terms(self) -> tuple[Array, Sequence[Array]]:
        """What the optimiser minimises, and the constraints' margins."""
        if self._goal.maximize is not None and self._goal.text == "mission_reliability":
            # The odds of failure rank plans alike, and keep their digits when the reliability is nearly 1.
            cost = self("field_ppm") / self("mission_reliability")
        else:
            cost = self._goal.sign * self.objective()
        return np.where(self.anyone_ships, cost, np.nan), self.margins()
