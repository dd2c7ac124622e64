"""A life whose failure rate is expensive, tabulated once as a polynomial in log-log on each of many panels."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.antiderivative import Antiderivative
from burnin.numerics.arrays import HUGE, TINY, Array, Values, floats, quietly
from burnin.numerics.effort import Effort, doubt, in_full, with_effort
from burnin.numerics.lobatto import FINE, polynomial_at

_POWERS = np.transpose([np.pad(p := legendre.leg2poly(row), (0, FINE.points - len(p))) for row in np.eye(FINE.points)])
#: The table ends at this cumulative hazard, beyond which the logarithms behind it lose their digits.
_LAST_EXPOSURE = 2e4
#: The least ln(t * hazard) that is held.
_FLOOR = -120.0
_STRIDES = np.array([*range(0, 16, 2), 20, 30, 45, 70, 100, 150])
_MOST_PANELS = 1500


class Tabulated(Lifetime):
    """`exact` gives the log of the failure rate, and the cumulative hazard. Things happen near the age `scale`.

    Outside the table the failure rate goes on as a power of the age.
    """

    def __init__(self, exact: Callable[[Array], tuple[Array, Array]], scale: float, kinks: Sequence[Values]) -> None:
        self._exact, self._kinks = exact, sorted({float(kink) for kink in kinks if 0 < kink < np.inf})
        with quietly(), in_full():
            with with_effort(Effort.ROUGH):
                edges = self._range(np.log(scale))
            fits = self._fit(edges[:-1], edges[1:])
            while (poor := self._poor(fits, np.diff(edges))).any() and len(edges) < _MOST_PANELS:
                edges = np.insert(edges, np.flatnonzero(poor) + 1, (edges[:-1][poor] + edges[1:][poor]) / 2)
                fresh, fits = np.repeat(poor, 1 + poor), np.repeat(fits, 1 + poor, axis=1)
                fits[:, fresh] = self._fit(edges[:-1][fresh], edges[1:][fresh])
            if poor.any():
                doubt("a table of failure rates")
            self._edges, self._powers = edges, _POWERS @ fits
            ends = self._inside(floats([edges[0], edges[0] + 0.1, edges[-1] - 0.1, edges[-1]]))
            self._slopes = np.round(np.diff(ends)[::2] / 0.1, 9)
            self._slopes[ends[::3] < _FLOOR + 1] = np.array([30.0, -30.0])[ends[::3] < _FLOOR + 1]
            self._total = Antiderivative(self._hazard, [*np.exp(edges)])

    @property
    def kinks(self) -> Sequence[Values]:
        return self._kinks

    def _hazard(self, t: Array) -> Array:
        v = np.log(np.clip(t, TINY, HUGE))
        near = np.clip(v, self._edges[0], self._edges[-1])
        held = self._inside(near)
        rate = np.exp(held + (v - near) * np.where(v < near, *self._slopes) - v)
        return np.where(held > _FLOOR + 1, rate, 0.0)

    def _cumulative_hazard(self, t: Array) -> Array:
        return np.fmin(self._total(t), np.inf)

    def _inside(self, v: Array) -> Array:
        panel = np.clip(np.searchsorted(self._edges, v, side="right") - 1, 0, len(self._edges) - 2)
        start, stop = self._edges[panel], self._edges[panel + 1]
        return polynomial_at(self._powers, panel, 2 * (v - start) / (stop - start) - 1)

    def _range(self, centre: float) -> Array:
        """Panel edges in ln t: from where nothing has happened to where nobody is left, or very far out."""
        early, late = centre - _STRIDES[::-1], centre + _STRIDES[1:]
        edges = np.union1d(np.clip(np.append(early, late), -680.0, 680.0), np.log(self._kinks))
        for _ in range(8):
            spent = np.fmin(self._exact(np.exp(edges))[1], np.inf)
            first, last = max(np.sum(spent < 1e-22) - 1, 0), np.sum(spent <= _LAST_EXPOSURE)
            edges, spent = edges[min(first, len(edges) - 2) : last + 1], spent[: last + 1]
            if spent[-1] < 10 * _LAST_EXPOSURE:
                return edges
            edges = np.union1d(edges, np.linspace(edges[-2], edges[-1], 4 if np.isfinite(spent[-1]) else 16))
        return edges[: np.sum(self._exact(np.exp(edges))[1] <= _LAST_EXPOSURE)]

    def _fit(self, starts: Array, stops: Array) -> Array:
        # The end nodes step just inside, so that a jump on an edge is read from the right side.
        inset = np.minimum(1e-13 * (1 + np.abs(stops)), (stops - starts) / 4)
        v = starts + inset + (stops - starts - 2 * inset) * FINE.nodes[:, None]
        logs = np.transpose([self._exact(np.exp(panel))[0] for panel in v.T])
        return floats(FINE.coefficients @ np.fmax(logs + v, _FLOOR))

    @staticmethod
    def _poor(fits: Array, widths: Array) -> NDArray[np.bool_]:
        """Where the rate is too uncertain, unless the panel holds next to no hazard or has next to no width."""
        error, most = np.abs(fits[-2:]).sum(axis=0), fits[0] + np.abs(fits[1:]).sum(axis=0)
        return np.asarray((error > 1e-9 + 1e-13 / widths) & (most + np.log(widths) > -60) & (widths > 1e-11))
