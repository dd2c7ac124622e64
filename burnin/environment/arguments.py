"""Checks on the arguments of functions, worded like those on a table's keys."""

from collections.abc import Collection

import numpy as np

from burnin.errors import InputError, located, unknown
from burnin.numerics.arrays import Array, floats
from burnin.tables.fields import Domain

#: Below it, simulated lives leave floating point.
SIMULATED_SHAPE = Domain("a finite number of 0.1 or more", 0.1)


def whole(least: int) -> Domain:
    return Domain(f"a whole number of {least} or more", low=least, whole=True)


def number(name: str, value: object, domain: Domain) -> float:
    with located(name):
        return domain(value)


def numbers(name: str, values: object, domain: Domain, size: int | None = None) -> Array:
    """Any array; or, with `size`, one number for each of that many, or one for them all."""
    try:
        found = floats(values)
    except (TypeError, ValueError):
        found = floats(np.nan)
    if not domain.holds(found):
        raise InputError(f"every value must be {domain.words}.", name)
    if size is not None and found.shape not in ((), (size,)):
        raise InputError(f"{found.size} values are given. Give one{f', or a list of {size}' * (size > 1)}.", name)
    return found if size is None else found + np.zeros(size)


def together(name: str, values: Collection[object], domain: Domain) -> list[Array]:
    """Arrays, broadcast against each other."""
    arrays = [numbers(name, each, domain) for each in values]
    try:
        return list(np.broadcast_arrays(*arrays))
    except ValueError:
        raise InputError("the arrays differ in length. Give them one shape.", name) from None


def one_of(name: str, value: str, known: Collection[str]) -> None:
    if not isinstance(value, str) or value not in known:
        raise InputError(unknown(name, value, known))
