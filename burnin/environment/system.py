"""Components whose laboratory hazards are all multiplied by one random factor: joint lives and dependence."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainValidator
from scipy.special import gammaln

from burnin.environment.arguments import number, numbers, together, whole
from burnin.environment.factor import Factor, factor
from burnin.environment.parallel import Parallel
from burnin.errors import InputError
from burnin.lifetimes.combined import HazardSum
from burnin.lifetimes.forms import Distribution
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, floats, quietly
from burnin.numerics.quadrature import log_integral, span
from burnin.numerics.roots import first_reaching
from burnin.populations.population import Population
from burnin.tables.fields import NON_NEGATIVE, POSITIVE, SHARE, Domain
from burnin.tables.table import Table


class Selection(NamedTuple):
    log_survival: Array
    mean: Array
    variance: Array


class Moments(NamedTuple):
    mean: Array
    covariance: Array
    correlation: Array


class System(Table):
    """`components` with their laboratory lives. In the field, `environment` multiplies all their hazards.

    It is a distribution, a table of `values` and `weights`, or a number. Components are numbered from 0.
    """

    components: tuple[Distribution, ...]
    environment: Annotated[Factor, PlainValidator(factor)]

    def _check(self) -> None:
        if not self.components or any(each.uses_frailty for each in self.components):
            raise InputError("give each component's life in the laboratory, without z.", "components")

    @cached_property
    def laboratory(self) -> Lifetime:
        """The life in series where the factor is 1."""
        return HazardSum(self.components)

    @cached_property
    def series(self) -> Population:
        """Systems in the field that need every component."""
        return self.environment.population(self.laboratory)

    @cached_property
    def parallel(self) -> Population:
        """Systems in the field that need any one component."""
        return self.environment.population(Parallel(components=self.components, shared_frailty=True))

    @cached_property
    def marginals(self) -> tuple[Population, ...]:
        """Each component's own life in the field."""
        return tuple(map(self.environment.population, self.components))

    def bounds(self, t: ArrayLike) -> dict[str, tuple[Array, Array]]:
        """The least and most reliability that any shared factor allows, given only the `marginals`."""
        each = floats([marginal.survival(t) for marginal in self.marginals])
        independent = Parallel(components=self.marginals).survival(t)
        return {"series": (each.prod(axis=0), each.min(axis=0)), "parallel": (each.max(axis=0), independent)}

    def crossing(self) -> float:
        """The age up to which `laboratory` overstates the reliability in series: 0 if never, infinity if always."""
        exposed, law = self.environment.exposed, self.environment.law
        if exposed.hazard(0) <= 1 + 1e-10:
            return 0.0
        if (min(self.environment.values) >= 1) if law is None else (law.cumulative_hazard(1) == 0):
            return np.inf
        exposure = first_reaching(lambda u: u / exposed.cumulative_hazard(u), 1.0)
        return float(self.laboratory.inverse_cumulative_hazard(exposure) if exposure < np.inf else np.inf)

    def selection(self, exposure: ArrayLike) -> Selection:
        """The log chance to survive this much laboratory cumulative hazard, and the survivors' factor."""
        exposed, u = self.environment.exposed, numbers("exposure", exposure, NON_NEGATIVE)
        return Selection(0.0 - exposed.cumulative_hazard(u), exposed.hazard(u), exposed.hazard_variance(u))

    def joint_survival(self, ages: Sequence[ArrayLike]) -> Array:
        """The chance that each component outlives its own age."""
        return np.exp(self._log_likelihood(ages, ()))

    def joint_density(self, ages: Sequence[ArrayLike]) -> Array:
        """The density of each component failing at its own age."""
        return np.exp(self._log_likelihood(ages, range(len(self.components))))

    def cause_density(self, component: int, t: ArrayLike) -> Array:
        """The density of a series system failing at t through this component."""
        return np.exp(self._log_likelihood([t] * len(self.components), [self._index(component)]))

    def conditional_hazard(self, component: int, ages: Sequence[ArrayLike], failed: Collection[int] = ()) -> Array:
        """A component's hazard, given that those in `failed` did so at their ages and the rest have reached theirs."""
        own, gone = self._index(component), set(map(self._index, failed))
        if own in gone:
            raise InputError(f"component {own} has no hazard once it has failed. Take it out.", "failed")
        lower, upper = self._log_moments(ages, len(gone), 2)
        return floats(self.components[own].hazard(ages[own]) * np.exp(upper - lower))[()]

    def cross_ratio(self, ages: Sequence[ArrayLike]) -> Array:
        """The factor by which the first failure, at these ages, raises the others' hazards."""
        none, one, two = self._log_moments(ages, 0, 3)
        return floats(np.exp(two + none - 2 * one))[()]

    def copula(self, survivals: Sequence[ArrayLike]) -> Array:
        """The joint survival at the ages where the components have these field survivals."""
        each, exposed = floats(together("survivals", survivals, SHARE)), self.environment.exposed
        spent = 0.0 - np.log(np.where(each > 0, each, 1.0))
        if (spent > exposed.cumulative_hazard(1e50)).any():
            raise InputError("so few survive only at an exposure too large to compute. Ask for more.", "survivals")
        exposure = exposed.inverse_cumulative_hazard(spent).sum(axis=0)
        return floats(exposed.survival(exposure) * each.all(axis=0))[()]

    def rank_correlations(self) -> dict[str, float]:
        """Of any two components' lives: "kendall", "spearman", and the chance of "concordance" between two systems."""
        mean = self.environment.log_mean
        with quietly():
            # Given their factors, one system's component outlives another's with the chance y / (z + y).
            kendall = 1 - 4 * np.exp(mean(lambda z: mean(lambda y: -np.log1p(z / y) - np.log1p(y / z))))
            if kendall < 0.1:
                kendall = np.exp(mean(lambda z: mean(lambda y: 2 * np.log(np.abs(z - y) / (z + y)))))
            log_square = mean(lambda z: 2 * mean(lambda y: -np.log1p(z / y))) - 3 * mean(np.zeros_like)
            spearman = 12 * np.exp(log_square) - 3
        return {"kendall": float(kendall), "spearman": max(float(spearman), 0.0), "concordance": float(1 + kendall) / 2}

    def moment(self, powers: ArrayLike) -> float:
        """The mean of the product of the lives, each to its own power. It may be infinite."""
        pairs = list(zip(self.components, numbers("powers", powers, NON_NEGATIVE, len(self.components)), strict=True))
        if any(power >= 1 and mean == np.inf for (_, power), mean in zip(pairs, self._means, strict=True)):
            return np.inf
        with quietly():
            logs = self.environment.log_mean(lambda z: sum((_log_moment(*pair, z) for pair in pairs if pair[1]), 0 * z))
            return float(np.exp(logs))

    def moments(self) -> Moments:
        """The lives' means, covariances and correlations. What rests on an infinite moment is undefined (NaN)."""
        unit = np.eye(len(self.components))
        mean, products = floats(self._means), np.zeros_like(unit)
        for i, j in zip(*np.triu_indices(len(unit)), strict=True):
            products[i, j] = products[j, i] = self.moment(unit[i] + unit[j])
        with quietly():
            covariance = products - np.outer(mean, mean)
            spread = np.sqrt(np.where(np.isfinite(np.diag(covariance)), np.diag(covariance), np.nan))
            return Moments(mean, covariance, covariance / np.outer(spread, spread))

    def sample(self, size: int, rng: np.random.Generator | int | None = None) -> Array:
        """The components' field lives in `size` systems, one system a row."""
        count, generator, drawn = int(number("size", size, whole(0))), np.random.default_rng(rng), self.environment
        z = drawn.law.sample(count, generator) if drawn.law else generator.choice(drawn.values, count, p=drawn.weights)
        with quietly():
            lives = [each.time_to(floats(0.0), generator.standard_exponential(count) / z) for each in self.components]
        return np.column_stack(lives)

    @cached_property
    def _means(self) -> list[Array]:
        return [each.mean_residual_life() for each in self.marginals]

    def _index(self, component: int) -> int:
        last = len(self.components) - 1
        return int(number("component", component, Domain(f"a whole number from 0 to {last}", 0, last, whole=True)))

    def _exposure(self, ages: Sequence[ArrayLike]) -> Array:
        if not hasattr(ages, "__len__") or len(ages) != len(self.components):
            raise InputError(f"give a list of {len(self.components)}: an age, or an array, for each component.", "ages")
        pairs = zip(self.components, together("ages", ages, NON_NEGATIVE), strict=True)
        return floats(sum(life.cumulative_hazard(age) for life, age in pairs))

    def _log_likelihood(self, ages: Sequence[ArrayLike], failed: Collection[int]) -> Array:
        with quietly():
            total = self.environment.log_moment(len(failed), self._exposure(ages))
            rates = sum(np.log(self.components[i].hazard(ages[i])) for i in failed)
            return np.where(np.isneginf(total), total, total + rates)[()]

    def _log_moments(self, ages: Sequence[ArrayLike], first: int, count: int) -> list[Array]:
        if np.isinf(exposure := self._exposure(ages)).any():
            raise InputError("no system reaches these ages. Ask for earlier ones.", "ages")
        with quietly():
            return [self.environment.log_moment(first + more, exposure) for more in range(count)]


def _log_moment(life: Lifetime, power: float, z: Array) -> Array:
    """ln E life ** power under the factor z; NaN where the life's scale is beyond floating point."""
    scale = life.time_to(floats(0.0), 1 / z, 1e-2)
    sound = (scale > 1e-200) & (scale < 1e200)
    over = span(0.0, np.inf, np.where(sound, scale, 1.0), life.kinks)
    logs = log_integral(
        lambda t: (power - 1) * np.log(t) - np.where(sound, z, 1) * life.increment(floats(0.0), t), over
    )
    return np.where(sound | np.isinf(life.middle), np.log(power) + logs, np.nan)


def correlation_limit(shape: ArrayLike) -> Array:
    """The correlation that no environment can give two Weibull components of this shape."""
    power = 1 / numbers("shape", shape, POSITIVE)
    return floats(np.exp(2 * gammaln(1 + power) - gammaln(1 + 2 * power)))[()]
