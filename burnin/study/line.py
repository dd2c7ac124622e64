"""A production line: products that compete for ovens, and the limits that they share."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from burnin.errors import InputError, located, unknown
from burnin.lifetimes.stress_laws import ZERO_CELSIUS
from burnin.screens.burn_in import BurnIn
from burnin.study.limits import check_limits
from burnin.study.load import load_study, read_keys, study_in
from burnin.study.overrides import override
from burnin.study.study import FORMAT, Study, known_format
from burnin.study.varying import varied
from burnin.tables.decisions import Choices, Decision, is_decision, setting
from burnin.tables.fields import NON_NEGATIVE, Domain, NonNegative, Positive, Share
from burnin.tables.table import Table, shown

#: A table with one of these keys is a whole value, rather than a step of a path.
_TAGS = {"family", "model", "competing", "hazard", "cumulative_hazard", "survival"}


def _durations(value: object) -> Decision:
    found = setting({"choices": value} if isinstance(value, list | tuple) else value, NON_NEGATIVE)
    return Choices(choices=(found,)) if isinstance(found, float) else found


def _study(value: object) -> Study:
    if isinstance(value, str | os.PathLike):
        return load_study(value)
    if not isinstance(value, Study | Mapping):
        raise InputError(f"{shown(value)} is not a study. Give the path of a study file, or a table of its keys.")
    return value if isinstance(value, Study) else Study(**value)


def _paths(keys: object, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML turns an unquoted path into nested tables."""
    if not isinstance(keys, Mapping):
        raise InputError(f'{shown(keys)} is not a table. Write it like {{ "mission.duration" = 100 }}.')
    for key, value in keys.items():
        if isinstance(value, Mapping) and "." not in key and not is_decision(value) and _TAGS.isdisjoint(value):
            yield from _paths(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


Durations = Annotated[Decision | None, PlainValidator(_durations)]
Limit = Annotated[float | None, PlainValidator(lambda x: None if x in (None, math.inf) else NON_NEGATIVE(x))]
Celsius = Annotated[float, PlainValidator(Domain("a temperature above -273.15 C", -ZERO_CELSIUS, open_ends=True))]


class Product(Table):
    """`volume` units must ship. In an oven each takes `slots`, and runs `self_heating_c` above the air."""

    name: str
    study: Annotated[Study, PlainValidator(_study)]
    overrides: Annotated[dict[str, Any], PlainValidator(lambda keys: dict(_paths(keys)))] = Field({})
    volume: Positive
    slots: Positive = 1.0
    self_heating_c: NonNegative = 0.0
    max_ppm: Limit = None

    @cached_property
    def own_study(self) -> Study:
        """With the overrides put in."""
        with located("overrides"):
            return varied(self.study, self.overrides)

    @cached_property
    def burn_in(self) -> BurnIn:
        found = [each for each in self.own_study.screen if isinstance(each, BurnIn)]
        if len(found) != 1:
            raise InputError(f'it has {len(found)} burn-ins. Give it one [[screen]] with kind = "burn-in".', "study")
        return found[0]

    def _check(self) -> None:
        study = self.own_study
        if self.burn_in.measured_by == "work":
            raise InputError('ovens are booked by the clock. Remove measured_by = "work" from the burn-in.', "study")
        if study.aim.sign < 0 or study.aim.text not in ("total_cost", "screen_cost"):
            raise InputError(
                f'its goal is "{study.aim.text}", but a line adds up money per shipped unit. '
                'Add overrides = { "goal.minimize" = "total_cost" }.',
                "study",
            )
        if study.uncertainty and study.uncertainty.choose != "nominal":
            raise InputError(
                'a line is planned on nominal values. Add overrides = { "uncertainty.choose" = "nominal" }.', "study"
            )


class Oven(Table):
    """It offers `capacity` slot-hours, or `slots` for `hours`. A load holds its slots for `changeover` longer."""

    name: str
    capacity: NonNegative | None = None
    slots: Positive | None = None
    hours: NonNegative | None = None
    temperature_c: Celsius | None = None
    fits: tuple[str, ...] | None = None
    cost_per_time: NonNegative | None = None
    changeover: NonNegative = 0.0
    durations: Durations = None

    @property
    def slot_hours(self) -> float:
        return (self.slots or 0.0) * (self.hours or 0.0) if self.capacity is None else self.capacity

    def _check(self) -> None:
        if [self.slots is None, self.hours is None] != [self.capacity is not None] * 2:
            raise InputError('its size is unclear. Give either "capacity" in slot-hours, or "slots" and "hours".')


class Line(Table):
    """The tables of a line file, under the same names. Each product and oven is a dict; a study may be a `Study`."""

    format: Annotated[int, PlainValidator(known_format)] = FORMAT
    title: str = ""
    product: tuple[Product, ...]
    oven: tuple[Oven, ...]
    durations: Durations = None
    budget: Limit = None
    max_ppm: Limit = None
    gap: Share = 1e-3
    time_limit: Positive = 60.0

    @property
    def time_unit(self) -> str:
        return next(filter(None, (each.own_study.time_unit for each in self.product)), "")

    def _check(self) -> None:
        for what, tables in (("product", self.product), ("oven", self.oven)):
            if not tables:
                raise InputError(f"the list is empty. Add a [[{what}]] table.", what)
            for name, count in Counter(each.name for each in tables).items():
                if count > 1 or "." in name or not name:
                    raise InputError(f'"{name}" cannot be a name. Give each {what} its own, without dots.', what)
        names = [each.name for each in self.product]
        for oven in self.oven:
            for name in sorted(set(oven.fits or ()).difference(names)):
                raise InputError(unknown("product", name, names), f'oven "{oven.name}"', "fits")
        for each in self.product:
            study, place = each.own_study, f'product "{each.name}"'
            if study.time_unit not in ("", self.time_unit):
                raise InputError(f'it counts in "{study.time_unit}", others in "{self.time_unit}". Use one.', place)
            if (self.max_ppm, each.max_ppm) != (None, None) and "field_ppm" not in study.measures:
                raise InputError('max_ppm needs a mission length. Give the study a [mission] "duration".', place)


def load_line(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Line:
    """Read a TOML line. `overrides` replaces keys by their paths, as in {"oven.hot.hours": 120}.

    A path such as "product.board.mission.duration" reaches into that product's study.
    """
    if not isinstance(overrides, Mapping | None):
        raise InputError('this is not a dict. Write it like {"budget": 5000}.', "overrides")
    folder, load = Path(path).parent, cache(load_study)
    with located(str(path)):
        keys = read_keys(path)
        if "population" in keys:
            raise InputError('this is a study, not a line. Name it as the "study" of a [[product]] in a line file.')
        listed = keys.get("product")
        products = [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []
        for where, value in (overrides or {}).items():
            check_limits(value, f"--set {where}")
            steps = where.split(".", 2)
            owners = [each for each in products if steps[:2] == ["product", each.get("name")] and "." in steps[-1]]
            for each in owners:
                each["overrides"] = dict(_paths(each.get("overrides", {}))) | {steps[2].removeprefix("study."): value}
            if len(steps) > 1 and steps[0] not in Line.model_fields:
                raise InputError(unknown("table", steps[0], ["product", "oven", "durations"]), f"--set {where}")
            override(keys, {} if owners else {where: value})
        for number, each in enumerate(products, start=1):
            with located(f"product {number}", "study"):
                if isinstance(study := each.get("study"), str | dict):
                    each["study"] = load(folder / study) if isinstance(study, str) else study_in(folder, study)
        return Line(**keys)
