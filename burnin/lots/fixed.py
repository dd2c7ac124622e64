"""A unit that is picked from the survivors of a lot of known make-up."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from burnin.errors import InputError, located
from burnin.numerics.arrays import Array, floats, log_sum, quietly, weighted
from burnin.numerics.quadrature import log_integral, span
from burnin.populations.mixture import Mixture, Survivors, checked_population
from burnin.populations.units import Passage, Units
from burnin.tables.fields import COUNT, NON_NEGATIVE


class FixedLot:
    """A lot with exactly these `counts` of the population's subpopulations, by name. Their weights play no part."""

    def __init__(self, population: Mixture, counts: Mapping[str, int]) -> None:
        self._population = checked_population(population)
        names = [part.name for part in population.parts]
        with located("counts"):
            if not isinstance(counts, Mapping) or sorted(map(str, counts)) != sorted(names):
                raise InputError(f"give a dict with one count for each of: {', '.join(names)}.")
            self._counts = [COUNT(counts[name]) for name in names]
            if not any(self._counts):
                raise InputError("the lot is empty. Give a count above 0.")

    def hazard(self, t: ArrayLike) -> Array:
        """The failure rate at t of a unit that is picked then from the survivors; infinite if there can be none."""

        def rate(t: Array) -> Array:
            picked = self._picked(t)
            return np.where(picked.log_weight() > -np.inf, picked.mean(Units.hazard), np.inf)

        return self._population.at_ages(rate, t)

    def pick(self, age: float) -> Mixture:
        """That unit from `age` on, as a population: its `composition()`, its `survival(t)` and so on."""
        with quietly(), located("age"):
            picked = self._picked(floats(NON_NEGATIVE(age)))
            if not picked.log_weight() > -np.inf:
                raise InputError(f"no unit survives to age {age:g}. Ask for an earlier age.")
        return picked

    def _picked(self, t: Array) -> Mixture:
        """The mean of a kind's share of the survivors, from 1/n = the integral of (1 - y)^(n - 1) over [0, 1]."""
        time = Passage(lambda units: (-units.exposure(t), units.older(t)))
        kinds = [(n, *part.after(time)) for n, part in zip(self._counts, self._population.parts, strict=True) if n]

        def log_weight(picked: int) -> Array:
            def log_others(y: Array) -> Array:
                logs = (weighted(n - (i == picked), np.log1p(-np.exp(s) * y)) for i, (n, s, _) in enumerate(kinds))
                return floats(sum(logs))

            count, log_survival, _ = kinds[picked]
            return floats(np.log(count) + log_survival + log_integral(log_others, span(0.0, 1.0)))

        logs = [log_weight(i) for i in range(len(kinds))]
        return Survivors(
            [
                replace(part, log_share=log - log_sum(logs), log_left=0.0, scrapped=0.0, induced=False)
                for log, (_, _, part) in zip(logs, kinds, strict=True)
            ]
        )
