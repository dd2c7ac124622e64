"""Classical laws for two dependent lives in a fixed environment."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainValidator
from scipy import special

from burnin.environment.arguments import together
from burnin.errors import InputError
from burnin.numerics.arrays import Array, floats
from burnin.tables.fields import NON_NEGATIVE, Domain, NonNegative, Positive, Share
from burnin.tables.table import Table, choose


class _Pair(Table):
    rates: tuple[Positive, Positive]

    def _exposures(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        first, second = together("ages", (x, y), NON_NEGATIVE)
        return self.rates[0] * first, self.rates[1] * second


class GumbelOne(_Pair):
    dependence: Share

    def survival(self, x: ArrayLike, y: ArrayLike) -> Array:
        a, b = self._exposures(x, y)
        return np.exp(-a - b - self.dependence * a * b)

    def correlation(self) -> float:
        return float(special.hyperu(1, 1, 1 / self.dependence) / self.dependence - 1) if self.dependence else 0.0


class GumbelTwo(_Pair):
    dependence: Annotated[float, PlainValidator(Domain("a number from -1 to 1", -1, 1))]

    def survival(self, x: ArrayLike, y: ArrayLike) -> Array:
        a, b = self._exposures(x, y)
        return floats(np.exp(-a - b) * (1 + self.dependence * np.expm1(-a) * np.expm1(-b)))[()]

    def correlation(self) -> float:
        return self.dependence / 4


class CommonShock(_Pair):
    shock_rate: NonNegative
    shapes: tuple[Positive, Positive] = (1.0, 1.0)
    shock_shape: Positive | None = None

    def survival(self, x: ArrayLike, y: ArrayLike) -> Array:
        ages = together("ages", (x, y), NON_NEGATIVE)
        a, b = (age**shape for age, shape in zip(ages, self.shapes, strict=True))
        shock = np.maximum(a, b) if self.shock_shape is None else np.maximum(*ages) ** self.shock_shape
        return floats(np.exp(-self.rates[0] * a - self.rates[1] * b - self.shock_rate * shock))[()]

    def correlation(self) -> float:
        if {*self.shapes, self.shock_shape or 1} != {1}:
            raise InputError("the correlation is known only if every shape is 1. Leave the shapes out.")
        return self.shock_rate / (self.shock_rate + sum(self.rates))


class BlockBasu(_Pair):
    shock_rate: NonNegative

    def survival(self, x: ArrayLike, y: ArrayLike) -> Array:
        own, later = np.add(*self._exposures(x, y)), np.maximum(floats(x), floats(y))
        untied = 1 - self.shock_rate / sum(self.rates) * np.expm1(own - sum(self.rates) * later)
        return floats(np.exp(-own - self.shock_rate * later) * untied)[()]


class Freund(_Pair):
    rates_after: tuple[Positive, Positive]

    def density(self, x: ArrayLike, y: ArrayLike) -> Array:
        x, y = together("ages", (x, y), NON_NEGATIVE)
        first, second = np.where(x < y, *self.rates), np.where(x < y, *self.rates_after[::-1])
        return floats(first * second * np.exp(-sum(self.rates) * np.minimum(x, y) - second * np.abs(x - y)))[()]


class Downton(_Pair):
    dependence: Annotated[float, PlainValidator(Domain("a number of 0 or more, below 1", 0, 1 - 1e-16))]

    def density(self, x: ArrayLike, y: ArrayLike) -> Array:
        a, b = (each / (1 - self.dependence) for each in self._exposures(x, y))
        link = 2 * np.sqrt(self.dependence * a * b)
        return floats(np.prod(self.rates) / (1 - self.dependence) * np.exp(link - a - b) * special.i0e(link))[()]

    def correlation(self) -> float:
        return self.dependence


_MODELS: dict[str, type[_Pair]] = {
    "gumbel-1": GumbelOne,
    "gumbel-2": GumbelTwo,
    "common-shock": CommonShock,
    "block-basu": BlockBasu,
    "freund": Freund,
    "downton": Downton,
}


def bivariate(model: str, **keys: Any) -> Any:
    """The named law for two lives with these `rates`. It has `survival(x, y)` or `density(x, y)`."""
    return choose({"model": model, **keys}, "model", _MODELS)
