"""Poisson shocks that act independently of each other."""

import re
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.lifetimes.combined import HazardScaled, HazardSum
from burnin.lifetimes.families import Never
from burnin.lifetimes.forms import Distribution, ProperDistribution, proper_size, running_total
from burnin.lifetimes.lifetime import Lifetime
from burnin.lifetimes.tabulated import Tabulated
from burnin.numerics.arrays import TINY, Array, Values, floats, weighted
from burnin.numerics.curve import Curve
from burnin.numerics.effort import doubt
from burnin.numerics.expression import COMPARISONS, Tree, derivative, names, node, switches, walk
from burnin.numerics.formula import Formula, formula
from burnin.numerics.quadrature import integral, under
from burnin.shocks.base import Derived, OptionalAmount, Rate, first_arrival, within
from burnin.shocks.convolution import convolution, sums
from burnin.tables.fields import NON_NEGATIVE, SHARE, check_range, formula_in

_GRID = np.geomspace(1e-12, 1e12, 97)


class KillKernel(Derived):
    """Shocks come at `rate`. One that came at time t, of size s, has killed a lag u later with `kill_probability`.

    The cumulative hazard is the integral of the rate times that chance, over the shocks' times and `magnitude`.
    """

    rate: Rate
    kill_probability: Annotated[float | str, formula_in(("t", "u", "s"), SHARE)]
    magnitude: OptionalAmount = None

    @cached_property
    def _kill(self) -> Formula:
        text = str(self.kill_probability)
        return formula(re.sub(r"\bs\b", repr(self.magnitude), text) if isinstance(self.magnitude, float) else text)

    def _check(self) -> None:
        key, kill = "kill_probability", self.kill_probability
        if ("s" in formula(kill).names) != (self.magnitude is not None):
            raise InputError('"magnitude" is the size s in "kill_probability". Give both, or neither.')
        law = self.magnitude
        for s in law.quantile([1e-9, 0.1, 0.5, 0.9, 1 - 1e-9]) if isinstance(law, Lifetime) else [law or 0.0]:
            check_range(key, kill, SHARE, "t", u=_GRID, s=floats(s))
            if (np.diff(self._kill(t=_GRID[:, None], u=_GRID, s=s) + 0 * _GRID) < -1e-12).any():
                raise InputError("it falls as u grows. Give the chance of having failed by the lag u.", key)
        for part in walk(self._kill.tree):
            if isinstance(part, tuple) and part[0] in COMPARISONS and names(part) > {"u"}:
                cure = 'Write a bend with min() or max(), and a random delay as "delayed-faults".'
                raise InputError(f"u is compared with something that varies. {cure}", key)

    def _build(self) -> Lifetime:
        rate, kill, scale = formula(self.rate), self._kill, first_arrival(self.rate)
        slope, bends = Formula(derivative(kill.tree, "u")), self._bends()
        times, lags = [*rate.kinks("t"), *bends.kinks("t")], bends.kinks("u")
        rise = None
        if "s" in slope.names and "t" not in slope.names:
            rise = Curve(scale, lags).fill(lambda u: u * self._mean(slope, u, u))

        def delayed(x: Array, u: Array) -> Array:
            return weighted(self._mean(slope, x, u) if rise is None else rise(u, per_time=True), rate(t=x))

        def hazard(t: Array) -> Array:
            total = weighted(self._mean(kill, t, floats(TINY)), rate(t=t))
            for lag in kill.kinks("u"):
                x = np.maximum(t - lag, TINY)
                before, after = (self._mean(kill, x, floats(lag * (1 + side))) for side in (-1e-14, 1e-14))
                total = total + np.where((t > lag) & (after > before * (1 + 1e-11)), (after - before) * rate(t=x), 0.0)
            if slope.tree == 0.0:
                return total
            return convolution(delayed, t, times, [*lags, *_crossings(bends, t)], total)

        at_ends = [kink for key in "tu" for kink in Formula(_put(bends.tree, key, 0.0)).kinks("tu".replace(key, ""))]
        life = Tabulated(hazard, scale, [*sums(times, lags), *at_ends])
        # The kernel's own integral tells whether a narrow burst of failures slipped between the table's nodes.
        last = floats(life.curve.edges[-1])
        total = convolution(
            lambda x, u: weighted(self._mean(kill, x, u), rate(t=x)), last, times, [*lags, *_crossings(bends, last)]
        )
        if abs(life.cumulative_hazard(last) - total) > 1e-6 * total:
            doubt("the table of a failure rate")
        return life

    @cached_property
    def _thresholds(self) -> list[Formula] | None:
        """The sizes at which the formula switches, in t and u. None if they must be searched for."""
        tests = [(each, derivative(each, "s")) for each in switches(self._kill.tree) if "s" in names(each)]
        if any("s" in names(slope) or slope == 0.0 for _, slope in tests):
            return None
        return [Formula(node("/", _put(each, "s", 0.0), node("*", -1.0, slope))) for each, slope in tests]

    def _bends(self) -> Formula:
        """A formula that bends wherever the mean over the sizes does: also where thresholds meet."""
        own = self.magnitude.kinks if isinstance(self.magnitude, Lifetime) else ()
        sizes: list[Tree] = [0.0, *map(float, own), *(each.tree for each in self._thresholds or ())]
        meetings = [node("min", *pair) for pair in combinations(sizes, 2)]
        return Formula(reduce(lambda a, b: node("+", a, b), meetings, self._kill.tree))

    def _mean(self, function: Formula, t: Array, u: Array) -> Array:
        """The mean over the sizes, piece by piece, so that one between two close thresholds keeps its digits."""
        if "s" not in function.names or not isinstance(law := self.magnitude, Lifetime):
            return np.fmax(function(t=t, u=u), 0.0)
        known = self._thresholds
        cuts = function.kinks("s", t=t, u=u) if known is None else [each(t=t, u=u) for each in known]
        edges = np.sort(
            np.fmin(np.fmax(np.broadcast_arrays(0.0, *cuts), 0.0), law.time_to(floats(0.0), floats(700.0))), axis=0
        )

        def piece(low: Array, high: Values) -> Array:
            def share(s: Array) -> Array:
                inside = np.clip(s, low * (1 + 1e-14), high * (1 - 1e-14))
                return under(law.log_density(s), np.fmax(function(t=t, u=u, s=inside), 0.0))

            return integral(share, law.range_between(low, high))

        return floats(sum(map(piece, edges, [*edges[1:], np.inf])))


