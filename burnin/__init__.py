"""Choose the burn-in that pays: `burnin.plan(burnin.load_study("study.toml"))`.

The names in `__all__` are the public interface. Each loads on first use, which keeps start-up short.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "ESS",
    "AccuracyWarning",
    "AdditiveHazard",
    "Allocation",
    "Arrhenius",
    "Beta",
    "BurnIn",
    "Choices",
    "CoffinManson",
    "Comparison",
    "Competing",
    "Component",
    "Cycle",
    "Demonstration",
    "Description",
    "Exponential",
    "Eyring",
    "FieldShocks",
    "Fit",
    "FittedPopulation",
    "Fleet",
    "FromFormula",
    "Gamma",
    "Goal",
    "Gompertz",
    "InputError",
    "InverseGaussian",
    "Line",
    "LogLogistic",
    "Lognormal",
    "Mission",
    "Never",
    "Normal",
    "NorrisLandzberg",
    "Peck",
    "Period",
    "Plan",
    "Policy",
    "Population",
    "Price",
    "ProportionalHazard",
    "RandomVibration",
    "Range",
    "Risk",
    "Service",
    "Shock",
    "Simulation",
    "Study",
    "TemperatureCycling",
    "TimeMap",
    "Uncertainty",
    "Uniform",
    "Voltage",
    "Warranty",
    "Wear",
    "Weibull",
    "allocate",
    "batch",
    "compare",
    "demonstrate",
    "describe",
    "dominates",
    "fit",
    "load_fit",
    "load_line",
    "load_study",
    "parallel",
    "plan",
    "simulate",
]

_HOMES = {
    "cluster": "parallel",
    "criteria.mission": "Mission",
    "criteria.policy": "Cycle Fleet Period Policy",
    "criteria.risk": "Risk",
    "criteria.service": "Service",
    "criteria.warranty": "Warranty",
    "errors": "AccuracyWarning InputError",
    "fitting.demonstration": "Demonstration demonstrate",
    "fitting.fit": "fit",
    "fitting.result": "Fit",
    "fitting.saved": "load_fit",
    "lifetimes.acceleration": "AdditiveHazard ProportionalHazard TimeMap",
    "lifetimes.families": (
        "Beta Exponential Gamma Gompertz InverseGaussian LogLogistic Lognormal Never Normal Uniform Weibull"
    ),
    "lifetimes.forms": "Competing",
    "lifetimes.from_formula": "FromFormula",
    "lifetimes.stress_laws": "Arrhenius CoffinManson Eyring NorrisLandzberg Peck Voltage",
    "populations.field_shocks": "FieldShocks",
    "populations.population": "Component Population",
    "populations.wear": "Wear",
    "screens.burn_in": "BurnIn",
    "screens.ess": "ESS",
    "screens.precipitation": "RandomVibration TemperatureCycling",
    "screens.shock": "Shock dominates",
    "study.allocating": "allocate",
    "study.allocation": "Allocation",
    "study.batching": "batch",
    "study.comparing": "Comparison compare",
    "study.describing": "Description describe",
    "study.fitted": "FittedPopulation",
    "study.goal": "Goal",
    "study.line": "Line load_line",
    "study.load": "load_study",
    "study.planning": "plan",
    "study.result": "Plan",
    "study.simulating": "Simulation simulate",
    "study.study": "Study",
    "study.uncertainty": "Uncertainty",
    "tables.decisions": "Choices Range",
    "tables.priced": "Price",
}

if TYPE_CHECKING:
    from burnin.cluster import parallel
    from burnin.criteria.mission import Mission
    from burnin.criteria.policy import Cycle, Fleet, Period, Policy
    from burnin.criteria.risk import Risk
    from burnin.criteria.service import Service
    from burnin.criteria.warranty import Warranty
    from burnin.errors import AccuracyWarning, InputError
    from burnin.fitting.demonstration import Demonstration, demonstrate
    from burnin.fitting.fit import fit
    from burnin.fitting.result import Fit
    from burnin.fitting.saved import load_fit
    from burnin.lifetimes.acceleration import AdditiveHazard, ProportionalHazard, TimeMap
    from burnin.lifetimes.families import (
        Beta,
        Exponential,
        Gamma,
        Gompertz,
        InverseGaussian,
        LogLogistic,
        Lognormal,
        Never,
        Normal,
        Uniform,
        Weibull,
    )
    from burnin.lifetimes.forms import Competing
    from burnin.lifetimes.from_formula import FromFormula
    from burnin.lifetimes.stress_laws import Arrhenius, CoffinManson, Eyring, NorrisLandzberg, Peck, Voltage
    from burnin.populations.field_shocks import FieldShocks
    from burnin.populations.population import Component, Population
    from burnin.populations.wear import Wear
    from burnin.screens.burn_in import BurnIn
    from burnin.screens.ess import ESS
    from burnin.screens.precipitation import RandomVibration, TemperatureCycling
    from burnin.screens.shock import Shock, dominates
    from burnin.study.allocating import allocate
    from burnin.study.allocation import Allocation
    from burnin.study.batching import batch
    from burnin.study.comparing import Comparison, compare
    from burnin.study.describing import Description, describe
    from burnin.study.fitted import FittedPopulation
    from burnin.study.goal import Goal
    from burnin.study.line import Line, load_line
    from burnin.study.load import load_study
    from burnin.study.planning import plan
    from burnin.study.result import Plan
    from burnin.study.simulating import Simulation, simulate
    from burnin.study.study import Study
    from burnin.study.uncertainty import Uncertainty
    from burnin.tables.decisions import Choices, Range
    from burnin.tables.priced import Price
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"burnin.{home}"), name)
        raise AttributeError(f"module 'burnin' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
