"""The Gauss-Lobatto panel on [0, 1] that every integral here is made of.

The rule includes the panel's ends, so a narrow peak cannot hide in the gap between two panels.
"""

from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from burnin.numerics.arrays import Array


class Lobatto:
    def __init__(self, points: int) -> None:
        highest = legendre.Legendre.basis(points - 1)
        roots = highest.deriv().roots().real
        roots -= highest.deriv()(roots) / highest.deriv(2)(roots)
        symmetric = np.concatenate([[-1.0], roots, [1.0]])
        self.points, self.nodes = points, (symmetric + 1) / 2
        self.weights = 1 / (points * (points - 1) * highest(symmetric) ** 2)
        #: Takes the values at the nodes to the Legendre coefficients of the polynomial through them.
        self.coefficients = np.linalg.inv(legendre.legvander(symmetric, points - 1))
        #: Takes the values to the integral and the two highest coefficients, whose size bounds its error.
        self.rule = np.vstack([self.weights, self.coefficients[-2:]])

    @cached_property
    def running_means(self) -> Array:
        """Takes Legendre coefficients on [-1, 1] to the powers of x in their mean over [-1, x]."""
        columns = []
        for basis in np.eye(self.points):
            mean, _ = legendre.legdiv(legendre.legint(basis, lbnd=-1), [1.0, 1.0])
            powers = legendre.leg2poly(mean)
            columns.append(np.pad(powers, (0, self.points - len(powers))))
        return np.transpose(columns)


def polynomial_at(powers: Array, panel: NDArray[np.intp], position: Array) -> Array:
    """The polynomial in the column `panel` of `powers`, for each position."""
    value: Array = powers[-1].take(panel)
    for row in powers[-2::-1]:
        value *= position
        value += row.take(panel)
    return value


FINE, COARSE = Lobatto(17), Lobatto(8)
