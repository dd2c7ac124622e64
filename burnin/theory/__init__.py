"""Mixture theory: hidden ages, changes of environment, lives in cycles, further indices, and stochastic orders."""

from burnin.lifetimes.lifetime import Lifetime
from burnin.populations.population import Population
from burnin.theory.changes import ChangePoint, Stressed, virtual_age
from burnin.theory.cycles import Cycles
from burnin.theory.families import FromMeanResidualLife, InverseWeibull, Lindley, RandomRedundancy
from burnin.theory.indices import (
    HazardBounds,
    ageing_rate,
    frailty_variance,
    hazard_bounds,
    hazard_variation,
    limiting_hazard,
    mean_inactivity_time,
    reversed_hazard,
)
from burnin.theory.inverse import Baseline
from burnin.theory.orders import Verdict, check_ageing, check_order, relative_ageing
from burnin.theory.series import Series
from burnin.theory.unknown_age import UnknownAge

__all__ = [
    "Baseline",
    "ChangePoint",
    "Cycles",
    "FromMeanResidualLife",
    "HazardBounds",
    "InverseWeibull",
    "Lindley",
    "RandomRedundancy",
    "Series",
    "Stressed",
    "UnknownAge",
    "Verdict",
    "ageing_rate",
    "check_ageing",
    "check_order",
    "frailty_variance",
    "hazard_bounds",
    "hazard_variation",
    "limiting_hazard",
    "mean_inactivity_time",
    "relative_ageing",
    "reversed_hazard",
    "virtual_age",
]

FAMILIES: dict[str, type[Lifetime]] = {
    "population": Population,
    "unknown-age": UnknownAge,
    "cycles": Cycles,
    "change-point": ChangePoint,
    "stressed": Stressed,
    "series": Series,
    "baseline": Baseline,
    "mean-residual-life": FromMeanResidualLife,
    "lindley": Lindley,
    "inverse-weibull": InverseWeibull,
    "random-redundancy": RandomRedundancy,
}
