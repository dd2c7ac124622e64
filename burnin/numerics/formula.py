"""A user's formula as a vectorised function that knows where it jumps and bends."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from burnin.errors import InputError, unknown
from burnin.numerics import expression
from burnin.numerics.arrays import Array, Values, floats, leading, quietly
from burnin.numerics.expression import Tree
from burnin.numerics.parser import parse

_SCAN = np.geomspace(1e-24, 1e24, 48 * 8 + 1)
_MOST_CROSSINGS = 8


class Formula:
    """Call it with its variables as keywords; those that it does not use are ignored."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.names = expression.names(tree)
        self._switches = expression.switches(tree)
        self._kinks: dict[str, list[Values]] = {}

    def __call__(self, **variables: Values) -> Array:
        with quietly():
            return floats(expression.evaluate(self.tree, variables))

    def restricted_to(self, allowed: Collection[str]) -> "Formula":
        """The formula itself, once it is known to use only the `allowed` variables."""
        for name in sorted(self.names.difference(allowed)):
            raise InputError(unknown("variable", name, allowed))
        return self

    def kinks(self, name: str, /, **others: Values) -> list[Values]:
        """Positive values of the variable `name` at which the formula jumps or bends.

        Those that move with `others` are arrays, holding infinity where there is none.
        Those that depend on a variable that is not given are left out.
        """
        if name not in self._kinks:
            self._kinks[name] = []
            for switch in self._switches:
                if expression.names(switch) == {name}:
                    self._kinks[name] += map(float, _zeros(switch, name, {}, self._kinks[name]))
        found = list(self._kinks[name])
        for switch in self._switches if others else ():
            if {name} < expression.names(switch) <= {name, *others}:
                found += _zeros(switch, name, others, self._kinks[name])
        return found


@lru_cache(maxsize=1024)
def formula(source: str | float) -> Formula:
    """The formula that a text spells, or the constant one for a number."""
    return Formula(parse(source) if isinstance(source, str) else float(source))


def _zeros(switch: Tree, name: str, others: dict[str, Values], known: list[Values]) -> list[Values]:
    """Where `switch` changes sign. Inner kinks join the scan, so a narrow window around one is seen."""

    def positive(x: Array) -> Array:
        with quietly():
            value = expression.evaluate(switch, {**others, name: x})
        return np.where(np.isnan(value), np.nan, np.greater(value, 0) * 1.0)

    scan = np.union1d(_SCAN, floats(known))
    signs = positive(leading(scan, max(map(np.ndim, others.values()), default=0)))
    crossings = np.cumsum(np.abs(np.diff(signs, axis=0)) == 1, axis=0)
    zeros: list[Values] = []
    for count in range(1, min(int(crossings.max()), _MOST_CROSSINGS) + 1):
        cell = np.argmax(crossings >= count, axis=0)
        low, high = scan[cell], scan[cell + 1]
        start = positive(low)
        for _ in range(52):
            middle = (low + high) / 2
            same = positive(middle) == start
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        zeros.append(np.where(crossings[-1] >= count, np.where(start == 1, high, low), np.inf))
    return zeros
