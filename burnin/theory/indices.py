"""Further functions of a life or a population."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from burnin.errors import InputError
from burnin.numerics.arrays import Array, floats, quietly
from burnin.numerics.effort import doubt
from burnin.numerics.quadrature import integral, span
from burnin.numerics.sums import summed
from burnin.populations.mixture import Mixture
from burnin.populations.subpopulation import Continuous, Subpopulation
from burnin.theory.arguments import as_population, plain


def reversed_hazard(life: object, t: ArrayLike) -> Array:
    """f / F: the rate at which a unit that is found dead at t has only just failed."""
    units = as_population(life)
    return floats(units.density(t) / _failed(units, t))[()]


def mean_inactivity_time(life: object, t: ArrayLike) -> Array:
    """How long a unit that is found dead at t has been dead, on average."""
    units = as_population(life)

    def failed(t: Array) -> Array:
        return units.mean(lambda alike: -np.expm1(-alike.exposure(t)))

    def area(t: Array) -> Array:
        if units.in_cycles:
            return summed(failed, t, breaks=units.kinks)
        return integral(failed, span(0.0, t, breaks=units.kinks))

    return floats(units.at_ages(area, t) / _failed(units, t))[()]


def _failed(units: Mixture, t: ArrayLike) -> Array:
    if np.any((share := units.failure_probability(t)) == 0):
        raise InputError(f"no unit has failed by age {floats(t)[share == 0].max():g}. Ask for a later age.")
    return share


def ageing_rate(life: object, t: ArrayLike) -> Array:
    """The slope of the logarithm of the failure rate, from the right."""
    units = as_population(plain(life))

    def slope(t: Array) -> Array:
        # Forward differences over ever shorter steps, extrapolated; the step that agrees best with the next is taken.
        steps = 2.0 ** (np.floor(np.log2(np.maximum(t, units.time_scales()[1])))[..., None] - np.arange(72))
        first = np.log(units.hazard(t[..., None] + steps) / floats(units.hazard(t))[..., None]) / steps
        slopes = first
        for order in range(1, 6):
            slopes = slopes[..., 1:] + np.diff(slopes) / (2**order - 1)
        steps = steps[..., 6:]
        error = np.abs(np.diff(slopes)) + 1e-15 / steps
        error = np.where(error * steps < 1e-10, error, np.inf)
        best = np.take_along_axis(slopes, np.argmin(error, axis=-1)[..., None], axis=-1)[..., 0]
        if np.isnan(first[..., -1]).any():
            raise InputError("the failure rate stays 0 or infinite at one of these ages. Ask for another age.")
        return np.where(np.isinf(first[..., -1]), first[..., -1], best)

    return units.at_ages(slope, t)


def hazard_variation(population: object, t: ArrayLike) -> Array:
    """The coefficient of variation of the failure rate from unit to unit, among those that have survived to t."""
    units = as_population(population)
    if not np.all(((rate := units.hazard(t)) > 0) & (rate < np.inf)):
        raise InputError("the failure rate is 0 or infinite at one of these ages. Ask for another age.")
    return floats(np.sqrt(units.hazard_variance(t)) / rate)[()]


def frailty_variance(population: object, t: ArrayLike = 0.0) -> Array:
    """The variance of the frailty among the units that have survived to t."""
    units = as_population(population)

    def variance(t: Array) -> Array:
        centre = units.mean_frailty(t)
        return units.after_time(t)[1].mean(lambda alike: (alike.z - centre) ** 2)

    return units.at_ages(variance, t)


@dataclass(frozen=True)
class HazardBounds:
    """The failure rates of the best and the worst unit, and their mean over all units as if none had failed."""

    lowest: Array
    highest: Array
    unselected: Array


def hazard_bounds(population: object, t: ArrayLike) -> HazardBounds:
    """The bounds are over all units but the outermost 1e-12 at either end of each hidden number."""
    units = as_population(plain(population))

    def rates(part: Subpopulation, t: Array) -> Array:
        if not isinstance(part, Continuous):
            return part.mean(lambda alike: alike.hazard(t))[None]
        tails = np.geomspace(1e-12, 0.5, 40)
        x = np.clip(part.law.quantile(np.append(tails, 1 - tails).reshape(-1, *[1] * t.ndim)), part.low, part.high)
        found = rates(part.at(x)[1], t + np.zeros_like(x))
        return found.reshape(-1, *t.shape)

    def each(t: Array) -> Array:
        return np.concatenate([rates(part, t) for part, share in zip(units.parts, units.shares, strict=True) if share])

    return HazardBounds(
        units.at_ages(lambda t: each(t).min(axis=0), t),
        units.at_ages(lambda t: each(t).max(axis=0), t),
        units.at_ages(lambda t: units.mean(lambda alike: alike.hazard(t)), t),
    )


def limiting_hazard(life: object, relative_to: object = None) -> float:
    """The limit of the failure rate at great ages, or of its ratio to that of another life."""
    lives = [as_population(each) for each in ([life] if relative_to is None else [life, relative_to])]
    with quietly():
        if (end := min(each.support[1] for each in lives)) < np.inf:
            raise InputError(f"no unit lives beyond {end:g}, so there is no limit. Ask for the hazard at an age.")
        t = 2.0 ** np.arange(-4, 130) * max(each.time_scales()[1] for each in lives)
        t = np.ceil(t) if any(each.in_cycles for each in lives) else t
        strongest = [np.min([p.examples().exposure(t[:, None]).min(axis=1) for p in x.parts], axis=0) for x in lives]
        t = t[: max(np.sum(np.max(strongest, axis=0) < 1e150), 4)]

        def last_rates(examined: list[Mixture], most: float) -> Array:
            """At the last four doubling ages before the cumulative hazard of one of these lives reaches `most`."""
            count = min((int(np.sum(each.cumulative_hazard(t) < most)) for each in examined), default=len(t))
            ages = t[: max(count, 4)][-4:]
            return lives[0].hazard(ages) / (lives[1].hazard(ages) if len(lives) > 1 else 1.0)

        # The weights of a hidden number lose their digits far out, and a table's end only mimics a slight trend.
        rates = last_rates([x for x in lives if any(isinstance(part, Continuous) for part in x.parts)], 1e6)
        before, last = np.diff(np.log2(rates[1:]))
        if max(1e-9, 0.9 * abs(before)) < abs(last) < 1e-3:
            rates = last_rates(lives, 1e4)
        return _limit(rates)


def _limit(rates: Array) -> float:
    """Of a function that has these values at doubling ages, by Aitken's extrapolation."""
    before, last = np.diff(np.log2(rates[1:]))
    if not abs(last) > 1e-9:
        return float(rates[-1])
    if abs(last) > 0.9 * abs(before):
        return np.inf if last > 0 else 0.0
    earlier, limit = rates[2:] - np.diff(rates)[1:] ** 2 / np.diff(rates, 2)
    if not np.fmin(abs(limit - earlier), abs(limit - rates[-1])) < 1e-6 * limit:
        doubt("the limit of the failure rate")
    return max(float(limit), 0.0)
