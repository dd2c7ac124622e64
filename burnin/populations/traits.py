"""What a subpopulation may have of its own, besides its life."""

from typing import Annotated, TypeAlias

from pydantic import PlainValidator

from burnin.lifetimes.forms import proper_distribution
from burnin.lifetimes.lifetime import Lifetime
from burnin.tables.fields import FINITE, NON_NEGATIVE, POSITIVE, Domain, formula_in, number_or_formula
from burnin.tables.table import Table

Length: TypeAlias = float | str | Lifetime

#: The numbers that each trait may come to, also when it is a formula.
DOMAINS: dict[str, Domain] = {
    "mission_duration": POSITIVE,
    "gain_per_time": FINITE,
    "job_time": POSITIVE,
    "activation_energy_ev": NON_NEGATIVE,
}


def length_in(*variables: str) -> PlainValidator:
    """Marks a key that takes a fixed length of time or a distribution of lengths."""

    def check(value: object) -> Length:
        if isinstance(value, dict | Lifetime) or hasattr(value, "logsf"):
            return proper_distribution(value)
        return number_or_formula(value, POSITIVE, variables)

    return PlainValidator(check)


class Traits(Table):
    """Values that take the place of the mission's or the burn-in's. Under a frailty they may use z."""

    mission_duration: Annotated[Length | None, length_in("z")] = None
    gain_per_time: Annotated[float | str | None, formula_in(("t", "z"), DOMAINS["gain_per_time"])] = None
    job_time: Annotated[float | str | None, formula_in(("z",), DOMAINS["job_time"])] = None
    activation_energy_ev: Annotated[float | str | None, formula_in(("z",), NON_NEGATIVE)] = None

    def own_traits(self) -> dict[str, Length]:
        """The traits that are set."""
        return {key: value for key in DOMAINS if (value := getattr(self, key)) is not None}
