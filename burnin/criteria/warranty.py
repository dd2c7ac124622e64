"""What a warranty costs the maker."""

from typing import Literal

import numpy as np

from burnin.errors import InputError
from burnin.numerics.arrays import Array, Values, floats, weighted
from burnin.numerics.running import integral_to
from burnin.populations.mixture import Mixture
from burnin.populations.units import Units
from burnin.populations.work_scale import Scale, on_scale, paced
from burnin.tables.fields import NonNegative, Positive
from burnin.tables.table import Table


class Warranty(Table):
    """Cover for `duration` from shipping. Every claim costs `claim_cost`, and:

    - "free-replacement": another screened unit, made at `unit_cost`, until the first one's cover ends;
    - "renewing": the same, but each replacement is covered anew;
    - "pro-rata": a refund of `price`, less the share of the cover that was used, which ends the warranty;
    - "minimal-repair": nothing more. The unit stays what it is.

    `duration` is `measured_by` the clock or the work counter. On the clock, `max_work` may end the cover sooner.
    """

    kind: Literal["free-replacement", "renewing", "pro-rata", "minimal-repair"]
    duration: Positive
    claim_cost: NonNegative = 0.0
    unit_cost: NonNegative = 0.0
    price: NonNegative = 0.0
    measured_by: Scale = "clock"
    max_work: Positive | None = None

    def covered(self, shipped: Mixture) -> Mixture:
        """The units on the scale on which every cover ends at `duration`, which is how the other methods take them."""
        if self.max_work is None:
            return on_scale(shipped, self.measured_by)
        return paced(shipped, f"min(1, {self.max_work / self.duration!r}/{{e}})")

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
        if self.max_work and self.measured_by == "work":
            raise InputError('"duration" is already in work. Remove this key, or "measured_by".', "max_work")
        if self.max_work and self.kind == "free-replacement":
            cure = 'Remove this key; for a limit on work alone, set measured_by = "work".'
            raise InputError(f'a "free-replacement" warranty takes one limit. {cure}', "max_work")
        if self.price and self.kind != "pro-rata":
            raise InputError('only a "pro-rata" warranty refunds the price. Remove this key.', "price")
        if self.unit_cost and not self._replaces:
            raise InputError(f'a "{self.kind}" warranty hands out no units. Remove this key.', "unit_cost")
