"""Versions of a study that may each be the truth, with the best plan for each."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, TypeAlias

import numpy as np
import scipy

from burnin.errors import InputError, located
from burnin.jobs import counted, spread
from burnin.numerics.arrays import Array, Values, floats, quietly
from burnin.study.figures import APPROACH, Figures, limit
from burnin.study.fitted import FittedPopulation
from burnin.study.option import Evaluation, Option
from burnin.study.stack import Stack
from burnin.study.study import Study
from burnin.study.uncertainty import Uncertainty
from burnin.study.varying import varied

Wanted: TypeAlias = Callable[[Evaluation], Sequence[Array]]
#: The seed of a refit, and the values of the stated inputs.
Draw: TypeAlias = tuple[np.random.SeedSequence, dict[str, float]]

#: Scenarios in one piece of work: many if they can be arrays, and otherwise few, so that progress shows.
_BLOCK, _SLOW_BLOCK = 40, 4
#: Among the inputs, marks a replicate that is too extreme to be a population. The fit itself stands in for it.
UNUSABLE = "unusable"


@dataclass(frozen=True)
class Scenarios:
    """Every array has an entry for each scenario.

    `optima` holds the best decisions under each of the study's options, and `least` the loss of the best plan of
    all, which is infinite where no plan meets the constraints. `least_unscreened` is the same without the screens.
    """

    table: Uncertainty
    stacks: Sequence[Stack]
    inputs: dict[str, Array]
    optima: dict[str, dict[str, Array]]
    least: Array
    least_unscreened: Array

    @classmethod
    def of(cls, study: Study) -> "Scenarios | None":
        """A stated input takes one value from each of as many equally likely slices as there are scenarios."""
        if (table := study.uncertainty) is None:
            return None
        count, rng = table.scenarios, np.random.default_rng(table.seed)
        stated = {
            path: law.quantile((rng.permutation(count) + rng.uniform(0.01, 0.99, count)) / count)
            for path, law in table.inputs.items()
        }
        draws = [
            (seed, {path: float(values[row]) for path, values in stated.items()})
            for row, seed in enumerate(np.random.SeedSequence(table.seed).spawn(count))
        ]
        certain = _certain(study)
        size = _BLOCK if len(Stack.of(_drawn(certain, draws[:2])[0])) == 1 else _SLOW_BLOCK
        blocks = [draws[start : start + size] for start in range(0, count, size)]
        parts = list(spread(partial(_block, certain, table), blocks, "Planning each scenario", len(blocks)))
        return cls(
            table,
            [stack for part in parts for stack in part.stacks],
            _joined([part.inputs for part in parts]),
            {key: _joined([part.optima[key] for part in parts]) for key in parts[0].optima},
            np.concatenate([part.least for part in parts]),
            np.concatenate([part.least_unscreened for part in parts]),
        )

    def at(self, plan: Figures, figures: Wanted) -> Array:
        """Some figures of one plan, in each scenario. Where a decision is at infinity they are limits."""
        values, endless = plan.solution.values, dict.fromkeys(plan.solution.endless, True)
        stacks = counted(self.stacks, "Judging a plan in every scenario", len(self.stacks))
        return np.concatenate([_limits(each, plan.option, values, endless, figures) for each in stacks], axis=-1)

    def across(self, option: Option, decisions: Mapping[str, Values], figures: Wanted, doing: str) -> Array:
        """Some figures of a plan, or of an array of plans. The first axis is the figure and the last the scenario."""
        values = {name: floats(each)[..., None] if np.ndim(each) else each for name, each in decisions.items()}
        shape, parts = np.broadcast_shapes(*map(np.shape, decisions.values())), []
        for stack in counted(self.stacks, doing, len(self.stacks)):
            found = figures(stack.evaluate(option, values))
            parts.append([np.broadcast_to(each, (*shape, stack.size)) for each in found])
        return np.concatenate(parts, axis=-1)


def judged(evaluation: Evaluation) -> tuple[Array, Array]:
    """The loss, and the margin of the tightest constraint."""
    margin = reduce(np.minimum, evaluation.margins() or [floats(1.0)])
    return evaluation.loss(), np.where(np.isnan(margin), -np.inf, margin)


def _limits(
    stack: Stack, option: Option, values: Mapping[str, Values], endless: Mapping[str, Any], figures: Wanted
) -> Array:
    """A row for each figure. As in `Figures`, a decision at infinity is approached in three steps."""
    far = {name: flags for name, flags in endless.items() if np.any(flags)}
    steps = APPROACH[:, None] if far else np.ones((1, 1))
    nearer = {name: values[name] * np.where(flags, steps, 1.0) for name, flags in far.items()}
    found = figures(stack.evaluate(option, {**values, **nearer}))
    return floats([[limit(x)[0] for x in np.broadcast_to(each, (len(steps), stack.size)).T] for each in found])


def _certain(study: Study) -> Study:
    population = study.population
    if isinstance(population, FittedPopulation):
        population = population.without_data()
    return study.replaced(population=population, uncertainty=None)


def _block(study: Study, table: Uncertainty, draws: Sequence[Draw]) -> Scenarios:
    studies, inputs = _drawn(study, draws)
    with quietly(), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        stacks, optima, least = Stack.of(studies), {}, {each: np.full(len(draws), np.inf) for each in (False, True)}
        for option in Option.both_ways(study):
            solved = [stack.solved(option) for stack in stacks]
            loss, margin = np.hstack(
                [_limits(stack, option, x.values, x.endless, judged) for stack, x in zip(stacks, solved, strict=True)]
            )
            least[option.screened] = np.minimum(least[option.screened], np.where(margin > -1e-9, loss, np.inf))
            optima[option.key] = _joined(
                [{name: np.where(each.endless[name], np.inf, x) for name, x in each.values.items()} for each in solved]
            )
    return Scenarios(table, stacks, inputs, optima, np.minimum(least[False], least[True]), least[False])


def _drawn(study: Study, draws: Sequence[Draw]) -> tuple[Sequence[Study], dict[str, Array]]:
    with quietly(), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        studies, inputs = zip(*(_scenario(study, *each) for each in draws), strict=True)
    return studies, _joined(inputs)


def _scenario(study: Study, seed: np.random.SeedSequence, values: dict[str, float]) -> tuple[Study, dict[str, float]]:
    with located("uncertainty"):
        try:
            study = varied(study, values)
        except InputError as error:
            drawn = ", ".join(f"{path} = {value:.4g}" for path, value in values.items())
            problem = error.problem if error.place[:1] and error.place[0] in values else f"{error} (Drawn: {drawn}.)"
            raise InputError(problem, "inputs", *(each for each in error.place[:1] if each in values)) from None
        if not isinstance(study.population, FittedPopulation):
            return study, values
        fit = study.population.fit.resampled(np.random.default_rng(seed))
        named = {f"fit.{name}": value for name, value in fit.parameters.items()}
        try:
            return study.replaced(population=study.population.in_the_field(fit)), {**named, **values, UNUSABLE: 0.0}
        except InputError:
            return study, {**named, **values, UNUSABLE: 1.0}


def _joined(parts: Sequence[Mapping[str, Values]]) -> dict[str, Array]:
    return {name: np.hstack([part.get(name, np.nan) for part in parts]) for name in parts[0]}


def corrected(study: Study, values: Array, nominal: Values, level: float) -> Array:
    """The share of scenarios, along the last axis, to leave below a bound that the truth is under with `level`.

    A bootstrap's percentiles are too narrow and off centre. They are widened by Student's t for the few failures
    behind them and, where the fit is the only doubt, corrected for its bias.
    """
    if not isinstance(study.population, FittedPopulation) or study.uncertainty is None:
        return np.full(values.shape[:-1], level)
    fit, nominal = study.population.fit, floats(nominal)[..., None]
    freedom = max(fit.failures - len(fit.parameters) + len(fit.fixed), 1)
    below = np.mean(values < nominal, axis=-1) + np.mean(values == nominal, axis=-1) / 2
    bias = np.clip(scipy.special.ndtri(below), -0.5, 0.5) * (not study.uncertainty.inputs)
    return floats(
        scipy.special.ndtr(2 * bias + np.sqrt(fit.failures / freedom) * scipy.special.stdtrit(freedom, level))
    )
