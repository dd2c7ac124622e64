"""The likelihood of a mixture of log-location-scale lives, some of which may never fail.

Log times are centred and scaled first, so that nothing depends on the time unit.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
from scipy import special

from burnin.data.life_data import LifeData
from burnin.numerics.arrays import Array

#: For standardised values w, failed or censored: the log density or log survival, and its slope in w.
Kernel: TypeAlias = Callable[[Array, bool], tuple[Array, Array]]


def extreme_value(w: Array, failed: bool) -> tuple[Array, Array]:
    """The logarithm of a Weibull life."""
    w = np.minimum(w, 200.0)
    spent = np.exp(w)
    return (w - spent, 1 - spent) if failed else (-spent, -spent)


def normal(w: Array, failed: bool) -> tuple[Array, Array]:
    """The logarithm of a lognormal life."""
    if failed:
        return -(w**2 + np.log(2 * np.pi)) / 2, -w
    return special.log_ndtr(-w), -np.sqrt(2 / np.pi) / special.erfcx(w / np.sqrt(2))


@dataclass(frozen=True)
class Rows:
    """Sorted standardised log times, and the number of units at each."""

    y: Array
    counts: Array

    def coarse(self, size: int) -> "Rows":
        """At most `size` rows, each the mean of its neighbours; finest at the ends, where components hide."""
        if len(self.y) <= size:
            return self
        starts = np.unique((len(self.y) * np.sin(np.arange(size) / size * np.pi / 2) ** 2).astype(int))
        counts = np.add.reduceat(self.counts, starts)
        return Rows(np.add.reduceat(self.y * self.counts, starts) / counts, counts)


@dataclass(frozen=True)
class Sample:
    """Life data as y = (log time - centre) / spread. `jacobian` turns a log-likelihood in y into one in time."""

    failed: Rows
    censored: Rows
    centre: float
    spread: float
    jacobian: float

    @classmethod
    def of(cls, data: LifeData) -> Self:
        counts, logs = data.failed.counts, np.log(data.failed.times)
        seen = data.censored.times > 0
        censored = np.log(data.censored.times[seen])
        centre = float(np.average(logs, weights=counts))
        spread = float(np.sqrt(np.average((logs - centre) ** 2, weights=counts))) if len(logs) > 1 else 0.0
        spread = max(spread, (censored.max(initial=centre) - centre) / 20)
        spread = spread if spread > 1e-12 else 1.0
        return cls(
            Rows((logs - centre) / spread, counts),
            Rows((censored - centre) / spread, data.censored.counts[seen]),
            centre,
            spread,
            -float(counts @ logs + counts.sum() * np.log(spread)),
        )

    @property
    def failures(self) -> float:
        return float(self.failed.counts.sum())

    def coarse(self, size: int = 300) -> Self:
        return replace(self, failed=self.failed.coarse(size), censored=self.censored.coarse(size))


@dataclass(frozen=True)
class Likelihood:
    """Life k has w = exp(theta[2k + 1]) * (y - pivots[k]) - theta[2k].

    If `mixed`, the last parameter is the log odds of the first life, and the rest of the units follow
    the second life or, if there is none, never fail. A pivot near a life's failures decouples its parameters.
    If `steady`, the second life is exponential: its slope is held, and theta[3] is only tethered to that value.
    """

    sample: Sample
    kernel: Kernel
    pivots: tuple[float, ...]
    mixed: bool
    steady: bool = False

    def __call__(self, theta: Array) -> tuple[float, Array]:
        """The log-likelihood in y, and its gradient."""
        if self.steady:
            slack = theta[3] - np.log(self.sample.spread)
            total, gradient = replace(self, steady=False)(theta - slack * (np.arange(len(theta)) == 3))
            gradient[3] = -slack
            return total - slack**2 / 2, gradient
        total, gradient = 0.0, np.zeros(len(theta))
        for rows, failed in ((self.sample.failed, True), (self.sample.censored, False)):
            logs, slopes, stretched = self._terms(theta, rows.y, failed)
            mixture, shares = _combine(logs)
            total += float(rows.counts @ mixture)
            for k, (slope, moved) in enumerate(zip(slopes, stretched, strict=True)):
                held = rows.counts * shares[k]
                pull = held * slope
                gradient[2 * k] -= pull.sum()
                gradient[2 * k + 1] += pull @ moved + (held.sum() if failed else 0.0)
                if self.mixed and k == 0:
                    gradient[-1] += held.sum() - special.expit(theta[-1]) * rows.counts.sum()
        return total, gradient

    def failures_held(self, theta: Array) -> list[Array]:
        """For each life, its expected number of the failures at each time."""
        rows = self.sample.failed
        return [rows.counts * share for share in _combine(self._terms(theta, rows.y, True)[0])[1]]

    def _terms(self, theta: Array, y: Array, failed: bool) -> tuple[list[Array], list[Array], list[Array]]:
        weights = special.log_expit([theta[-1], -theta[-1]]) if self.mixed else [0.0]
        logs, slopes, stretched = [], [], []
        for k, pivot in enumerate(self.pivots):
            stretched.append(np.exp(theta[2 * k + 1]) * (y - pivot))
            log, slope = self.kernel(stretched[-1] - theta[2 * k], failed)
            logs.append(log + (weights[k] + (theta[2 * k + 1] if failed else 0.0)))
            slopes.append(slope)
        if self.mixed and len(logs) == 1 and not failed:
            logs.append(np.full_like(y, weights[1]))
        return logs, slopes, stretched


def _combine(logs: list[Array]) -> tuple[Array, list[Array | float]]:
    """The log of the summed terms, and each term's share."""
    if len(logs) == 1:
        return logs[0], [1.0]
    total = np.logaddexp(*logs)
    return total, [np.exp(log - total) for log in logs]
