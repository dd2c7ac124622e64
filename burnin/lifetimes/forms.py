"""Every way of writing a distribution, turned into a `Lifetime`."""

import warnings
from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from importlib import import_module
from operator import or_
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from burnin.errors import AccuracyWarning, InputError, located, unknown
from burnin.lifetimes.combined import HazardSum
from burnin.lifetimes.families import FAMILIES, Exponential
from burnin.lifetimes.from_formula import FORMS, FromFormula
from burnin.lifetimes.from_scipy import FromScipy
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import quietly
from burnin.numerics.formula import formula
from burnin.tables.table import choose, shown

#: The subpackages whose `FAMILIES` a study file can name as well.
_SPECIALISTS: tuple[str, ...] = ("environment", "shocks", "theory")


class Competing(HazardSum):
    """Independent failure modes: the life ends at the first, so their hazards add."""

    def __init__(self, competing: Sequence[Any]) -> None:
        super().__init__(_modes(competing, "t"))


def _modes(competing: object, variable: str) -> list[Lifetime]:
    if not isinstance(competing, list | tuple) or not competing:
        raise InputError("no failure modes are listed. Give a list of distributions.", "competing")
    modes = []
    for number, mode in enumerate(competing, start=1):
        with located(f"competing {number}"):
            modes.append(continuous(_distribution(mode, variable)))
    return modes


def distribution(value: object) -> Lifetime:
    """A `Lifetime` as it is, a study file's table, or a frozen SciPy distribution."""
    return _distribution(value, "t")


def size(value: object) -> Lifetime:
    """A distribution of strengths or shock sizes, whose formulas are in s."""
    return continuous(_distribution(value, "s"))


def continuous(law: Lifetime) -> Lifetime:
    if law.in_cycles:
        raise InputError('this must be continuous. Build the life first, and put "cycles" around the whole of it.')
    return law


def _families(name: object) -> Mapping[str, type[Lifetime]]:
    """The specialist families load only for a name that is none of the usual ones."""
    if isinstance(name, str) and name in FAMILIES:
        return FAMILIES
    return reduce(or_, (import_module(f"burnin.{home}").FAMILIES for home in _SPECIALISTS), FAMILIES)


def _distribution(value: object, variable: str) -> Lifetime:
    if isinstance(value, Lifetime):
        return value
    if hasattr(value, "logsf"):
        return FromScipy(value)
    if not isinstance(value, Mapping):
        raise InputError(
            f'{shown(value)} is not a distribution. Write a table like {{ family = "weibull", shape = 2, '
            f'scale = 1000 }} or {{ hazard = "0.01*{variable}" }}.'
        )
    keys = ("competing",) if "competing" in value else FORMS
    if "family" in value or set(keys).isdisjoint(value):
        for key in value if "family" not in value and len(value) == 1 else ():
            raise InputError(unknown("key", key, ("family", *FORMS, "competing")))
        return choose(value, "family", _families(value.get("family")))
    for key in value:
        if key not in keys:
            raise InputError(unknown("key", key, keys))
        if key in FORMS and isinstance(value[key], str):
            with located(key):
                formula(value[key]).restricted_to((variable, "z"))
    return Competing(_modes(value["competing"], variable)) if "competing" in value else FromFormula(**value)


@lru_cache(maxsize=64)
def running_total(**form: Any) -> Lifetime:
    """A total that starts at 0 and never falls has all the properties of a cumulative hazard."""
    rate = formula(form["hazard"]) if "hazard" in form else None
    if rate is not None and not rate.names and rate() > 0:
        return Exponential(rate=float(rate()))
    return FromFormula(**form)


def proper_size(value: object) -> Lifetime:
    return proper_distribution(size(value))


def proper_distribution(value: object) -> Lifetime:
    """A distribution to average over: it must have a density, and its values must be finite."""
    law = continuous(distribution(value))
    if law.uses_frailty:
        raise InputError("z cannot be used here. Write the formula in the value alone.")
    with quietly(), warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        mass = float(law.expectation(np.ones_like)) if 0 < law.middle < np.inf else 0.0
    if not abs(mass - 1) < 1e-6:
        raise InputError(
            "the density does not add up to 1. Give a distribution whose survival falls to 0 without jumps."
        )
    return law


Distribution = Annotated[Lifetime, PlainValidator(distribution)]
ProperDistribution = Annotated[Lifetime, PlainValidator(proper_distribution)]
