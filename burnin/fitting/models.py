"""The models that can be fitted: how each is estimated, named and judged."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from burnin.data.life_data import LifeData
from burnin.errors import InputError
from burnin.fitting import starts
from burnin.fitting.likelihood import Kernel, Sample, extreme_value, normal
from burnin.fitting.maxima import FEWEST_FAILURES, Peak, maxima

#: Half the 95% point of chi-squared with one degree of freedom: a smaller gain in log-likelihood is no evidence.
_EVIDENCE = 1.92
#: A standard error in logarithms above this leaves a value uncertain by a factor of about ten either way.
_VAGUE = 1.2

#: NaN stands for a parameter about which the data say nothing.
Parameters: TypeAlias = Mapping[str, float]


@dataclass(frozen=True)
class Estimate:
    parameters: Parameters
    log_likelihood: float
    warnings: tuple[str, ...] = ()


class Estimator:
    """Fits models to one set of data. The larger models contain the smaller, whose fits they reuse."""

    def __init__(self, data: LifeData) -> None:
        if not data.failed.total:
            raise InputError("no unit failed, so there is no life to fit. Test for longer, or state a model.")
        self._data = data
        self._sample = Sample.of(data)
        self._coarse = self._sample.coarse()

    def exponential(self) -> Estimate:
        failed, censored = self._data.failed, self._data.censored
        scale = float(failed.times @ failed.counts + censored.times @ censored.counts) / failed.total
        return Estimate({"scale": scale}, -failed.total * (float(np.log(scale)) + 1))

    def weibull(self) -> Estimate:
        peak = self._weibull
        return Estimate(_weibull(peak, 0), peak.log_likelihood, _unconverged(peak))

    def lognormal(self) -> Estimate:
        peak = self._single(normal)
        mu, sigma = peak.life(0)
        if abs(mu) > 300:
            raise InputError(_NO_SCALE)
        return Estimate({"mu": mu, "sigma": sigma}, peak.log_likelihood, _unconverged(peak))

    def weibull_lfp(self) -> Estimate:
        peak = self._limited
        warnings = () if peak is self._weibull else (*_unconverged(peak), *_vague(peak, ["weak"]))
        if peak.log_likelihood - self._weibull.log_likelihood < _EVIDENCE:
            warnings = (
                'The data cannot identify the "strong" component: they fit about as well if every unit fails '
                "in the end, so the weak fraction may be anything up to 1. Test for longer, or use weibull.",
            )
        return Estimate({"weak_fraction": peak.weights[0], **_weibull(peak, 0)}, peak.log_likelihood, warnings)

    def weibull_mixture(self) -> Estimate:
        simpler = self._limited
        peaks = maxima(starts.two_weibulls(self._coarse), self._sample, without_spikes=True)
        peaks = [peak for peak in peaks if peak.log_likelihood > simpler.log_likelihood + 1e-4]
        # One or two late failures fix no shape, but forcing them on the weak life would distort it badly.
        to_beat = max([simpler.log_likelihood + _EVIDENCE, *(peak.log_likelihood + 1e-4 for peak in peaks)])
        for steady in maxima(starts.weibull_and_steady(self._coarse), self._sample, without_spikes=True)[:1]:
            if steady.log_likelihood > to_beat and steady.earlier == 0:
                return Estimate(_two_weibulls(steady) | {"strong_shape": 1.0}, steady.log_likelihood, (_NO_SHAPE,))
        if not peaks:
            return self._collapsed_mixture()
        best, weak = peaks[0], peaks[0].earlier
        warnings = list(_vague(best, ["strong", "weak"] if weak else ["weak", "strong"]))
        if best.log_likelihood - self._weibull.log_likelihood < 3 * _EVIDENCE:
            warnings = [
                'The data cannot identify a "weak" component: one Weibull life fits about as well, and chance '
                "alone splits a sample this clearly. Use weibull, or collect more failures."
            ]
        elif best.log_likelihood - simpler.log_likelihood < 2 * _EVIDENCE:
            warnings = [
                'The data cannot identify the "strong" component: they fit about as well if it never fails. '
                "Use weibull-lfp, or test for longer."
            ]
        if len(peaks) > 1 and best.log_likelihood - peaks[1].log_likelihood < _EVIDENCE:
            rival = peaks[1].weights[peaks[1].earlier]
            warnings.append(
                f"Another split, with a weak fraction of {rival:.3g}, fits almost as well "
                f"(log-likelihood {peaks[1].log_likelihood:.2f}). More failures would decide between them."
            )
        return Estimate(_two_weibulls(best), best.log_likelihood, tuple(warnings))

    def _collapsed_mixture(self) -> Estimate:
        """The data support one failing component only."""
        peak, unknown = self._limited, {"shape": np.nan, "scale": np.nan}
        if peak is self._weibull:
            weak, strong, fraction = unknown, _weibull(peak, 0), 0.0
            warning = (
                f'The data cannot identify a "weak" component: no second life that holds {FEWEST_FAILURES} '
                "or more failures improves the fit. The result is one Weibull life."
            )
        else:
            weak, strong, fraction = _weibull(peak, 0), unknown, peak.weights[0]
            warning = (
                'The data cannot identify the "strong" component: no failures of its own stand out. It is '
                "taken never to fail, as in weibull-lfp, so wear-out after the test's end is left out."
            )
        parameters = {"weak_fraction": fraction}
        for name, life in (("weak", weak), ("strong", strong)):
            parameters |= {f"{name}_{key}": value for key, value in life.items()}
        doubts = self.weibull_lfp().warnings if fraction else ()
        return Estimate(parameters, peak.log_likelihood, (warning, *doubts))

    @cached_property
    def _weibull(self) -> Peak:
        return self._single(extreme_value)

    @cached_property
    def _limited(self) -> Peak:
        """The limited failure population, or the plain Weibull if the best share that can fail is 1."""
        if len(self._data.failed.times) < 2:
            raise InputError(_ONE_TIME)
        peak = maxima(starts.limited(self._coarse), self._sample)[0]
        return peak if peak.log_likelihood > self._weibull.log_likelihood + 1e-6 else self._weibull

    def _single(self, kernel: Kernel) -> Peak:
        times = self._data.failed.times
        if len(times) < 2 and not (self._data.censored.times > times[0]).any():
            raise InputError(_ONE_TIME)
        return maxima([starts.single(self._coarse, kernel)], self._sample)[0]


_ONE_TIME = (
    "every failure is at one time, so the likelihood has no maximum: it grows with the shape for ever. "
    "Fit the exponential model, or collect more failures."
)
_NO_SHAPE = (
    'The data cannot identify the shape of the "strong" component: it has too few failures. Its failure rate is '
    "taken to be constant, so any wear-out is left out. Test for longer to see it."
)
_NO_SCALE = "the fitted scale is beyond 1e130, so the data say nothing about it. Try another model."


def _weibull(peak: Peak, k: int, prefix: str = "") -> dict[str, float]:
    location, scale = peak.life(k)
    if abs(location) > 300:
        raise InputError(_NO_SCALE)
    return {f"{prefix}shape": 1 / scale, f"{prefix}scale": float(np.exp(location))}


def _two_weibulls(peak: Peak) -> dict[str, float]:
    weak = peak.earlier
    return {"weak_fraction": peak.weights[weak]} | _weibull(peak, weak, "weak_") | _weibull(peak, 1 - weak, "strong_")


def _unconverged(peak: Peak) -> tuple[str, ...]:
    return () if peak.converged else ("The fit did not settle on a clear maximum. Do not rely on its parameters.",)


def _vague(peak: Peak, names: list[str]) -> Iterator[str]:
    """Name the components whose share, shape or scale the curvature leaves open by a factor of ten."""
    if (covariance := peak.covariance) is None:
        return
    for k, name in enumerate(names):
        own, scale = slice(2 * k, 2 * k + 2), peak.life(k)[1]
        slopes = scale * np.array([1.0, -peak.theta[2 * k]])
        variances = {
            "share": covariance[-1, -1] * peak.weights[1 - k] ** 2,
            "shape": covariance[own, own][1, 1],
            "scale": slopes @ covariance[own, own] @ slopes,
        }
        if open_ones := [key for key, variance in variances.items() if variance > _VAGUE**2]:
            yield (
                f'The data cannot identify the "{name}" component well: its {" and ".join(open_ones)} could be '
                "ten times larger or smaller. More failures, or a longer test, would fix it."
            )


MODELS: dict[str, Callable[[Estimator], Estimate]] = {
    "exponential": Estimator.exponential,
    "weibull": Estimator.weibull,
    "lognormal": Estimator.lognormal,
    "weibull-lfp": Estimator.weibull_lfp,
    "weibull-mixture": Estimator.weibull_mixture,
}
