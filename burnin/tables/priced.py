"""What screens and policies have in common: a kind, a name, prices, and decisions."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, ClassVar

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError, located
from burnin.numerics.arrays import Values
from burnin.numerics.formula import formula
from burnin.tables.decisions import Adjustable, Setting, decided, setting
from burnin.tables.fields import NON_NEGATIVE, number_or_formula


def _price(value: object) -> Setting | str:
    return number_or_formula(value, NON_NEGATIVE, None) if isinstance(value, str) else setting(value, NON_NEGATIVE)


_PRICE = PlainValidator(_price)

#: A number, a decision, or a formula in the table's other numbers and decisions.
Price = Annotated[Setting | str, _PRICE]


class Priced(Adjustable):
    """One of a study's list of screens or policies."""

    kind: ClassVar[str]

    name: str | None = None

    @property
    def label(self) -> str:
        return self.name or self.kind.replace("-", "_")

    def action(self, time_unit: str) -> str:
        """What to do, in words, once the decisions have been put in."""
        return f"use {self.kind}"

    def worded(self) -> tuple[str, ...]:
        """The keys that `action` tells."""
        return ()

    def price(self, key: str) -> Values:
        value = getattr(self, key)
        if not isinstance(value, str):
            return decided(value)
        settings = self.settings()
        price = formula(value)(**{name: decided(settings[path]) for name, path in self._variables().items()})
        if not np.all(price >= 0):
            raise InputError(
                f'"{value}" is negative or undefined for some allowed decisions. Keep it at 0 or above, '
                "for instance with max(..., 0).",
                self.label,
                key,
            )
        return price

    def _check(self) -> None:
        if "." in self.label:
            raise InputError("a dot separates the parts of a path. Use letters, digits and underscores.", "name")
        for key, value in vars(self).items():
            if _PRICE in type(self).model_fields[key].metadata and isinstance(value, str):
                with located(key):
                    formula(value).restricted_to(self._variables())

    def _variables(self) -> dict[str, str]:
        """A formula may name a key by its full path, or by any ending of it that no other key shares."""
        paths = {path: f"{self.label}.{path}".split(".") for path in self.settings()}
        endings = [(".".join(steps[i:]), path) for path, steps in paths.items() for i in range(len(steps))]
        counts = Counter(ending for ending, _ in endings)
        return {ending: path for ending, path in endings if counts[ending] == 1 or ending == path}


def settings_of(tables: Iterable[Priced]) -> dict[str, Setting]:
    """Every number and decision of these screens and policies, as NAME.KEY."""
    return {f"{each.label}.{key}": value for each in tables for key, value in each.settings().items()}
