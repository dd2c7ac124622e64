"""Climbing a likelihood to a maximum, and judging what was found."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize, special

from burnin.fitting.likelihood import Likelihood, Sample
from burnin.numerics.arrays import Array

#: A life must hold this many failures, over this many distinct times, to be more than a spike.
FEWEST_FAILURES = 3
_MOST_POLISHED = 3


@dataclass(frozen=True)
class Peak:
    """A point on a likelihood: a start, or the maximum that a climb from it reached."""

    likelihood: Likelihood
    theta: Array

    @cached_property
    def _top(self) -> tuple[float, Array]:
        return self.likelihood(self.theta)

    @property
    def log_likelihood(self) -> float:
        return self._top[0] + self.likelihood.sample.jacobian

    @property
    def weights(self) -> tuple[float, float]:
        """The shares of the first life and of the rest."""
        first, rest = special.expit([self.theta[-1], -self.theta[-1]]) if self.likelihood.mixed else (1.0, 0.0)
        return float(first), float(rest)

    def life(self, k: int) -> tuple[float, float]:
        """The location and the scale of the logarithm of life k, in the data's own time."""
        sample, scale = self.likelihood.sample, float(np.exp(-self.theta[2 * k + 1]))
        location = self.likelihood.pivots[k] + float(self.theta[2 * k]) * scale
        return sample.centre + sample.spread * location, sample.spread * scale

    @cached_property
    def covariance(self) -> Array | None:
        """The inverse curvature; None if the point is not a strict maximum."""
        steps = 1e-6 * np.eye(len(self.theta))
        curvature = np.array([self._top[1] - self.likelihood(self.theta + step)[1] for step in steps]) / 1e-6
        curvature = (curvature + curvature.T) / 2
        if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature)[0] <= 1e-6:
            return None
        return np.asarray(np.linalg.inv(curvature))

    @property
    def converged(self) -> bool:
        return self.covariance is not None and float(self._top[1] @ self.covariance @ self._top[1]) < 1e-5

    @property
    def spiky(self) -> bool:
        """Whether a life has collapsed onto a few times, where a mixture's likelihood has no bound."""
        held = self.likelihood.failures_held(self.theta)[: 1 if self.likelihood.steady else None]
        return not all(min(h.sum(), h.sum() ** 2 / (h @ h + 1e-300)) >= FEWEST_FAILURES - 1e-6 for h in held)

    @property
    def earlier(self) -> int:
        """The life whose failures come first, on average in log time."""
        y = self.likelihood.sample.failed.y
        return int(np.argmin([held @ y / held.sum() for held in self.likelihood.failures_held(self.theta)]))

    def climbed(self) -> "Peak":
        """BFGS. Its bounded sibling L-BFGS-B calls threaded BLAS, which is fifty times slower on a busy machine."""
        size = self.likelihood.sample.failures
        limits = np.array([300, 9] * len(self.likelihood.pivots) + [35] * self.likelihood.mixed)

        def descent(theta: Array) -> tuple[float, Array]:
            value, gradient = self.likelihood(np.clip(theta, -limits, limits))
            # A wild step costs exp(200), which derails a line search; asinh tames it and moves no maximum.
            slope = -gradient / size / np.hypot(1, value / size)
            return np.arcsinh(-value / size), np.where(np.abs(theta) < limits, slope, 0.0)

        found = optimize.minimize(descent, self.theta, jac=True, method="BFGS", options={"gtol": 1e-7, "maxiter": 200})
        return Peak(self.likelihood, np.clip(found.x, -limits, limits))

    def polished(self, sample: Sample) -> "Peak":
        """Finish on the full sample, by Newton steps while those gain."""
        peak = Peak(replace(self.likelihood, sample=sample), self.theta)
        for _ in range(8):
            if peak.covariance is None:
                break
            step = peak.covariance @ peak._top[1]
            moved = Peak(peak.likelihood, peak.theta + step)
            if step @ peak._top[1] < 1e-9:
                vars(moved)["covariance"] = peak.covariance
                return moved
            if not moved.log_likelihood > peak.log_likelihood:
                break
            peak = moved
        return peak.climbed()


def maxima(starts: Iterable[Peak], sample: Sample, without_spikes: bool = False) -> list[Peak]:
    """The best distinct maxima, highest first. The starts may lie on a coarse version of the sample."""

    def sound(peaks: Iterable[Peak]) -> list[Peak]:
        kept: list[Peak] = []
        for peak in sorted(peaks, key=lambda each: -each.log_likelihood):
            new = not kept or kept[-1].log_likelihood - peak.log_likelihood > 1e-4
            if new and not (without_spikes and (peak.spiky or not peak.converged)):
                kept.append(peak)
        return kept

    found = sound(start.climbed() for start in starts)[:_MOST_POLISHED]
    close = [peak for peak in found if peak.log_likelihood > found[0].log_likelihood - 20]
    return sound(peak.polished(sample) for peak in close)
