"""What a subpopulation may have of its own, besides its life."""

from collections.abc import Mapping, Sequence
from typing import Annotated, TypeAlias

from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.lifetimes.forms import proper_distribution, size
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Values
from burnin.numerics.formula import formula
from burnin.populations.wear import Wear
from burnin.tables.fields import FINITE, NON_NEGATIVE, POSITIVE, SHARE, Domain, formula_in, number_or_formula
from burnin.tables.table import Table, shown

Length: TypeAlias = float | str | Lifetime
Trait: TypeAlias = Length | Wear

#: The numbers that a trait may come to, also when it is a formula.
DOMAINS: dict[str, Domain] = {
    "mission_duration": POSITIVE,
    "gain_per_time": FINITE,
    "job_time": POSITIVE,
    "activation_energy_ev": NON_NEGATIVE,
    "catastrophic_probability": SHARE,
    "efficiency": POSITIVE,
}

#: The trait of units whose life is counted in whole cycles.
CYCLES = "cycles"

#: The traits that together say what a shock does to a unit.
SHOCK_TRAITS = frozenset({"strength", "shock_survival", "wear"})


def length_in(*variables: str) -> PlainValidator:
    """Marks a key that takes a fixed length of time or a distribution of lengths."""

    def check(value: object) -> Length:
        if isinstance(value, dict | Lifetime) or hasattr(value, "logsf"):
            return proper_distribution(value)
        return number_or_formula(value, POSITIVE, variables)

    return PlainValidator(check)


def _strength(value: object) -> Lifetime:
    if isinstance(value, int | float | str):
        raise InputError(
            f'{shown(value)} is not a distribution of strengths. Write a table like {{ family = "weibull", shape = 2, '
            'scale = 10 }, or give the chance to survive a shock as "shock_survival".'
        )
    return size(value)


def _shock_survival(value: object) -> float | str:
    if isinstance(value, Mapping | Lifetime):
        raise InputError('this key takes a number or a formula in s. Give a distribution as "strength".')
    return number_or_formula(value, SHARE, ("s", "z"))


class Traits(Table):
    """How units take shocks and repairs, and values in place of the mission's or the burn-in's.

    Under a frailty a formula may use z.
    """

    strength: Annotated[Lifetime | None, PlainValidator(_strength)] = None
    shock_survival: Annotated[float | str | None, PlainValidator(_shock_survival)] = None
    wear: Wear | None = None
    catastrophic_probability: Annotated[float | str | None, formula_in(("t", "z"), SHARE)] = None
    mission_duration: Annotated[Length | None, length_in("z")] = None
    gain_per_time: Annotated[float | str | None, formula_in(("t", "z"), DOMAINS["gain_per_time"])] = None
    job_time: Annotated[float | str | None, formula_in(("z",), DOMAINS["job_time"])] = None
    activation_energy_ev: Annotated[float | str | None, formula_in(("z",), NON_NEGATIVE)] = None
    efficiency: Annotated[float | str | None, formula_in(("z",), POSITIVE)] = None

    def own_traits(self) -> dict[str, Trait]:
        """The traits that are set."""
        traits = {key: value for key in Traits.model_fields if (value := getattr(self, key)) is not None}
        for key in SHOCK_TRAITS.intersection(traits) - {"strength"} if "strength" in traits else ():
            raise InputError(f'"strength" and "{key}" both say what a shock does. Keep one of them.')
        return traits


def inherited(general: Mapping[str, Trait], own: Mapping[str, Trait]) -> dict[str, Trait]:
    """A component's traits. If it says how it takes shocks, nothing that the population says on that applies."""
    hidden = SHOCK_TRAITS if not SHOCK_TRAITS.isdisjoint(own) else ()
    return {**{key: value for key, value in general.items() if key not in hidden}, **own}


def shock_kinks(traits: Mapping[str, Trait], severity: Array) -> Sequence[Values]:
    """The frailties at which the chance to survive a shock of this severity jumps or bends."""
    strength, survival = traits.get("strength"), traits.get("shock_survival")
    if isinstance(strength, Lifetime):
        return strength.frailty_kinks(severity)
    return formula(survival).kinks("z", s=severity) if isinstance(survival, str) else []
