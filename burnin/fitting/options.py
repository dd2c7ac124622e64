"""What a user can say about a fit. A study checks these keys without loading the fitting itself."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field, PlainValidator

from burnin.data.layout import Layout
from burnin.errors import InputError
from burnin.fitting.models import COMPONENTS, checked, named
from burnin.lifetimes.stress_laws import ZERO_CELSIUS
from burnin.tables.fields import Domain, Level
from burnin.tables.table import shown

CELSIUS = Domain("a temperature above -273.15 C", -ZERO_CELSIUS, open_ends=True)


def _values(value: object) -> dict[str, float]:
    if not isinstance(value, Mapping | None):
        raise InputError(f"{shown(value)} is not a table of parameters. Write it like {{ shape = 2 }}.")
    return dict(value or {})


def _optional(domain: Domain) -> PlainValidator:
    return PlainValidator(lambda value: None if value is None else (int if domain.whole else float)(domain(value)))


class FitOptions(Layout):
    """The model, what is known about it, and how to read the data."""

    model: str = "auto"
    fix: Annotated[Mapping[str, float], PlainValidator(_values)] = Field(default_factory=dict)
    components: Annotated[int | None, _optional(COMPONENTS)] = None
    confidence: Level = 0.9
    use_temperature_c: Annotated[float | None, _optional(CELSIUS)] = None

    def _check(self) -> None:
        super()._check()
        if self.model == "auto":
            return
        model = named(self.model, self.components or 2)
        checked(model, self.fix)
        if self.components is not None and not model.mixed:
            raise InputError(f"{self.model} is no mixture. Fit weibull-mixture, or leave this out.", "components")
        if self.use_temperature_c is not None and not model.arrhenius:
            cure = f"Fit arrhenius-{self.model}, or leave this out."
            raise InputError(f"{self.model} knows no temperature. {cure}", "use_temperature_c")
