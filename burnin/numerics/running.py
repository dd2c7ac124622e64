"""Integrals of a batch of functions up to many different limits, from one pass over each function."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from burnin.numerics.arrays import TINY, Array, Function, Values, floats, leading
from burnin.numerics.effort import Effort, doubt, effort, with_effort
from burnin.numerics.lobatto import COARSE, FINE, polynomial_at
from burnin.numerics.quadrature import integral, span

_WIDEST = 4.0
_MOST_PANELS = 600


def integral_to(function: Function, limits: Array, breaks: Sequence[Values] = ()) -> Array:
    """The integral from 0 to each of the finite `limits`, which broadcast against the function's batch."""
    high = float(limits.max())
    low = float(limits.min(initial=high, where=limits > 0))
    head = integral(function, span(0.0, low, breaks=breaks))
    if low < high and effort() > Effort.SHAPE:
        head = Running(function, head, low, high, breaks)(limits)
    return np.where(limits > 0, head, 0.0)


def batch_shape(function: Function) -> tuple[int, ...]:
    with with_effort(Effort.SHAPE):
        return np.shape(function(floats(1.0)))


class Running:
    """`head` plus the integral from `low` to anywhere up to `high`, as a polynomial in log x on each panel.

    `head` has the shape of the batch. Each member has its own `breaks`, and all halve the same panels.
    """

    def __init__(self, function: Function, head: Array, low: float, high: float, breaks: Sequence[Values]) -> None:
        self._function, self._low, self._top, self._shape = function, low, np.log(high / low), head.shape
        self._panel, tolerance = (FINE, 1e-9) if effort() == Effort.FULL else (COARSE, 1e-4)
        cuts = [cut for each in breaks if (((cut := np.log(each / low)) > 0) & (cut < self._top)).any()]
        even = np.linspace(0.0, self._top, int(self._top / _WIDEST) + 2)
        edges = np.stack(np.broadcast_arrays(*even, *(np.fmin(np.fmax(cut, 0.0), self._top) for cut in cuts)))
        edges = leading(np.sort(edges, axis=0), head.ndim)
        coefficients = self._fit(edges[:-1], edges[1:])
        for rounds_left in range(40 if effort() > Effort.SCOUT else 0, -1, -1):
            before = head + np.cumsum(np.insert(coefficients[0, :-1], 0, 0.0, axis=0), axis=0)
            allowed = tolerance * (np.abs(before) + 1e-2 * np.abs(coefficients[0])) + TINY
            poor = (np.abs(coefficients[-2:]).sum(axis=0) > allowed).reshape(len(before), -1).any(axis=1)
            if not poor.any():
                break
            if not rounds_left or len(edges) > _MOST_PANELS:
                doubt("an integral")
                break
            edges = np.insert(edges, np.flatnonzero(poor) + 1, (edges[:-1][poor] + edges[1:][poor]) / 2, axis=0)
            fresh, coefficients = np.repeat(poor, 1 + poor), np.repeat(coefficients, 1 + poor, axis=1)
            coefficients[:, fresh] = self._fit(edges[:-1][fresh], edges[1:][fresh])

        def by_member(table: Array) -> Array:
            return np.moveaxis(np.broadcast_to(table, before.shape), 0, -1).ravel()

        self._before, self._starts = by_member(before), by_member(edges[:-1])
        self._widths = by_member(np.diff(edges, axis=0)) + TINY
        self._powers = self._panel.running_means @ floats([by_member(row) for row in coefficients])
        # Set end to end, all the members' panels are found by one search.
        self._keys = self._starts + (self._top + 1) * np.repeat(np.arange(head.size), len(before))

    def __call__(self, x: Array, member: NDArray[np.intp] | None = None) -> Array:
        """The integrals up to x: of the whole batch, or of the members with these flat indices."""
        member = np.arange(np.prod(self._shape, dtype=int)).reshape(self._shape) if member is None else member
        v = np.clip(np.log(x / self._low), 0.0, self._top)
        panel = np.searchsorted(self._keys, v + (self._top + 1) * member, side="right") - 1
        share = np.clip((v - self._starts[panel]) / self._widths[panel], 0.0, 1.0)
        return floats(self._before[panel] + share * polynomial_at(self._powers, panel, 2 * share - 1))

    def _fit(self, starts: Array, stops: Array) -> Array:
        """The Legendre coefficients on each panel, scaled so that the first is its integral."""
        # The end nodes step just inside, so that a jump on an edge is read from the right side.
        inset = np.minimum(1e-13 * (1 + stops), (stops - starts) / 2)
        v = starts + inset + (stops - starts - 2 * inset) * leading(self._panel.nodes, starts.ndim)
        x = self._low * np.exp(v.reshape(-1, *starts.shape[1:]))
        values = np.broadcast_to(self._function(x) * x, (len(x), *self._shape))
        coefficients = self._panel.coefficients @ values.reshape(self._panel.points, -1)
        return floats(coefficients.reshape(self._panel.points, len(starts), *self._shape) * (stops - starts))
