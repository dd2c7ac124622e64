"""Costly functions of time, tabulated once."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import legendre

from burnin.errors import AccuracyWarning
from burnin.numerics.arrays import HUGE, TINY, Array, Function, Values, floats
from burnin.numerics.effort import doubt
from burnin.numerics.lobatto import FINE, polynomial_at

_TOLERANCE, _WIDEST, _MOST_TRIES = 1e-9, 8.0, 1500
#: A table covers these multiples of its time scale at most.
_FIRST, _LAST = 1e-20, 1e40
_POWERS = np.transpose([np.pad(legendre.leg2poly([0] * n + [1]), (0, FINE.points - 1 - n)) for n in range(FINE.points)])


class Curve:
    """Functions of t that have no unit and are not negative, one a row, to some nine digits of every value.

    On each panel, log(value + lift) is a polynomial in log t. The lift is 0 except beside a zero.
    Beyond either end they go on as power laws.
    """

    def __init__(self, scale: float, kinks: Sequence[Values] = (), end: float = np.inf) -> None:
        self._kinks = np.unique(floats(kinks))
        self._end = min(end, max(scale * _LAST, 10 * self._kinks.max(initial=0.0, where=self._kinks < HUGE)), HUGE)
        self.edges = [max(min(scale, end) * _FIRST, TINY)]
        #: Roughly the integral of the first row over log t.
        self.total = 0.0
        self._panels: list[Array] = []

    def fill(self, function: Function, done: Callable[[Array], bool] = lambda _: False) -> "Curve":
        """Tabulate from left to right, so that `function` may read its own past, until `done` with a panel's values."""
        width = _WIDEST
        for _ in range(_MOST_TRIES):
            low = self.edges[-1]
            high = min(low * np.exp(width), self._kinks[self._kinks > low * (1 + 1e-11)].min(initial=self._end))
            width = np.log(high / low)
            t = np.clip(low * np.exp(width * FINE.nodes), low * (1 + 1e-13), high * (1 - 1e-13))
            with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # an error shows in the fit
                values = np.maximum(np.atleast_2d(function(t)), 0.0)
            rows, errors = zip(*(_fitted(row, width) for row in values), strict=True)
            if not np.max(errors) <= _TOLERANCE:
                if (width := width / 2) < 1e-14:
                    break
                continue
            self._add(high, floats(rows))
            self.total += width * float(FINE.weights @ values[0])
            if high >= self._end * (1 - 1e-11) or done(values):
                return self
            width = min(
                _WIDEST, max(width * (2 if max(errors) < _TOLERANCE / 100 else 1.2), 1e-2 * (high in self._kinks))
            )
        doubt("the table of a failure rate")
        return self

    def _add(self, edge: float, rows: Array) -> None:
        self.edges.append(edge)
        self._panels.append(rows)
        self._table, self._edges = np.stack(self._panels, axis=-1), floats(self.edges)
        self._widths = np.log(self._edges[1:] / self._edges[:-1])
        degrees = np.arange(FINE.points)
        first, last = self._panels[0][:, 1:] @ (-degrees * (-1.0) ** degrees), rows[:, 1:] @ degrees
        slopes = np.clip(2 * np.column_stack([first, last]) / self._widths[[0, -1]], -1e3, 20.0)
        # A rate that has settled must not drift off with the rounding of its slope.
        self._slopes = np.where(np.abs(slopes - slopes.round()) < 1e-5, slopes.round(), slopes)

    def __call__(self, t: Array, row: int = 0, per_time: bool = False) -> Array:
        """The value at t; or, `per_time`, the value over t."""
        t = np.clip(t, TINY, HUGE)
        inside = np.clip(t, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self._edges[:-1], inside, side="right") - 1
        table, beyond = self._table[row], np.log(t) - np.log(inside)
        logs = polynomial_at(table[1:], panel, 2 * np.log(inside / self._edges[panel]) / self._widths[panel] - 1)
        value = np.where(logs > -680, np.maximum(np.exp(logs) - table[0].take(panel), 0.0), 0.0)
        growth = np.exp(beyond * (np.where(beyond < 0, *self._slopes[row]) - per_time))
        return np.where(value > 0, (value / inside if per_time else value) * growth, 0.0)


def _fitted(values: Array, width: float) -> tuple[Array, float]:
    """The lift followed by the powers of the polynomial, and its error. A sliver of a panel may err more."""
    for lift in (0.0, values.max()) if width < 0.3 and values.min() < 1e-6 * values.max() else (0.0,):
        logs = np.log(values + lift + TINY)
        series = FINE.coefficients @ (logs - logs[0])
        error = np.abs(series[-2:]).sum() * min(1.0, 1e3 * width) * (100 if lift else 1)
        if error <= _TOLERANCE:
            break
    else:
        if values.max() < (1e-30 if values[-1] >= values[0] else 1e-250):
            lift, logs, error = 0.0, np.log(values + TINY), 0.0
            series = np.pad(np.full(2, (logs[-1] - logs[0]) / 2), (0, FINE.points - 2))
    series[0] += logs[0]
    return np.append(lift, _POWERS @ series), error
