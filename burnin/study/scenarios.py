"""Versions of a study that may each be the truth, with the best plan for each."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from burnin.errors import InputError, located
from burnin.jobs import counted, spread
from burnin.numerics.arrays import Array, Values, floats, quietly
from burnin.study.fitted import FittedPopulation
from burnin.study.option import Evaluation, Option
from burnin.study.stack import Stack
from burnin.study.study import Study
from burnin.study.uncertainty import Uncertainty
from burnin.study.varying import varied

_BLOCK = 40
#: Among the inputs, marks a replicate that is too extreme to be a population. The fit itself stands in for it.
UNUSABLE = "unusable"


@dataclass(frozen=True)
class Scenarios:
    """Every array has an entry for each scenario.

    `optima` holds the best decisions under each of the study's options, and `least` the loss of the best plan of
    all, which is infinite where no plan meets the constraints.
    """

    table: Uncertainty
    stacks: Sequence[Stack]
    inputs: dict[str, Array]
    optima: dict[str, dict[str, Array]]
    least: Array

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
        blocks = [draws[start : start + _BLOCK] for start in range(0, count, _BLOCK)]
        parts = list(spread(partial(_block, _certain(study), table), blocks, "Planning each scenario", len(blocks)))
        return cls(
            table,
            [stack for part in parts for stack in part.stacks],
            _joined([part.inputs for part in parts]),
            {key: _joined([part.optima[key] for part in parts]) for key in parts[0].optima},
            np.concatenate([part.least for part in parts]),
        )

    def across(
        self, option: Option, decisions: Mapping[str, Values], figures: Callable[[Evaluation], Sequence[Array]]
    ) -> Array:
        """Some figures of a plan, or of an array of plans. The first axis is the figure and the last the scenario."""
        values = {name: floats(each)[..., None] if np.ndim(each) else each for name, each in decisions.items()}
        shape, parts = np.broadcast_shapes(*map(np.shape, decisions.values())), []
        for stack in counted(self.stacks, "Trying plans in every scenario", len(self.stacks)):
            found = figures(stack.evaluate(option, values))
            parts.append([np.broadcast_to(each, (*shape, stack.size)) for each in found])
        return np.concatenate(parts, axis=-1)


def judged(evaluation: Evaluation) -> tuple[Array, Array]:
    """The loss, and the margin of the tightest constraint."""
    margin = reduce(np.minimum, evaluation.margins(), floats(1.0))
    return evaluation.loss(), np.where(np.isnan(margin), -np.inf, margin)


def _certain(study: Study) -> Study:
    population = study.population
    if isinstance(population, FittedPopulation):
        population = population.without_data()
    return study.replaced(population=population, uncertainty=None)


def _block(
    study: Study, table: Uncertainty, draws: Sequence[tuple[np.random.SeedSequence, dict[str, float]]]
) -> Scenarios:
    with quietly(), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        studies, inputs = zip(*(_scenario(study, *each) for each in draws), strict=True)
        stacks, optima, least = Stack.of(studies), {}, []
        for option in Option.both_ways(study):
            solved, losses = [stack.solved(option) for stack in stacks], []
            for stack, each in zip(stacks, solved, strict=True):
                loss, margin = judged(stack.evaluate(option, each.values))
                losses.append(np.broadcast_to(np.where(margin > -1e-9, loss, np.inf), stack.size))
            least.append(np.concatenate(losses))
            optima[option.key] = _joined(
                [{name: np.where(each.endless[name], np.inf, x) for name, x in each.values.items()} for each in solved]
            )
    return Scenarios(table, stacks, _joined(inputs), optima, np.min(least, axis=0))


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
