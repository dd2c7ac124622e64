"""Choosing one plan for all scenarios."""

import itertools
import warnings
from collections.abc import Mapping, Sequence

import numpy as np

from burnin.numerics.arrays import Array, floats
from burnin.study.figures import Figures
from burnin.study.option import Evaluation, Option
from burnin.study.scenarios import Scenarios, corrected, judged
from burnin.study.uncertainty import Uncertainty
from burnin.wording import share


def robustly(option: Option, scenarios: Scenarios, table: Uncertainty) -> Figures:
    """The option's best plan by the table's rule. Its measures are those at the stated values."""
    if table.is_nominal or (table.choose == "nominal" and not option.constraints):
        return Figures(option)
    confidence = table.constraint_confidence or table.confidence
    rounds = (f"Trying plans in every scenario, round {each}" for each in itertools.count(1))

    def terms(values: Mapping[str, Array]) -> tuple[Array, Sequence[Array]]:
        losses, margins = scenarios.across(option, values, judged, next(rounds))
        if not option.constraints:
            return summary(losses, table), []
        nominal = Evaluation(option, values)
        loss = nominal.terms()[0] if table.choose == "nominal" else summary(losses, table)
        may_break = corrected(option.study, margins, judged(nominal)[1], 1 - confidence) * table.scenarios + 1e-9
        place = np.minimum(may_break.astype(int), table.scenarios - 1)[..., None]
        return loss, [np.take_along_axis(np.sort(margins, axis=-1), place, axis=-1)[..., 0]]

    figures = Figures(option, option.solved(terms))
    chosen = {name: floats(value) for name, value in figures.solution.values.items()}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        loss, margins = terms(chosen)
        held = np.mean(scenarios.at(figures, judged)[1] > -1e-12)
    figures.rank, figures.violation = float(loss), sum(-float(each) for each in margins if each < -1e-12)
    shortfall = f"they hold in {share(float(held))} of the scenarios, too few for {share(confidence)} confidence"
    figures.broken = [shortfall] if figures.violation else []
    return figures


def summary(losses: Array, table: Uncertainty) -> Array:
    """The mean over the last axis: of all, or for "cvar" of the worst, with the one on the boundary split."""
    count = losses.shape[-1]
    tail = count * (1 - table.cvar_level) if table.choose == "cvar" else count
    weights = np.clip(tail - np.arange(count), 0.0, 1.0)[::-1]
    return floats(np.sort(losses, axis=-1)[..., weights > 1e-9] @ weights[weights > 1e-9] / tail)
