"""The table that says what is uncertain, and how to choose in spite of it."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

from pydantic import PlainValidator

from burnin.errors import InputError, located
from burnin.lifetimes.forms import proper_distribution
from burnin.lifetimes.from_formula import FORMS
from burnin.lifetimes.lifetime import Lifetime
from burnin.tables.fields import COUNT, LEVEL, Domain, Level
from burnin.tables.table import Table, shown

_SCENARIOS = Domain("a whole number from 20 to 100,000", 20, 100_000, whole=True)


def _inputs(value: object) -> dict[str, Lifetime]:
    """A path may be quoted, or be the dotted key that TOML turns into nested tables."""

    def flat(table: object, prefix: str) -> Iterator[tuple[str, Lifetime]]:
        if isinstance(table, Mapping) and (not prefix or {"family", "competing", *FORMS}.isdisjoint(table)):
            for key, each in table.items():
                yield from flat(each, f"{prefix}{key}.")
        elif not prefix:
            raise InputError(f"{shown(table)} is not a table. Give a distribution for each path.")
        else:
            with located(prefix[:-1]):
                law = proper_distribution(table)
            yield prefix[:-1], law

    return dict(flat(value, ""))


class Uncertainty(Table):
    """Scenarios are drawn from the fit, if the population is fitted, and from `inputs`: a distribution for each path.

    `choose` takes the plan that is best at the stated values ("nominal"), on "average", or in "cvar", the average
    of the scenarios beyond the quantile `cvar_level`. The constraints must hold together in the share
    `constraint_confidence` of the scenarios; left out, that is `confidence`, or for "nominal" the stated values alone.
    """

    confidence: Level = 0.9
    seed: Annotated[int, PlainValidator(lambda value: int(COUNT(value)))] = 0
    scenarios: Annotated[int, PlainValidator(lambda value: int(_SCENARIOS(value)))] = 400
    inputs: Annotated[dict[str, Lifetime], PlainValidator(_inputs)] = {}  # noqa: RUF012
    choose: Literal["nominal", "average", "cvar"] = "nominal"
    cvar_level: Level = 0.9
    constraint_confidence: Annotated[float | None, PlainValidator(LEVEL)] = None

    @property
    def is_nominal(self) -> bool:
        """Whether the scenarios have no say in the choice."""
        return self.choose == "nominal" and self.constraint_confidence is None

    def _check(self) -> None:
        if "cvar_level" in self.model_fields_set and self.choose != "cvar":
            raise InputError('it has no effect. Add choose = "cvar", or remove it.', "cvar_level")
        for key in ("confidence", "cvar_level", "constraint_confidence"):
            if (level := getattr(self, key)) is not None and (1 - level) * self.scenarios < 2 - 1e-9:
                raise InputError(
                    f"{self.scenarios} scenarios are too few to see beyond {level:g}. Set scenarios to at least "
                    f"{2 / (1 - level):.0f}, and better ten times that.",
                    key,
                )
