"""The named families of distributions."""

from abc import abstractmethod
from typing import Annotated

import numpy as np
import scipy
from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.lifetimes.lifetime import GAUSS, Lifetime
from burnin.numerics.arrays import TINY, Array, Values, floats
from burnin.numerics.incomplete_gamma import gamma_between, lower_gamma
from burnin.tables.fields import POSITIVE, Domain, Finite, NonNegative, Positive
from burnin.tables.table import Table

_ROOT_2 = np.sqrt(2.0)
_LOG_ROOT_2PI = np.log(2 * np.pi) / 2


class Invertible(Table, Lifetime):
    """A family whose cumulative hazard has a closed-form inverse."""

    @abstractmethod
    def _inverse(self, h: Array) -> Array: ...

    def time_to(self, age: Array, exposure: Array, tolerance: float = 1e-14) -> Array:
        end = self._inverse(self._cumulative_hazard(age) + exposure)
        if not age.any():
            return end
        # The difference cancels when the step is short beside the age; the hazard is then nearly constant.
        short = ~(end - age > 1e-7 * age)
        return np.where(short, exposure / self._hazard(age), end - age) if short.any() else end - age


class Exponential(Invertible):
    """Constant hazard. Give `rate`, or `scale` (the mean life)."""

    rate: Annotated[float | None, PlainValidator(POSITIVE)] = None
    scale: Annotated[float | None, PlainValidator(POSITIVE)] = None

    def _check(self) -> None:
        if (self.rate is None) == (self.scale is None):
            raise InputError('an exponential has one parameter. Give either "rate" or "scale".')

    def _hazard(self, t: Array) -> Array:
        return np.zeros_like(t) + (1 / floats(self.scale) if self.rate is None else self.rate)

    def _cumulative_hazard(self, t: Array) -> Array:
        return t * self._hazard(floats(0.0))

    def _inverse(self, h: Array) -> Array:
        return h / self._hazard(floats(0.0))

    def increment(self, age: Array, t: Array) -> Array:
        return self._cumulative_hazard(t) + np.zeros_like(age)

    def restricted_life(self, age: Array, t: Array) -> Array:
        return -np.expm1(-self._cumulative_hazard(t)) / self._hazard(age)

    def residual_life(self, age: Array) -> Array:
        return 1 / self._hazard(age)


class Weibull(Invertible):
    """Cumulative hazard (t / scale) ** shape."""

    shape: Positive
    scale: Positive

    def _check(self) -> None:
        if self.shape > 1e6:
            raise InputError(f"{self.shape:g} leaves the life no spread. Give at most 1e6.", "shape")

    def _hazard(self, t: Array) -> Array:
        return floats(self.shape / self.scale * (t / self.scale) ** (self.shape - 1))

    def _cumulative_hazard(self, t: Array) -> Array:
        return floats((t / self.scale) ** self.shape)

    def _inverse(self, h: Array) -> Array:
        return floats(self.scale * h ** (1 / self.shape))

    def increment(self, age: Array, t: Array) -> Array:
        end = self._cumulative_hazard(age + t)
        return end * -np.expm1(-self.shape * np.log1p(t / np.maximum(age, TINY))) if age.any() else end

    def restricted_life(self, age: Array, t: Array) -> Array | None:
        power, spent, end = floats(1 / self.shape), self._cumulative_hazard(age), self._cumulative_hazard(age + t)
        if power.max() > 10 or not spent.max() < 1e3:
            return None
        if end.size > 1000 and not age.any():
            return np.where(end > 1e-17, self.scale * lower_gamma(power, end), t)
        lived = self.scale * gamma_between(power, spent, end)
        if (cancels := (end - spent < 5e-3 * np.minimum(spent, 1.0)) | (end < 1e-17)).any():
            lived = np.where(cancels, t * sum(w * np.exp(-self.increment(age, x * t)) for x, w in GAUSS), lived)
        return floats(lived)

    def residual_life(self, age: Array) -> Array:
        closed = self.restricted_life(age, floats(np.inf))
        return super().residual_life(age) if closed is None else closed


