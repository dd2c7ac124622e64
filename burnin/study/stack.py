"""Many versions of one study, solved and evaluated together where they differ only in numbers."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from burnin.errors import AccuracyWarning
from burnin.numerics.arrays import Array, Values, floats
from burnin.numerics.line_search import TIE
from burnin.optimize.rows import Flags, Index, Optima, solve_rows
from burnin.study.figures import ROUNDING, TIE_OF_POLICIES
from burnin.study.option import Evaluation, Option
from burnin.study.study import Study, settings_of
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
            alone = alone | ~found.endless & self.option(like).discounted_away(values, name)
        for row in np.flatnonzero(alone):
            solution = self.option(like, int(row)).solved()
            for name in names:
                values[name][row], endless[name][row] = solution.values[name], name in solution.endless
        return Solutions(values, endless)

    def planned(self) -> tuple[dict[str, Any], Flags]:
        """Each row's status, policy, decisions and measures; and which rows are ordinary, so that these hold.

        The others need a warning, or a limit that has not settled. A missed accuracy raises its warning.
        """
        first = rows_of(self.study, 0)
        best, rank = self._best(Option.all_of(first, screened=True), with_measures=True)
        best["status"] = np.full(self.size, "optimal" if first.decisions or len(first.policy) > 1 else "evaluated")
        if first.screen:
            best["worthwhile"] = self._best(Option.all_of(first, screened=False), False)[1] - rank > TIE * np.abs(rank)
        return best, best.pop("ordinary") & np.isfinite(rank) & (best["screen_yield"] >= 0.5)

    def _best(self, options: Sequence[Option], with_measures: bool) -> tuple[dict[str, Any], Array]:
        best: dict[str, Any] = {}
        least, ordinary = np.full(self.size, np.inf), np.ones(self.size, dtype=bool)
        for number, like in enumerate(options):
            solved = self.solved(like)
            with warnings.catch_warnings(action="error" if with_measures else "ignore", category=AccuracyWarning):
                evaluation = self.evaluate(like, solved.values)
                cost, margins = evaluation.terms()
                names = like.study.measures_under(like.policy) if with_measures else []
                found: dict[str, Any] = {name: evaluation(name) for name in names}
                found |= {"objective": evaluation.objective()} if with_measures else {}
                if any(each.any() for each in solved.endless.values()):
                    nearer = {name: np.where(solved.endless[name], x / 2, x) for name, x in solved.values.items()}
                    ordinary &= np.isclose(self.evaluate(like, nearer).terms()[0], cost, rtol=1e-9, atol=0)
            for name, values in solved.values.items():
                found[name] = np.where(solved.endless[name], np.inf, values)
                ordinary &= ~solved.endless[name] | (name not in settings_of(like.screens))
            rank = np.where(_allowed(cost, [each + ROUNDING for each in margins]), cost, np.inf)
            wins = (rank < least - TIE_OF_POLICIES * np.abs(rank)) | (number == 0)
            ordinary &= ~(wins & np.isnan(np.broadcast_arrays(cost, *found.values())).any(axis=0))
            found["policy"] = np.array(like.policy.label if like.policy else "", dtype=object)
            best = {key: np.where(wins, found.get(key, np.nan), best.get(key, np.nan)) for key in best | found}
            least = np.where(wins, rank, least)
        return best | {"ordinary": ordinary}, least

    def _together(self, first: Option, name: str) -> Optima:
        axis, far, lives = first.axes()[name], first.far(), first.study.units.time_scales()

        def problem(rows: Index) -> Callable[[Array], Array]:
            option = self.option(first, None if len(rows) == self.size else rows)

            def score(x: Array) -> Array:
                cost, margins = Evaluation(option, {name: axis.value(x), **far}).terms()
                return np.broadcast_to(np.where(_allowed(cost, margins), cost, np.inf), (len(x), len(rows)))

            return score

        stretch = self.study.units.characteristic_lives()[1] / lives[1] if axis.scale == lives[1] else floats(1.0)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            found = solve_rows(problem, axis, stretch + np.zeros(self.size))
        return Optima(axis.value(found.x), found.endless, found.unsure)


def _allowed(cost: Array, margins: Sequence[Array]) -> Flags:
    return np.asarray(np.all(np.broadcast_arrays(~np.isnan(cost), *(each >= 0 for each in margins)), axis=0))
