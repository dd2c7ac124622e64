"""Components that share a random environment: system lives, dependence, inference and burn-in."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from burnin.environment.parallel import Parallel

__all__ = [
    "Parallel",
    "SeriesBurnIn",
    "System",
    "bivariate",
    "component_survival",
    "correlation_limit",
    "critical_score",
    "dependence_power",
    "dependence_test",
    "diagnosis_budget",
    "diagnosis_worth",
    "estimator_study",
    "fit_environment",
]

FAMILIES = {"parallel": Parallel}

# A study file that names a family should not wait for the data reader.
_HOMES = {
    "burn_in": "SeriesBurnIn",
    "fit": "component_survival fit_environment",
    "lomax": "estimator_study",
    "pairs": "bivariate",
    "rates": "diagnosis_budget diagnosis_worth",
    "significance": "critical_score dependence_power dependence_test",
    "system": "System correlation_limit",
}

if TYPE_CHECKING:
    from burnin.environment.burn_in import SeriesBurnIn
    from burnin.environment.fit import component_survival, fit_environment
    from burnin.environment.lomax import estimator_study
    from burnin.environment.pairs import bivariate
    from burnin.environment.rates import diagnosis_budget, diagnosis_worth
    from burnin.environment.significance import critical_score, dependence_power, dependence_test
    from burnin.environment.system import System, correlation_limit
else:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