class Gamma(Table, Lifetime):
    """Density proportional to t ** (shape - 1) * exp(-t / scale)."""

    shape: Positive
    scale: Positive

    def log_density(self, t: Array) -> Array:
        x = t / self.scale
        return floats(
            scipy.special.xlogy(self.shape - 1, x) - x - scipy.special.gammaln(self.shape) - np.log(self.scale)
        )

    def _hazard(self, t: Array) -> Array:
        upper = scipy.special.gammaincc(self.shape, t / self.scale)
        direct = floats(np.exp(self.log_density(t)) / upper)
        return np.where(upper < 1e-200, self._late_hazard(t), direct) if np.any(upper < 1e-200) else direct

    def _cumulative_hazard(self, t: Array) -> Array:
        upper = scipy.special.gammaincc(self.shape, t / self.scale)
        value = np.where(upper > 0.5, -np.log1p(-scipy.special.gammainc(self.shape, t / self.scale)), -np.log(upper))
        if np.any(upper < 1e-200):
            late = np.where(np.isinf(t / self.scale), np.inf, np.log(self._late_hazard(t)) - self.log_density(t))
            value = np.where(upper < 1e-200, late, value)
        return floats(value)

    def _late_hazard(self, t: Array) -> Array:
        """Legendre's continued fraction for the incomplete gamma function, for where that underflows."""
        x, fraction = t / self.scale, floats(0.0)
        for k in range(12, 0, -1):
            fraction = k * (k - self.shape) / (x + 2 * k + 1 - self.shape - fraction)
        return (1 + (1 - self.shape - fraction) / x) / self.scale

    def _inverse(self, h: Array) -> Array:
        early = scipy.special.gammaincinv(self.shape, -np.expm1(-h))
        value = self.scale * np.where(h < 0.5, early, scipy.special.gammainccinv(self.shape, np.exp(-h)))
        return np.where(h > 400, super()._inverse(h), value) if (h > 400).any() else value


class LogLogistic(Invertible):
    """Survival 1 / (1 + (t / scale) ** shape)."""

    shape: Positive
    scale: Positive

    def _hazard(self, t: Array) -> Array:
        x = t / self.scale
        return floats(self.shape / self.scale / (x + x ** (1 - self.shape)))

    def _cumulative_hazard(self, t: Array) -> Array:
        return floats(np.logaddexp(0.0, self.shape * np.log(t / self.scale)))

    def _inverse(self, h: Array) -> Array:
        return floats(self.scale * np.exp((h + np.log(-np.expm1(-h))) / self.shape))


class Lognormal(Invertible):
    """The natural logarithm of the life is normal with mean `mu` and standard deviation `sigma`."""

    mu: Annotated[float, PlainValidator(Domain("the mean of the logarithm, from -300 to 300", -300, 300))]
    sigma: Positive

    def log_density(self, t: Array) -> Array:
        log_t = np.log(np.maximum(t, TINY))
        return floats(-(((log_t - self.mu) / self.sigma) ** 2) / 2 - log_t - np.log(self.sigma) - _LOG_ROOT_2PI)

    def _hazard(self, t: Array) -> Array:
        return np.where(t > 0, _normal_hazard((np.log(t) - self.mu) / self.sigma) / (self.sigma * t), 0.0)

    def _cumulative_hazard(self, t: Array) -> Array:
        return floats(-scipy.special.log_ndtr((self.mu - np.log(t)) / self.sigma))

    def _inverse(self, h: Array) -> Array:
        return floats(np.exp(self.mu - self.sigma * scipy.special.ndtri_exp(-h)))


class Gompertz(Table, Lifetime):
    """Hazard a * exp(b * t). With b below 0, some units never fail."""

    a: Positive
    b: Finite

    def _hazard(self, t: Array) -> Array:
        return self.a * np.exp(self.b * t)

    def _cumulative_hazard(self, t: Array) -> Array:
        return self.a * (np.expm1(self.b * t) / self.b if self.b else t)

    def increment(self, age: Array, t: Array) -> Array:
        return np.where(t > 0, np.exp(self.b * age) * self._cumulative_hazard(t), 0.0)

    def time_to(self, age: Array, exposure: Array, tolerance: float = 1e-14) -> Array:
        steady = exposure / self._hazard(age)
        return np.log1p(np.maximum(self.b * steady, -1.0)) / self.b if self.b else steady


class Normal(Table, Lifetime):
    """A normal distribution cut off at 0; `mean` and `sd` are those before the cut."""

    mean: Finite
    sd: Positive

    def _hazard(self, t: Array) -> Array:
        return _normal_hazard((t - self.mean) / self.sd) / self.sd

    def _cumulative_hazard(self, t: Array) -> Array:
        uncut = -scipy.special.log_ndtr((self.mean - t) / self.sd)
        return self._sharpened(floats(uncut + scipy.special.log_ndtr(self.mean / self.sd)), uncut, 0.0, t)


class Uniform(Invertible):
    """Equally likely anywhere from `low` to `high`."""

    low: NonNegative
    high: Positive

    def _check(self) -> None:
        if self.low >= self.high:
            raise InputError(f"low ({self.low:g}) is not below high ({self.high:g}). Make high the larger.")

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def log_density(self, t: Array) -> Array:
        return np.where((self.low <= t) & (t <= self.high), -np.log(self.high - self.low), -np.inf)

    def _hazard(self, t: Array) -> Array:
        return np.where(t < self.low, 0.0, 1 / np.maximum(self.high - t, 0.0))

    def _cumulative_hazard(self, t: Array) -> Array:
        return -np.log1p(-np.clip((t - self.low) / (self.high - self.low), 0.0, 1.0))

    def _inverse(self, h: Array) -> Array:
        return self.low - (self.high - self.low) * np.expm1(-h)


