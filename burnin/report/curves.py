"""What would happen near a plan: with other decisions, and with other inputs."""

import math
import re
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from burnin.criteria.measures import MEASURES
from burnin.errors import InputError
from burnin.numerics.arrays import Array, floats
from burnin.optimize.axis import Axis
from burnin.study.fitted import FittedPopulation
from burnin.study.option import Evaluation, Option
from burnin.study.study import Study
from burnin.study.varying import varied
from burnin.tables.decisions import Choices, Range
from burnin.tables.table import Table

#: What a slider tells besides the goal.
TOLD = ("screen_cost", "field_ppm", "screen_yield")
#: The processor seconds after which no further input is varied.
_PATIENCE = 4.0
#: How a path becomes words, in this order.
_WORDS = {
    "burn_in": "burn-in",
    "age_replacement.age": "replacement age",
    ".acceleration.": " ",
    "_temperature_c": " temperature",
    "energy_ev": "energy",
    ".": " ",
    "_": " ",
}


@dataclass(frozen=True)
class Sweep:
    """`values` has the "goal", and perhaps some measures, at the points `x`. `met` is where the constraints hold."""

    x: Array
    values: dict[str, Array]
    met: Any
    log: bool
    whole: bool


@dataclass(frozen=True, eq=False)
class Point:
    """One way of running the study, at its best decisions."""

    study: Study
    policy: str | None
    screened: bool
    decisions: Mapping[str, float]
    objective: float
    measures: Mapping[str, float]
    feasible: bool

    def option_in(self, study: Study) -> Option:
        return Option(study, next((each for each in study.policy if each.label == self.policy), None), self.screened)

    @cached_property
    def option(self) -> Option:
        return self.option_in(self.study)

    @cached_property
    def held(self) -> dict[str, Array]:
        """The decisions, with a large number for infinity."""
        axes = self.option.axes()
        far = {name: axes[name].value(floats(axes[name].high)) for name, x in self.decisions.items() if x == math.inf}
        return {name: floats(value) for name, value in self.decisions.items()} | far | self.option.far()

    def value(self, name: str) -> float:
        return float(self.decisions.get(name, self.option.settings[name]))  # type: ignore[arg-type]

    def grid(self, name: str, size: int) -> tuple[Array, bool, bool]:
        """Some `size` round values that include the chosen one; whether they are logarithmic; whether stepped."""
        best, decision = self.value(name), self.option.decisions.get(name)
        if isinstance(decision, Choices):
            return floats(decision.choices), False, True
        if decision is None:
            decision = Range(min=0, max=3 * best or self.study.units.time_scales()[0])
        axis, low, high = self.option.axes().get(name, Axis(decision)), decision.min, decision.max
        if high == math.inf:
            reach = (
                4 * (best - low) if low < best < high else axis.reach * (decision.step or 1) * (1 + 2 * (best > low))
            )
            high = low + max(reach, 8 * (decision.step or 0))
        log = low >= 0 and not decision.step and 0 < best - low < (high - low) / 30
        if log:
            x = floats([float(f"{each:.2g}") for each in np.geomspace(max(low, best / 30), high, size)])
        elif decision.step:
            x = low + decision.step * np.unique(np.linspace(0, (high - low) / decision.step + 1e-9, size).astype(int))
        else:
            rough = (high - low) / size or 1.0
            step = min(floats([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough)), key=lambda s: abs(np.log(s / rough)))
            x = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
        ends = [] if log or decision.step else [low, *([high] if high == decision.max else [])]
        x = x[(x >= low) & (x <= high) & ~np.isclose(x[:, None], [best, *ends], rtol=1e-9, atol=0).any(axis=1)]
        return np.union1d(x, [*ends, *([best] if best < math.inf else [])]), log, bool(decision.step)

    def at(self, values: Mapping[str, Array], measures: tuple[str, ...] = ()) -> tuple[dict[str, Array], Any]:
        """The goal and the `measures` with these values put in, NaN where undefined; and the constraints' margin."""
        shape = np.broadcast_shapes(*(each.shape for each in values.values()))
        found, slack = Evaluation(self.option, {**self.held, **values}), np.ones(shape)
        figures = {"goal": found.objective(), **{name: found(name) for name in measures if name in self.measures}}
        for margin in found.margins():
            slack = np.clip(np.nan_to_num(margin + 1e-9, nan=-1), -1, slack)
        ships = np.broadcast_to(found.anyone_ships, shape)
        return {name: np.where(ships & np.isfinite(each), each, np.nan) for name, each in figures.items()}, slack

    def sweep(self, name: str, measures: tuple[str, ...] = ()) -> Sweep | None:
        """One number varied, and the other decisions held. None if the study allows no other value."""
        x, log, whole = self.grid(name, 70)
        try:
            values, slack = self.at({name: x}, measures)
        except InputError:
            return None
        return Sweep(x, values, slack > 0, log, whole) if np.isfinite(values["goal"]).sum() > 1 else None

    def swings(self, name: str) -> tuple[float, dict[str, list[float]], int]:
        """A measure or the "goal": as it is, with each input lower and higher, and how many were left untried."""
        study = self.study.replaced(uncertainty=None)
        if isinstance(units := study.population, FittedPopulation):
            study = study.replaced(population=units.in_the_field(units.fit))

        def figure(changes: dict[str, float]) -> float:
            try:
                found = Evaluation(self.option_in(varied(study, changes)), self.held)
                return float(found.objective() if name == "goal" else found(name))
            except InputError:
                return math.nan

        inputs = {path: x for path, x in leaves(study) if isinstance(x, float) and math.isfinite(x)}
        weights = [path for path in inputs if path.endswith(".weight")]
        if weights and math.isclose(sum(map(inputs.__getitem__, weights)), 1):
            del inputs[max(weights, key=inputs.__getitem__)]
        used = {"population", "field_shocks", "mission", "warranty", "lot", *(x.label for x in self.option.tables)}
        paths = [path for path in inputs if path.partition(".")[0] in used]
        found, deadline = {}, time.process_time() + _PATIENCE
        for path in (each for each in paths if time.process_time() < deadline):
            found[path] = [figure({path: _nudged(path, inputs[path], way)}) for way in (-1, 1)]
        return figure({}), found, len(paths) - len(found)


