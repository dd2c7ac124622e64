"""Confidence intervals of the parameters, from the profile likelihood."""

import math

import numpy as np
from scipy import optimize, special

from burnin.fitting.likelihood import Likelihood
from burnin.fitting.maxima import Peak, climbed
from burnin.fitting.models import ENERGY, FARTHEST, LOCATION, SHARE, STEEPNESS, VARIANCE, Model
from burnin.numerics.arrays import Array

#: A profile that is still high here never falls. The shares are in log odds.
_REACH = {LOCATION: FARTHEST, STEEPNESS: 9.0, SHARE: 30.0, ENERGY: 30.0, VARIANCE: 16.0}
#: With so many failures in each life, and errors this small, the likelihood is as good as normal.
_PLENTY, _SMALL_ERROR = 500, 0.1


def nearly_normal(peak: Peak) -> bool:
    small = bool((peak.curvature[0] > _SMALL_ERROR**-2).all())
    return small and peak.held.sum(axis=1).min() >= _PLENTY


def loosened(model: Model, theta: Array) -> Array:
    """A start off the edge where the units are all alike, since the likelihood is too level there to climb back."""
    theta = model.normalised(theta).copy()
    theta[0, VARIANCE] = max(theta[0, VARIANCE], -3.0)
    theta[-1, SHARE] = max(theta[-1, SHARE], -3.0) if model.limited else theta[-1, SHARE]
    return model.relative(theta)


def interval(peak: Peak, model: Model, name: str, confidence: float) -> tuple[float, float]:
    """The values of a parameter of `model` at which the best fit is not significantly below `peak`."""
    each, z = model.coordinates[name], float(special.ndtri((1 + confidence) / 2))
    value, error = peak.parameters[name], peak.errors.get(name, 1.0)
    if each.column == SHARE:
        centre, error = float(special.logit(value)), error / max(1 - value, 1e-9)
    else:
        centre = each.encoded(value)
    step = min(z * error, 2.0) if z * error > 1e-9 else 1e-9
    if name not in model.estimated:
        ends = [-math.inf, math.inf]
    elif peak.model == model and nearly_normal(peak) and error < _SMALL_ERROR:
        ends = [centre - z * error, centre + z * error]
    else:
        ends = [_Profile(peak, model, name).end(centre, side * step, z) for side in (-1, 1)]
    low, high = sorted(float(_value(model, name, end)) for end in ends)
    return min(low, value), max(high, value)


def _value(model: Model, name: str, coordinate: float) -> float:
    each = model.coordinates[name]
    if each.column == SHARE:
        return float(special.expit(coordinate))
    return math.inf if each.power * coordinate == math.inf else each.decoded(coordinate)


class _Profile:
    """Follows the ridge from a peak as one parameter is moved, so that it stays with this maximum."""

    def __init__(self, peak: Peak, model: Model, name: str) -> None:
        self._model, self._name, self._sample = model, name, peak.likelihood.guide.sample
        guide = peak.likelihood.guide
        self._peak = peak if guide is peak.likelihood else climbed(guide, peak.theta[None])[0]
        self._found: dict[float, tuple[float, Array]] = {}

    def end(self, centre: float, step: float, z: float) -> float:
        """Where the signed root of the likelihood ratio reaches z, in the direction of `step`."""
        reach = _REACH[self._model.coordinates[self._name].column]
        if centre * np.sign(step) >= reach:
            return math.copysign(math.inf, step)
        inside, step = float(np.clip(centre, -reach, reach)), 0.6 * step
        self._found = {inside: (0.0, self._peak.model.normalised(self._peak.theta))}
        while self._root(outside := float(np.clip(inside + step, -reach, reach))) < z:
            if abs(outside) == reach:
                return math.copysign(math.inf, step)
            inside, step = outside, step * (1.2 if len(self._found) < 4 else 2.0 if len(self._found) < 8 else 4.0)
        return float(optimize.brentq(lambda at: self._root(at) - z, inside, outside, xtol=1e-4 * abs(step)))

    def _root(self, at: float) -> float:
        if at not in self._found:
            model = self._model.fixing({self._name: _value(self._model, self._name, at)})
            first, second = ([*sorted(self._found, key=lambda known: abs(known - at))] * 2)[:2]
            near, far = self._found[first][1], self._found[second][1]
            guesses = [near, near + (near - far) * (at - first) / ((first - second) or 1.0)]
            starts = [*model.relative(np.array(guesses)), loosened(model, model.relative(near))]
            peaks = climbed(Likelihood(model, self._sample), np.unique(starts, axis=0), 1e-6, steps=40)
            best = next((peak for peak in peaks if peak.in_range), peaks[0])
            drop = min(max(self._peak.log_likelihood - best.log_likelihood, 0.0), 1e3)
            self._found[at] = math.sqrt(2 * drop), model.normalised(best.theta)
        return self._found[at][0]
