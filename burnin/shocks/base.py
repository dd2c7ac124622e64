"""What the models share: their kinds of key, and lives that are worked out once."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from numbers import Real
from typing import Annotated

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.lifetimes.forms import proper_size, running_total
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import HUGE, Array, Function, Values, floats, quietly
from burnin.numerics.effort import in_full
from burnin.numerics.quadrature import integral, log_integral, under
from burnin.tables.fields import NON_NEGATIVE, POSITIVE, SHARE, Domain, check_range, number_or_formula
from burnin.tables.table import Table


def within(domain: Domain, name: str) -> Callable[[object], float | str]:
    """Checks a number, or a formula in `name` that never leaves the `domain`."""

    def checked(value: object) -> float | str:
        source = number_or_formula(value, domain, (name,))
        try:
            check_range(name, source, domain, name)
        except InputError as error:
            raise InputError(error.problem) from None
        return source

    return checked


def _rate(value: object) -> float | str:
    rate = within(NON_NEGATIVE, "t")(value)
    if not running_total(hazard=rate).cumulative_hazard(HUGE) > 0:
        raise InputError("nothing ever arrives. Give a rate above 0.")
    return rate


def amount(value: object) -> float | Lifetime:
    """A fixed amount, or the distribution of a random one."""
    return POSITIVE(value) if isinstance(value, Real | str) else proper_size(value)


Rate = Annotated[float | str, PlainValidator(_rate)]
Chance = Annotated[float | str, PlainValidator(within(SHARE, "t"))]
Amount = Annotated[float | Lifetime, PlainValidator(amount)]
OptionalAmount = Annotated[float | Lifetime | None, PlainValidator(amount)]


def lasting(law: float | Lifetime, x: Array) -> Array:
    """The chance that an amount is above x."""
    return np.exp(-law.increment(floats(0.0), x)) if isinstance(law, Lifetime) else floats(x < law)


def bends(law: float | Lifetime) -> Sequence[Values]:
    return law.kinks if isinstance(law, Lifetime) else [law]


def typical(law: float | Lifetime) -> float:
    return float(law.middle) if isinstance(law, Lifetime) else law


def mean_over(law: float | Lifetime, function: Function, breaks: Sequence[Values] = ()) -> Array:
    """The mean of `function` of an amount."""
    if not isinstance(law, Lifetime):
        return function(floats(law))
    return integral(lambda x: under(law.log_density(x), function(x)), law.range_between(0.0, np.inf, breaks))


def log_mean_over(law: float | Lifetime, log_function: Function, breaks: Sequence[Values] = ()) -> Array:
    if not isinstance(law, Lifetime):
        return log_function(floats(law))
    return log_integral(lambda x: law.log_density(x) + log_function(x), law.range_between(0.0, np.inf, breaks))


def first_arrival(rate: float | str) -> float:
    """The time scale of a Poisson process."""
    arrivals = running_total(hazard=rate)
    return float(arrivals.inverse_cumulative_hazard(min(1.0, float(arrivals.cumulative_hazard(HUGE)) / 2)))


class Derived(Table, Lifetime):
    """Keys that stand for another life, which is built at its first use."""

    @abstractmethod
    def _build(self) -> Lifetime: ...

    @cached_property
    def _life(self) -> Lifetime:
        with in_full(), quietly():
            return self._build()

    @property
    def support(self) -> tuple[float, float]:
        return self._life.support

    @property
    def kinks(self) -> Sequence[Values]:
        return self._life.kinks

    def _hazard(self, t: Array) -> Array:
        return self._life.hazard_at(t)

    def _cumulative_hazard(self, t: Array) -> Array:
        return self._life.increment(floats(0.0), t)
