"""The population that a model's parameters describe."""

import math
from collections.abc import Mapping
from typing import Any

from scipy import special

from burnin.errors import InputError
from burnin.fitting.models import FARTHEST, LOCATION, Model
from burnin.lifetimes.families import Exponential, Gamma, Lognormal, Never, Weibull
from burnin.lifetimes.lifetime import Lifetime
from burnin.populations.population import Component, Population

#: A frailty with less variance than this moves no measure within its accuracy.
_LEAST_VARIANCE = 1e-8


def population_of(
    model: Model, values: Mapping[str, float], log_stretch: float, weak_above: float | None
) -> Population:
    """With every time multiplied by exp(`log_stretch`)."""
    lives = [_life(model, values, row, log_stretch) for row in range(len(model.kinds))]
    keys: dict[str, Any] = {"activation_energy_ev": max(values["activation_energy_ev"], 0.0)} if model.arrhenius else {}
    if len(lives) > 1:
        earlier = [
            Component(name=kind, weak=kind == "weak", weight=values[f"{kind}_fraction"], life=life)
            for kind, life in zip(model.kinds[:-1], lives, strict=False)
        ]
        return Population(component=(Component(name="strong", life=lives[-1]), *earlier), **keys)
    variance = values.get("frailty_variance", 0.0)
    if variance > _LEAST_VARIANCE:
        keys["frailty"] = Gamma(shape=1 / variance, scale=variance)
    if weak_above is None:
        return Population(life=lives[0], **keys)
    weak = special.gammaincc(1 / variance, weak_above / variance) if "frailty" in keys else float(weak_above < 1)
    if 1e-200 < weak < 1 - 1e-15:
        return Population(life=lives[0], weak_above=weak_above, **keys)
    # The units differ too little for any to lie across the line, but a study may still ask for the weak ones.
    kinds = Component(name="sound", life=lives[0]), Component(name="weak", weak=True, weight=round(weak), life=lives[0])
    return Population(component=kinds, **{key: value for key, value in keys.items() if key != "frailty"})


def _life(model: Model, values: Mapping[str, float], row: int, log_stretch: float) -> Lifetime:
    names = model.names(row, LOCATION)
    if not names or math.isnan(values[names[0]]):
        return Never()
    if abs(model.coordinates[names[0]].encoded(values[names[0]]) + log_stretch) > FARTHEST:
        raise InputError("in the field the scale would be beyond 1e130. Check the acceleration and the temperature.")
    prefix = f"{model.kinds[row]}_" if model.mixed else ""
    if model.family == "lognormal":
        return Lognormal(mu=values[names[0]] + log_stretch, sigma=values[f"{prefix}sigma"])
    scale = values[names[0]] * math.exp(log_stretch)
    return (
        Weibull(shape=values[f"{prefix}shape"], scale=scale) if model.family == "weibull" else Exponential(scale=scale)
    )
