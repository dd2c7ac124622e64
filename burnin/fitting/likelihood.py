"""The log-likelihood of every model, with its gradient, for a whole batch of `theta` at once.

With H the cumulative hazard and h the hazard, a life gives an exact failure h exp(-H), a working unit exp(-H), and an
interval the difference of two of those. A mixture adds up its lives, and a late entry divides by its survival.
Where rows share a frailty or a history, their H are added up first, and the frailty is integrated out of the sum.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np
from scipy import special

from burnin.fitting.inspected import log_mean_rest
from burnin.fitting.models import ENERGY, LOCATION, SHARE, STEEPNESS, VARIANCE, Model
from burnin.fitting.sample import Rows, Sample
from burnin.numerics.arrays import Array, Values, floats

#: So many rows of a kind give the curvature of any number to about four digits.
_GUIDE_ROWS = 1000
#: Work arrays of this many numbers stay in the processor's cache.
_BATCH = 16_000
#: The logarithm of H is capped, so that no product of two terms overflows or slows down in underflow.
_CAP = 300.0


def standard_life(family: str, w: Array) -> tuple[Array, Array, Array, Values]:
    """At the standard log time w: H, its slope, the logarithm of that, and the slope of the logarithm."""
    if family != "lognormal":
        spent = np.exp(w.clip(-_CAP, _CAP))
        return spent, spent, w, 1.0
    tail = special.ndtr(-abs(w))  # Half the time of log_ndtr, which only the far tail needs.
    spent = -np.where(w < 0, np.log1p(-tail), np.log(tail))
    spent[w > 30] = -special.log_ndtr(-w[w > 30])
    log_rate = np.where(w < 1e4, spent - (w * w + np.log(2 * np.pi)) / 2, np.log(w))
    rate = np.exp(log_rate.clip(min=-_CAP))
    return spent, rate, log_rate, rate - w


class _Ages:
    """Every life at some log ages, on the axes (batch, life, row): `spent` is H, and `log_rate` is log(t h)."""

    def __init__(self, model: Model, theta: Array, y: Array, x: Array) -> None:
        self._x = x if model.arrhenius else None
        self._steepness = theta[..., STEEPNESS, None]
        moved = y if self._x is None else y - theta[:, :1, ENERGY, None] * x
        self._w = (moved - theta[..., LOCATION, None]) * np.exp(self._steepness)
        self.spent, self._rate, self._log_rate, self._bend = standard_life(model.family, self._w)
        self._by_variance = None
        if model.frailty and not model.shared:
            variance = np.exp(theta[..., VARIANCE, None])
            # H was capped, which a mixture never sees but a wide frailty's logarithm would.
            load = variance * np.where((self.spent < np.exp(_CAP - 1)) | (variance < 0.05), self.spent, np.nan)
            log_damping, damping = np.log1p(load), 1 / (1 + load)
            self._by_variance = self.spent * damping - log_damping / variance, -load * damping
            self.spent, self._rate = log_damping / variance, self._rate * damping
            self._log_rate, self._bend = self._log_rate - log_damping, self._bend - variance * self._rate

    @property
    def log_rate(self) -> Array:
        return self._log_rate + self._steepness

    def add_gradient(self, gradient: Array, by_spent: Array, by_log_rate: Array | None = None) -> None:
        """The chain rule, from the slopes of the log-likelihood in `spent` and `log_rate`."""
        pull = by_spent * self._rate
        if by_log_rate is not None:
            pull += by_log_rate * self._bend
            gradient[..., STEEPNESS] += by_log_rate.sum(axis=-1)
        slope = np.exp(self._steepness[..., 0])
        gradient[..., LOCATION] -= slope * pull.sum(axis=-1)
        gradient[..., STEEPNESS] += np.einsum("skn,skn->sk", pull, self._w)
        if self._x is not None:
            gradient[:, 0, ENERGY] -= (slope * np.einsum("skn,n->sk", pull, self._x)).sum(axis=1)
        if self._by_variance is not None:
            spent, log_rate = self._by_variance
            moved = by_spent * spent + (0.0 if by_log_rate is None else by_log_rate * log_rate)
            gradient[..., VARIANCE] += moved.sum(axis=-1)


@dataclass(frozen=True, eq=False)
class Likelihood:
    model: Model
    sample: Sample

    @cached_property
    def guide(self) -> Self:
        """A cheap likelihood of nearly the same curvature; this one, if the sample is small."""
        return self.coarse(_GUIDE_ROWS)

    def coarse(self, size: int) -> Self:
        sample = self.sample.coarse(size)
        return self if sample is self.sample else replace(self, sample=sample)

    def __call__(self, thetas: Array) -> tuple[Array, Array]:
        """The log-likelihood of each `theta`, and its gradient; minus infinity where it cannot be computed."""
        thetas = self.model.normalised(thetas)
        values, gradients = np.zeros(len(thetas)), np.zeros(thetas.shape)
        add = self._add_groups if self.model.process or self.model.shared else self._add_lives
        step = max(1, _BATCH // (thetas.shape[1] * max(map(len, self.sample.blocks))))
        for first in range(0, len(thetas), step):
            part = slice(first, first + step)
            values[part] = add(thetas[part], gradients[part])
        held, weights = gradients[..., SHARE], np.exp(thetas[..., SHARE] - self.model.stated[-1, SHARE])
        held -= weights * held[:, self.model.dividing].sum(axis=1, keepdims=True)
        gradients = np.where(self.model.free, gradients, 0.0)
        sound = np.isfinite(values + gradients.sum(axis=(1, 2)))
        return np.where(sound, values + self._jacobian, -np.inf), np.where(sound[:, None, None], gradients, 0.0)

    def failures_held(self, theta: Array) -> Array:
        """For each life, its expected number of the units in each row of `sample.failures`."""
        thetas = self.model.normalised(theta[None])
        pieces = [piece for piece in self._pieces if piece[0] in ("failed", "between")]
        return np.hstack([_mixed(thetas, self._chance(thetas, *piece)[0], piece[1].count)[1][0] for piece in pieces])

    def cumulative_hazard(self, theta: Array, y: Array) -> Array:
        """That of the whole population at the log ages y and x = 0; for a process, the mean number of failures."""
        model, thetas = replace(self.model, shared=self.model.process), self.model.normalised(theta[None])
        spent = np.nan_to_num(_Ages(model, thetas, y, 0 * y).spent, nan=np.inf)
        return floats(-_mixed(thetas, -spent, y)[0][0])

    @cached_property
    def _jacobian(self) -> float:
        """Turns densities in log time into densities in time."""
        rows = self.sample.failed
        return -float((self.sample.weights[rows.unit] * rows.count * rows.y).sum())

    @cached_property
    def _pieces(self) -> list[tuple[str, Rows]]:
        blocks = zip(("failed", "between", "working", "entered"), self.sample.blocks, strict=True)
        return [(kind, rows[at : at + _BATCH]) for kind, rows in blocks for at in range(0, len(rows), _BATCH)]

    def _chance(self, theta: Array, kind: str, rows: Rows) -> tuple[Array, _Ages, _Ages | None]:
        """The log probability of each row under each life, and the ages that it came from."""
        end = _Ages(self.model, theta, rows.y, rows.x)
        if kind != "between":
            return end.log_rate - end.spent if kind == "failed" else -end.spent, end, None
        start = _Ages(self.model, theta, rows.since, rows.x)
        return np.log(-np.expm1(-_gap(start, end))) - start.spent, end, start

    def _add_lives(self, theta: Array, gradient: Array) -> Array:
        total = np.zeros(len(theta))
        for kind, rows in self._pieces:
            count = -rows.count if kind == "entered" else rows.count
            logs, end, start = self._chance(theta, kind, rows)
            mixture, held = _mixed(theta, logs, count)
            total += np.einsum("sn,n->s", mixture, count)
            gradient[..., SHARE] += held.sum(axis=-1)
            if start is None:
                end.add_gradient(gradient, -held, held if kind == "failed" else None)
            else:
                by_gap = held / np.expm1(_gap(start, end))
                end.add_gradient(gradient, by_gap)
                start.add_gradient(gradient, -held - by_gap)
            if kind == "entered":  # Dividing by a survival this small leaves only rounding error.
                total[mixture.min(axis=1) < -1e5] = np.nan
        return total

    def _add_groups(self, theta: Array, gradient: Array) -> Array:
        """A group with d failures and the total H gives (1 + v H) ** -(1 / v + d) times the product of (1 + j v)."""
        failed, between, working, entered = self.sample.blocks
        weights, (failures, beyond) = self.sample.weights, self._failures_by_group
        variance = np.exp(theta[:, :, VARIANCE]) if self.model.frailty else np.full((len(theta), 1), 1e-30)
        before = replace(between, y=between.since)
        ages = {rows: _Ages(self.model, theta, rows.y, rows.x) for rows in (*self.sample.blocks, before) if len(rows)}

        def summed(signs: dict[Rows, int]) -> Array:
            parts = (
                sign * _by_group(ages[rows].spent, rows, len(weights)) for rows, sign in signs.items() if len(rows)
            )
            return sum(parts, np.zeros((len(theta), len(weights))))

        def add_gradient(signs: dict[Rows, int], by_sum: Array) -> None:
            for rows in filter(len, signs):
                ages[rows].add_gradient(gradient, signs[rows] * rows.count * (weights * by_sum)[:, None, rows.unit])

        steps = variance * np.arange(len(beyond))
        total = (np.log1p(steps) * beyond).sum(axis=1)
        gradient[:, 0, VARIANCE] += (steps / (1 + steps) * beyond).sum(axis=1)
        # Repairs before a late entry are merely unseen, but a life that enters late has survived until then.
        exposed = {working: 1, entered: -1} if self.model.process else {working: 1, failed: 1, before: 1}
        survived = [({entered: 1}, 0 * failures, -1)] if len(entered) and not self.model.process else []
        for signs, seen, sign in [(exposed, failures, 1), *survived]:
            spent = summed(signs)
            log_load, frailty = np.log1p(variance * spent), (1 + variance * seen) / (1 + variance * spent)
            total -= sign * (weights * (1 / variance + seen) * log_load).sum(axis=1)
            gradient[:, 0, VARIANCE] += sign * (weights * (log_load / variance - frailty * spent)).sum(axis=1)
            add_gradient(signs, -sign * frailty)
        if len(failed):
            count = weights[failed.unit] * failed.count
            total += (count * ages[failed].log_rate).sum(axis=(1, 2))
            ages[failed].add_gradient(gradient, np.zeros_like(ages[failed].spent), count)
        if len(between):
            gap = _gap(ages[before], ages[between])
            total += (weights[between.unit] * between.count * np.log(gap)).sum(axis=(1, 2))
            by_gap = between.count / gap
            if not self.model.process:
                gammas = zip(1 / variance + failures, 1 / variance + summed(exposed), gap[:, 0], strict=True)
                rests = (log_mean_rest(*each, between) for each in gammas)
                rest, by_shape, by_rate, more = map(np.array, zip(*rests, strict=True))
                total += (weights * rest).sum(axis=1)
                gradient[:, 0, VARIANCE] -= (weights * (by_shape + by_rate) / variance).sum(axis=1)
                add_gradient(exposed, by_rate)
                by_gap += more[:, None]
            ages[between].add_gradient(gradient, weights[between.unit] * by_gap)
            ages[before].add_gradient(gradient, -weights[between.unit] * by_gap)
        return floats(total)

    @cached_property
    def _failures_by_group(self) -> tuple[Array, Array]:
        """Each group's failures; and for j = 0, 1, ... the weight of the groups with more than j."""
        rows, weights = self.sample.failures, self.sample.weights
        failures = np.bincount(rows.unit, rows.count, len(weights)).astype(float)
        tally = np.bincount(failures.astype(int), weights) if self.model.frailty else np.zeros(1)
        return failures, floats(np.cumsum(tally[::-1])[::-1][1:])


def _gap(start: _Ages, end: _Ages) -> Array:
    return np.maximum(end.spent - start.spent, 1e-15 * end.spent + math.exp(-_CAP))


def _mixed(theta: Array, logs: Array, count: Array) -> tuple[Array, Array]:
    """The log probability of each row in the mixture, and how its count divides among the lives."""
    if logs.shape[1] == 1:
        return logs[:, 0], count[None, None]
    logs += theta[..., SHARE, None]
    top = reduce(np.maximum, logs.swapaxes(0, 1))
    logs -= top[:, None]
    terms = np.exp(logs.clip(-1.3 * _CAP, 0.0, out=logs), out=logs)
    total = reduce(np.add, terms.swapaxes(0, 1))
    terms *= (count / total)[:, None]
    return top + np.log(total), terms


def _by_group(values: Array, rows: Rows, groups: int) -> Array:
    return np.array([np.bincount(rows.unit, each[0] * rows.count, groups) for each in values], dtype=float)
