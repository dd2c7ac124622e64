"""Numbers and formulas as the values of keys."""

import math
import sys
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Real
from typing import Annotated

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.numerics.arrays import Array
from burnin.numerics.formula import formula
from burnin.tables.table import shown


@dataclass(frozen=True)
class Domain:
    """The numbers that a key accepts; calling it checks one."""

    words: str
    low: float = -math.inf
    high: float = math.inf
    open_ends: bool = False
    whole: bool = False
    endless: bool = False

    def __call__(self, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            quotes = ", without quotes" if isinstance(value, str) else ""
            raise InputError(f"{shown(value)} is not a number. Give {self.words}{quotes}.")
        number = math.inf if isinstance(value, int) and abs(value) > 1e308 else float(value)
        number = 0.0 if abs(number) < sys.float_info.min else number  # Its reciprocal might be infinite.
        if not self.holds(np.asarray(number)):
            raise InputError(f"{shown(number)} is out of range. Give {self.words}.")
        return number

    def holds(self, values: Array) -> bool:
        if self.whole and np.any(values != np.floor(values)):
            return False
        if self.open_ends:
            return bool(np.all((self.low < values) & (values < self.high)))
        return bool(np.all((np.isfinite(values) | self.endless) & (self.low <= values) & (values <= self.high)))


FINITE = Domain("a finite number")
NON_NEGATIVE = Domain("a finite number of 0 or more", low=0.0)
POSITIVE = Domain("a finite number above 0", low=0.0, open_ends=True)
SHARE = Domain("a number from 0 to 1", low=0.0, high=1.0)
COUNT = Domain("a whole number of 0 or more", low=0.0, whole=True)
LEVEL = Domain("a number between 0 and 1, such as 0.9", low=0.0, high=1.0, open_ends=True)

Finite = Annotated[float, PlainValidator(FINITE)]
NonNegative = Annotated[float, PlainValidator(NON_NEGATIVE)]
Positive = Annotated[float, PlainValidator(POSITIVE)]
Share = Annotated[float, PlainValidator(SHARE)]
Level = Annotated[float, PlainValidator(LEVEL)]


def number_or_formula(value: object, domain: Domain, variables: Collection[str] | None) -> float | str:
    """Check a number, or a formula in `variables`. With None, the owner of the key checks the names."""
    if not isinstance(value, str):
        return domain(value)
    parsed = formula(value) if variables is None else formula(value).restricted_to(variables)
    if variables is not None and len(variables) == 1 and parsed.names - {"z"}:
        check_defined(value, *variables)
    return value if parsed.names else domain(float(parsed()))


def check_defined(source: float | str, name: str, **others: Array) -> None:
    """Refuse a formula that is undefined for some positive value of the variable `name`."""
    values = np.geomspace(1e-12, 1e12, 193)
    undefined = np.isnan(formula(source)(**{name: values[:, None]}, **others) + np.zeros((len(values), 1)))
    if undefined.any():
        raise InputError(
            f'"{source}" is undefined near {name} = {values[np.argmax(undefined.any(axis=1))]:.3g}. Cover every '
            "value with where() or max(), and keep exp() small."
        )


def check_range(
    key: str, source: float | str, domain: Domain, name: str, values: Array | None = None, **others: Array
) -> None:
    """Refuse a formula that leaves `domain` at some `values` of the variable `name`; by default, any above 0."""
    values = np.geomspace(1e-12, 1e12, 193) if values is None else values
    found = formula(source)(**{name: values[:, None]}, **others) + np.zeros((len(values), 1))
    wrong = ~((domain.low - 1e-12 <= found) & (found <= domain.high + 1e-12))
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        value = "is undefined" if np.isnan(found[row, column]) else f"comes to {found[row, column]:.6g}"
        raise InputError(
            f'"{source}" {value} at {name} = {values[row]:.4g}. Make it {domain.words}, for instance with min() '
            "and max().",
            key,
        )


def formula_in(variables: Collection[str] | None, domain: Domain = FINITE) -> PlainValidator:
    """Marks a key that takes a number or a formula."""
    return PlainValidator(lambda value: number_or_formula(value, domain, variables))
