"""A distribution that the user spells out as a formula."""

import re
from collections.abc import Sequence
from copy import copy
from functools import cached_property, partial

import numpy as np

from burnin.errors import InputError, located
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics import expression
from burnin.numerics.antiderivative import Antiderivative
from burnin.numerics.arrays import TINY, Array, Values, floats, leading, quietly, weighted
from burnin.numerics.formula import Formula, formula
from burnin.numerics.quadrature import integral, span
from burnin.tables.fields import FINITE, number_or_formula

FORMS = ("hazard", "cumulative_hazard", "survival")

_CHECKED_AGES = np.geomspace(1e-18, 1e18, 36 * 16 + 1)
#: Beyond this cumulative hazard nobody is left, so a formula may stop making sense.
_EXTINCT = 50.0


class FromFormula(Lifetime):
    """Give exactly one of the three, as a formula in the age `t` or the size `s`. Under a frailty it may use `z`."""

    def __init__(
        self, *, hazard: str | float | None = None, cumulative_hazard: str | None = None, survival: str | None = None
    ) -> None:
        forms = zip(FORMS, (hazard, cumulative_hazard, survival), strict=True)
        given = [(form, text) for form, text in forms if text is not None]
        if len(given) != 1:
            raise InputError(f"{len(given)} formulas are given. Give exactly one of: {', '.join(FORMS)}.")
        [(self._form, self._text)] = given
        with located(self._form):
            names = formula(number_or_formula(self._text, FINITE, None)).names
            self._variable = "s" if "s" in names and "t" not in names else "t"
            source = number_or_formula(self._text, FINITE, (self._variable, "z"))
        written = formula(re.sub(r"\bs\b", "t", source) if isinstance(source, str) else source)
        self._written = written
        self._frailty: dict[str, Values] = {}
        self._total: Formula | None = None
        self._terms: list[tuple[Formula, Antiderivative]] | None = None
        self._cancelled = formula(0.0)
        if self._form == "hazard":
            self._rate = written
            if terms := expression.separate(written.tree, "t"):
                self._terms = [(Formula(other), _tabulated(Formula(own))) for other, own in terms]
        else:
            total = written.tree
            if self._form == "survival":
                total = expression.node("*", -1.0, expression.logarithm(total))
            self._total, self._rate = Formula(total), Formula(expression.derivative(total, "t"))
            self._cancelled = Formula(expression.magnitude(total))
        if not self.uses_frailty:
            self.validate_hazard()

    def __repr__(self) -> str:
        return f"FromFormula({self._form}={self._text!r})"

    @property
    def uses_frailty(self) -> bool:
        return "z" in self._written.names and not self._frailty

    def frailty_kinks(self, t: Array | None = None) -> Sequence[Values]:
        return self._written.kinks("z") if t is None else self._written.kinks("z", t=t)

    def given(self, z: Array) -> Lifetime:
        if not self.uses_frailty:
            return self
        life = copy(self)
        life._frailty = {"z": z}
        for cached in ("kinks", "middle", "_cancelled_at_start"):
            vars(life).pop(cached, None)
        return life

    @cached_property
    def kinks(self) -> Sequence[Values]:
        return self._written.kinks("t", **self._frailty)

    @cached_property
    def _cancelled_at_start(self) -> Array:
        return self._cancelled(t=0.0, **self._frailty)

    def _hazard(self, t: Array) -> Array:
        rate = self._rate(t=t, **self._frailty) + np.zeros_like(t)
        if np.isnan(rate).any():
            rate = np.where(np.isnan(rate), self._rate(t=np.maximum(t, 1e-100), **self._frailty), rate)
            rate = np.where(np.isnan(rate) & (t > 0), np.inf, rate)
        return np.maximum(rate, 0.0)

    def _cumulative_hazard(self, t: Array) -> Array:
        total = self._as_written(t)
        if (cancelled := self._cancelled_at_start).any():
            # As in t + 1 - exp(-t). A formula rounds some twenty times less than the tables that this allows for.
            total = self._sharpened(total, cancelled / 20, 0.0, t)
        return np.where(t > 0, np.where(np.isnan(total), np.inf, np.maximum(total, 0.0)), 0.0)

    def increment(self, age: Array, t: Array) -> Array:
        if self._total is None and self._terms is None:
            return self._integrated(age, t)
        return super().increment(age, t)

    def _as_written(self, t: Array) -> Array:
        if self._total is not None:
            return self._total(t=t, **self._frailty) + np.zeros_like(t)
        if self._terms is None:
            return self._integrated(floats(0.0), t)
        return floats(sum(weighted(factor(**self._frailty), table(t)) for factor, table in self._terms))

    def _integrated(self, age: Array, t: Array) -> Array:
        """The slow way, for a hazard in which t and z do not separate."""
        over = span(0.0, t, breaks=[kink - age for kink in self.kinks])
        gain = integral(lambda u: self._rate(t=age + u, **self._frailty), over)
        return np.where(np.isnan(gain), np.inf, gain)

    def validate_hazard(self) -> None:
        kinks = np.concatenate([[1.0], *map(np.ravel, self.kinks)])
        kinks = kinks[np.isfinite(kinks)]
        ages = np.sort(np.concatenate([_CHECKED_AGES, kinks * (1 - 1e-9), kinks * (1 + 1e-9)]))
        t = leading(ages, np.ndim(self._frailty.get("z", 0.0)))
        with quietly(), located(self._form):
            self._check_start()
            rate = self._rate(t=t, **self._frailty) + np.zeros_like(t)
            undefined, negative = np.isnan(rate), rate * t < -1e-12
            total = self._as_written(t)
            reached = np.fmax.accumulate(total, axis=0)
            alive = np.roll(reached, 1, axis=0) < np.inf
            alive[0] = True
            negative = (negative | (total < reached - 1e-9 * (1 + np.abs(reached)))) & alive
            undefined = (undefined & ~np.isinf(total) | np.isnan(total)) & ~(reached >= _EXTINCT) & (t > 1e-12)
            for wrong, what, cure in (
                (undefined, "is undefined or negative", "Cover every age with where() or max(), and keep exp() small."),
                (negative | (rate < 0) & negative.any(), "gives a negative failure rate", _CURES[self._form]),
            ):
                if wrong.any():
                    age = ages[np.argmax(wrong.reshape(len(ages), -1).any(axis=1))]
                    place = "from the start" if age == ages[0] else f"near {self._variable} = {age:.3g}"
                    raise InputError(f'"{self._text}" {what} {place}. {cure}')

    def _check_start(self) -> None:
        start = self._as_written(floats(TINY if self._total is None else 0.0))
        if self._total is None and np.isposinf(start).any():
            raise InputError(f'"{self._text}" has no finite integral from 0. Make it rise more slowly than 1/t.')
        if self._total is not None and (np.abs(start) > 1e-9).any():
            value = 1 if self._form == "survival" else 0
            raise InputError(f'"{self._text}" is not {value} at {self._variable} = 0. Make it start at {value}.')


_CURES = {
    "hazard": "Keep it at 0 or above, for instance with max(..., 0).",
    "cumulative_hazard": "A cumulative hazard must never fall.",
    "survival": "A survival function must never rise.",
}


def _tabulated(function: Formula) -> Antiderivative:
    return Antiderivative(partial(_at_ages, function), function.kinks("t"))


def _at_ages(function: Formula, t: Array) -> Array:
    return function(t=t) + np.zeros_like(t)
