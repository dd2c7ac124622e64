"""What to optimise, and under which constraints."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from burnin.errors import InputError, located
from burnin.numerics.arrays import Array, Values
from burnin.numerics.formula import Formula, formula
from burnin.numerics.parser import comparison_sides
from burnin.tables.table import Table

#: Gives the value of a measure or a decision by name.
Lookup = Callable[[str], Values]


def value_of(expression: Formula, lookup: Lookup) -> Array:
    return expression(**{name: lookup(name) for name in expression.names})


@dataclass(frozen=True)
class Constraint:
    """`smaller <= larger`, from the comparison `text`."""

    text: str
    smaller: Formula
    larger: Formula

    def margin(self, lookup: Lookup) -> Array:
        """How far it holds, as a share of its fixed side; negative where it is broken."""
        smaller, larger = value_of(self.smaller, lookup), value_of(self.larger, lookup)
        fixed = [abs(float(side())) for side in (self.smaller, self.larger) if not side.names]
        size = fixed[0] if fixed and 0 < fixed[0] < np.inf else 1.0
        return np.where(larger == smaller, 0.0, (larger - smaller) / size)


class Goal(Table):
    """`minimize` or `maximize` a formula over measures and decisions. By default, minimise `total_cost`."""

    minimize: str | None = None
    maximize: str | None = None
    subject_to: Annotated[tuple[str, ...], BeforeValidator(lambda v: (v,) if isinstance(v, str) else v)] = ()

    @property
    def text(self) -> str:
        return next(text for text in (self.minimize, self.maximize, "total_cost") if text is not None).strip()

    @property
    def sign(self) -> float:
        """Turns the objective into something to minimise."""
        return 1.0 if self.maximize is None else -1.0

    @cached_property
    def constraints(self) -> list[Constraint]:
        found = []
        for number, text in enumerate(self.subject_to, start=1):
            with located(f"subject_to {number}"):
                found += [Constraint(text, formula(a), formula(b)) for a, b in comparison_sides(text)]
        return found

    def formulas(self) -> list[tuple[str, Formula]]:
        """Every formula, with the key that holds it."""
        key = "minimize" if self.maximize is None else "maximize"
        with located(key):
            objective = formula(self.text)
        sides = [side for each in self.constraints for side in (each.smaller, each.larger)]
        return [(key, objective), *(("subject_to", side) for side in sides)]

    def _check(self) -> None:
        if self.minimize is not None and self.maximize is not None:
            raise InputError(
                'there are two objectives. Keep "minimize" or "maximize", and put the other in "subject_to".'
            )
        self.formulas()
