"""What a warranty costs the maker."""

from typing import Literal

import numpy as np

from burnin.errors import InputError
from burnin.numerics.arrays import Array, Values, floats, weighted
from burnin.numerics.running import integral_to
from burnin.populations.mixture import Mixture
from burnin.populations.units import Units
from burnin.tables.fields import NonNegative, Positive
from burnin.tables.table import Table


class Warranty(Table):
    """Cover for `duration` from shipping. Every claim costs `claim_cost`, and:

    - "free-replacement": another screened unit, made at `unit_cost`, until the first one's cover ends;
    - "renewing": the same, but each replacement is covered anew;
    - "pro-rata": a refund of `price`, less the share of the cover that was used, which ends the warranty;
    - "minimal-repair": nothing more. The unit stays what it is.
    """

    kind: Literal["free-replacement", "renewing", "pro-rata", "minimal-repair"]
    duration: Positive
    claim_cost: NonNegative = 0.0
    unit_cost: NonNegative = 0.0
    price: NonNegative = 0.0

    def claims(self, shipped: Mixture) -> Array:
        """The mean number for each sale."""
        duration = floats(self.duration)
        if self.kind == "free-replacement":
            return shipped.renewals(duration)
        if self.kind == "minimal-repair":
            return shipped.mean(lambda units: units.exposure(duration))
        log_survival = shipped.after_time(duration)[0]
        return floats(np.expm1(-log_survival) if self.kind == "renewing" else -np.expm1(log_survival))

    def cost(self, shipped: Mixture, claims: Array, screen_cost: Values) -> Array:
        """The mean cost of a sale's claims."""

        def unused(units: Units) -> Array:
            return integral_to(lambda t: -np.expm1(-units.exposure(t)), floats(self.duration), units.kinks())

        each = self.claim_cost + (self.unit_cost + screen_cost if self._replaces else 0.0)
        return weighted(each, claims) + (self.price / self.duration * shipped.mean(unused) if self.price else 0.0)

    @property
    def _replaces(self) -> bool:
        return self.kind in ("free-replacement", "renewing")

    def _check(self) -> None:
        if self.price and self.kind != "pro-rata":
            raise InputError('only a "pro-rata" warranty refunds the price. Remove this key.', "price")
        if self.unit_cost and not self._replaces:
            raise InputError(f'a "{self.kind}" warranty hands out no units. Remove this key.', "unit_cost")
