"""What a study may hold when its lives are counted in whole cycles. The rest has formulas for continuous time only."""

from typing import TYPE_CHECKING

import numpy as np

from burnin.errors import InputError, located
from burnin.numerics.formula import formula
from burnin.screens.burn_in import BurnIn
from burnin.screens.shock import Shock
from burnin.tables.decisions import Choices, Range

if TYPE_CHECKING:
    from burnin.study.study import Study

_COUNTED = "lives are counted in cycles"
_PERIODS = {"run-to-failure": (), "age-replacement": ("age",), "periodic-replacement": ("interval",)}


def check_whole_cycles(study: "Study") -> None:
    for key in ("field_shocks", "warranty"):
        _refuse(getattr(study, key) is not None, "Remove this table", key)
    for number, screen in enumerate(study.screen, start=1):
        with located(f"screen {number}"):
            _refuse(not isinstance(screen, BurnIn | Shock), 'Use "burn-in", "shock" or "ess"', "kind")
            if isinstance(screen, BurnIn):
                _refuse(screen.on_failure != "scrap", 'Use "scrap"', "on_failure")
                _check_whole(screen.duration, "duration")
                _check_whole(screen.acceleration, "acceleration")
    for number, policy in enumerate(study.policy, start=1):
        with located(f"policy {number}"):
            _refuse(policy.kind not in _PERIODS, f"Use one of: {', '.join(_PERIODS)}", "kind")
            _refuse(getattr(policy, "discount_rate", 0) != 0, "Remove this key", "discount_rate")
            for key in _PERIODS[policy.kind]:
                _check_whole(getattr(policy, key), key)
    _refuse(study.mission.replacement_cost != 0, "Remove this key", "mission", "replacement_cost")
    tables = [("mission", dict(study.mission)), *(("population", part.traits) for part in study.population.parts)]
    for place, keys in tables:
        with located(place):
            for key in ("duration", "mission_duration"):
                _check_whole(keys.get(key) or 0.0, key)
            for key in ("job_time", "catastrophic_probability", "efficiency"):
                _refuse(keys.get(key) is not None, "Remove this key", key)
            income = keys.get("gain_per_time")
            _refuse(isinstance(income, str) and "t" in formula(income).names, "Take t out", "gain_per_time")


def _refuse(wrong: bool, cure: str, *place: str) -> None:
    if wrong:
        raise InputError(f"{_COUNTED}, and this is defined for continuous time only. {cure}.", *place)


def _check_whole(value: object, key: str) -> None:
    values = (
        [value.min, value.step]
        if isinstance(value, Range)
        else value.choices
        if isinstance(value, Choices)
        else [value]
    )
    if not all(isinstance(each, float) and each == np.floor(each) for each in values):
        cure = (
            "Start the range at a whole number, and add step = 1" if isinstance(value, Range) else "Give a whole number"
        )
        raise InputError(f"{_COUNTED}, so this must be whole. {cure}.", key)