def _nudged(path: str, value: float, way: int) -> float:
    """By a fifth, in a way that does not depend on the unit of temperature or of time."""
    if path.endswith("_c"):
        return value + 5 * way
    return value + math.log(1 + way / 5) if path.endswith(".mu") else value * (1 + way / 5)


def leaves(table: Table, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every stated key under its `--set` path. A table inside another comes before its own keys."""
    for key, value in table.__repr_args__():
        if isinstance(value, tuple) and key in ("screen", "policy", "component"):
            for place, each in enumerate(value, start=1):
                path = prefix + (getattr(each, "label", None) or each.name or f"component_{place}")
                yield from [(path, each), *leaves(each, f"{path}.")]
        else:
            yield prefix + key, value
            if isinstance(value, Table) and not isinstance(value, Range | Choices):
                yield from leaves(value, f"{prefix}{key}.")


@dataclass(frozen=True, eq=False)
class Choice:
    """The best plan that screens (`tried`) against the best that does not. With no screens they are the same."""

    tried: Point
    baseline: Point
    chosen: Point
    intervals: Mapping[str, list[float]]

    @property
    def study(self) -> Study:
        return self.chosen.study

    @cached_property
    def screening(self) -> str:
        return "burn-in" if all(each.kind == "burn-in" for each in self.study.screen) else "screening"

    @cached_property
    def levers(self) -> dict[str, Point]:
        """The numbers to vary, each with its plan. A burn-in's duration comes first, even if it is fixed."""
        ovens = [f"{each.label}.duration" for each in self.study.screen if each.kind == "burn-in"]
        screens = [name for name in self.tried.decisions if name.partition(".")[0] != self.tried.policy]
        first = [name for name in ovens if name in screens] or ovens
        own = [name for name in self.chosen.decisions if name not in screens]
        return dict.fromkeys([*first[:1], *screens], self.tried) | dict.fromkeys(own, self.chosen)

    @cached_property
    def first(self) -> Sweep | None:
        name = next(iter(self.levers), None)
        return self.levers[name].sweep(name, (*TOLD, *self.limited)) if name else None

    @property
    def goal(self) -> tuple[str, str]:
        """The goal in words, and its unit."""
        text = self.study.aim.text
        if text in MEASURES:
            return MEASURES[text].words, MEASURES[text].unit
        return (self.words(text), self.unit(text)) if text in self.study.settings else ("goal", "")

    @cached_property
    def limited(self) -> list[str]:
        """The measures that the constraints name."""
        names = (name for _, each in self.study.aim.formulas()[1:] for name in sorted(each.names))
        return [name for name in dict.fromkeys(names) if name in self.tried.measures and name in self.chosen.measures]

    def words(self, name: str) -> str:
        for path, words in _WORDS.items():
            name = name.replace(path, words)
        return re.sub(r"^ess\b", "ESS", name)

    def unit(self, name: str) -> str:
        table = next(each for each in (*self.study.screen, *self.study.policy) if name.startswith(f"{each.label}."))
        timed = name.partition(".")[2] in ("duration", "age", "interval")
        return "time" if timed and getattr(table, "measured_by", "clock") == "clock" else ""
