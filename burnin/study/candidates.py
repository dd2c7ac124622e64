"""Every way to make one product on a line, in numbers."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from burnin.errors import AccuracyWarning, InputError
from burnin.lifetimes.acceleration import laws_of
from burnin.lifetimes.stress_laws import Arrhenius
from burnin.numerics.arrays import Array, floats
from burnin.optimize.search import Solution
from burnin.screens.burn_in import BurnIn
from burnin.screens.screen import Screen
from burnin.study.figures import ROUNDING, Figures
from burnin.study.goal import value_of
from burnin.study.line import Line, Oven, Product
from burnin.study.option import Evaluation, Option
from burnin.tables.decisions import Choices, Decision, Range, Setting

#: The most plans for one product in one oven, and how many are evaluated at once.
_MOST, _AT_ONCE = 20_000, 500


class _WithoutBurnIn(Option):
    @property
    def screens(self) -> Sequence[Screen]:
        return [each for each in self.study.screen if not isinstance(each, BurnIn)]


@dataclass(frozen=True)
class Way:
    """Plans that share an option and an oven. `values` has an entry for each, under `--set` paths."""

    option: Option
    oven: Oven | None
    values: dict[str, Array]

    def figures(self, plan: int) -> Figures:
        values = {name: float(each[plan]) for name, each in self.values.items()}
        far = {name: float(value) for name, value in self.option.far().items()}
        return Figures(self.option, Solution(values | far, frozenset(far)))


class Candidates:
    """`table` has a row for each plan: its `way`, its number there, its oven, and its figures for the whole volume.

    `allowed` holds those that meet the product's own limits, or else the closest; `relax` then says what they need.
    """

    def __init__(self, product: Product, line: Line) -> None:
        self.product, self._line, self.warnings = product, line, list(product.own_study.doubts())
        self.ways = list(self._ways())
        with warnings.catch_warnings(record=True, action="always", category=AccuracyWarning) as caught:
            parts = [part for number in range(len(self.ways)) for part in self._evaluated(number)]
        if caught:
            self.warnings.append("Some of its plans may be less accurate than 1 part in 10^8.")
        table = pd.DataFrame({key: np.concatenate([part[key] for part in parts]) for key in parts[0]})
        self.table = table[np.isfinite(table[["cost", "spend", "started", "slot_hours"]]).all(axis=1)]
        if self.table.empty:
            raise InputError("no plan has a finite cost. Run burnin plan on the study to see why.")
        self.relax: list[dict[str, Any]] = []
        self.allowed = self._allowed()

    def _ways(self) -> Iterator[Way]:
        study, name = self.product.own_study, f"{self.product.burn_in.label}.duration"
        for policy in study.policy or [None]:
            bare = _WithoutBurnIn(study, policy, True)
            yield Way(bare, None, _grid(bare.decisions))
        offers = [(oven, offer) for oven in self._line.oven if (offer := self._offer(oven, name))]
        if not offers:
            self.warnings.append("No oven fits it at a duration and temperature that its study allows.")
        for option in Option.all_of(study, screened=True):
            yield from (Way(option, oven, _grid(option.decisions | offer)) for oven, offer in offers)

    def _offer(self, oven: Oven, duration: str) -> dict[str, Decision]:
        """What this oven makes of the burn-in's keys; nothing if the product cannot go there."""
        product, screen = self.product, self.product.burn_in
        if oven.fits is not None and product.name not in oven.fits:
            return {}
        rules = [each for each in (oven.durations or self._line.durations, screen.duration) if each is not None]
        times = _values(duration, min(rules, key=_count))
        times = times[np.all([_holds(each, times) for each in rules], axis=0) & (times > 0)]
        times = times if oven.hours is None else times[times + oven.changeover <= oven.hours * (1 + 1e-12)]
        offer = {duration: list(times) if product.slots <= (oven.slots or np.inf) else []}
        if oven.cost_per_time is not None:
            offer[f"{screen.label}.cost_per_time"] = [oven.cost_per_time * product.slots]
        laws = [law for law in laws_of(screen.acceleration) if isinstance(law, Arrhenius)]
        if oven.temperature_c is not None and not laws:
            self.warnings.append("Its acceleration has no stress_temperature_c, so oven temperatures have no effect.")
        for law in laws if oven.temperature_c is not None else ():
            path = f"{screen.label}.acceleration{f'.{law.label}' * isinstance(screen.acceleration, tuple)}"
            heat, own = floats([oven.temperature_c]) + product.self_heating_c, law.stress_temperature_c
            offer[f"{path}.stress_temperature_c"] = list(heat if isinstance(own, float) else heat[_holds(own, heat)])
        return {name: Choices(choices=tuple(each)) for name, each in offer.items()} if all(offer.values()) else {}

    def _evaluated(self, number: int) -> Iterator[dict[str, Any]]:
        way, product, study = self.ways[number], self.product, self.product.own_study
        count = max(map(len, way.values.values()), default=1)
        for start in range(0, count, _AT_ONCE):
            plans = np.arange(start, min(start + _AT_ONCE, count))
            values = {name: each[plans] for name, each in way.values.items()}
            found, held = Evaluation(way.option, values | way.option.far()), floats(0.0)
            if way.oven:
                # Whatever enters the oven holds its slots to the end, and later screens' losses must be made up too.
                later = found.screening.stages[study.screen.index(product.burn_in) :]
                stay = values[f"{product.burn_in.label}.duration"] + way.oven.changeover
                held = product.slots * stay * np.exp(-sum(stage.log_yield for stage in later))
            missed = [np.nan_to_num(-each, nan=np.inf) for each in found.margins()]
            columns: dict[str, Any] = {
                "way": number,
                "plan": plans,
                "oven": self._line.oven.index(way.oven) if way.oven else -1,
                "cost": product.volume * found(study.aim.text),
                "spend": product.volume * found("screen_cost"),
                "started": product.volume / found("screen_yield"),
                "slot_hours": product.volume * held,
                "field_ppm": found("field_ppm") if self._has_ppm else np.nan,
                "violation": sum(np.where(each > ROUNDING, each, 0.0) for each in missed),
            }
            yield {key: np.broadcast_to(value, plans.shape) for key, value in columns.items()}

    @cached_property
    def _has_ppm(self) -> bool:
        return "field_ppm" in self.product.own_study.measures

    def _allowed(self) -> pd.DataFrame:
        place, most = f"product.{self.product.name}", self.product.max_ppm
        table: pd.DataFrame = self.table[self.table["violation"] == self.table["violation"].min()]
        if table["violation"].iloc[0] > 0:
            way = self.ways[table["way"].iloc[0]]
            found = way.figures(table["plan"].iloc[0]).evaluation
            for each in way.option.constraints:
                if not np.all(each.margin(found) >= -ROUNDING):
                    sides = sorted((each.smaller, each.larger), key=lambda side: not side.names)
                    needed, value = (float(np.ravel(value_of(side, found))[-1]) for side in sides)
                    self.relax.append({"limit": f'"{each.text}" of {place}', "value": value, "needed": needed})
        if most is not None and (best := float(table["field_ppm"].min())) > most:
            self.relax.append({"limit": f"{place}.max_ppm", "value": most, "needed": best})
            most = best
        return table if most is None else table.loc[floats(table["field_ppm"]) <= most]


