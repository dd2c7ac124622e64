"""Integrals of a batch of functions up to many different limits, from one pass over each function."""

from collections.abc import Sequence
from math import prod

import numpy as np
from numpy.typing import NDArray

from burnin.numerics.arrays import TINY, Array, Function, Values, floats, leading
from burnin.numerics.effort import Effort, doubt, effort, with_effort
from burnin.numerics.lobatto import COARSE, FINE, polynomial_at

_BELOW = -np.array([550.0, 220.0, 90.0, 36.0, 18.0, 9.0, 4.0, 1.5])
_WIDEST = 3.0
_MOST_PANELS = 600
_BLOCK = 1 << 15


def integral_to(function: Function, limits: Array, breaks: Sequence[Values] = ()) -> Array:
    """The integral from 0 to each of the finite `limits`, which broadcast against the function's batch."""
    high, shape = float(np.fmax.reduce(limits, axis=None)), batch_shape(function)
    if effort() == Effort.SHAPE or not high > 0:
        return limits + np.zeros(shape)
    table = Running(function, shape, float(limits.min(initial=high, where=limits > 0)), high, breaks)
    return np.where(limits > 0, table(np.fmax(limits, 0.0)), limits)


def batch_shape(function: Function) -> tuple[int, ...]:
    with with_effort(Effort.SHAPE):
        return np.shape(function(floats(1.0)))


class Running:
    """The integral from 0 to anywhere between `low` and `high`, as a polynomial in log x on each panel.

    Each member of the batch has its own `breaks`, and all halve the same panels.
    """

    def __init__(
        self, function: Function, shape: tuple[int, ...], low: float, high: float, breaks: Sequence[Values]
    ) -> None:
        self._function, self._low, self._top, self._shape = (
            function,
            low,
            min(float(np.log(floats(high) / low)), 700.0) + 1e-9,
            shape,
        )
        self._panel, tolerance = (FINE, 1e-9) if effort() == Effort.FULL else (COARSE, 1e-4)
        count = int(self._top / _WIDEST) + 1
        edges = np.concatenate([_BELOW, np.arange(count + 1) * (self._top / count)])
        cuts = [cut for each in breaks if ((_BELOW[2] < (cut := np.log(each / low))) & (cut < self._top)).any()]
        if cuts:
            cuts = [np.fmin(np.fmax(cut, _BELOW[2]), self._top) for cut in cuts]
            edges = np.sort(np.stack(np.broadcast_arrays(*edges, *cuts)), axis=0)
        edges = leading(edges, len(shape))
        coefficients = self._fit(edges[:-1], edges[1:])
        for rounds_left in range(40 if effort() > Effort.SCOUT else 0, -1, -1):
            before, below = np.zeros_like(coefficients[0]), edges[:-1] < 0
            np.cumsum(coefficients[0, :-1], axis=0, out=before[1:])
            # Below `low` only whole panels count, and their sums are far more accurate than their polynomials.
            head = 10 * (np.abs(coefficients[0]) * below).sum(axis=0)
            allowed = tolerance * np.where(below, head, np.abs(before) + 1e-2 * np.abs(coefficients[0])) + TINY
            poor = (np.abs(coefficients[-2:]).sum(axis=0) > allowed).reshape(len(before), -1).any(axis=1)
            if not poor.any():
                break
            if not rounds_left or len(edges) > _MOST_PANELS:
                doubt("an integral")
                break
            fresh, coefficients = np.repeat(poor, 1 + poor), np.repeat(coefficients, 1 + poor, axis=1)
            edges = np.sort(np.concatenate([edges, (edges[:-1][poor] + edges[1:][poor]) / 2]), axis=0)
            coefficients[:, fresh] = self._fit(edges[:-1][fresh], edges[1:][fresh])
        if (np.abs(coefficients[0, 0]) > 1e-6 * head).any():
            doubt("an integral that is steep at 0")
        # From here on, a member's panels lie together, and the members end to end: one search finds any of them.
        size, blank = prod(shape), np.zeros_like(before)
        self._before, self._starts, stops = (
            (each + blank).reshape(-1, size).T.ravel() for each in (before, edges[:-1], edges[1:])
        )
        self._widths = stops - self._starts + TINY
        by_member = coefficients.reshape(self._panel.points, -1, size).transpose(0, 2, 1)
        self._powers = self._panel.running_means @ by_member.reshape(self._panel.points, -1)
        self._keys = np.maximum(self._starts, -0.5) + (self._top + 1) * np.repeat(np.arange(size), len(before))

    def __call__(self, x: Array, member: NDArray[np.intp] | None = None) -> Array:
        """The integrals up to x: of the whole batch, or of the members with these flat indices."""
        member = np.arange(prod(self._shape)).reshape(self._shape) if member is None else member
        v = np.clip(np.log(x / self._low), 0.0, self._top)
        panel = np.searchsorted(self._keys, v + (self._top + 1) * member, side="right") - 1
        share = np.clip((v - self._starts[panel]) / self._widths[panel], 0.0, 1.0)
        return floats(self._before[panel] + share * polynomial_at(self._powers, panel, 2 * share - 1))

    def _fit(self, starts: Array, stops: Array) -> Array:
        """The Legendre coefficients on each panel, scaled so that the first is its integral."""
        # The end nodes step just inside, so that a jump on an edge is read from the right side.
        inset = np.minimum(1e-13 * (1 + np.abs(stops)), (stops - starts) / 2)
        v = starts + inset + (stops - starts - 2 * inset) * leading(self._panel.nodes, starts.ndim)
        x = self._low * np.exp(v.reshape(-1, *starts.shape[1:]))
        step = max(self._panel.points, _BLOCK // prod(self._shape))
        values = np.empty((len(x), *self._shape))
        for i in range(0, len(x), step):
            values[i : i + step] = self._function(x[i : i + step]) * x[i : i + step]
        if not np.isfinite(values).all():
            # Far down, arithmetic breaks down before anything is left to integrate.
            values = np.where(np.isfinite(values) | (x > 1e-30 * self._low), values, 0.0)
        coefficients = self._panel.coefficients @ values.reshape(self._panel.points, -1)
        return floats(coefficients.reshape(self._panel.points, len(starts), *self._shape) * (stops - starts))
