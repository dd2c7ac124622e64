"""Lives that end when wear reaches a limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import PlainValidator
from scipy import special

from burnin.errors import InputError
from burnin.lifetimes.families import Gamma, InverseGaussian
from burnin.lifetimes.forms import proper_size, running_total
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.tabulated import Tabulated
from burnin.numerics.arrays import HUGE, TINY, Array, Values, floats, quietly
from burnin.numerics.formula import formula
from burnin.numerics.quadrature import integral, log_integral, span, under
from burnin.shocks.base import Amount, Derived, log_mean_over, mean_over, typical
from burnin.tables.fields import FINITE, Positive, number_or_formula
from burnin.tables.table import Table

_STEPS, _STENCIL = np.arange(-3.0, 4.0), floats([-1, 9, -45, 0, 45, -9, 1]) / 60


def _growth(value: object) -> str:
    source = number_or_formula(value, FINITE, ("t",))
    if not isinstance(source, str):
        raise InputError('wear grows with time. Give a formula in t that starts at 0, such as "0.01*t".')
    try:
        running_total(cumulative_hazard=source)
    except InputError:
        raise InputError(f'"{source}" is no growth curve. Make it start at 0 and never fall.') from None
    return source


Growth = Annotated[str, PlainValidator(_growth)]


class PathWear(Derived):
    """Wear follows the curve `path`, times or plus each unit's random `effect`, until it reaches the `limit`."""

    path: Growth
    effect: Annotated[Lifetime, PlainValidator(proper_size)]
    limit: Amount
    effect_acts: Literal["multiplicative", "additive"] = "multiplicative"

    def _build(self) -> Lifetime:
        limit, effect, added = self.limit, self.effect, self.effect_acts == "additive"
        if not isinstance(limit, Lifetime):
            return _OnPath(_Margin(effect, limit, added), self.path)

        def hazard(x: Array) -> Array:
            def wear(z: Array) -> Array:
                return x + z if added else x * z

            breaks = [level - x if added else level / x for level in (*limit.kinks, limit.middle)]
            failing = log_mean_over(effect, lambda z: limit.log_density(wear(z)) + (0 if added else np.log(z)), breaks)
            left = log_mean_over(effect, lambda z: -limit.increment(floats(0.0), wear(z)), breaks)
            return np.exp(failing - left)

        levels, effects = floats([*limit.support, *limit.kinks])[:, None], floats([*effect.support, *effect.kinks])
        corners = levels - effects if added else levels / effects
        end, scale = corners[1, 0], float(limit.middle / (1.0 if added else effect.middle))
        at_once = mean_over(effect, lambda z: -np.expm1(-limit.increment(floats(0.0), z)), limit.kinks) if added else 0
        life = Tabulated(hazard, scale, list(corners.ravel()), end * (1 - 1e-6), most=1e4)
        return _OnPath(Bounded(life, end, float(-np.log1p(-at_once))), self.path)

    def _check(self) -> None:
        highest = self.limit.support[1] if isinstance(self.limit, Lifetime) else self.limit
        if self.effect_acts == "additive" and self.effect.support[0] >= highest:
            raise InputError("every unit starts at or above its limit. Raise the limit.", "limit")


class InverseGamma(Derived):
    """The life is `scale` over a gamma variable of this `shape`: straight wear at a gamma-distributed speed."""

    shape: Positive
    scale: Positive

    def _build(self) -> Lifetime:
        return _Margin(Gamma(shape=self.shape, scale=1.0), self.scale, added=False)


class WienerWear(Derived):
    """Wear is `drift` * t plus `volatility` times a Brownian motion, until it first reaches the `limit`."""

    drift: Positive
    volatility: Positive
    limit: Positive

    def _build(self) -> Lifetime:
        return InverseGaussian(mean=self.limit / self.drift, shape=np.square(self.limit / self.volatility))


