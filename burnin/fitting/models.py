"""The models that can be fitted: their names, their parameters, and the array that holds those.

That array, `theta`, has a row for each life and five columns. At inverse temperature x, life k has the standard
log time w = exp(steepness) * (log t - location - energy * x). All lives share the first row's energy and variance.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from burnin.errors import InputError, located, unknown
from burnin.numerics.arrays import TINY, Array
from burnin.tables.fields import FINITE, NON_NEGATIVE, Domain

LOCATION, STEEPNESS, SHARE, ENERGY, VARIANCE = range(5)
#: The log time of "never"; its negative is that of age 0.
NEVER = 1e9
#: A life whose location lies beyond this cannot be handed to a population.
FARTHEST = 300.0
_MIDDLE_KINDS = ("second", "third", "fourth")
COMPONENTS = Domain(f"a whole number from 2 to {len(_MIDDLE_KINDS) + 2}", 2, len(_MIDDLE_KINDS) + 2, whole=True)


class Coordinate(NamedTuple):
    """Where in `theta` a parameter lies: as it is if `power` is 0, else as the logarithm of that power of it."""

    column: int
    power: int
    domain: Domain
    row: int = 0

    def encoded(self, value: float) -> float:
        if math.isnan(value):
            return NEVER if self.column == LOCATION else 0.0
        return self.power * math.log(max(value, 1e-20 if self.column == VARIANCE else TINY)) if self.power else value

    def decoded(self, coordinate: float) -> float:
        return math.exp(min(self.power * coordinate, 700)) if self.power else float(coordinate)


_SCALE = Coordinate(LOCATION, 1, Domain("a time from 1e-130 to 1e130", 1e-130, 1e130))
_SLOPES = Domain("a number from 0.001 to 1000", 1e-3, 1e3)
_FAMILIES = {
    "exponential": {"scale": _SCALE},
    "weibull": {"shape": Coordinate(STEEPNESS, 1, _SLOPES), "scale": _SCALE},
    "lognormal": {
        "mu": Coordinate(LOCATION, 0, Domain("the mean of the logarithm, from -300 to 300", -FARTHEST, FARTHEST)),
        "sigma": Coordinate(STEEPNESS, -1, _SLOPES),
    },
}
_FRACTION = Coordinate(SHARE, 1, Domain("a share between 0 and 1, such as 0.02", 0, 1, open_ends=True))


@dataclass(frozen=True, kw_only=True)
class Model:
    """Lives of one `family`, one for each of `kinds`, earliest first. If `limited`, the last never fails.

    A `frailty` multiplies the hazard: a new one for each row, or one `shared` by the rows of a unit. In a `process`
    the hazard is the rate of repairs. `fixed` parameters are not estimated; a life fixed at NaN never fails.
    """

    family: str = "weibull"
    kinds: tuple[str, ...] = ("",)
    limited: bool = False
    frailty: bool = False
    shared: bool = False
    process: bool = False
    arrhenius: bool = False
    fixed: tuple[tuple[str, float], ...] = ()

    @cached_property
    def coordinates(self) -> dict[str, Coordinate]:
        """The parameters, in the order in which they are shown."""
        found = {f"{kind}_fraction": _FRACTION._replace(row=row) for row, kind in enumerate(self.kinds[:-1])}
        for row, kind in enumerate(self.kinds[: 1 if self.limited else None]):
            prefix = f"{kind}_" if self.mixed else ""
            found |= {prefix + key: each._replace(row=row) for key, each in _FAMILIES[self.family].items()}
        found |= {"frailty_variance": Coordinate(VARIANCE, 1, NON_NEGATIVE)} if self.frailty else {}
        return found | ({"activation_energy_ev": Coordinate(ENERGY, 0, FINITE)} if self.arrhenius else {})

    @property
    def mixed(self) -> bool:
        return len(self.kinds) > 1 and not self.limited

    @cached_property
    def estimated(self) -> dict[str, Coordinate]:
        return {name: each for name, each in self.coordinates.items() if name not in dict(self.fixed)}

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        """The cells of `theta` that are estimated."""
        cells = np.zeros((len(self.kinds), 5), dtype=bool)
        for each in self.estimated.values():
            cells[each.row, each.column] = True
        return cells

    @cached_property
    def lives(self) -> list[int]:
        """The rows of the lives that can fail."""
        return [row for row, location in enumerate(self.stated[:, LOCATION]) if location < NEVER]

    @cached_property
    def stated(self) -> Array:
        """A `theta` with the fixed parameters in place."""
        return self.theta(dict(self.fixed))

    def fixing(self, values: Mapping[str, float]) -> Self:
        return replace(self, fixed=tuple(sorted({**dict(self.fixed), **values}.items())))

    def names(self, row: int, *columns: int) -> list[str]:
        return [name for name, each in self.coordinates.items() if each.row == row and each.column in columns]

    def theta(self, values: Mapping[str, float]) -> Array:
        theta = np.zeros((len(self.kinds), 5))
        theta[-1, LOCATION] = NEVER * self.limited
        for name, value in values.items():
            each = self.coordinates[name]
            theta[each.row, each.column] = each.encoded(value)
        shares = [value for name, value in values.items() if self.coordinates[name].column == SHARE]
        theta[-1, SHARE] = _FRACTION.encoded(1 - sum(shares))
        return theta

    def values(self, theta: Array) -> dict[str, float]:
        plain = self.normalised(theta)
        found = {name: each.decoded(plain[each.row, each.column]) for name, each in self.coordinates.items()}
        # The last digits are only the rounding of exp and log.
        return {name: float(f"{value:.14g}") for name, value in found.items()} | dict(self.fixed)

    def pinned(self, thetas: Array) -> Array:
        return np.where(self.free, thetas, self.stated)

    def normalised(self, thetas: Array) -> Array:
        """With the shares as log weights. The last life and those of free share divide what the fixed ones leave."""
        if len(self.kinds) == 1:
            return thetas
        thetas, odds = thetas.copy(), thetas[..., self.dividing, SHARE]
        left = self.stated[-1, SHARE] - np.logaddexp.reduce(odds, axis=-1, keepdims=True)
        thetas[..., self.dividing, SHARE] = odds + left
        return thetas

    def relative(self, thetas: Array) -> Array:
        """The inverse of `normalised`: free shares as log odds against the last life, and the fixed in place."""
        thetas = thetas.copy()
        thetas[..., SHARE] += self.stated[-1, SHARE] - thetas[..., -1:, SHARE]
        return self.pinned(thetas)

    @cached_property
    def dividing(self) -> NDArray[np.bool_]:
        return np.append(self.free[:-1, SHARE], True)


_FORMS = {
    "": Model(),
    "-lfp": Model(kinds=("weak", "strong"), limited=True),
    "-mixture": Model(kinds=("weak", "strong")),
    "-gamma-frailty": Model(frailty=True),
    "-shared-gamma-frailty": Model(frailty=True, shared=True),
}
_AT_ONE_TEMPERATURE = {
    **{family + form: replace(_FORMS[form], family=family) for form, family in product(_FORMS, _FAMILIES)},
    "power-law-process": Model(process=True),
    "power-law-process-gamma-frailty": Model(process=True, frailty=True, shared=True),
}
MODELS = _AT_ONE_TEMPERATURE | {
    f"arrhenius-{name}": replace(model, arrhenius=True) for name, model in _AT_ONE_TEMPERATURE.items()
}


def named(name: str, components: int = 2) -> Model:
    """The model of this name; a mixture with so many components."""
    if not isinstance(name, str) or name not in MODELS:
        raise InputError(unknown("model", name, ["auto", *MODELS]))
    kinds = ("weak", *_MIDDLE_KINDS[: components - 2], "strong")
    return replace(MODELS[name], kinds=kinds) if MODELS[name].mixed else MODELS[name]


def checked(model: Model, fix: Mapping[str, float]) -> dict[str, float]:
    """The values that a user wants to fix, if the model can take them."""
    values = {}
    with located("fix"):
        for name, value in fix.items():
            if name not in model.coordinates:
                raise InputError(unknown("parameter", name, model.coordinates))
            with located(name):
                values[name] = model.coordinates[name].domain(value)
        if sum(value for name, value in values.items() if model.coordinates[name].column == SHARE) >= 1:
            raise InputError("the fractions leave no strong units. Make their sum less than 1.")
    return values
