"""Exact tests of an exponential system life against the falling hazard that a shared environment gives it."""

from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from itertools import combinations
from typing import Any

import numpy as np
from scipy import integrate, optimize

from burnin.environment.arguments import SIMULATED_SHAPE, number, one_of, whole
from burnin.environment.lives import Data, read_lives
from burnin.environment.ttt import slope, slope_weights, tail_shares
from burnin.numerics.arrays import Array, floats
from burnin.numerics.effort import doubt
from burnin.numerics.roots import first_reaching
from burnin.tables.fields import LEVEL
from burnin.tables.strict_json import strict

STATISTICS = ("ttt", "slope", "klefsjo")
_FEWEST = 5


@dataclass(frozen=True)
class Null:
    """A statistic of `size` exponential lives.

    With unit exponentials E, the slope is the sum of `weights` * E; the others are that over the sum of the E.
    """

    statistic: str
    size: int

    @cached_property
    def weights(self) -> Array:
        s, j = self.size, np.arange(1.0, self.size + 1)
        if self.statistic == "slope":
            return np.cumsum(slope_weights(s, True)[::-1])[::-1] / (s - j[:-1])
        return s - j if self.statistic == "ttt" else (s + 1) * j * (s + 1 - j) * (s + 1 - 2 * j) / 6

    @property
    def centre_and_spread(self) -> tuple[float, float]:
        w = self.weights
        if self.statistic == "slope":
            return float(w.sum()), float(np.linalg.norm(w))
        return float(w.mean()), float(w.std() / (self.size + 1) ** 0.5)

    def value(self, tails: Array) -> Array:
        return slope(tails, True) if self.statistic == "slope" else self.weights[0] + tails @ np.diff(self.weights)

    def below(self, value: float) -> float:
        return _at_most(self.weights, value) if self.statistic == "slope" else _at_most(self.weights - value, 0.0)


@lru_cache(maxsize=32)
def _critical(null: Null, level: float) -> float:
    """The standard score with this lower tail. Cantelli's inequality brackets it."""
    centre, spread = null.centre_and_spread
    ends = -((1 / level) ** 0.5), (1 / (1 - level)) ** 0.5
    return float(optimize.brentq(lambda z: null.below(centre + z * spread) - level, *ends, xtol=1e-10, maxiter=500))


def _at_most(c: Array, x: float) -> float:
    """P(sum of c * unit exponentials <= x), by inverting the Laplace transform through its saddle point."""
    if x > c.sum():
        return 1 - _at_most(-c, -x)
    if x <= 0 <= c.min():
        return 0.0

    def rise(k: Array) -> Array:
        return np.exp(k * x - 1 - (c * k / (1 + c * k)).sum()) if k * c.min() > -1 else floats(np.inf)

    k = float(first_reaching(rise, 1.0, 1 / np.abs(c).max(), 1e-9)) * (1 - 1e-8)
    tilted = np.append(1 / k, c / (1 + c * k))
    width = (tilted @ tilted) ** -0.5

    def wave(t: float) -> float:
        turns = tilted * (t * width)
        return float(np.exp(-np.log1p(turns**2).sum() / 2) * np.cos(t * width * x - np.arctan(turns).sum()))

    area, error, *_ = integrate.quad(wave, 0, np.inf, epsabs=0, epsrel=1e-10, limit=400, full_output=True)
    chance = float(np.exp(k * x - np.log1p(c * k).sum()) * area * width / (np.pi * k))
    if error > 1e-6 * area and (chance > 1e-12 or c.max() > 0):
        doubt("a p-value")
    return chance


@dataclass(frozen=True, kw_only=True)
class DependenceTest:
    """A statistic's `value` on `size` lives, its standard `score`, and the exact chance of one as low."""

    statistic: str
    size: int
    value: float
    score: float
    p_value: float
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        return strict(asdict(self))

    def __str__(self) -> str:
        chance = f"p = {self.p_value:.2g}" if self.p_value > 1e-300 else "p < 1e-300"
        verdict = f"{chance} against independent components ({self.statistic}, {self.size} systems)."
        return "\n".join([verdict, *self.warnings])


def dependence_test(data: Data, statistic: str = "ttt", *, weibull_shape: float = 1.0, **layout: Any) -> DependenceTest:
    """Test complete field lives of series systems. A small p-value shows a falling hazard, whatever its origin."""
    one_of("statistic", statistic, STATISTICS)
    field, _, warnings = read_lives(data, weibull_shape, layout)
    null = Null(statistic, len(times := field.complete(_FEWEST)))
    value, (centre, spread) = float(null.value(tail_shares(times))), null.centre_and_spread
    if len(np.unique(times)) < 0.9 * len(times):
        warnings.append("Many lives are tied. The p-value is exact only for lives that were not rounded.")
    score, p_value = float((value - centre) / spread), null.below(value)
    return DependenceTest(
        statistic=statistic, size=null.size, value=value, score=score, p_value=p_value, warnings=warnings
    )


def critical_score(size: int, level: float = 0.05, statistic: str = "ttt") -> float:
    """The standard score below which a test of `size` lives rejects at this level."""
    one_of("statistic", statistic, STATISTICS)
    return _critical(Null(statistic, int(number("size", size, whole(_FEWEST)))), number("level", level, LEVEL))


@dataclass(frozen=True)
class Power:
    """The share of samples that each test rejects, and for each pair the standard score of their difference.

    In large samples the "ttt" statistic over the size tends to `ttt_limit`, with the variance `ttt_variance` / size.
    """

    power: dict[str, float]
    differences: dict[tuple[str, str], float]
    ttt_limit: float
    ttt_variance: float | None


def dependence_power(
    shape: float, size: int, level: float = 0.05, samples: int = 10_000, rng: np.random.Generator | int | None = None
) -> Power:
    """Simulate the tests on `size` systems in a gamma environment of this shape."""
    a, count = (
        number("shape", shape, SIMULATED_SHAPE),
        int(number("samples", samples, whole(1))),
    )
    scores, size = [critical_score(size, level, name) for name in STATISTICS], int(size)
    nulls, generator, rejections = [Null(name, size) for name in STATISTICS], np.random.default_rng(rng), []
    limits = [np.dot(null.centre_and_spread, [1, score]) for null, score in zip(nulls, scores, strict=True)]
    for block in np.array_split(np.arange(count), min(count * size // 50_000 + 1, count)):
        tails = tail_shares(np.expm1(np.sort(generator.standard_exponential((len(block), size))) / a))
        rejections.append([null.value(tails) < limit for null, limit in zip(nulls, limits, strict=True)])
    rejects = dict(zip(STATISTICS, np.hstack(rejections).astype(float), strict=True))
    gaps = {(one, other): rejects[one] - rejects[other] for one, other in combinations(STATISTICS, 2)}
    return Power(
        {name: float(each.mean()) for name, each in rejects.items()},
        {pair: float(gap.sum() / max(gap @ gap, 1) ** 0.5) for pair, gap in gaps.items()},
        (a - 1) / (2 * a - 1) if a > 1 else 0.0,
        a * (a - 1) * (a**2 - a + 2) / ((2 * a - 1) ** 2 * (3 * a - 2) * (a - 2)) if a > 2 else None,
    )
