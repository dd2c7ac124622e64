"""The best maxima of a model. A model contains simpler ones at its edges, and the best may be one of those."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from burnin.errors import InputError
from burnin.fitting.likelihood import Likelihood
from burnin.fitting.maxima import Peak, climbed
from burnin.fitting.models import ENERGY, LOCATION, SHARE, STEEPNESS, VARIANCE, Model
from burnin.fitting.sample import Sample
from burnin.fitting.starts import Starts
from burnin.numerics.arrays import Array

#: Half the 95% point of chi-squared with one degree of freedom: a smaller gain in log-likelihood is no evidence.
EVIDENCE = 1.92
#: Maxima further than this below the best are not rivals.
_OUT_OF_REACH = 10.0
_MOST_RIVALS = 3
#: A life that would fit so many times among the failures is as good as a spike, unless it gains more than chance.
_NEEDLE = 200
#: Starts are tried on so many rows, at so much work for a step of them all, and so many go on to the whole sample.
_SCOUTED_ROWS, _WORK, _FINALISTS = 100, 250_000, 8


def edges(model: Model) -> dict[str, Model]:
    """The models at this one's edges, as far as its fixed values allow.

    They have one life "fewer", a last life that "never" fails, or units that are "alike".
    """
    *others, last = model.lives
    found = {}
    if others:
        row = last if last < len(model.kinds) - 1 else others[-1]
        if model.free[row, SHARE]:
            absent = dict.fromkeys(model.names(row, LOCATION, STEEPNESS), math.nan)
            found["fewer"] = model.fixing(absent | dict.fromkeys(model.names(row, SHARE), 0.0))
        if last == len(model.kinds) - 1 and model.free[last, LOCATION]:
            found["never"] = model.fixing(dict.fromkeys(model.names(last, LOCATION, STEEPNESS), math.nan))
    if model.limited and model.free[0, SHARE]:
        found["alike"] = model.fixing({"weak_fraction": 1.0})
    if model.free[0, VARIANCE]:
        found["alike"] = model.fixing({"frailty_variance": 0.0})
    return found


class Search:
    """Fits models to one sample. Large samples are searched in a coarse version, and only the end is `polished`.

    A `wary` search passes over a narrow life that gains no more than the best of the chance clusters would.
    """

    def __init__(self, sample: Sample, wary: bool) -> None:
        self._places = 1 if wary else _NEEDLE
        self._sample, self._guide = sample, Likelihood(Model(), sample).guide.sample
        self._known: dict[str, list[Peak] | InputError] = {}

    def polished(self, model: Model) -> list[Peak]:
        """The best maximum on the whole sample, and then its rivals."""
        best, *others = peaks = self.maxima(model)
        peaks = [best, *(peak for peak in others if best.log_likelihood - peak.log_likelihood < _OUT_OF_REACH)]
        if self._guide is self._sample:
            return peaks[: _MOST_RIVALS + 1]
        for number, peak in enumerate(peaks[: _MOST_RIVALS + 1]):
            whole = Likelihood(peak.model, self._sample)
            vars(whole)["guide"] = peak.likelihood
            peaks[number] = climbed(whole, peak.theta[None], 1e-4, steps=25)[0]
        return _distinct(peak for peak in peaks[: _MOST_RIVALS + 1] if peak.in_range) or [best]

    def maxima(self, model: Model) -> list[Peak]:
        """The maxima on the coarse version, best first."""
        if (key := repr(model)) not in self._known:
            try:
                self._known[key] = self._maxima(model)
            except InputError as refusal:
                self._known[key] = refusal
        if isinstance(known := self._known[key], InputError):
            raise known
        return known

    def at_edges(self, model: Model) -> dict[str, Peak]:
        """The best fit at each edge that has one."""
        found = {}
        for name, edge in edges(model).items():
            with suppress(InputError):
                found[name] = self.maxima(edge)[0]
        return found

    def as_good(self, model: Model, peak: Peak) -> set[str]:
        """The edges that lie below `peak` by no more than chance gains with the further parameters."""
        found = set()
        for name, edge in self.at_edges(model).items():
            chance = EVIDENCE * (model.free.sum() - edges(model)[name].free.sum())
            if peak.log_likelihood - edge.log_likelihood < chance + (name == "fewer") * math.log(peak.places):
                found.add(name)
        return found

    def _maxima(self, model: Model) -> list[Peak]:
        edge, floor = [], -math.inf
        for peak in self.at_edges(model).values():
            if peak.log_likelihood > floor:
                edge, floor = [peak], peak.log_likelihood + 1e-4
        peaks = [peak for peak in self._climbs(model) if peak.log_likelihood > floor]
        peaks = [peak for peak in peaks if peak.places <= self._places or "fewer" not in self.as_good(model, peak)]
        sound = [peak for peak in peaks if peak.converged and peak.in_range]
        best = sound or edge
        to_beat = best[0].log_likelihood + EVIDENCE if best else -math.inf
        if len(model.lives) == 1:
            if not best or (peaks and not sound) or any(peak.log_likelihood > to_beat for peak in peaks):
                raise InputError(_no_maximum(peaks[0]) if peaks else _OUT_OF_RANGE)
            return best
        # One or two late failures fix no shape, but forcing them on an earlier life would distort it badly.
        if model.free[-1, STEEPNESS] and not (sound and sound[0].held.sum(axis=1).min() > 30):
            steady = model.fixing(dict.fromkeys(model.names(len(model.kinds) - 1, STEEPNESS), 1.0))
            least = max([floor + EVIDENCE, *(peak.log_likelihood + 1e-4 for peak in sound)])
            late = [peak for peak in self._climbs(steady, late=True) if peak.converged and peak.in_range]
            if late and late[0].log_likelihood > least:
                best, to_beat = [late[0], *sound], late[0].log_likelihood + EVIDENCE
        # Inspections can leave a life's shape open, and yet show beyond doubt that the life is there.
        best = [peak for peak in peaks if peak.log_likelihood > to_beat and peak.in_range][:1] + best
        if not best:
            for simpler in edges(model).values():
                self.maxima(simpler)  # Its refusal has the better reason.
            raise InputError(_NO_ORDER)
        return best

    def _climbs(self, model: Model, late: bool = False) -> list[Peak]:
        """The distinct ends of the climbs, without spikes, best first."""
        likelihood = Likelihood(model, self._guide)
        scout = likelihood.coarse(_SCOUTED_ROWS)
        fewer = []
        if len(model.lives) > 2 and "fewer" in self.at_edges(model):
            for peak in self.maxima(edges(model)["fewer"])[:2]:
                held = replace(scout, model=peak.model).failures_held(peak.theta)[peak.model.lives]
                fewer.append(held[np.argsort(peak.theta[peak.model.lives, LOCATION])])
        makers = [Starts(scout, energy) for energy in self._energies(model)]
        starts = np.concatenate([each.late() if late else each.everywhere(fewer) for each in makers])
        if scout is not likelihood or len(starts) > _FINALISTS:
            # A few steps from every start, and then those that still have a hope go on, as far as the work allows.
            work = sum(map(len, scout.sample.blocks)) * len(model.kinds) * (1 + model.free.sum())
            if len(starts) * work > _WORK / 5:
                peaks = _distinct(climbed(scout, starts, 1e-4, 4), 0.005)[: max(5 * _FINALISTS, _WORK // work)]
                best = next((peak.log_likelihood for peak in peaks if not peak.spiky), -math.inf)
                starts = np.array([peak.theta for peak in peaks if peak.log_likelihood > best - 100])
            peaks = list(islice(_tidy(_distinct(climbed(scout, starts, 1e-4, 45), 1e-3)), _FINALISTS))
            starts = np.array([peak.theta for peak in peaks if peak.log_likelihood > peaks[0].log_likelihood - 30])
        return list(_tidy(_distinct(climbed(likelihood, starts))))

    def _energies(self, model: Model) -> Array:
        """Guesses of the activation energy: from the failures alone, and from the fit of one life."""
        if not model.free[0, ENERGY]:
            return model.stated[:1, ENERGY]
        rows = self._guide.failures
        x = rows.x - np.average(rows.x, weights=rows.count)
        guesses = [(rows.count * x * rows.y).sum() / (rows.count * x * x).sum() if np.ptp(x) else 0.0]
        if len(model.kinds) > 1:
            with suppress(InputError):
                guesses.append(self.maxima(Model(arrhenius=True))[0].theta[0, ENERGY])
        return np.array(guesses)


def _tidy(peaks: Iterable[Peak]) -> Iterator[Peak]:
    return filter(None, (peak.ordered() if len(peak.model.lives) > 1 else peak for peak in peaks if not peak.spiky))


def _distinct(peaks: Iterable[Peak], apart: float = 1e-4) -> list[Peak]:
    kept: list[Peak] = []
    for peak in sorted(peaks, key=lambda each: -each.log_likelihood):
        if peak.log_likelihood < (kept[-1].log_likelihood - apart if kept else math.inf):
            kept += [peak] if math.isfinite(peak.log_likelihood) else []
    return kept


_OUT_OF_RANGE = "the likelihood is too small to compute. Fix values that are nearer to the data, or none."
_NO_ORDER = (
    "the likelihood has no maximum at which each component holds failures of its own, with the weak ones first. "
    "Fix other values, or fewer."
)
#: The columns in the order in which they are blamed, and a value to offer for each.
_EXAMPLES = {ENERGY: "0.7", STEEPNESS: "1", VARIANCE: "1", SHARE: "0.01", LOCATION: "VALUE"}


def _no_maximum(peak: Peak) -> str:
    """Name the parameter that runs away, and the reason if it is a common one."""
    if peak.converged:
        return (
            "the fitted scale is beyond 1e130, so the data say nothing about it. Fix the shape, or use another model."
        )
    model, sample = peak.model, peak.likelihood.sample
    ridge = np.zeros(model.free.shape)
    bends, axes = peak.curvature
    ridge[model.free] = abs(axes[:, : max(1, (bends < 1e-3).sum())]).max(axis=1)
    loose = {each.column: name for name, each in model.estimated.items() if ridge[each.row, each.column] > 0.02}
    ends = np.append(sample.failed.y, sample.between.y)
    steepness = [name for name, each in model.estimated.items() if each.column == STEEPNESS]
    column = next(each for each in _EXAMPLES if each in loose)
    reason = f"it stays level, or rises for ever, as the {loose[column]} changes"
    if model.free[0, ENERGY] and not np.ptp(sample.failures.x):
        column, name, reason = ENERGY, "activation_energy_ev", "units failed at one temperature only"
    elif steepness and sample.failures.since.max() <= ends.min():
        column, name = STEEPNESS, steepness[0]
        reason = f"every failure {'may be' if len(sample.between) else 'is'} at one time, which leaves the {name} open"
    else:
        name = loose[column]
    return (
        f"the likelihood has no maximum: {reason}. Fix it at a value that you trust, as in --fix "
        f"{name}={_EXAMPLES[column]} (fix in a study or in Python), or fit a simpler model."
    )
