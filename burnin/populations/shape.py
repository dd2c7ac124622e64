"""The shape of a failure rate: its falling, constant and rising phases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np

from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Function, Values, floats, weighted
from burnin.numerics.effort import Effort, with_effort
from burnin.numerics.line_search import zoom

Trend: TypeAlias = Literal["falling", "constant", "rising"]

#: Changes of the failure rate below this share are rounding.
_FLAT = 1e-9
#: Ages at which less than exp(-this) of the population is left are not examined.
_LAST_EXPOSURE = 100.0

_NAMES: dict[tuple[Trend, ...], str] = {
    (): "constant",
    ("rising",): "increasing",
    ("falling",): "decreasing",
    ("falling", "rising"): "bathtub",
    ("rising", "falling"): "upside-down bathtub",
    ("rising", "falling", "rising"): "modified bathtub",
}


@dataclass(frozen=True)
class HazardShape:
    """The failure rate has the trend `trends[0]` up to `change_points[0]`, then `trends[1]`, and so on.

    `name` is constant, increasing, decreasing, bathtub, upside-down bathtub, modified bathtub (up, down,
    up) or roller-coaster (anything else). A jump is a phase of no length, so its age is listed twice.
    """

    name: str
    trends: tuple[Trend, ...]
    change_points: tuple[float, ...]


def shape_of(life: Lifetime, landmarks: Array) -> HazardShape:
    """Classify the failure rate, looking closely between the `landmarks`, the ages where things happen."""
    kinks = np.unique(floats(life.kinks))
    ages = examined_ages(life, np.union1d(landmarks, np.outer(kinks, [0.5, 2.0])))
    phases: list[tuple[float, Trend]] = []
    last_rate = None
    for start, end in pairwise([0.0, *kinks[kinks < ages[-1]], np.inf]):
        # Between kinks the rate is analytic: constant throughout, or nowhere.
        first, last = start * (1 + 1e-12) or ages[0], min(end * (1 - 1e-12), ages[-1])
        t = np.union1d(ages[(first < ages) & (ages < last)], np.linspace(first, last, 9 if start else 2))
        rates = life.hazard(t)
        t, rates = t[np.isfinite(rates)], rates[np.isfinite(rates)]
        if len(t) < 2:
            continue
        if last_rate is not None and abs(rates[0] - last_rate) > 1e-6 * max(np.median(rates), last_rate):
            phases.append((start, "rising" if rates[0] > last_rate else "falling"))
        phases += _smooth_phases(life, start, t, rates)
        last_rate = rates[-1]
    phases = [phase for i, phase in enumerate(phases) if i == 0 or phase[1] != phases[i - 1][1]]
    moves = [trend for _, trend in phases if trend != "constant"]
    outline = tuple(trend for i, trend in enumerate(moves) if i == 0 or trend != moves[i - 1])
    trends = tuple(trend for _, trend in phases)
    return HazardShape(_NAMES.get(outline, "roller-coaster"), trends, tuple(float(t) for t, _ in phases[1:]))


@dataclass(frozen=True, eq=False)
class Curve(Lifetime):
    """Any positive function of age in the place of a failure rate, to be examined until `spent` says nobody is left.

    If `whole`, only its values at 1, 2, 3 and so on count.
    """

    function: Function
    spent: Function
    breaks: Sequence[Values] = ()
    whole: bool = False

    def shape(self, landmarks: Array) -> HazardShape:
        if not self.whole:
            return shape_of(self, landmarks)
        found = shape_of(self, np.union1d(np.ceil(landmarks), [1.0, 2.0, 4.0]))
        return replace(found, change_points=tuple(float(round(age)) for age in found.change_points))

    @property
    def kinks(self) -> Sequence[Values]:
        return () if self.whole else self.breaks

    def _hazard(self, t: Array) -> Array:
        if not self.whole:
            return self.function(t)
        k = np.maximum(np.floor(t), 1.0)
        start = self.function(k)
        return start + weighted(np.maximum(t - k, 0.0), self.function(k + 1) - start)

    def _cumulative_hazard(self, t: Array) -> Array:
        return self.spent(np.maximum(np.ceil(t) - 1, 0.0) if self.whole else t)


def examined_ages(life: Lifetime, landmarks: Array) -> Array:
    marks = landmarks if len(landmarks) > 1 else np.array([1e-12, 1e12])
    marks = np.concatenate([marks[:1] / 100, marks, marks[-1:] * 100])
    counts = np.clip(12 * np.log10(marks[1:] / marks[:-1]), 3 + 400 / len(marks), 200).astype(int)
    ages = np.unique(np.concatenate([*map(np.geomspace, marks[:-1], marks[1:], counts)]))
    with with_effort(Effort.ROUGH):
        return ages[: max(2, int(np.sum(life.cumulative_hazard(ages) <= _LAST_EXPOSURE)))]


def _smooth_phases(life: Lifetime, start: float, t: Array, rates: Array) -> list[tuple[float, Trend]]:
    """Follow the running extreme; a turn counts once the rate has come back from it by more than rounding."""
    phases: list[tuple[float, Trend]] = []
    direction, extreme = 0.0, 0
    for i, rate in enumerate(rates):
        change = rate - rates[extreme]
        if change * direction > 0:
            extreme = i
        elif abs(change) > _FLAT * max(rate, rates[extreme]) + 1e-300:
            begins = _turn(life, t[extreme - 1 : extreme + 2], direction) if direction else start
            direction, extreme = float(np.sign(change)), i
            phases.append((begins, "rising" if direction > 0 else "falling"))
    return phases or [(start, "constant")]


def _turn(life: Lifetime, around: Array, direction: float) -> float:
    low, middle, high = map(float, around)
    return zoom(lambda t: (-direction * life.hazard(t), np.zeros_like(t)), low, middle, high).x
