"""The mean number of failures by time t, when each repair leaves the share `factor` of the virtual age."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.renewal import renewals
from burnin.numerics.arrays import TINY, Array, floats, leading
from burnin.numerics.effort import Effort, doubt, effort
from burnin.numerics.roots import first_reaching
from burnin.numerics.series import extrapolated

_TOLERANCE = 1e-6
#: Below this hazard, a second failure does not count.
_RARE = 1e-8
#: Only a batch this small goes on to the finest levels: that is a plan's final figures, and not the search.
_FEW = 4
_NOW = floats(0.0)


def kijima_one(life: Lifetime, t: Array, factor: Array) -> Array:
    """A repair acts on the age gained since the last one, so it leaves the age `factor` * time in service."""

    def estimate(level: int, spent: Array) -> Array:
        def progress(x: Array) -> Array:
            return x / t + np.expm1(-np.log1p(life.increment(_NOW, x)) / 4) / np.expm1(-np.log1p(spent) / 4)

        steps = 16 << level
        inner = _evenly(progress, floats(0.0), 2 + np.zeros_like(spent), steps, t)
        times = np.stack(np.broadcast_arrays(0.0, *np.minimum(inner, t), t))
        return extrapolated(_cohorts(life, times[::2], factor), _cohorts(life, times, factor), 2.0)

    # Perfect repairs are renewals, which are exact however many lives a step holds.
    counts = _settled(estimate, life, t, np.where(factor > 0, factor, 1.0))
    return counts if factor.all() else np.where(factor > 0, counts, brown_proschan(life, t, floats(0.0)))


def kijima_two(life: Lifetime, t: Array, factor: Array) -> Array:
    """A repair acts on the whole virtual age."""

    def estimate(level: int, spent: Array) -> Array:
        early, usual = (life.time_to(_NOW, share * np.minimum(spent, 1.0), 1e-9) for share in (1e-8, 0.5))
        youngest = np.maximum(np.minimum(early, 1e-8 * usual), 1e-200 * t)
        unreached = first_reaching(lambda age: life.increment(factor * age, (1 - factor) * age), 25.0, t + TINY, 1e-9)
        oldest = np.clip(unreached * (1 - 1e-8), 2 * youngest, 3 * t)
        # By then the ages have settled, and the count goes on in a straight line. Further steps only gather rounding.
        end = np.minimum(t, 8 * oldest + 1e3 * usual)
        most = np.minimum(life.increment(_NOW, oldest), 1e100)

        def progress(age: Array) -> Array:
            hazard = np.log1p(1e3 * life.increment(_NOW, age) / np.minimum(most, 1.0))
            span = np.log(np.maximum(age / youngest, 1.0)) / np.log(oldest / youngest)
            return span + 0.7 * np.sqrt(age / oldest) + np.fmin(hazard / np.log1p(1e3 * np.maximum(most, 1.0)), 2.0)

        panels, points = (6, 12, 18, 28, 44, 64)[level], 5 if level == 0 else 7
        inner = _evenly(progress, progress(youngest), progress(oldest), panels, oldest)
        bends = [kink / factor**power for kink in life.kinks[:4] for power in range(3)]
        bends = [np.where((youngest < x) & (x < oldest), x, youngest * (2 + i)) for i, x in enumerate(bends)]
        edges = np.sort(np.log(np.stack(np.broadcast_arrays(youngest, *inner, *bends, oldest)) / end), axis=0)
        shares = leading((legendre.leggauss(points)[0] + 1) / 2, spent.ndim)
        ages = np.exp(edges[:-1, None] + np.diff(edges, axis=0)[:, None] * shares)
        rates = np.fmin(end * life.hazard_at(end * ages), 1e100)
        rows, halves = np.flatnonzero(spent > _RARE), np.zeros((2, spent.size))
        tables = [np.reshape(each, (-1, spent.size)).T for each in (edges, ages, rates, factor + np.zeros_like(spent))]
        step = max(1, 2**20 // (len(edges) * points) ** 2)
        for part in np.split(rows, range(step, len(rows), step)):
            halves[:, part] = _backward(*(each[part] for each in tables))
        halfway, count = halves.reshape(2, *spent.shape)
        return floats(count + 2 * (count - halfway) * (t / end - 1))

    return _settled(estimate, life, t, factor)


def brown_proschan(life: Lifetime, t: Array, factor: Array) -> Array:
    """A repair is minimal with the chance `factor`, and otherwise perfect. The perfect ones are renewals."""
    perfect = np.where(factor < 1, 1 - factor, 1.0)

    def exposure(x: Array) -> Array:
        return perfect * life.increment(_NOW, x)

    count = renewals(lambda x: np.exp(-exposure(x)), lambda x: -np.expm1(-exposure(x)), t, life.kinks)
    return np.where(factor < 1, count / perfect, life.increment(_NOW, t))


def _settled(estimate: Callable[[int, Array], Array], life: Lifetime, t: Array, factor: Array) -> Array:
    """Refine until two levels agree. Where repair is minimal or a second failure too rare, the hazard is the answer."""
    spent = life.increment(_NOW, t) + np.zeros_like(factor)
    if effort() == Effort.SHAPE or not (matters := (spent > _RARE) & (factor < 1)).any():
        return spent
    best = estimate(0 if effort() < Effort.FULL else 2 if spent.size > _FEW else 1, spent)
    if spent.size > _FEW:
        doubt("the number of imperfect repairs, whose error was not estimated,")
    for level in range(2, 6) if effort() == Effort.FULL and spent.size <= _FEW else ():
        error = np.abs(best - (best := estimate(level, spent)))
        if (error <= _TOLERANCE * best)[matters].all():
            break
        if level == 5 and not (error <= 10 * _TOLERANCE * best)[matters].all():
            doubt("the number of imperfect repairs")
    return np.where(matters, np.where(best > 0, best, np.inf), spent)


def _evenly(progress: Callable[[Array], Array], start: Array, end: Array, steps: int, guess: Array) -> Array:
    """The points that cut the way from `start` to `end` into equal steps of `progress`."""
    targets = start + (end - start) * leading(np.arange(1, steps) / steps, end.ndim)
    return first_reaching(progress, targets, guess + np.zeros_like(targets), tolerance=1e-10)


def _cohorts(life: Lifetime, times: Array, factor: Array) -> Array:
    """Follow the units by the step of their last repair: at each time, every unit is in exactly one cohort."""
    start, repaired = life.increment(_NOW, factor * times), -np.expm1(-life.increment(_NOW, times))
    sizes = np.zeros_like(times[1:])
    for step, now in enumerate(times[1:]):
        exposure = life.increment(_NOW, now - (1 - factor) * times[: step + 2]) - start[: step + 2]
        exposure = np.clip(np.nan_to_num(exposure, nan=1e100), 0.0, 1e100)
        exposure[-1] = 0.0
        gap = np.maximum(np.abs(np.diff(exposure, axis=0)), TINY)
        left = np.exp(-np.minimum(exposure[1:], exposure[:-1])) * -np.expm1(-gap) / gap
        sizes[step] = (repaired[step + 1] - (sizes[:step] * left[:-1]).sum(axis=0)) / left[-1]
    return floats(sizes.sum(axis=0))


def _backward(edges: Array, ages: Array, rates: Array, factor: Array) -> Array:
    """G(0, 1/2) and G(0, 1). The failures in time s from age a obey dG/ds = dG/da + rate(a) (1 + G(factor a) - G).

    Each row is one problem. G is a polynomial in log a between `edges`, by the discontinuous Galerkin method.
    """
    rows, size, panels = len(ages), ages.shape[1], edges.shape[1] - 1
    points = size // panels
    nodes, weights = legendre.leggauss(points)
    basis = np.linalg.inv(legendre.legvander(nodes, points - 1))
    low, high = legendre.legvander([-1.0, 1.0], points - 1) @ basis
    slope = legendre.legvander(nodes, points - 2) @ legendre.legder(basis) - np.outer(high / weights, high)
    ageing = np.kron(np.eye(panels), slope) + np.kron(np.eye(panels, k=1), np.outer(high / weights, low))
    speed = 2 / np.repeat(np.diff(edges) + 1e-12, points, axis=1) / ages

    def after_repair(log_age: Array) -> Array:
        """For each age, the weights on the nodes that give G once a repair has acted on it."""
        v = np.maximum(log_age + np.log(factor), edges[:, :1])
        panel = (v[..., None] > edges[:, None, 1:-1]).sum(axis=-1)
        first, last = (np.take_along_axis(edges, panel + side, axis=1) for side in (0, 1))
        values = np.tile(legendre.legvander(2 * (v - first) / (last - first) - 1, points - 1) @ basis, panels)
        return floats(values * (panel[..., None] == np.arange(size) // points))

    change = np.zeros((rows, size + 1, size + 1))
    change[:, :-1, :-1] = rates[..., None] * (after_repair(np.log(ages)) - np.eye(size)) + speed[..., None] * ageing
    change[:, :-1, -1] = rates
    # A slight repair carries no node across its panel's lower edge, so that flow is added by hand.
    reach = -np.log(factor) / np.diff(edges)
    flow = np.where(reach < 1 + nodes[0], 2 * reach * rates[:, ::points], 0.0) * (np.arange(panels) > 0)
    gap = np.kron(np.eye(panels, k=-1), np.outer(low / weights, high))
    gap -= np.kron(np.eye(panels), np.outer(low / weights, low))
    change[:, :-1, :-1] += np.repeat(flow, points, axis=1)[..., None] * gap
    # No unit reaches the last edge in time; one that did would be repaired for free.
    change[:, -1 - points : -1, :-1] += (speed[:, -points:] * high / weights)[..., None] * after_repair(edges[:, -1:])
    # 2 ** 11 steps of the third-order Radau rule, which damps the stiffest parts at once.
    system = np.nan_to_num(change / 2**11) - (2 + 1j * np.sqrt(2)) * np.eye(size + 1)
    scale = 1 / np.abs(system).max(axis=2)
    step = ((2 - 5j * np.sqrt(2)) * np.linalg.inv(system * scale[..., None]) * scale[:, None, :]).real
    half = np.linalg.matrix_power(step, 2**10)
    return floats([each[:, :points, -1] @ low for each in (half, half @ half[..., -1:])])
