"""A population inside another. Its classes are taken over one by one, so that a unit keeps its hidden kind."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from burnin.errors import InputError
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, floats
from burnin.numerics.formula import formula
from burnin.populations.mixture import Mixture, Survivors
from burnin.populations.subpopulation import Alike, Continuous, Subpopulation
from burnin.populations.traits import Trait, inherited
from burnin.populations.units import Units


def classes_of(life: Lifetime, traits: Mapping[str, Trait], weak: bool = False) -> list[Subpopulation]:
    """The classes of units with this life, as a fresh start. Their own traits go before these."""
    if not isinstance(life, Mixture):
        return [Alike.of(Units(life=life, z=floats(np.nan), weak=weak, traits=traits), "all")]
    if isinstance(life, Survivors) and traits and not all(isinstance(part, Alike) for part in life.parts):
        raise InputError(
            f'survivors cannot take "{next(iter(traits))}" afterwards. Set it on their population.', "life"
        )

    def adopted(part: Subpopulation, share: Array) -> Subpopulation:
        own, frail = inherited(traits, part.traits), weak or part.weak
        part = _changed(part, lambda units: replace(units, weak=frail, traits=own))
        fresh = replace(part, log_share=np.log(share), log_left=0.0, scrapped=0.0, induced=False, original=None)
        return replace(fresh, weak=frail, traits=own)

    return list(map(adopted, life.parts, life.shares))


def under_frailty(
    part: Subpopulation, act: Callable[[Lifetime, Array], Lifetime], weak: bool, z: Array
) -> Subpopulation:
    """The members of a class that have the frailty z."""
    return _changed(part, lambda units: replace(units, life=act(units.life, z), z=z, weak=weak))


def check_takes_frailty(life: Mixture) -> None:
    for part in life.parts:
        if has_history(part):
            raise InputError("a frailty cannot act on survivors afterwards. Give it to their population.", "life")
        for key in traits_in_z(part.traits):
            raise InputError("under two frailties a trait can use only the outer z. Move this key there.", "life", key)


def has_history(part: Subpopulation) -> bool:
    """Whether a hidden number has been sifted by what the units went through. A change now would rewrite that past."""
    return isinstance(part, Continuous) and (bool(part.passages) or has_history(part.given(part.law.middle)))


def traits_in_z(traits: Mapping[str, Trait]) -> list[str]:
    return [
        key
        for key, text in traits.items()
        if ("z" in formula(text).names if isinstance(text, str) else isinstance(text, Lifetime) and text.uses_frailty)
    ]


def joined(outer: str, inner: Subpopulation, alone: bool) -> str:
    """The name of a class within a class."""
    return outer if alone else inner.name if outer == "all" else f"{outer}.{inner.name}"


def _changed(part: Subpopulation, change: Callable[[Units], Units]) -> Subpopulation:
    def one(alike: Alike) -> Alike:
        units = change(alike.units)
        return replace(alike, units=units, weak=units.weak, traits=units.traits)

    return part.divided(one)
