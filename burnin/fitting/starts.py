"""Starting points for the climbs: ways to divide the failures among the lives, and the lives that those suggest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import special

from burnin.fitting.likelihood import Likelihood, standard_life
from burnin.fitting.models import ENERGY, LOCATION, SHARE, STEEPNESS, VARIANCE
from burnin.fitting.sample import Rows
from burnin.numerics.arrays import TINY, Array

_CUTS = np.array([0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.92])
#: The standard deviation of the logarithm of a Weibull life of shape 1, and H at the logarithm's mean.
_WEIBULL_SPREAD, _SPENT_AT_MEAN = np.pi / np.sqrt(6), np.exp(-np.euler_gamma)


class Starts:
    """Starts for one likelihood, from its data as they look with this activation `energy`."""

    def __init__(self, likelihood: Likelihood, energy: float) -> None:
        self._model, self._sample, self._energy = likelihood.model, likelihood.sample, energy
        rows = self._cooled(self._sample.failures)
        self._order = np.argsort(rows.y, kind="stable")
        self._failed, self._working = rows[self._order], self._cooled(self._sample.working)

    def everywhere(self, fewer: Sequence[Array] = ()) -> Array:
        """Give each of many windows of the failures to one life, and divide the rest among the others.

        The rest is cut into equal runs, and also divided as by each of `fewer`: the failures held in simpler fits.
        """
        lives, size = len(self._model.lives), len(self._failed)
        if lives == 1:
            return self._placed(np.ones((1, 1, size)))
        equal = np.arange(size) * (lives - 1) // size == np.arange(lives - 1)[:, None]
        rests = [equal, *((held / held.sum(axis=0))[:, self._order] for held in fewer if len(held) == lives - 1 > 1)]
        parts = [[part, *(rest * ~part)] for part in self._windows() for rest in rests]
        for rest in rests[1:]:
            for k, life in enumerate(rest):  # One of the lives may be two.
                early = life * (np.cumsum(life * self._failed.count) < (life * self._failed.count).sum() / 2)
                parts.append([early, *rest[:k], life - early, *rest[k + 1 :]])
        return self._placed(np.array(parts, float))

    def late(self) -> Array:
        """Give the last one or two failures to the last life."""
        lives, rank = len(self._model.lives), np.arange(len(self._failed))
        cuts = [max(len(rank) - late, 1) for late in (1, 2)]
        owners = np.array([np.minimum(rank * (lives - 1) // cut, lives - 1) for cut in cuts])
        return self._placed((owners[:, None] == np.arange(lives)[:, None]).astype(float))

    def _windows(self) -> Iterator[NDArray[np.bool_]]:
        y, size = self._failed.y, len(self._failed)
        by_count = np.searchsorted(np.cumsum(self._failed.count) / self._failed.count.sum(), _CUTS)
        cuts = np.unique([0, 1, size - 1, size, *by_count, *(1 + np.argsort(np.diff(y))[-2:])])
        spans = set(combinations(cuts, 2))
        # Tight clusters: runs of failures that are short beside the runs around them.
        for length in (3, 5, 8, 14):
            first = np.arange(size - length + 1)
            around = y[np.minimum(first + 2 * length, size - 1)] - y[np.maximum(first - length, 0)]
            tightness = (y[first + length - 1] - y[first]) / around
            for _ in range(min(3, len(first))):
                best = np.argmin(tightness)
                spans.add((best, best + length))
                tightness[abs(first - best) < length] = np.inf
        for first, last in sorted(spans):
            yield (first <= np.arange(size)) & (np.arange(size) < last)

    def _placed(self, parts: Array) -> Array:
        """Starts from the part of each failure that each life takes, on the axes (start, life, failure).

        The last life also takes the survivors, unless some units never fail.
        """
        model, failed, working = self._model, self._failed, self._working
        parts = parts[(parts.sum(axis=2) > 1e-3).all(axis=1)]
        held = parts * failed.count
        total = held.sum(axis=2)
        mean = (held * failed.y).sum(axis=2) / total
        blur = np.minimum(failed.y - failed.since, 1.0) ** 2 / 3
        variance = (held * ((failed.y - mean[..., None]) ** 2 + blur)).sum(axis=2) / total
        slope = _WEIBULL_SPREAD / np.sqrt(np.where(variance > 1e-12, variance, 1.0))
        rows = np.array(model.lives)[np.argsort(np.argsort(mean, axis=1), axis=1)]
        limited = model.lives[-1] < len(model.kinds) - 1
        if not limited:  # Survivors cannot be explained by a steep slope.
            slope[:, -1] = np.minimum(slope[:, -1], 3 / np.maximum(working.y.max(initial=-np.inf) - mean[:, -1], 1e-9))
        slope = np.where(model.free[rows, STEEPNESS], slope, np.exp(model.stated[rows, STEEPNESS]))
        spent, weights = np.full(mean.shape, _SPENT_AT_MEAN), (parts * self._shares()).sum(axis=2) + TINY
        if limited:
            # The last life may hold just the units that failed, or many times as many.
            seen = np.array([[1.0] * (parts.shape[1] - 1) + [each] for each in (0.99, 0.5, 0.1)])
            return np.concatenate([self._thetas(rows, mean, slope, spent * each, weights / each) for each in seen])
        ages = slope[:, -1:] * (np.append(failed.y, working.y) - mean[:, -1:])
        counts = np.hstack([held[:, -1], np.tile(working.count, (len(held), 1))])
        spent[:, -1] = total[:, -1] * np.exp(-special.logsumexp(ages + np.log(counts), axis=1))
        weights[:, -1] = np.maximum(1 - weights[:, :-1].sum(axis=1), 0.01)
        if not model.frailty:
            return self._thetas(rows, mean, slope, spent, weights)
        starts, rare = [], max(spent.item(), 1e-12)
        for frailty, steeper in ((0.1, 1), (1, 1.5), (0.3 / rare, 1), (3 / rare, 3)):
            theta = self._thetas(rows, mean, slope * steeper, np.expm1(frailty * spent) / frailty, weights)
            starts.append(theta + np.log(frailty) * model.free * (np.arange(5) == VARIANCE))
        return np.concatenate(starts)

    def _thetas(self, rows: NDArray[np.intp], mean: Array, slope: Array, spent: Array, weights: Array) -> Array:
        """Lives that, at the log age `mean`, have `spent` so much and look like a Weibull life of this `slope`."""
        model = self._model
        stated = ~model.dividing[rows]
        spent = np.clip(
            spent * np.where(stated, np.minimum(weights / np.exp(model.stated[rows, SHARE]), 1), 1), TINY, 30
        )
        w = -special.ndtri_exp(-spent) if model.family == "lognormal" else np.log(spent)
        slope = np.where(model.free[rows, STEEPNESS], slope * spent / standard_life(model.family, w)[1], slope)
        # A life whose location is fixed can reach its failures only by its steepness.
        reach = w / (mean - model.stated[rows, LOCATION])
        slope = np.where(~model.free[rows, LOCATION] & (reach > 0), reach, slope)
        thetas, start = np.zeros((len(rows), len(model.kinds), 5)), np.arange(len(rows))[:, None]
        thetas[:, -1, SHARE] = np.log(np.maximum(1 - weights.sum(axis=1), 0.05))
        thetas[start, rows, :ENERGY] = np.stack([mean - w / slope, np.log(slope), np.log(np.minimum(weights, 1))], -1)
        thetas[:, 0, ENERGY] = self._energy
        return model.relative(thetas)

    def _shares(self) -> Array:
        """The Kaplan-Meier share of all units that fails in each row."""
        failed, entered = self._failed, self._cooled(self._sample.entered)
        at_risk = np.cumsum(failed.count[::-1])[::-1] + _later(self._working, failed.y) - _later(entered, failed.y)
        return np.asarray(-np.diff(np.cumprod(1 - failed.count / np.maximum(at_risk, failed.count + 0.5)), prepend=1.0))

    def _cooled(self, rows: Rows) -> Rows:
        return replace(rows, y=rows.y - self._energy * rows.x, since=rows.since - self._energy * rows.x)


def _later(rows: Rows, y: Array) -> Array:
    order = np.argsort(rows.y)
    return np.append(np.cumsum(rows.count[order][::-1])[::-1], 0.0)[np.searchsorted(rows.y[order], y)]
