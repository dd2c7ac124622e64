"""Counting a unit's life in the work that it does, or in anything else that runs at its own steady pace."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from burnin.errors import InputError
from burnin.lifetimes.combined import TimeScaled
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, floats, weighted
from burnin.numerics.formula import formula
from burnin.populations.mixture import Mixture, Survivors
from burnin.populations.subpopulation import Frail, Subpopulation
from burnin.populations.units import Passage, Units

Scale: TypeAlias = Literal["clock", "work"]

#: From one scale to another: how much of the first passes in a unit of the second, in the efficiency e.
_PACES = {("clock", "work"): "1/{e}", ("work", "clock"): "{e}"}


def check_efficiency(population: Mixture) -> None:
    for part in population.parts:
        if "efficiency" not in part.traits:
            raise InputError(
                f'work is counted, but the units "{part.name}" have no "efficiency". Give them or the whole '
                "population one: the work done in a unit of time."
            )


def time_per(scale: Scale, units: Units) -> Array:
    """The clock time that these units take for one unit of the scale."""
    return floats(1.0) if scale == "clock" else 1 / units.value(units.number_or_formula("efficiency", None))


def on_scale(population: Mixture, scale: Scale, now: Scale = "clock") -> Mixture:
    """The same units, with their lives counted on `scale` instead of the one that they are on `now`."""
    return population if scale == now else paced(population, _PACES[now, scale])


def paced(population: Mixture, pace: str) -> Mixture:
    """The same units on a scale whose unit takes `pace` of the present one: a formula in their efficiency {e}."""

    def changed(part: Subpopulation) -> Subpopulation:
        own = pace.format(e=f"({part.traits['efficiency']})")

        def passage(units: Units) -> tuple[Array, Units]:
            step, traits = units.value(own), dict(units.traits)
            life: Lifetime = _Paced(units.life, step)
            if isinstance(share := traits.get("catastrophic_probability"), str):
                traits["catastrophic_probability"] = re.sub(r"\bt\b", f"(t*({own}))", share)
                life = life if step.ndim else _kept(units.life, float(step))
            age, served = (weighted(each, 1 / step) if each.any() else each for each in (units.age, units.served))
            shocks = units.shocks and _Paced(units.shocks, step)
            return floats(0.0), replace(units, life=life, shocks=shocks, age=age, served=served, traits=traits)

        part = part.split_at(formula(own).kinks("z")) if isinstance(part, Frail) else part
        return part.through([Passage(passage)])[1]

    return Survivors([changed(part) for part in population.parts])


class _Paced(TimeScaled):
    @property
    def support(self) -> tuple[float, float]:
        return float(np.min(self.base.support[0] / self.z)), float(np.max(self.base.support[1] / self.z))


@lru_cache(maxsize=64)
def _kept(life: Lifetime, step: float) -> Lifetime:
    """The same object every time, so that its catastrophic failures are tabulated once."""
    return _Paced(life, floats(step))