class BirnbaumSaunders(Table, Lifetime):
    """(sqrt(t / scale) - sqrt(scale / t)) / `shape` is standard normal. `scale` is the median."""

    shape: Positive
    scale: Positive

    def _hazard(self, t: Array) -> Array:
        root = np.sqrt(t) / np.sqrt(self.scale)
        normal = np.sqrt(2 / np.pi) / special.erfcx((root - 1 / root) / self.shape / np.sqrt(2))
        return np.where(normal > 0, normal / root * (1 + root**-2) / (2 * self.shape * self.scale), 0.0)

    def _cumulative_hazard(self, t: Array) -> Array:
        root = np.sqrt(t) / np.sqrt(self.scale)
        return floats(-special.log_ndtr((1 / root - root) / self.shape))


class GammaWear(Derived):
    """Wear by time t is gamma distributed, with `shape` a formula in t and this `scale`, until it reaches `limit`."""

    shape: Growth
    scale: Positive
    limit: Amount

    def _build(self) -> Lifetime:
        usual = 1 + typical(self.limit) / self.scale
        return _OnPath(Tabulated(self._per_shape, usual, end=max(1e10, 100 * usual), most=1e4), self.shape)

    def _per_shape(self, v: Array) -> Array:
        """The hazard with the shape v as the clock."""
        if not isinstance(limit := self.limit, Lifetime):
            x = floats(limit / self.scale)
            step = 0.01 / np.sqrt(1 + np.minimum(v, 4 * x))
            logs = np.log(TINY - log_gamma_below(v * np.exp(step * _STEPS[:, None]), x))
            return floats(np.where(logs[0] > -600, np.exp(logs[3]) * (_STENCIL @ logs) / (step * v), 0.0))
        # The wear is y times its mean. Written so, its density keeps its digits however large the shape.
        mean, peak = v * self.scale, _log_peak(v)
        offset = np.where(v > 100, 1 / (2 * v) + 1 / (12 * v**2) - 1 / (120 * v**4), np.log(v) - special.digamma(v))
        breaks = [
            *(level / mean for level in (*limit.kinks, limit.middle)),
            *(1 + k / np.sqrt(v) for k in (-9, -1, 1, 9)),
        ]
        over, centre = span(0.0, np.inf, 1 + 1 / v, breaks), limit.increment(floats(0.0), mean * (v > 1))

        def log_density(y: Array) -> Array:
            return floats(peak + v * (np.log(y) - (y - 1)) - np.log(y))

        def failing(y: Array) -> Array:
            """The density's slope in v, times how far the limit's survival is below its value at the centre."""
            spent = limit.increment(floats(0.0), mean * y)
            drop = np.nan_to_num(np.sign(spent - centre) * -np.expm1(-np.abs(spent - centre)))
            return under(log_density(y) - np.minimum(spent, centre) - log_left, drop * (np.log(y) + offset))

        log_left = log_integral(lambda y: log_density(y) - limit.increment(floats(0.0), mean * y), over)
        # Early on, nearly all the wear lies below the smallest number there is.
        lost = integral(lambda y: under(log_density(y), -np.expm1(-limit.increment(floats(0.0), mean * y))), over)
        log_left = np.where(lost < 0.5, np.log1p(-lost), log_left)
        return integral(failing, over)


def _log_peak(v: Array) -> Array:
    """ln(v**v exp(-v) / gamma(v)), by Stirling's series where its terms would cancel."""
    series = np.log(v / (2 * np.pi)) / 2 - 1 / (12 * v) + 1 / (360 * v**3)
    return np.where(v > 100, series, v * np.log(v) - v - special.gammaln(v))


