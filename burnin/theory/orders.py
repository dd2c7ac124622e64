"""Checks of stochastic orders and ageing classes that say where they fail. A grid can refute, but never prove."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np

from burnin.errors import InputError, unknown
from burnin.numerics.arrays import Array, Function, floats, quietly
from burnin.numerics.roots import stretches
from burnin.populations.mixture import Mixture
from burnin.populations.shape import Curve, HazardShape, examined_ages
from burnin.theory.arguments import as_population
from burnin.theory.indices import mean_inactivity_time

T = TypeVar("T")
Index: TypeAlias = Callable[[Mixture, Array], Array]

#: Differences below this share are ties.
_TIE = 1e-9


@dataclass(frozen=True)
class Verdict:
    """True if the property holds. `fails` lists the ranges of age in which it does not."""

    fails: tuple[tuple[float, float], ...]

    def __bool__(self) -> bool:
        return not self.fails

    def __str__(self) -> str:
        ranges = (f"at {low:.4g}" if low == high else f"from {low:.4g} to {high:.4g}" for low, high in self.fails)
        return f"fails {' and '.join(ranges)}" if self.fails else "holds"


def _log_density(life: Mixture, t: Array) -> Array:
    spent = life.cumulative_hazard(np.maximum(t - life.in_cycles, 0.0))
    return np.where(np.isinf(spent), -np.inf, np.log(life.hazard(t)) - spent)


def _log_inactivity(life: Mixture, t: Array) -> Array:
    # Just after the first possible failure, the rounding of t swamps the time since.
    now, just_before = (-np.expm1(-life.increment(floats(0.0), t * share)) for share in (1, 1 - 1e-5))
    logs, some = np.full(t.shape, np.nan), (now > 1e-250) & (just_before > now / 2)
    logs[some] = np.log(mean_inactivity_time(life, t[some]))
    return logs


def _log_reversed(life: Mixture, t: Array) -> Array:
    failed = life.failure_probability(t)
    return np.where(failed > 1e-250, _log_density(life, t) - np.log(failed), np.nan)


#: The logarithm of each index, and whether the longer life has more of it.
_INDICES: dict[str, tuple[Index, int]] = {
    "hazard-rate": (lambda life, t: np.log(life.hazard(t)), -1),
    "reversed-hazard": (_log_reversed, 1),
    "mean-residual-life": (lambda life, t: np.log(life.mean_residual_life(t)), 1),
    "mean-inactivity-time": (_log_inactivity, -1),
}
_POINTWISE: dict[str, tuple[Index, int]] = {
    **_INDICES,
    "usual": (lambda life, t: np.log(life.cumulative_hazard(t)), -1),
    "increasing-convex": (lambda life, t: np.log(life.mean_residual_life(t)) - life.cumulative_hazard(t), 1),
}
#: Each class, and its dual.
_CLASSES = {"IFR": "DFR", "IFRA": "DFRA", "DMRL": "IMRL", "NBU": "NWU", "NBUE": "NWUE"}


def check_order(smaller: object, larger: object, order: str = "usual") -> Verdict:
    """Whether the life `smaller` comes before `larger` in a stochastic order."""
    _chosen("order", order, dict.fromkeys([*_POINTWISE, "likelihood-ratio", "convex"]))
    ages = _Ages(smaller, larger)
    x, y = ages.lives
    if order == "likelihood-ratio":
        return ages.never_rising(lambda t: _log_density(x, t) - _log_density(y, t))
    index, sign = _POINTWISE.get(order, _POINTWISE["increasing-convex"])
    found = ages.nowhere_positive(lambda t: sign * (index(x, t) - index(y, t)))
    unequal = order == "convex" and x.mean_residual_life() < y.mean_residual_life() * (1 - _TIE)
    return Verdict(((0.0, 0.0), *found.fails)) if unequal else found


def check_ageing(life: object, ageing_class: str) -> Verdict:
    """Whether the life belongs to an ageing class such as "IFR" or "NWUE"."""
    classes = {name: (name, 1) for name in _CLASSES} | {dual: (name, -1) for name, dual in _CLASSES.items()}
    name, sign = _chosen("ageing class", ageing_class, classes)
    ages = _Ages(life)
    [units], spent = ages.lives, ages.lives[0].cumulative_hazard

    def renewal_loss(t: Array) -> Array:
        """How much better than new a unit of age t does, on the mission that suits it best."""
        x = np.append(ages.grid[:: len(ages.grid) // 60 + 1], ages.grid[-1])[:, None]
        return floats(np.fmax.reduce(sign * np.log((spent(x) + spent(t)) / spent(t + x)), axis=0))

    if name == "NBU":
        return ages.nowhere_positive(renewal_loss)
    if name == "NBUE":
        return ages.nowhere_positive(lambda t: sign * np.log(units.mean_residual_life(t) / units.mean_residual_life()))
    rising: dict[str, Function] = {
        "IFR": lambda t: units.hazard(np.maximum(t, units.in_cycles)),
        "IFRA": lambda t: spent(t) / t,
        "DMRL": lambda t: 1 / units.mean_residual_life(t),
    }
    return ages.never_rising(lambda t: -sign * np.log(rising[name](t)))


def relative_ageing(life: object, other: object, by: str = "hazard-rate") -> HazardShape:
    """The shape of the ratio of an index of `life` to that of `other`. A rising ratio of hazards is faster ageing."""
    index, ages = _chosen("index", by, _INDICES)[0], _Ages(life, other)
    return ages.shape(lambda t: index(ages.lives[0], t) - index(ages.lives[1], t))


def _chosen(what: str, name: str, known: Mapping[str, T]) -> T:
    if not isinstance(name, str) or name not in known:
        raise InputError(unknown(what, name, known))
    return known[name]


class _Ages:
    """Where the lives are examined: at their kinks, and closely wherever a kind of unit fails."""

    def __init__(self, *lives: object) -> None:
        self.lives = [as_population(life) for life in lives]
        self.whole = self.lives[0].in_cycles
        if self.whole != self.lives[-1].in_cycles:
            raise InputError("only one of the lives is counted in cycles. Put Cycles around the other too.")
        with quietly():
            self.kinks = np.unique([float(kink) for life in self.lives for kink in life.kinks])
            marks = np.concatenate([life.landmarks() for life in self.lives])
            self.marks = np.union1d(marks, np.outer(self.kinks, [0.5, 2.0]))
            grid = examined_ages(Curve(self._spent, self._spent), self.marks)
        near = np.outer(self.kinks[self.kinks < grid[-1]], [1 - 1e-10, 1 + 1e-10])
        self.grid = np.union1d(grid, near)
        if self.whole:
            self.grid = np.unique(np.maximum(np.floor(self.grid)[:, None] + [-1, 0, 1], 1))

    def shape(self, log_value: Function) -> HazardShape:
        """The value is squeezed into floating point by a map that keeps its trends."""
        with quietly():
            curve = Curve(
                lambda t: np.exp(np.arcsinh(np.clip(log_value(t), -1e100, 1e100))),
                self._spent,
                [*self.kinks],
                self.whole,
            )
            return curve.shape(self.marks)

    def never_rising(self, log_value: Function) -> Verdict:
        if self.whole:
            steps = self.nowhere_positive(lambda k: log_value(k + 1 + np.floor(k / 1e5)) - log_value(k))
            return Verdict(tuple((low, high + 1) for low, high in steps.fails))
        shape = self.shape(log_value)
        ends = [0.0, *shape.change_points, np.inf]
        return Verdict(tuple((ends[i], ends[i + 1]) for i, trend in enumerate(shape.trends) if trend == "rising"))

    def nowhere_positive(self, excess: Function) -> Verdict:
        with quietly():
            if self.whole:
                found = stretches(lambda t: excess(np.floor(t)) - _TIE, np.append(0.0, self.grid))
                return Verdict(tuple((float(np.round(low)), float(np.round(high) - 1)) for low, high in found))
            found = stretches(lambda t: excess(t) - _TIE, self.grid)
            # Two curves that start together take a moment to part by more than a tie.
            if found and found[0][0] > 0 and np.all(excess(found[0][0] * floats([0.9, 0.99])) > _TIE / 2):
                early = excess(self.grid[self.grid < found[0][0]])
                found[0] = (found[0][0] if np.any(early < -_TIE) else 0.0, found[0][1])
            return Verdict(tuple(found))

    def _spent(self, t: Array) -> Array:
        """Passes 100 once no life has units left, or one is so long gone that its figures have lost their digits."""
        spent = floats([life.increment(floats(0.0), t) for life in self.lives])
        ended = floats([np.isfinite(life.support[1]) for life in self.lives]).reshape(-1, *[1] * t.ndim) > 0
        return floats(np.maximum(spent.min(axis=0), np.where(ended, 0.0, spent).max(axis=0) / 1e3))
