"""Lives that depend on the time since the last shock."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.polynomial.legendre import legvander
from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.lifetimes.forms import ProperDistribution, proper_distribution
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.tabulated import Tabulated
from burnin.numerics.antiderivative import Antiderivative
from burnin.numerics.arrays import Array, Function, Values, floats
from burnin.numerics.curve import Curve
from burnin.numerics.formula import formula
from burnin.numerics.lobatto import FINE
from burnin.shocks.base import Derived, OptionalAmount, bends, lasting, typical, within
from burnin.shocks.convolution import convolution
from burnin.tables.fields import SHARE, NonNegative, Positive
from burnin.tables.table import Table


class GapRenewal(Derived):
    """Shocks come a random `gap` apart. One kills with `kill_probability`, or else leaves the unit as new.

    That chance is a formula in u, the time since the last shock or `internal` renewal. A shock also kills
    if it comes before the `recovery` from the one before.
    """

    gap: ProperDistribution
    kill_probability: Annotated[float | str, PlainValidator(within(SHARE, "u"))] = 0.0
    recovery: OptionalAmount = None
    internal: Annotated[Lifetime | None, PlainValidator(proper_distribution)] = None

    def _check(self) -> None:
        if self.kill_probability == 0 and self.recovery is None:
            raise InputError('no shock can kill. Give "kill_probability", "recovery" or both.')

    def _build(self) -> Lifetime:
        gap, scale, written = self.gap, float(self.gap.middle), formula(self.kill_probability)
        laws = [law for law in (gap, self.recovery, self.internal) if law is not None]
        kinks = [*written.kinks("u"), *(kink for law in laws for kink in bends(law))]
        breaks = [*kinks, *map(typical, laws)]
        exposed = self._exposed(lambda u: np.clip(written(u=u), 0.0, 1.0), kinks, breaks)

        def killed(u: Array) -> Array:
            return exposed(u) if self.recovery is None else exposed(u) + (1 - exposed(u)) * lasting(self.recovery, u)

        def cycle(kill: Function) -> tuple[Function, Function]:
            """The density and survival of a life within its first gap, and the density of a fresh start."""
            return (
                lambda t: floats([np.exp(gap.log_density(t)) * kill(t), lasting(gap, t) / scale]),
                lambda u: np.exp(gap.log_density(u)) * (1 - kill(u)),
            )

        def settled(curve: Curve) -> bool:
            t = curve.edges[-1] * np.linspace(0.5, 1.0, 13)
            left = scale * curve(t, 1, per_time=True)
            rates = curve(t, per_time=True) / left
            return bool(left[-1] < 1e-200 or (lasting(gap, t[0]) < 1e-9 * left[0] and np.ptp(rates) <= 1e-9 * rates[0]))

        curve = _renewed(*cycle(killed), scale, kinks, breaks, settled)
        first, restart = cycle(exposed)

        def hazard(t: Array) -> Array:
            if self.recovery is None:
                return curve(t) / curve(t, 1) / scale
            density, left = convolution(lambda x, u: restart(u) * _rows(curve, x, 2), t[None], breaks, breaks, first(t))
            return floats(density / left / scale)

        return Tabulated(hazard, scale, _echoes(kinks), curve.edges[-1])

    def _exposed(self, kill: Function, kinks: Sequence[Values], breaks: Sequence[Values]) -> Function:
        """The chance that a shock kills a recovered unit, averaged over its internal renewals since the last one."""
        if (life := self.internal) is None:
            return kill
        scale, last = float(life.middle), self.gap.inverse_cumulative_hazard(500)

        def settled(curve: Curve) -> bool:
            t = curve.edges[-1] * np.linspace(0.5, 1.0, 13)
            chances = curve(t, per_time=True)
            return bool(t[-1] > last or (lasting(life, t[0]) < 1e-9 and np.ptp(chances) <= 1e-9 * chances[0]))

        def within_first(t: Array) -> Array:
            return floats([kill(t) * lasting(life, t) / scale])

        curve = _renewed(within_first, lambda u: np.exp(life.log_density(u)), scale, kinks, breaks, settled)
        return lambda u: np.minimum(scale * curve(u, per_time=True), 1.0)


def _rows(curve: Curve, t: Array, count: int) -> Array:
    """The rows per unit of time, along the last axis but one of t."""
    return np.concatenate([curve(t, row, per_time=True) for row in range(count)], axis=-2)


def _echoes(kinks: Sequence[Values]) -> list[Values]:
    """A kink returns in the later cycles, smoother each time."""
    found = {0.0}
    for _ in range(6 if len(kinks) < 3 else 2):
        found |= {float(f"{time + kink:.15g}") for time in found for kink in kinks}
    return list(found)


def _renewed(
    first: Function,
    restart: Function,
    scale: float,
    kinks: Sequence[Values],
    breaks: Sequence[Values],
    done: Callable[[Curve], bool],
) -> Curve:
    """t g(t), for each row of rates g = `first` + the convolution of `restart` with g.

    Each panel is solved by collocation: its past is known, and the rest is linear in the values at its nodes.
    """
    curve = Curve(scale, _echoes(kinks))

    def panel(t: Array) -> Array:
        known, low = first(t), curve.edges[-1]
        if t[-1] < 1e-15 * scale or len(curve.edges) == 1:
            return t * known
        ages, width = t[None] - low, np.log(t[-1] / low)
        past = convolution(
            lambda x, u: restart(ages + u) * _rows(curve, x, len(known)),
            floats([[low]]),
            breaks,
            [b - ages for b in breaks],
            known,
        )

        def weights(x: Array, u: Array) -> Array:
            position = 2 * np.log1p(x[..., 0, :] / low) / width - 1
            return floats(restart(u) * np.swapaxes(legvander(position, FINE.points - 1), -1, -2))

        own = (convolution(weights, ages, lags=breaks, plus=1e-3) - 1e-3).T @ FINE.coefficients
        return floats(t * np.linalg.solve(np.eye(len(t)) - own, past.T).T)

    return curve.fill(panel, lambda _: done(curve))


class TwoState(Table, Lifetime):
    """A unit starts safe, turns vulnerable at `onset_rate` and returns at `recovery_rate`. Each state has a hazard."""

    onset_rate: Positive
    recovery_rate: NonNegative = 0.0
    safe_hazard: NonNegative = 0.0
    vulnerable_hazard: NonNegative

    def _hazard(self, t: Array) -> Array:
        a, b = self.onset_rate, self.recovery_rate
        lead = a + self.safe_hazard - b - self.vulnerable_hazard
        gap = np.hypot(lead, 2 * np.sqrt(a * b))
        settled = -np.expm1(-gap * t) / gap if gap else t
        back = 2 * a * b / (gap + lead) if lead > 0 else (gap - lead) / 2
        odds = a * settled / (np.exp(-gap * t) + back * settled)
        return floats(self.safe_hazard / (1 + odds) + self.vulnerable_hazard / (1 + 1 / odds))

    @cached_property
    def _total(self) -> Antiderivative:
        return Antiderivative(self._hazard)

    def _cumulative_hazard(self, t: Array) -> Array:
        return self._total(t)
