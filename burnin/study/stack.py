"""Many versions of one study, solved and evaluated together where they differ only in numbers."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from burnin.numerics.arrays import Array, Values, floats
from burnin.optimize.rows import Flags, Index, Optima, solve_rows
from burnin.study.option import Evaluation, Option
from burnin.study.study import Study
from burnin.study.varying import NotArrays, rows_of, stacked


@dataclass(frozen=True)
class Solutions:
    """Each row's best decisions. Where one is `endless`, its value is a large stand-in for infinity."""

    values: dict[str, Array]
    endless: dict[str, Flags]


@dataclass(frozen=True)
class Stack:
    """`size` rows. The study holds an array, on the last axis, for each number in which they differ."""

    study: Study
    size: int

    @classmethod
    def of(cls, studies: Sequence[Study]) -> list["Stack"]:
        """One stack if that can be, and otherwise one for each."""
        try:
            return [cls(stacked(studies), len(studies))]
        except NotArrays:
            return [cls(study, 1) for study in studies]

    def option(self, like: Option, rows: int | Index | None = None) -> Option:
        """The same choice of screening and policy, for all rows or for some."""
        study = self.study if rows is None else rows_of(self.study, rows)
        policy = next((each for each in study.policy if like.policy and each.label == like.policy.label), None)
        return Option(study, policy, like.screened)

    def evaluate(self, like: Option, decisions: Mapping[str, Values]) -> Evaluation:
        return Evaluation(self.option(like), decisions)

    def solved(self, like: Option) -> Solutions:
        """One open decision is searched for all rows at once; several are searched row by row."""
        first = self.option(like, 0)
        names = [*first.decisions, *first.far()]
        values = {name: np.full(self.size, first.far().get(name, np.nan)) for name in names}
        endless = {name: np.full(self.size, name not in first.decisions) for name in names}
        alone = np.full(self.size, bool(first.decisions))
        if len(first.decisions) == 1 and self.size > 1:
            [name] = first.decisions
            found = self._together(first, name)
            values[name], endless[name], alone = np.array(found.x), found.endless, found.unsure
        for row in np.flatnonzero(alone):
            solution = self.option(like, int(row)).solved()
            for name in names:
                values[name][row], endless[name][row] = solution.values[name], name in solution.endless
        return Solutions(values, endless)

    def _together(self, first: Option, name: str) -> Optima:
        axis, far, lives = first.axes()[name], first.far(), first.study.units.time_scales()

        def problem(rows: Index) -> Callable[[Array], Array]:
            option = self.option(first, None if len(rows) == self.size else rows)

            def score(x: Array) -> Array:
                cost, margins = Evaluation(option, {name: axis.value(x), **far}).terms()
                allowed = np.all(np.broadcast_arrays(cost == cost, *(each >= 0 for each in margins)), axis=0)
                return np.broadcast_to(np.where(allowed, cost, np.inf), (len(x), len(rows)))

            return score

        stretch = self.study.units.characteristic_lives()[1] / lives[1] if axis.scale == lives[1] else floats(1.0)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            found = solve_rows(problem, axis, stretch + np.zeros(self.size))
        return Optima(axis.value(found.x), found.endless, found.unsure)
