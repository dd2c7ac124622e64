"""Replicates of a fit, to carry its uncertainty into a decision."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from burnin.data.life_data import LifeData
from burnin.fitting.intervals import loosened, nearly_normal
from burnin.fitting.likelihood import Likelihood
from burnin.fitting.maxima import Peak, climbed
from burnin.fitting.models import STEEPNESS, Model
from burnin.fitting.sample import Sample
from burnin.numerics.arrays import Array

#: Weights on fewer histories than this understate the uncertainty badly; on one, they show none.
_FEWEST_UNITS = 10


def replicate(
    peak: Peak, model: Model, data: LifeData, sample_of: Callable[[LifeData], Sample], rng: np.random.Generator
) -> Array:
    """The `theta` of `model` next to `peak` when each unit of `data` has a random exponential weight.

    Unlike drawing units, that loses no failure. If the likelihood is nearly normal, or the units are few, the draw
    is from the normal approximation. One that runs off to a spike or out of range is tried at half the strength.
    """
    sample, grouped = peak.likelihood.sample, model.process or model.shared
    units = data.censored if model.process else sample.weights.sum()
    few = grouped and (data.unit is None or units < _FEWEST_UNITS)
    normal = peak.model == model and (nearly_normal(peak) or (few and not model.frailty))
    noise = rng.standard_normal(len(peak.slope)) if normal else _weights(peak, data, rng)
    start = peak.theta if peak.model == model else loosened(model, peak.theta)
    for strength in (1.0, 0.5, 0.25):
        if normal:
            found = replace(peak, theta=peak.chart.moved((peak.spread @ noise * strength)[None, None])[0, 0])
        else:
            weights = noise**strength
            weighted = (
                replace(sample, weights=sample.weights * weights)
                if model.shared
                else sample_of(replace(data, count=data.count * weights))
            )
            found = climbed(Likelihood(model, weighted).guide, start[None], 1e-5, steps=40)[0]
        if found.in_range and (found.theta - peak.theta)[:, STEEPNESS].max() < 3:
            return found.theta
    return model.relative(peak.model.normalised(peak.theta))


def _weights(peak: Peak, data: LifeData, rng: np.random.Generator) -> Array:
    """A weight for each row, or each unit that shares a frailty: the mean of as many exponentials as it has units."""
    if peak.model.shared:
        return rng.standard_gamma(peak.likelihood.sample.weights) / peak.likelihood.sample.weights
    if not data.repairable or data.unit is None:
        return rng.standard_gamma(data.count) / data.count
    sizes = np.maximum(np.bincount(data.unit, data.count * (data.upper == np.inf)), 1.0)
    return np.asarray((rng.standard_gamma(sizes) / sizes)[data.unit])
