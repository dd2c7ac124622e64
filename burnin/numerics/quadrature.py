"""Adaptive integrals of a whole batch of integrands at once, on panels in the logarithm of the variable.

An integrand receives its nodes on a new leading axis, so whatever arrays it closes over broadcast
against them, and integrals nest without bookkeeping. The batch shares its panels; a panel is halved
while any member needs that.

A first scouting pass reads the integrand at the panel edges alone, hundreds of decades out. It tells which
panels matter, and whether the ends decay: a power-law end is summed in closed form, and one that does not
decay makes the integral infinite. Where far-out arithmetic breaks down (NaN), the last sound edge is the end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from burnin.numerics.arrays import Array, Function, Values, floats, leading, quietly
from burnin.numerics.effort import Effort, doubt, effort, with_effort
from burnin.numerics.lobatto import COARSE, FINE

#: Bound on a panel's highest coefficients, relative to the integral. On a smooth panel the error is
#: nearer the square of this; across an unannounced kink it is about this.
TOLERANCE = 1e-8

_OFFSETS = np.array([2.0, 5.0, 14.0, 36.0, 90.0, 220.0, 550.0])
#: The lowest two lie close, so that a peak between the far edges is not taken for an end that does not decay.
_EDGES = np.concatenate([[-555.0], -_OFFSETS[::-1], [0.0], _OFFSETS])
_FAR = 100.0
_SLIVER = 1e-13
_NEGLIGIBLE = 1e-13
#: The panel, the tolerance, and the share below which a panel is left out.
_FULL, _ROUGH = (FINE, TOLERANCE, _NEGLIGIBLE), (COARSE, 1e-2, 1e-6)
_MOST_ROUNDS = 50
_MOST_PANELS = 800
_BLOCK = 1 << 15


@dataclass(frozen=True)
class Span:
    """A range of integration as x = low + scale * exp(v), with panel edges in v along the first axis."""

    low: Array
    scale: Array
    edges: Array
    bounded: NDArray[np.bool_]

    def at(self, v: Array) -> Array:
        offset = self.scale * np.exp(v)
        return offset + self.low if self.low.any() else offset


def span(low: Values, high: Values, scale: Values = 1.0, breaks: Sequence[Values] = ()) -> Span:
    """The range from `low` to `high`, split at `breaks`.

    Where `high` is infinite, `scale` says roughly how far beyond `low` the integrand lives.
    """
    low, bounded = floats(low), np.asarray(np.isfinite(high))
    with quietly():
        scale = np.where(bounded, np.maximum(high - low, 0.0), scale)
        top = np.where(bounded, -_SLIVER, np.inf)
        if bounded.all() or not bounded.any():
            top = top.reshape(-1)[0]
        cuts = [np.log((each - low) / scale) for each in breaks]
    edges: list[Values] = [np.minimum(edge, top) for edge in (_EDGES[_EDGES <= 0] if bounded.all() else _EDGES)]
    marks = []
    for cut in cuts:
        inside = (np.abs(cut) < _FAR) & (cut < top - 2 * _SLIVER)
        if inside.any():
            # An edge on either side of a jump leaves each neighbour only its own branch.
            gap = _SLIVER * np.maximum(1.0, np.abs(cut))
            edges += [np.where(inside, cut + side * gap, -_OFFSETS[0]) for side in (-1, 1)]
            marks.append(edges[-1])
    if 1 < len(marks) <= 8:
        # A bump between two kinks is 0 at both, and would not be scouted.
        ordered = np.sort(np.stack(np.broadcast_arrays(*marks)), axis=0)
        edges += list((ordered[1:] + ordered[:-1]) / 2)
    stacked = np.array(edges) if not any(map(np.ndim, edges)) else np.stack(np.broadcast_arrays(*edges))
    return Span(low, scale, np.sort(stacked, axis=0), bounded)


def integral(integrand: Function, over: Span) -> Array:
    """The integral of a function whose size floating point can hold."""
    with quietly():
        return _Quadrature(integrand, over, in_logs=False).run()


def log_integral(log_integrand: Function, over: Span) -> Array:
    """The logarithm of the integral of `exp(log_integrand)`, however large or small."""
    with quietly():
        return _Quadrature(log_integrand, over, in_logs=True).run()


def under(log_weight: Values, value: Values) -> Array:
    """`exp(log_weight) * value` as an integrand: a value that overflowed under a vanishing weight is 0."""
    product = floats(np.exp(log_weight) * value)
    if np.isfinite(product).all():
        return product
    return np.where(np.isfinite(value) | (log_weight > -460), product, 0.0)


def locate(log_weight: Function, over: Span) -> tuple[Array, Span]:
    """`log_integral`, and the span refined to where the weight lies, ready for means under that weight."""
    with quietly():
        quadrature = _Quadrature(log_weight, over, in_logs=True)
        return quadrature.run(), quadrature.refined()


class _Quadrature:
    """One run. A panel is the part from `start` to `stop` (shares) of the span's panel number `parent`."""

    def __init__(self, function: Function, over: Span, in_logs: bool) -> None:
        self.function, self.span, self.in_logs = function, over, in_logs
        self.effort = effort()
        self.panel, self.tolerance, self.negligible = _ROUGH if self.effort < Effort.FULL else _FULL
        with with_effort(Effort.SHAPE):
            sample = function(over.at(over.edges[len(over.edges) // 2]))
        self.shape = np.broadcast_shapes(np.shape(sample), over.low.shape, over.scale.shape, over.edges.shape[1:])
        self.size = max(1, int(np.prod(self.shape)))
        self.edges = leading(over.edges, len(self.shape))
        self.widths = np.diff(self.edges, axis=0)
        self.parent = np.arange(len(self.widths))
        self.start, self.stop = np.zeros(len(self.parent)), np.ones(len(self.parent))
        self.shift = np.zeros(self.shape)  # in logs, sums are held relative to exp(shift)
        self.alive = np.ones(len(self.parent), dtype=bool)  # panels where the integrand has not underflowed
        self.sound: NDArray[np.bool_] | None = None  # panels between sound edges, if some are not

    def run(self) -> Array:
        if self.effort == Effort.SHAPE:
            return np.ones(self.shape)
        heights, signs = self._scout()
        peak = np.fmax.reduce(heights, axis=0)
        base = np.where(np.isfinite(peak), peak, 0.0)
        sizes = np.exp(heights - base)
        # Logarithms this large have rounded their slope away, and would seem not to decay.
        ends, unsure = (np.where(np.abs(base) < 1e15, each, 0.0) for each in self._ends(heights - base, signs))
        if self.in_logs:
            self.shift = base
        pending = self._any(np.fmax(sizes[:-1], sizes[1:]) * self.widths > self.negligible)
        self.alive = pending | self._any(np.fmax(sizes[:-1], sizes[1:]) > 0)
        total, doubtful = self._refine(pending)
        unit = np.exp(base - self.shift)
        total = total + np.where(np.isfinite(ends), ends * unit, ends)
        doubtful |= bool((unsure * unit > 10 * TOLERANCE * np.abs(total)).any())
        if doubtful:
            doubt("an integral")
        total = np.log(total) + self.shift + np.log(self.span.scale) if self.in_logs else total * self.span.scale
        total = np.where(np.isnan(peak), np.nan, total)
        return np.where(self.span.scale == 0, -np.inf if self.in_logs else 0.0, total)

    def refined(self) -> Span:
        first, last = np.argmax(self.alive), len(self.alive) - 1 - np.argmax(self.alive[::-1])
        order = np.lexsort((self.start, self.parent))
        order = order[(first <= self.parent[order]) & (self.parent[order] <= last)]
        edges = np.concatenate([self._place(self.parent[order], self.start[order]), self.edges[[last + 1]]])
        return replace(self.span, edges=edges.reshape(len(edges), *self.span.edges.shape[1:]))

    def _place(self, parent: NDArray[np.intp], share: Array) -> Array:
        return self.edges[parent] + self.widths[parent] * leading(share, len(self.shape))

    def _values(self, v: Array) -> Array:
        """The integrand per unit of v, apart from the factor `scale`."""
        value = self.function(self.span.at(v))
        value = value + v if self.in_logs else value * np.exp(v)
        return np.broadcast_to(value, (len(v), *self.shape))

    def _any(self, flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.asarray(flags.reshape(len(flags), -1).any(axis=1))

    def _scout(self) -> tuple[Array, Values]:
        """Log size and sign of the integrand at the edges; the size is NaN where it cannot be trusted."""
        step = max(1, 4 * _BLOCK // self.size)
        with with_effort(min(self.effort, Effort.SCOUT)):
            parts = [self._values(self.edges[i : i + step]) for i in range(0, len(self.edges), step)]
        values = np.concatenate(parts)
        heights, signs = (values, 1.0) if self.in_logs else (np.log(np.abs(values)), np.sign(values))
        # Far out, a zero or an infinity is more likely the end of floating point than the truth.
        return np.where(np.isinf(heights) & (np.abs(self.edges) > _FAR), np.nan, heights), signs

    def _ends(self, heights: Array, signs: Values) -> tuple[Array, Array]:
        """What lies beyond the outermost sound edges, taken as power laws, and the doubt about that."""
        known = ~np.isnan(heights)
        count, open_top = len(heights), ~self.span.bounded
        first, last = floats(0).astype(int), floats(count - 1).astype(int)
        if not known.all():
            first, last = np.argmax(known, axis=0), count - 1 - np.argmax(known[::-1], axis=0)
            number = leading(floats(self.parent), len(self.shape))
            self.sound = (number >= first) & ((number < last) | ~open_top)

        def pick(table: Values, index: NDArray[np.intp]) -> Array:
            index = np.clip(index, 0, count - 1)
            if index.ndim == 0:
                return floats(np.broadcast_to(table, heights.shape)[index])
            return floats(np.take_along_axis(np.broadcast_to(table, heights.shape), index[None], axis=0)[0])

        total, unsure = floats(0.0), floats(0.0)
        for end, inwards, counts in ((first, 1, True), (last, -1, open_top)):
            outer, inner = pick(heights, end), pick(heights, end + inwards)
            matters = counts & ((outer > np.log(_NEGLIGIBLE) - 20) | (outer > inner - 1e-6))
            if not matters.any():
                continue
            v = [pick(self.edges, end + inwards * step) for step in range(3)]
            decay = (inner - outer) / np.abs(v[1] - v[0])
            earlier = (pick(heights, end + 2 * inwards) - inner) / np.abs(v[2] - v[1])
            rest = np.where(decay > 1e-8, np.exp(outer) / decay, np.inf)
            total = total + np.where(matters, rest * pick(signs, end), 0.0)
            unsure = unsure + np.where(matters & np.isfinite(rest), rest * np.abs(1 - earlier / decay), 0.0)
        return total, unsure

    def _panels(self, rows: NDArray[np.intp]) -> tuple[Array, Array]:
        """Integral and error bound of the panels in `rows`, relative to the updated `shift`."""
        panel, (sums, errors) = self.panel, np.empty((2, len(rows), *self.shape))
        step = max(1, _BLOCK // (panel.points * self.size))
        for i in range(0, len(rows), step):
            part = rows[i : i + step]
            parent, length = self.parent[part], (self.stop - self.start)[part]
            shares = self.start[part] + length * panel.nodes[:, None]
            values = self._values(self._place(np.tile(parent, panel.points), shares.ravel()))
            values = values.reshape(panel.points, len(part), *self.shape)
            if self.sound is not None:
                values = np.where(self.sound[parent], values, -np.inf if self.in_logs else 0.0)
            if self.in_logs:
                peak = values.max(axis=(0, 1))
                shift = np.where(np.isfinite(peak), np.maximum(self.shift, peak), self.shift)
                sums[:i] *= np.exp(self.shift - shift)
                errors[:i] *= np.exp(self.shift - shift)
                self.shift, values = shift, np.exp(values - shift)
            rule = (panel.rule @ values.reshape(panel.points, -1)).reshape(3, len(part), *self.shape)
            width = self.widths[parent] * leading(length, len(self.shape))
            sums[i : i + step] = np.where(width > 0, rule[0] * width, 0.0)
            errors[i : i + step] = (np.abs(rule[1]) + np.abs(rule[2])) * width
        return sums, errors

    def _refine(self, pending: NDArray[np.bool_]) -> tuple[Array, bool]:
        """Halve panels until all are accurate. Gives their sum, and whether the budget ran out first."""
        rows = np.flatnonzero(pending)
        if not len(rows):
            return np.zeros(self.shape), False
        sums, errors = self._panels(rows)
        for _ in range(_MOST_ROUNDS if self.effort > Effort.SCOUT else 0):
            # Logarithms as large as `shift` carry rounding noise that no halving removes.
            allowed = np.abs(sums).sum(axis=0) * (self.tolerance + 1e-14 * np.abs(self.shift)) + 1e-300
            poor = self._any(errors > allowed)
            if not poor.any():
                return sums.sum(axis=0), False
            if len(rows) > _MOST_PANELS:
                break
            halves, before = self._halve(rows[poor]), self.shift
            new_sums, new_errors = self._panels(halves)
            rescale = np.exp(before - self.shift)
            rows = np.concatenate([rows[~poor], halves])
            sums = np.concatenate([sums[~poor] * rescale, new_sums])
            errors = np.concatenate([errors[~poor] * rescale, new_errors])
        return sums.sum(axis=0), True

    def _halve(self, rows: NDArray[np.intp]) -> NDArray[np.intp]:
        middle, added = (self.start[rows] + self.stop[rows]) / 2, len(self.parent) + np.arange(len(rows))
        self.parent = np.concatenate([self.parent, self.parent[rows]])
        self.start = np.concatenate([self.start, middle])
        self.stop = np.concatenate([self.stop, self.stop[rows]])
        self.stop[rows] = middle
        return np.concatenate([rows, added])
