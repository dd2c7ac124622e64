"""Fitting a model to life data, or choosing one."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from burnin.data.life_data import LifeData
from burnin.data.reader import Source, place_of, read_life_data
from burnin.errors import InputError, located
from burnin.fitting.doubts import doubts
from burnin.fitting.models import Model, checked, named
from burnin.fitting.options import FitOptions
from burnin.fitting.result import Fit
from burnin.fitting.sample import Sample, merged
from burnin.fitting.search import Search
from burnin.numerics.arrays import quietly

#: Models whose BIC lies within this of the best are as good, for all that the data can tell.
_TOO_CLOSE = 2.0
_MOST_FAILURES_OF_A_UNIT = 1e6


def fit(
    data: Source,
    model: str = "auto",
    *,
    fix: Mapping[str, float] | None = None,
    components: int | None = None,
    confidence: float = 0.9,
    use_temperature_c: float | None = None,
    **layout: Any,
) -> Fit:
    """Fit `model` by maximum likelihood to a file or a DataFrame of life data.

    A model is exponential, weibull or lognormal: alone, or followed by -lfp (only a share of the units can fail),
    -mixture (of so many `components`), -gamma-frailty or -shared-gamma-frailty. Repair histories have the
    power-law-process, with or without -gamma-frailty. With arrhenius- in front, time runs faster in the heat, and
    the parameters are those at `use_temperature_c` (by default, the lowest in the data). "auto" takes the lowest BIC.

    `fix` holds parameters at given values, as in {"shape": 2}. Other keywords say how to read the data, such as
    `failed_code` for a status of 0 and 1.
    """
    options = FitOptions(
        model=model,
        fix={} if fix is None else fix,
        components=components,
        confidence=confidence,
        use_temperature_c=use_temperature_c,
        **layout,
    )
    return fit_with(data, options)


def fit_with(data: Source, options: FitOptions) -> Fit:
    rows = read_life_data(data, options)
    with located(place_of(data)), quietly():
        return _best(merged(rows), options)


def _best(data: LifeData, options: FitOptions) -> Fit:
    if not data.failures:
        raise InputError("no unit failed, so there is no life to fit. Test for longer, or state a model.")
    search = cache(lambda reference_c, shared: Search(Sample.of(data, reference_c, shared), options.model == "auto"))
    fits, refusals = [], []
    for name in _candidates(data, options) if options.model == "auto" else [options.model]:
        try:
            fits.append(_fitted(name, data, options, search))
        except InputError as refusal:  # A model that has no maximum for these data is simply no candidate.
            refusals.append(refusal)
    if not fits:
        raise refusals[0]
    best, *others = fits = sorted(fits, key=lambda each: each.bic)
    warnings = [*data.warnings, *best.warnings]
    if close := [each.model for each in others if each.bic - best.bic < _TOO_CLOSE]:
        warnings.append(
            f"The data cannot tell {best.model} from {' or '.join(close)}. Check whether the decision changes "
            "with the model."
        )
    ranking = [{key: getattr(each, key) for key in ("model", "log_likelihood", "aic", "bic")} for each in fits]
    return replace(best, warnings=warnings, ranking=ranking if options.model == "auto" else [])


def _candidates(data: LifeData, options: FitOptions) -> list[str]:
    """The models that suit the data, and have the parameters to be fixed."""
    names = ["exponential", "weibull", "lognormal", "weibull-lfp", "weibull-mixture", "weibull-gamma-frailty"]
    if data.unit is not None:
        names += ["exponential-shared-gamma-frailty", "weibull-shared-gamma-frailty"]
    if data.repairable:
        names = ["power-law-process", "power-law-process-gamma-frailty"]
    if _temperatures(data) > 1 or options.use_temperature_c is not None or "activation_energy_ev" in options.fix:
        names = [f"arrhenius-{name}" for name in names]
    having = [name for name in names if options.fix.keys() <= named(name, options.components or 2).coordinates.keys()]
    return having or names[1:2]


def _fitted(name: str, data: LifeData, options: FitOptions, searches: Callable[..., Search]) -> Fit:
    model = named(name, options.components or 2)
    model = model.fixing(fixed := checked(model, options.fix))
    _check_suits(name, model, data)
    reference_c = None
    if model.arrhenius and data.temperature_c is not None:
        reference_c = options.use_temperature_c
        reference_c = float(data.temperature_c.min()) if reference_c is None else reference_c
    search = searches(reference_c, model.shared)
    best, *rivals = peaks = search.polished(model)
    warnings = list(doubts(search, model, peaks))
    if not model.arrhenius and (levels := _temperatures(data)) > 1:
        warnings.append(f"The data hold {levels} temperatures, and the fit pools them. Use arrhenius-{name}.")
    return Fit(
        model=name,
        parameters=best.parameters,
        log_likelihood=best.log_likelihood,
        fixed=[each for each in model.coordinates if each in fixed],
        held=[each for each in model.estimated if each not in best.model.estimated],
        reference_temperature_c=reference_c,
        confidence=options.confidence,
        warnings=warnings,
        rivals=[{"log_likelihood": peak.log_likelihood, "parameters": peak.parameters} for peak in rivals],
        ranking=[],
        data=data,
    )


def _check_suits(name: str, model: Model, data: LifeData) -> None:
    if data.repairable and not model.process:
        raise InputError(f"these are repair histories, and {name} is for lives. Fit power-law-process.")
    if model.process and not data.repairable:
        raise InputError(f'{name} is for repair histories. Give each unit a row with the status "end".')
    if model.arrhenius and data.temperature_c is None:
        raise InputError(f'{name} needs each row\'s temperature. Add the column "temperature_c".')
    if "activation_energy_ev" in model.estimated and _temperatures(data) == 1:
        raise InputError(
            "one temperature cannot give an activation energy. Add data from another, or state it, as in "
            "--fix activation_energy_ev=0.7 (fix in a study or in Python)."
        )
    if not model.shared:
        return
    if data.unit is None or not data.unit.any():
        raise InputError(f'{name} needs several units, and the rows of each. Name them in the column "unit".')
    if np.bincount(data.unit, data.count * (data.upper < np.inf)).max() > _MOST_FAILURES_OF_A_UNIT:
        raise InputError("one unit has over a million failures. Fit a model without a frailty to each unit.")


def _temperatures(data: LifeData) -> int:
    return 0 if data.temperature_c is None else len(np.unique(data.temperature_c))
