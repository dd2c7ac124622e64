"""Keys that are left open for the optimiser, and how its values are put in."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import PlainValidator

from burnin.errors import InputError, located
from burnin.numerics.arrays import Array, Values, floats
from burnin.tables.fields import FINITE, Domain, Finite, Positive
from burnin.tables.table import Table

_FiniteOrEndless = Annotated[float, PlainValidator(lambda value: value if value == math.inf else FINITE(value))]


class Range(Table):
    """Any value from `min` to `max`, which may be infinite; with `step`, only `min` plus whole steps."""

    min: Finite
    max: _FiniteOrEndless
    step: Positive | None = None

    def _check(self) -> None:
        if self.min > self.max:
            raise InputError(f"the range is reversed: min ({self.min:g}) is above max ({self.max:g}). Swap them.")
        if self.step and self.max < math.inf and self.max - self.min > 1e15 * self.step:
            raise InputError("the range has over 10^15 steps. Narrow it, take larger steps, or give max = inf.")


class Choices(Table):
    """One of the listed values. A policy's period may list infinity."""

    choices: tuple[_FiniteOrEndless, ...]

    def _check(self) -> None:
        if not self.choices:
            raise InputError("the list is empty. Give at least one value.", "choices")


Decision: TypeAlias = Range | Choices
Setting: TypeAlias = float | Range | Choices


def setting(value: object, domain: Domain) -> Setting:
    """Check a number, or a decision whose every value lies in `domain`."""
    if isinstance(value, Mapping):
        value = Choices(**value) if "choices" in value else Range(**value)
    if isinstance(value, Range):
        for key in ("min", "max") if value.max < math.inf or domain.high < math.inf else ("min",):
            with located(key):
                domain(getattr(value, key))
        if domain.whole and not (value.step or 1.0).is_integer():
            raise InputError(f"{value.step:g} is not whole, and this key is a count. Give a whole number.", "step")
        return value.replaced(step=value.step or 1) if domain.whole else value
    if isinstance(value, Choices):
        with located("choices"):
            return Choices(choices=tuple(sorted(set(map(domain, value.choices)))))
    if isinstance(value, list | tuple):
        raise InputError("a bare list is ambiguous. Write { min = ..., max = ... } or { choices = [...] }.")
    return domain(value)


def adjustable(domain: Domain) -> PlainValidator:
    """Marks a key that takes a number or a decision."""
    return PlainValidator(lambda value: setting(value, domain))


def allowed_values(value: Setting) -> Array:
    """Values that span a setting, for checking a formula in it."""
    if isinstance(value, Range) and value.max == math.inf:
        return floats(value.min + np.append(0.0, np.geomspace(1e-12, 1e12, 961)))
    if isinstance(value, Range):
        return np.linspace(value.min, value.max, 1001)
    return floats(value.choices if isinstance(value, Choices) else [value])


def is_decision(value: object) -> bool:
    """Whether the value of a key is a decision, or a table that spells one."""
    spelt = isinstance(value, Mapping) and not {"min", "max", "choices"}.isdisjoint(value)
    return spelt or isinstance(value, Range | Choices)


def decided(value: object) -> Values:
    """The value of a key once every decision has been put in."""
    if isinstance(value, float | np.ndarray):
        return value
    raise InputError("a decision is still open. Give it a number, or let plan() choose it.")


class Adjustable(Table):
    """A table whose numbers may be decisions. A key inside another is named by its dotted path."""

    def __init__(self, /, **keys: Any) -> None:
        super().__init__(**keys)
        # Decisions are reported in the order written.
        for key in [*keys, *(key for key in type(self).model_fields if key not in keys)]:
            self.__dict__[key] = self.__dict__.pop(key)

    @property
    def label(self) -> str:
        """What the table is called in a dotted path, when it stands in a list."""
        raise NotImplementedError

    def settings(self) -> dict[str, Setting]:
        """Every number and decision of the table."""
        return dict(self._settings(""))

    def with_values(self, values: Mapping[str, Values], prefix: str = "") -> Self:
        """A copy that holds `values`, which may be arrays, in place of the keys that they name."""
        changes: dict[str, object] = {}
        for key, value in vars(self).items():
            if (path := prefix + key) in values:
                changes[key] = values[path]
            elif isinstance(value, Adjustable):
                changes[key] = value.with_values(values, f"{path}.")
            elif isinstance(value, tuple):
                changes[key] = tuple(part.with_values(values, f"{path}.{part.label}.") for part in value)
        return self.model_copy(update=changes)

    def _settings(self, prefix: str) -> Iterator[tuple[str, Any]]:
        for key, value in vars(self).items():
            if isinstance(value, float | np.ndarray | Range | Choices):
                yield prefix + key, value
            elif isinstance(value, Adjustable):
                yield from value._settings(f"{prefix}{key}.")
            elif isinstance(value, tuple):
                for part in value:
                    yield from part._settings(f"{prefix}{key}.{part.label}.")