class Beta(Invertible):
    """A share from 0 to 1, with the mean a / (a + b). After a failures in a + b units, it is a fair belief."""

    a: Positive
    b: Positive

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, 1.0

    def log_density(self, t: Array) -> Array:
        inside = (
            scipy.special.xlogy(self.a - 1, t)
            + scipy.special.xlog1py(self.b - 1, -t)
            - scipy.special.betaln(self.a, self.b)
        )
        return floats(np.where(t <= 1, inside, -np.inf))

    def _hazard(self, t: Array) -> Array:
        spent = self._cumulative_hazard(t)
        return np.where(np.isinf(spent), np.inf, np.exp(self.log_density(t) + spent))

    def _cumulative_hazard(self, t: Array) -> Array:
        below = scipy.special.betainc(self.a, self.b, np.minimum(t, 1.0))
        above = scipy.special.betaincc(self.a, self.b, np.minimum(t, 1.0))
        return floats(np.where(below < 0.5, -np.log1p(-below), -np.log(above)))

    def _inverse(self, h: Array) -> Array:
        early = scipy.special.betaincinv(self.a, self.b, -np.expm1(-h))
        return floats(np.where(h < 0.5, early, scipy.special.betainccinv(self.a, self.b, np.exp(-h))))


class InverseGaussian(Table, Lifetime):
    """First passage of a drifting Brownian motion; the variance is mean ** 3 / shape."""

    mean: Positive
    shape: Positive

    def log_density(self, t: Array) -> Array:
        a, _ = self._arguments(t)
        return np.where(t > 0, np.log(self.shape) / 2 - 1.5 * np.log(t) - a**2 / 2 - _LOG_ROOT_2PI, -np.inf)

    def _hazard(self, t: Array) -> Array:
        early = np.exp(self.log_density(t) + self._cumulative_hazard(t))
        late = np.exp(np.log(self.shape) / 2 - 1.5 * np.log(t) - _LOG_ROOT_2PI - self._log_late(t))
        return np.where(t < self.mean, early, late)

    def _cumulative_hazard(self, t: Array) -> Array:
        a, b = self._arguments(t)
        early = -np.log1p(-scipy.special.ndtr(a) - np.exp(-(a**2) / 2) * scipy.special.erfcx(b / _ROOT_2) / 2)
        return np.where(t < self.mean, early, np.where(np.isinf(t), np.inf, a**2 / 2 - self._log_late(t)))

    def _arguments(self, t: Array) -> tuple[Array, Array]:
        root = np.sqrt(self.shape / t)
        return root * (t / self.mean - 1), root * (t / self.mean + 1)

    def _log_late(self, t: Array) -> Array:
        """ln(survival) + a**2 / 2. Far out, a series replaces a difference that cancels."""
        a, b = self._arguments(t)
        direct = np.log((scipy.special.erfcx(a / _ROOT_2) - scipy.special.erfcx(b / _ROOT_2)) / 2)
        correction = np.log1p(15 / (a * b) ** 2 - 1 / a**2 - 1 / (a * b) - 1 / b**2)
        series = np.log(4 * self.shape / t) / 2 - np.log(a) - np.log(b) - _LOG_ROOT_2PI + correction
        return floats(np.where(a > 150, series, direct))


class Never(Table, Lifetime):
    """Never fails: the sound part of a limited failure population."""

    def _hazard(self, t: Array) -> Array:
        return np.zeros_like(t)

    def _cumulative_hazard(self, t: Array) -> Array:
        return np.zeros_like(t)

    def time_to(self, age: Array, exposure: Array, tolerance: float = 1e-14) -> Array:
        return np.where(exposure > 0, np.inf, np.zeros_like(age))

    def restricted_life(self, age: Array, t: Array) -> Array:
        return t

    def residual_life(self, age: Array) -> Array:
        return np.full_like(age, np.inf)


def log_poisson_at_most(count: Values, mean: Array) -> Array:
    """ln P(Poisson(mean) <= count), exact in both tails: the time of one more event is gamma distributed."""
    return -Gamma.model_construct(shape=count + 1, scale=1.0).increment(floats(0.0), mean)


def _normal_hazard(x: Array) -> Array:
    return floats(np.sqrt(2 / np.pi) / scipy.special.erfcx(x / _ROOT_2))


FAMILIES: dict[str, type[Lifetime]] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "gamma": Gamma,
    "loglogistic": LogLogistic,
    "lognormal": Lognormal,
    "gompertz": Gompertz,
    "normal": Normal,
    "uniform": Uniform,
    "beta": Beta,
    "inverse-gaussian": InverseGaussian,
    "never": Never,
}
