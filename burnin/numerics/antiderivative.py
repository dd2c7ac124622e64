"""The running integral of a function of one positive variable, tabulated once for every later lookup."""

import warnings
from collections.abc import Sequence

import numpy as np

from burnin.errors import AccuracyWarning
from burnin.numerics.arrays import HUGE, TINY, Array, Function, Values, floats, quietly
from burnin.numerics.lobatto import FINE, polynomial_at

_START = np.concatenate([np.geomspace(TINY, 1e-13, 500), np.geomspace(1e-12, 1e12, 400), np.geomspace(1e13, HUGE, 500)])
_MOST_PANELS = 30_000


class Antiderivative:
    """The integral of `function` from 0, to nearly full relative precision at every argument.

    It is a polynomial in log x on each panel. It is infinite throughout if the integral diverges at 0,
    and infinite or NaN from wherever the function first is.
    """

    def __init__(self, function: Function, breaks: Sequence[Values] = ()) -> None:
        self._function = function
        edges = np.union1d(_START, floats(breaks))
        with quietly():
            head = self._head(edges)
            for _ in range(45):
                widths, coefficients = self._fit(edges)
                totals = head + np.cumsum(coefficients[0] * widths)
                errors = np.abs(coefficients[-2:]).sum(axis=0) * widths
                poor = errors > 2e-14 * np.abs(totals) + 1e-20
                # Close in on the point where the function stops being finite, unless that is plain overflow.
                poor[1:] |= ~np.isfinite(totals[1:]) & (np.abs(totals[:-1]) < 1e100)
                poor &= widths > 1e-13
                if not poor.any() or len(edges) > _MOST_PANELS:
                    break
                edges = np.union1d(edges, edges[:-1][poor] * np.exp(widths[poor] / 2))
            self._edges = edges[: len(widths)]
            self._widths, self._before = widths, np.concatenate([[head], totals[:-1]])
            self._powers = FINE.running_means @ np.where(np.isfinite(totals), coefficients, 0.0)
            self._powers[:, ~np.isfinite(self._powers).all(axis=0)] = 0.0
            self._before[~np.isfinite(totals)] = totals[~np.isfinite(totals)]
            if (errors > 1e-9 * np.abs(totals) + 1e-14).any():
                warnings.warn("a formula could not be integrated accurately", AccuracyWarning, stacklevel=2)

    def __call__(self, x: Array) -> Array:
        clipped = np.clip(x, TINY, HUGE)
        panel = np.searchsorted(self._edges, clipped, side="right") - 1
        along = np.log(clipped / self._edges[panel])
        mean = polynomial_at(self._powers, panel, 2 * along / self._widths[panel] - 1)
        return np.where(x == 0, 0.0, self._before[panel] + mean * along)

    def _head(self, edges: Array) -> float:
        """The part below the first edge, where the function is taken to be a power law."""
        first, second = np.nan_to_num(self._function(edges[:2]) * edges[:2], nan=0.0, posinf=np.inf)
        if first == 0:
            return 0.0
        power = np.log(second / first) / np.log(edges[1] / edges[0])
        return float(first / power) if power > 1e-6 else np.inf

    def _fit(self, edges: Array) -> tuple[Array, Array]:
        widths = np.log(edges[1:] / edges[:-1])
        x = edges[:-1] * np.exp(widths * FINE.nodes[:, None])
        # The end nodes step just inside, so that a jump on an edge is read from the right side.
        x[0], x[-1] = edges[:-1] * (1 + 1e-15), edges[1:] * (1 - 1e-15)
        values = self._function(x) * x
        values[np.isnan(values) & (x < 1e-30)] = 0.0
        coefficients = FINE.coefficients @ values
        coefficients[0] = FINE.weights @ values
        return widths, coefficients
