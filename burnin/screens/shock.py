"""Shock burn-in: drop, pulse or proof-test each unit, and scrap those that break."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Annotated

import numpy as np

from burnin.errors import InputError, located
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics import expression
from burnin.numerics.arrays import Array, Values, floats, leading, weighted
from burnin.numerics.formula import Formula, formula
from burnin.numerics.series import geometric
from burnin.populations.mixture import Mixture, checked_population
from burnin.populations.traits import Trait
from burnin.populations.units import Passage, Units
from burnin.populations.wear import Wear
from burnin.screens.screen import Screen, Stage
from burnin.tables.decisions import Setting, adjustable, allowed_values, decided
from burnin.tables.fields import NON_NEGATIVE, SHARE, Domain, check_range
from burnin.wording import number

_SEVERITIES = np.geomspace(1e-12, 1e12, 97)


class Shock(Screen):
    """Each unit takes `count` shocks of `severity`, until one breaks it. `cost_per_unit` is paid for each shock."""

    kind = "shock"

    severity: Annotated[Setting, adjustable(NON_NEGATIVE)]
    count: Annotated[Setting, adjustable(Domain("a whole number of 1 or more", low=1.0, whole=True))] = 1.0

    def apply(self, population: Mixture) -> Stage:
        log_first, once = population.after(first_shock(self._severity))
        further = decided(self.count) - 1
        if not np.any(further):
            return Stage(once, log_first, lambda: self._spend(1.0, log_first))
        log_rest, survivors = once.after(Passage.sieve(lambda units: weighted(further, self._log_again(units))))

        def spend() -> Values:
            again = once.mean(lambda units: geometric(further, self._log_again(units)))
            return self._spend(1 + weighted(np.exp(log_first), again), log_first + log_rest)

        return Stage(survivors, log_first + log_rest, spend)

    def action(self, time_unit: str) -> str:
        severity, count = float(self._severity), float(decided(self.count))
        level = "as hard as possible" if severity == np.inf else f"at severity {number(severity, 4)}"
        times = {1: "", 2: " twice", np.inf: " as often as possible"}.get(count, f" {number(count)} times")
        return f"{self._verb}{times} {level}"

    def suits(self, population: Mixture) -> None:
        for part in population.parts:
            survival = part.traits.get("shock_survival")
            if isinstance(survival, str):
                with located(f'the units "{part.name}"'):
                    severities = allowed_values(self.severity)
                    check_range("shock_survival", survival, SHARE, "s", severities, z=part.examples().z)
        if not any(_can_break(part.traits) for part in population.parts):
            raise InputError(
                'every unit is immune to shocks. Give the population or its components a "strength", a '
                '"shock_survival", or "wear" with a "screen_increment".'
            )

    def warnings(self, entering: Mixture) -> Iterator[str]:
        repeatable = any(not {"shock_survival", "wear"}.isdisjoint(part.traits) for part in entering.parts)
        if self.kind == "shock" and np.any(decided(self.count) > 1) and not repeatable:
            yield "a unit of fixed strength that survives one shock survives all, so a count above 1 gains nothing."

    def scales(self, population: Mixture) -> dict[str, tuple[float, float]]:
        found = []
        for part in population.parts:
            units = (part.original or part).typical()
            lost = first_shock(_SEVERITIES).loss(replace(units, strength=None)) + np.zeros_like(_SEVERITIES)
            change = np.nan_to_num(np.abs(lost - lost[0]))
            if change.any():
                found.append(float(_SEVERITIES[np.argmax(change >= change.max() / 2)]))
        return {"severity": (min(found), max(found))} if found else {}

    @property
    def _verb(self) -> str:
        return "shock"

    @property
    def _severity(self) -> Array:
        return floats(decided(self.severity))

    def _log_again(self, units: Units) -> Array:
        return log_independent(units, self._severity)

    def _spend(self, shocks: Values, log_yield: Array) -> Values:
        return self.price("cost_per_unit") * shocks - self.price("cost_per_scrap") * np.expm1(log_yield)


def _can_break(traits: Mapping[str, Trait]) -> bool:
    wear = traits.get("wear")
    wears = isinstance(wear, Wear) and wear.screen_increment is not None
    return wears or "strength" in traits or "shock_survival" in traits


def first_shock(severity: Array) -> Passage:
    """One shock. A unit's strength is fixed, so only the part of it above those survived before can break it."""

    def apply(units: Units) -> tuple[Array, Units]:
        law = units.traits.get("strength")
        if units.strength is not None:
            return np.where(units.strength >= severity, 0.0, -np.inf), units
        if not isinstance(law, Lifetime):
            return log_independent(units, severity), units
        harder = np.maximum(severity - units.proven, 0.0)
        log_pass = -law.given(units.z).increment(units.proven, harder)
        return log_pass, replace(units, proven=np.maximum(units.proven, severity))

    return Passage(apply, severity)


def log_independent(units: Units, severity: Array) -> Array:
    """The log of the chance to survive, in so far as that is drawn anew at every shock."""
    survival, wear, total = units.traits.get("shock_survival"), units.traits.get("wear"), floats(0.0)
    if isinstance(survival, float | str):
        logarithm = _logarithm(survival)(s=severity, z=units.z)
        total = np.where(np.isnan(logarithm), -np.inf, np.minimum(logarithm, 0.0))
    return total + wear.log_survival(severity) if isinstance(wear, Wear) else total


def dominates(population: Mixture, severity: float, other: float) -> bool:
    """Whether a shock of `severity` ships units at least as good as one of `other` does, by every measure of quality.

    That holds if the ratio of their chances to pass never rises from the strongest unit to the weakest, and
    the units' failure rates do not cross. Units are ranked here by their median life.
    """
    checked_population(population)
    levels = floats([NON_NEGATIVE(severity), NON_NEGATIVE(other)])
    ranks = 1 / (1 + np.exp(np.linspace(20, -20, 4001)))
    rows = []
    with np.errstate(all="ignore"):
        for part in population.parts:
            units = part.ranked(ranks)
            first, second = first_shock(leading(levels, 1)).apply(units)[0] + np.zeros((2, 1))
            life = units.remaining.time_to(floats(0.0), floats(np.log(2)))
            rows.append(np.stack(np.broadcast_arrays(first - second, float(part.weak), life)))
        gain, weak, life = np.concatenate(rows, axis=1)
        gain = gain[np.lexsort((-gain, weak, -life))]
        gain = gain[~np.isnan(gain)]
        rises = np.diff(gain) > 1e-12 * (1 + np.abs(np.nan_to_num(gain[1:], posinf=0.0)))
    return bool((gain > -np.inf).any() and not rises.any())


@lru_cache(maxsize=64)
def _logarithm(survival: float | str) -> Formula:
    return Formula(expression.logarithm(formula(survival).tree))