class DelayedFaults(Derived):
    """Shocks at `rate` start faults that mature after a random `delay`.

    One that started at time t and matures a lag u later is fatal with `kill_probability`, and otherwise cured.
    """

    rate: Rate
    delay: ProperDistribution
    kill_probability: Annotated[float | str, formula_in(("t", "u"), SHARE)] = 1.0

    def _check(self) -> None:
        check_range("kill_probability", self.kill_probability, SHARE, "t", u=_GRID)

    def _build(self) -> Lifetime:
        rate, kill = formula(self.rate), formula(self.kill_probability)
        times, lags = [*rate.kinks("t"), *kill.kinks("t")], [*self.delay.kinks, self.delay.middle, *kill.kinks("u")]

        def maturing(x: Array, u: Array) -> Array:
            return weighted(np.exp(self.delay.log_density(u)) * kill(t=x, u=u), rate(t=x))

        def hazard(t: Array) -> Array:
            return convolution(maturing, t, times, [*lags, *_crossings(kill, t)])

        return Tabulated(hazard, min(first_arrival(self.rate), float(self.delay.middle)), sums(times, lags))


class Overstress(Derived):
    """Shocks at `rate` kill if their `magnitude` is above the `strength`: a number, or a formula in the frailty z.

    The others start faults. `faults` is the life that those would give if every shock started one.
    """

    rate: Rate
    magnitude: Annotated[Lifetime, PlainValidator(proper_size)]
    strength: Annotated[float | str, PlainValidator(within(NON_NEGATIVE, "z"))]
    faults: Distribution = Never()

    def _check(self) -> None:
        if self.faults.uses_frailty:
            raise InputError('z cannot be used here. Put it in "strength".', "faults")

    @property
    def uses_frailty(self) -> bool:
        return isinstance(self.strength, str)

    def frailty_kinks(self, t: Array | None = None) -> Sequence[Values]:
        sources = [self.strength, *(f"min({self.strength}, {float(kink)!r})" for kink in self.magnitude.kinks)]
        return [kink for source in sources for kink in formula(source).kinks("z")]

    def given(self, z: Array) -> Lifetime:
        spared, shocks = (
            self.magnitude.increment(floats(0.0), formula(self.strength)(z=z)),
            running_total(hazard=self.rate),
        )
        return HazardSum([HazardScaled(shocks, np.exp(-spared)), HazardScaled(self.faults, -np.expm1(-spared))])

    def _build(self) -> Lifetime:
        return self.given(floats(0.0))


def _put(tree: Tree, name: str, value: Tree) -> Tree:
    if isinstance(tree, tuple):
        return node(tree[0], *(_put(operand, name, value) for operand in tree[1:]))
    return value if tree == name else tree


def _crossings(kernel: Formula, t: Array) -> list[Values]:
    """The lags at which, seen from the time t, a `kernel` has the bends that move with the shock's own time."""
    arrival = node("max", node("-", "t", "u"), 0.0)
    moving = [_put(each, "t", arrival) for each in switches(kernel.tree) if names(each) == {"t", "u"}]
    return [lag for each in moving for lag in Formula(node("min", each, 0.0)).kinks("u", t=t)]