def log_gamma_below(shape: Array, x: Array) -> Array:
    """ln P(a gamma variable of this shape and scale 1 is below x), exact in both tails."""
    shape, x = np.broadcast_arrays(shape, x)
    result, far, high = np.zeros(x.shape), shape - x > 4 * np.sqrt(shape), x > shape
    result[high] = np.log1p(-special.gammaincc(shape[high], x[high]))
    result[~far & ~high] = np.log(special.gammainc(shape[~far & ~high], x[~far & ~high]))
    if far.any():
        a, x, fraction = shape[far], x[far], floats(0.0)
        for k in range(48, 0, -1):
            fraction = k * x / (a - x + k + fraction)
        result[far] = _log_peak(a) + a * (np.log(x / a) - (x / a - 1)) - np.log(a - x + fraction)
    return result


@dataclass(frozen=True, eq=False)
class _Margin(Lifetime):
    """How far along its path a unit gets: limit - effect if that is `added`, else limit / effect."""

    effect: Lifetime
    limit: float
    added: bool

    def _reach(self, effect: Values) -> Array:
        """The map is its own inverse: it also gives the largest effect that gets this far."""
        with quietly():
            return floats(np.maximum(self.limit - effect, 0.0) if self.added else self.limit / floats(effect))

    @property
    def support(self) -> tuple[float, float]:
        return float(self._reach(self.effect.support[1])), float(self._reach(self.effect.support[0]))

    @property
    def kinks(self) -> Sequence[Values]:
        return [*super().kinks, *map(self._reach, self.effect.kinks)]

    def _hazard(self, t: Array) -> Array:
        z, spent = np.minimum(self._reach(t), HUGE), self._cumulative_hazard(np.maximum(t, TINY))
        rate = np.exp(self.effect.log_density(z) + spent + (0 if self.added else 2 * np.log(z) - np.log(self.limit)))
        return np.where(np.isinf(spent), np.inf, np.fmax(rate, 0.0))

    def _cumulative_hazard(self, t: Array) -> Array:
        h = self.effect.increment(floats(0.0), np.minimum(self._reach(t), HUGE))
        return np.where(t > 0, -np.where(h > 1, np.log1p(-np.exp(-h)), np.log(-np.expm1(-h))), 0.0)


@dataclass(frozen=True, eq=False)
class Bounded(Lifetime):
    """A life that is over by the age `end`, and takes the cumulative hazard `at_once` as soon as it starts."""

    base: Lifetime
    end: float
    at_once: float = 0.0

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, self.end

    @property
    def kinks(self) -> Sequence[Values]:
        return [*super().kinks, *self.base.kinks]

    def _hazard(self, t: Array) -> Array:
        return np.where(t < self.end, self.base.hazard_at(t), np.inf)

    def _cumulative_hazard(self, t: Array) -> Array:
        return np.where(t < self.end, self.base.increment(floats(0.0), t) + self.at_once * (t > 0), np.inf)


class _OnPath(Lifetime):
    """A life that is stated along a growth curve, put on the clock."""

    def __init__(self, base: Lifetime, path: str) -> None:
        self._base, self._path = base, running_total(cumulative_hazard=path)
        low, high = (self._time(end) if 0 < end < np.inf else end for end in base.support)
        self._support = low, high
        self._kinks = [*formula(path).kinks("t"), *(self._time(kink) for kink in base.kinks if 0 < kink < np.inf)]

    def _time(self, level: Values) -> float:
        return float(self._path.inverse_cumulative_hazard(level))

    def _level(self, t: Array) -> Array:
        return np.where(t > 0, np.clip(self._path.increment(floats(0.0), t), TINY, HUGE), 0.0)

    @property
    def support(self) -> tuple[float, float]:
        return self._support

    @property
    def kinks(self) -> Sequence[Values]:
        return self._kinks

    def _hazard(self, t: Array) -> Array:
        return np.fmax(self._base.hazard_at(self._level(t)) * self._path.hazard_at(t), 0.0)

    def _cumulative_hazard(self, t: Array) -> Array:
        level = self._level(t)
        return np.where(level < HUGE, self._base.increment(floats(0.0), level), np.inf)