def _count(setting: Setting) -> float:
    if not isinstance(setting, Range):
        return len(setting.choices) if isinstance(setting, Choices) else 1
    if setting.min == setting.max:
        return 1
    return float(np.floor((setting.max - setting.min) / setting.step + 1e-9)) + 1 if setting.step else math.inf


def _values(name: str, setting: Setting) -> Array:
    if (count := _count(setting)) > _MOST:
        cure = 'Give the line "durations", or give' if name.endswith(".duration") else "Fix it, or give"
        raise InputError(f'it has too many values to list. {cure} it "choices", or a "step" and a finite "max".', name)
    if isinstance(setting, Range):
        return floats(np.minimum(setting.min + (setting.step or 0.0) * np.arange(count), setting.max))
    return floats(setting.choices if isinstance(setting, Choices) else [setting])


def _holds(setting: Setting, values: Array) -> Any:
    """Which of the values the setting allows, up to rounding."""
    if not isinstance(setting, Range):
        return np.isclose(values[:, None], _values("", setting), rtol=1e-12, atol=0).any(axis=1)
    nearest = setting.min + setting.step * np.round((values - setting.min) / setting.step) if setting.step else values
    return np.isclose(values, [nearest, np.clip(values, setting.min, setting.max)], rtol=1e-12, atol=0).all(axis=0)


def _grid(decisions: Mapping[str, Decision]) -> dict[str, Array]:
    axes = [_values(name, each) for name, each in decisions.items()]
    if (count := math.prod(map(len, axes))) > _MOST:
        raise InputError(f"its decisions make {count:,} plans an oven. Take larger steps, to leave at most {_MOST:,}.")
    return {name: each.ravel() for name, each in zip(decisions, np.meshgrid(*axes, indexing="ij"), strict=True)}
