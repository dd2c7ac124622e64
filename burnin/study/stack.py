"""Many versions of one study, solved and evaluated together where they differ only in numbers."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from burnin.criteria.measures import MEASURES
from burnin.errors import AccuracyWarning
from burnin.numerics.arrays import Array, Indices, Mask, Values, floats
from burnin.numerics.line_search import TIE
from burnin.optimize.rows import Optima, solve_rows
from burnin.optimize.search import Solution
from burnin.study.figures import ROUNDING, TIE_OF_POLICIES, Figures
from burnin.study.option import Evaluation, Option
from burnin.study.study import Study
from burnin.study.varying import NotArrays, rows_of, stacked
from burnin.tables.priced import settings_of

Cautions: TypeAlias = Callable[[Figures], Iterable[str]]


@dataclass(frozen=True)
class Solutions:
    """Each row's best decisions. Where one is `endless`, its value is a large stand-in for infinity."""

    values: dict[str, Array]
    endless: dict[str, Mask]
    #: The rows that the search of all at once could not settle.
    unsure: Mask

    def of_row(self, row: int) -> Solution:
        endless = frozenset(name for name, flags in self.endless.items() if flags[row])
        return Solution({name: float(each[row]) for name, each in self.values.items()}, endless)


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

    def option(self, like: Option, rows: int | Indices | None = None) -> Option:
        """The same choice of screening and policy, for all rows or for some."""
        study = self.study if rows is None else rows_of(self.study, rows)
        policy = next((each for each in study.policy if like.policy and each.label == like.policy.label), None)
        return Option(study, policy, like.screened)

    def evaluate(self, like: Option, decisions: Mapping[str, Values]) -> Evaluation:
        return Evaluation(self.option(like), decisions)

    def solved(self, like: Option) -> Solutions:
        """One open decision is searched for all rows at once; several are searched row by row."""
        found = self._at_once(like)
        for row in np.flatnonzero(found.unsure):
            solution = self.option(like, int(row)).solved()
            for name in found.values:
                found.values[name][row], found.endless[name][row] = solution.values[name], name in solution.endless
        return found

    def _at_once(self, like: Option) -> Solutions:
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
        return Solutions(values, endless, alone)

    def planned(self, cautions: Cautions) -> tuple[dict[str, Any], Mask]:
        """Each row's results, if at most one decision is open at a time; and the ordinary rows, for which they hold.

        The others need the full search, a warning of their own, or a limit that has not settled. A missed accuracy
        raises its warning.
        """
        first = rows_of(self.study, 0)
        best, rank = self._best(Option.all_of(first, screened=True), cautions)
        best["status"] = np.full(self.size, "optimal" if first.decisions or len(first.policy) > 1 else "evaluated")
        if first.screen:
            baseline, other = self._best(Option.all_of(first, screened=False))
            best["worthwhile"] = other - rank > np.where(
                best["policy"] == baseline["policy"], TIE, TIE_OF_POLICIES
            ) * abs(rank)
            best["ordinary"] &= baseline["ordinary"] & (other != 0)
        return best, best.pop("ordinary")

    def _best(self, options: Sequence[Option], cautions: Cautions | None = None) -> tuple[dict[str, Any], Array]:
        """Without `cautions`, only the rank is wanted."""
        best: dict[str, Any] = {}
        least, ordinary = np.full(self.size, np.inf), np.ones(self.size, dtype=bool)
        for number, like in enumerate(options):
            solved, found = self._at_once(like), dict[str, Any]()
            with warnings.catch_warnings(action="error" if cautions else "ignore", category=AccuracyWarning):
                evaluation = self.evaluate(like, solved.values)
                cost, margins = evaluation.terms()
                if cautions:
                    found = {name: evaluation(name) for name in like.study.measures_under(like.policy)}
                    found["objective"] = evaluation.objective()
                    for warning in evaluation.screening.warnings():
                        raise RuntimeWarning(warning)
                if any(each.any() for each in solved.endless.values()):
                    halved = {name: np.where(solved.endless[name], x / 2, x) for name, x in solved.values.items()}
                    nearer = self.evaluate(like, halved)
                    for a, b in [(nearer.terms()[0], cost), *((nearer(x), found[x]) for x in found.keys() & MEASURES)]:
                        ordinary &= np.isclose(a, b, rtol=1e-9, atol=0)
            for name, values in solved.values.items():
                found[name] = np.where(solved.endless[name], np.inf, values)
                ordinary &= ~solved.endless[name] | (name not in settings_of(like.screens))
            rank = np.where(_allowed(cost, [each + ROUNDING for each in margins]), cost, np.inf)
            wins = (rank < least - TIE_OF_POLICIES * np.abs(rank)) | (number == 0)
            ordinary &= ~solved.unsure & ~(wins & np.isnan(np.broadcast_arrays(cost, *found.values())).any(axis=0))
            if cautions:
                ordinary &= ~wins | np.isfinite(rank) & (rank != 0) & (found["screen_yield"] >= 0.5)
                found["message"] = self._messages(like, solved, wins & ordinary, cautions)
            found["policy"] = np.array(like.policy.label if like.policy else "", dtype=object)
            best = {key: np.where(wins, found.get(key, np.nan), best.get(key, np.nan)) for key in best | found}
            least = np.where(wins, rank, least)
        return best | {"ordinary": ordinary}, least

    def _messages(self, like: Option, solved: Solutions, wanted: Mask, cautions: Cautions) -> Any:
        """Ordinary rows share their warnings, if their decision is alike in being 0, infinite or neither."""
        messages, kinds = np.full(self.size, "", dtype=object), np.zeros(self.size)
        for name, values in solved.values.items():
            kinds += np.sign(values) + solved.endless[name]
        for kind in np.unique(kinds[wanted]):
            row = int(np.argmax(alike := wanted & (kinds == kind)))
            figures = Figures(self.option(like, row), solved.of_row(row))
            messages[alike] = " ".join([*like.study.doubts(), *cautions(figures)])
        return messages

    def _together(self, first: Option, name: str) -> Optima:
        axis, far, lives = first.axes()[name], first.far(), first.study.units.time_scales()

        def problem(rows: Indices) -> Callable[[Array], Array]:
            option = self.option(first, None if len(rows) == self.size else rows)

            def score(x: Array) -> Array:
                cost, margins = Evaluation(option, {name: axis.value(x), **far}).terms()
                return np.broadcast_to(np.where(_allowed(cost, margins), cost, np.inf), (len(x), len(rows)))

            return score

        stretch = self.study.units.characteristic_lives()[1] / lives[1] if axis.scale == lives[1] else floats(1.0)
        axis = axis if axis.endless else replace(axis, scale=axis.scale * float(np.max(stretch)))
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            found = solve_rows(problem, axis, stretch + np.zeros(self.size))
        return Optima(axis.value(found.x), found.endless | axis.is_infinite(found.x), found.unsure)


def _allowed(cost: Array, margins: Sequence[Array]) -> Mask:
    return np.asarray(np.all(np.broadcast_arrays(~np.isnan(cost), *(each >= 0 for each in margins)), axis=0))
