"""Every policy of a study at its own optimum, with and without screening."""

import math
from dataclasses import dataclass, field
from typing import Any

from burnin.criteria.measures import MEASURES
from burnin.errors import InputError
from burnin.numerics.arrays import quietly
from burnin.showing import Showable
from burnin.study.figures import Figures, ranked
from burnin.study.option import Option
from burnin.study.planning import cautions
from burnin.study.result import actions
from burnin.study.study import FORMAT, Study, checked
from burnin.tables.strict_json import strict
from burnin.wording import number, quantity, sentence, share


@dataclass(frozen=True, kw_only=True)
class Comparison(Showable):
    """`ranking` has a dict for each policy, screened and not, best first. `print` gives the verdict.

    An entry's `saving` is what the goal gains if the best entry is taken in its place.
    """

    study: Study = field(repr=False)
    ranking: list[dict[str, Any]]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `burnin compare`."""
        return strict({"format": FORMAT, "ranking": self.ranking, "warnings": self.warnings})

    def __str__(self) -> str:
        best, *others = self.ranking
        if not best["feasible"]:
            return "No policy meets the constraints."
        measure = MEASURES.get(self.study.aim.text)
        goal, unit = (measure.words.capitalize(), measure.unit) if measure else ("The goal comes to", "")
        parts = [
            *(["Do not screen."] if self.study.screen and not best["screened"] else []),
            sentence(actions(self.study, best["decisions"], best["policy"], best["screened"])),
            f"{goal} {quantity(best['objective'], unit, self.study.time_unit)}.",
        ]
        rival = next((each for each in others if each["feasible"] and each["policy"] != best["policy"]), None)
        if rival and math.isfinite(rival["saving"]):
            relative = unit not in ("share", "") and rival["objective"] > 0
            gain = share(rival["saving"] / rival["objective"], 2) if relative else number(rival["saving"])
            parts.append(f"That is {f'{gain} better than' if rival['saving'] else 'as good as'} {rival['policy']}.")
        return "  ".join(parts)


def compare(study: Study) -> Comparison:
    """Optimise each of the study's policies, with and without its screens, and rank them by the goal."""
    if not checked(study).policy:
        raise InputError("there is nothing to compare. Add a [[policy]] table for each policy.")
    with quietly():
        figures = ranked(map(Figures, Option.both_ways(study)))
        notes = [*study.doubts(), *(note for each in figures for note in _notes(each, each is figures[0]))]
        notes += ["The ranking is at the stated values: only plan uses [uncertainty]."] if study.uncertainty else []
        ranking = [_entry(each, figures[0]) for each in figures]
    return Comparison(study=study, ranking=ranking, warnings=list(dict.fromkeys(notes)))


def _entry(figures: Figures, best: Figures) -> dict[str, Any]:
    option = figures.option
    saving = option.study.aim.sign * (figures.objective - best.objective) if best.beats(figures) else 0.0
    return {
        "policy": option.policy.label if option.policy else None,
        "screened": option.screened,
        "feasible": not figures.broken,
        "decisions": figures.decisions,
        "at_limit": figures.at_limit,
        "objective": figures.objective,
        "saving": math.nan if figures.broken else saving,
        "measures": figures.measures,
        "cycle": figures.cycle(),
    }


def _notes(figures: Figures, best: bool) -> list[str]:
    option = figures.option
    assert option.policy is not None
    name = option.policy.label + (" with screening" if option.screened else "")
    missed = [f"For {name}, the constraints are not met: {'; '.join(figures.broken)}."] if figures.broken else []
    return [*missed, *(cautions(figures) if best or not option.screened else ()), *figures.doubts(name)]
