"""A defect that grows with every shock until it reaches a random limit."""

from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.lifetimes.forms import proper_size
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Values, floats, quietly
from burnin.numerics.effort import in_full
from burnin.numerics.formula import formula
from burnin.numerics.quadrature import log_integral
from burnin.tables.fields import NON_NEGATIVE, SHARE, Positive, check_range, formula_in
from burnin.tables.table import Table


class Wear(Table):
    """Each shock adds random wear, and the unit fails once the total passes its own limit.

    The limit is exponential with the mean `mean_limit`. That makes it memoryless: a survivor is as good as it was.
    A screening shock of severity s adds `screen_increment` times `screen_scale`, a formula in s. A field shock
    kills at once with `field_kill_probability`, a formula in field time t, and otherwise adds `field_increment`.
    """

    mean_limit: Positive
    screen_increment: Annotated[Lifetime | None, PlainValidator(proper_size)] = None
    screen_scale: Annotated[float | str, formula_in(("s",), NON_NEGATIVE)] = "s"
    field_increment: Annotated[Lifetime | None, PlainValidator(proper_size)] = None
    field_kill_probability: Annotated[float | str, formula_in(("t",), SHARE)] = 0.0

    def log_survival(self, severity: Array) -> Array:
        """The log of the chance that the wear from one screening shock stays under the limit."""
        if self.screen_increment is None:
            return np.zeros_like(severity)
        law, scale = self.screen_increment, np.maximum(formula(self.screen_scale)(s=severity), 0.0) / self.mean_limit
        lost = _worn_out(law, scale)
        if (lost < 0.5).all():
            return np.log1p(-lost)
        left = log_integral(lambda wear: law.log_density(wear) - scale * wear, law.range_between(0.0, np.inf))
        return np.where(lost < 0.5, np.log1p(-lost), left)

    @cached_property
    def field_kill(self) -> str:
        """The chance that one field shock ends the life, at once or by its wear, as a formula in t."""
        with quietly(), in_full():
            worn = float(_worn_out(self.field_increment, 1 / self.mean_limit)) if self.field_increment else 0.0
        return f"{worn!r} + {1 - worn!r}*({self.field_kill_probability})"

    def _check(self) -> None:
        if self.screen_increment is None and self.field_increment is None:
            raise InputError('no shock adds any wear. Give "screen_increment", "field_increment" or both.')
        check_range("screen_scale", self.screen_scale, NON_NEGATIVE, "s")
        check_range("field_kill_probability", self.field_kill_probability, SHARE, "t")


def _worn_out(increment: Lifetime, scale: Values) -> Array:
    return floats(np.minimum(increment.expectation(lambda wear: -np.expm1(-scale * wear)), 1.0))
