"""The 17-point Gauss-Lobatto panel on [0, 1] that every integral here is made of.

The rule includes the panel's ends, so a narrow peak cannot hide in the gap between two panels.
"""

import numpy as np
from numpy.polynomial import legendre

POINTS = 17

_HIGHEST = legendre.Legendre.basis(POINTS - 1)
_ROOTS = _HIGHEST.deriv().roots().real
_ROOTS -= _HIGHEST.deriv()(_ROOTS) / _HIGHEST.deriv(2)(_ROOTS)
_SYMMETRIC = np.concatenate([[-1.0], _ROOTS, [1.0]])

NODES = (_SYMMETRIC + 1) / 2
WEIGHTS = 1 / (POINTS * (POINTS - 1) * _HIGHEST(_SYMMETRIC) ** 2)

#: Takes the values at the nodes to the Legendre coefficients of the polynomial through them.
COEFFICIENTS = np.linalg.inv(legendre.legvander(_SYMMETRIC, POINTS - 1))

#: Takes the values to the integral and the two highest coefficients, whose size bounds its error.
RULE = np.vstack([WEIGHTS, COEFFICIENTS[-2:]])
