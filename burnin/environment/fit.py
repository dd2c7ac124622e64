"""The environment and the components, estimated from data, and the checks of that fit."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from burnin.data.cells import word
from burnin.environment import lomax, npmle
from burnin.environment.arguments import number, one_of
from burnin.environment.chart import Chart
from burnin.environment.factor import factor
from burnin.environment.lives import Data, Lives, read_lives
from burnin.environment.rates import pooled_rates, rate_covariance
from burnin.environment.system import System
from burnin.environment.ttt import tail_shares
from burnin.errors import InputError
from burnin.lifetimes.families import Gamma, Weibull
from burnin.numerics.arrays import Array, floats, quietly, weighted
from burnin.populations.population import Population
from burnin.tables.fields import POSITIVE
from burnin.tables.strict_json import strict
from burnin.wording import number as worded

METHODS = ("mle", *lomax.ESTIMATORS, "nonparametric")


@dataclass(frozen=True, kw_only=True, eq=False)
class EnvironmentFit:
    """A series system's failure rate varies from site to site, around `mean_rate`.

    The `model` of that rate is "gamma", with `shape` and the scale `theta`; "discrete", with `atoms` from rate to
    weight; or "exponential" if it does not vary. `rates` and `rate_errors` are the components' in the laboratory.
    """

    method: str
    model: str
    weibull_shape: float
    mean_rate: float
    shape: float | None
    theta: float | None
    atoms: dict[float, float]
    log_likelihood: float
    cause_shares: dict[str, float]
    rates: dict[str, float]
    rate_errors: dict[str, float]
    warnings: list[str]
    lives: Lives = field(repr=False)

    @cached_property
    def population(self) -> Population:
        """The systems in the field, ready for a study."""
        return self._system([self.mean_rate], self.weibull_shape).series

    @cached_property
    def system(self) -> System:
        """The components, in the order of `rates`, and their environment."""
        if not self.rates:
            raise InputError('field lives cannot tell the components from their environment. Add "lab" rows.')
        return self._system(list(self.rates.values()), self.weibull_shape)

    def check(self, kind: str = "ttt") -> Chart:
        """The data beside the fit and the exponential: "ttt" (total time on test), "log-ttt" or "survival"."""
        one_of("check", kind, ("ttt", "log-ttt", "survival"))
        if kind == "survival":
            ages, _, left = _product_limit(self.lives, self.lives.failed)
            rate = self.lives.count @ self.lives.failed / (self.lives.count @ self.lives.clock)
            curves = {"exponential": np.exp(-rate * ages**self.weibull_shape), "fit": self.population.survival(ages)}
            points = pd.DataFrame({"time": ages, "data": np.exp(left), **curves})
            return Chart(points, "Survival of systems in the field", "time", "share working")
        tails = np.append(1.0, tail_shares(self.lives.complete(3)))
        left = 1 - np.arange(len(tails)) / len(tails)
        curves = {"x": left, "data": tails, "exponential": left}
        if self.shape is None:
            life = self._system([self.mean_rate], 1.0).series
            curves["fit"] = left * life.mean_residual_life(life.quantile(1 - left)) / life.mean_residual_life()
        elif self.shape > 1:
            curves["fit"] = left ** (1 - 1 / self.shape)
        if kind == "ttt":
            points = 1 - pd.DataFrame({name: np.append(each, 0.0) for name, each in curves.items()})
            return Chart(points, "Scaled total time on test", "share failed", "share of all running time")
        with quietly():
            points = pd.DataFrame({name: np.log(each) for name, each in curves.items()})
        return Chart(points, "Logarithmic total time on test", "ln(share working)", "ln(share of running time to come)")

    def to_dict(self) -> dict[str, Any]:
        data = {key: getattr(self, key) for key in self.__dataclass_fields__ if key != "lives"}
        return strict(data | {"atoms": [{"rate": rate, "weight": weight} for rate, weight in self.atoms.items()]})

    def __str__(self) -> str:
        found = {
            "gamma": f"Gamma environment of shape {worded(self.shape or 0)}",
            "discrete": f"{len(self.atoms)} kinds of environment",
            "exponential": "No variation between environments",
        }
        rates = [
            f"{name}: laboratory rate {rate:.3g} ± {self.rate_errors[name]:.2g}" for name, rate in self.rates.items()
        ]
        return "\n".join([f"{found[self.model]}; mean system rate {self.mean_rate:.3g}.", *rates, *self.warnings])

    def _system(self, rates: list[float], shape: float) -> System:
        total = sum(rates)
        atoms = self.atoms or {self.mean_rate: 1.0}
        law: object = {"values": [rate / total for rate in atoms], "weights": list(atoms.values())}
        # A still narrower gamma law is a constant to eight digits, and cannot be integrated.
        if self.shape and self.theta and self.shape < 1e8:
            law = Gamma(shape=self.shape, scale=self.theta / total)
        lives = tuple(Weibull(shape=shape, scale=rate ** (-1 / shape)) for rate in rates)
        return System(components=lives, environment=factor(law))


def fit_environment(data: Data, method: str = "mle", *, weibull_shape: float = 1.0, **layout: Any) -> EnvironmentFit:
    """Fit the environment to field lives of series systems, and the components to any laboratory lives and causes.

    The components are exponential, or Weibull with the known `weibull_shape`. `layout` is as for `burnin.fit`.
    """
    one_of("method", method, METHODS)
    lives, lab, warnings = read_lives(data, weibull_shape, layout)
    clock, failed, count = lives.clock, floats(lives.failed), lives.count
    weights, values, shape, theta = np.ones(1), floats([count @ failed / (count @ clock)]), np.inf, 0.0
    with quietly():
        if method == "nonparametric":
            weights, values = npmle.npmle(lives.complete(2) * values[0]) * floats([[1], values])
        elif method == "mle":
            shape, theta = map(float, lomax.maximum_likelihood(clock, failed, count))
        else:
            shape, theta = map(float, lomax.ESTIMATORS[method](lives.complete(3)))
        logs = failed * np.log(shape * theta) - (shape + failed) * np.log1p(theta * clock)
        if not theta:
            logs = npmle.log_density(clock, weights, values) - (1 - failed) * np.log(values[0])
        logs += weighted(failed, np.log(weibull_shape * clock / lives.time))
    if shape <= 1 / weibull_shape:
        warnings.append("The fitted mean life is infinite. A few very early failures can cause that; check them.")
    if method == "hui-berger":
        warnings.append('This estimator stays biased however many lives there are. Decide with "mle".')
    if count @ failed < 15:
        warnings.append("With under 15 field failures, the variation between environments is barely known.")
    names = sorted({*lab.cause.tolist(), *lives.cause[lives.failed].tolist()} - {""})
    causes = floats([count @ (failed * (lives.cause == name)) for name in names])
    rates, errors = _rates(lab, names, causes) if len(lab.time) else ({}, {})
    return EnvironmentFit(
        method=method,
        model="gamma" if theta else "discrete" if len(values) > 1 else "exponential",
        weibull_shape=weibull_shape,
        mean_rate=shape * theta if theta else float(weights @ values),
        shape=shape if len(values) == 1 else None,
        theta=theta if len(values) == 1 else None,
        atoms={} if theta else dict(zip(values.tolist(), weights.tolist(), strict=True)),
        log_likelihood=float(count @ logs),
        cause_shares=dict(zip(names, (causes / causes.sum()).tolist(), strict=True)) if causes.any() else {},
        rates=rates,
        rate_errors=errors,
        warnings=warnings,
        lives=lives,
    )


def _rates(lab: Lives, names: list[str], causes: Array) -> tuple[dict[str, float], dict[str, float]]:
    counts = floats([lab.count * (lab.cause == name) for name in names])
    if not (failures := counts @ lab.failed).all():
        name = names[int(np.argmin(failures))]
        raise InputError(f'"{name}" has no failure in the laboratory. Add its "lab" rows, or check the spelling.')
    rates = pooled_rates(failures, counts @ lab.clock, causes)
    errors = np.sqrt(np.diag(rate_covariance(rates, failures, causes.sum())))
    return dict(zip(names, rates.tolist(), strict=True)), dict(zip(names, errors.tolist(), strict=True))


def _product_limit(lives: Lives, chosen: Any) -> tuple[Array, Array, Array]:
    """Age 0 and each failure age, the share of `chosen` rows in its failures, and the log survival just after."""
    ages, place = np.unique(np.append(lives.time, 0.0), return_inverse=True)
    ended, failures, own = (
        np.bincount(place[:-1], lives.count * each) for each in (1, lives.failed, lives.failed & chosen)
    )
    keep = (failures > 0) | (ages == 0)
    with quietly():
        left = np.cumsum(np.log1p(-failures / np.cumsum(ended[::-1])[::-1]))
    return ages[keep], (own / np.maximum(failures, 1))[keep], left[keep]


def component_survival(
    data: Data, component: str | int, *, shape: float, scale: float | None = None, **layout: Any
) -> Chart:
    """One component's own survival, of any form, from series failures with known causes in a gamma environment.

    Its "field" survival needs the environment's `shape`, and lies between "lowest" and "highest" whatever that is.
    With the environment's `scale` there is "laboratory" as well.
    """
    alpha, (lives, _, warnings) = number("shape", shape, POSITIVE), read_lives(data, 1.0, layout)
    if "" in (causes := sorted(set(lives.cause[lives.failed].tolist()))):
        raise InputError('some field failures have no cause. Give every one in the column "cause".')
    one_of("component", name := word(str(component)), causes)
    ages, share, left = _product_limit(lives, lives.cause == name)
    with quietly():
        drop = np.diff(left, prepend=0.0)
        log_total = np.logaddexp.accumulate(
            np.where(share > 0, np.log(-share * np.expm1(drop / alpha)) - left / alpha, -np.inf)
        )
        points = {
            "time": ages,
            "field": np.exp(-alpha * np.logaddexp(0.0, log_total)),
            "lowest": np.exp(np.minimum.accumulate(np.where(share > 0, left, 0.0))),
            "highest": np.exp(np.cumsum(weighted(share, drop))),
        }
        if scale is not None:
            points["laboratory"] = np.exp(-np.exp(log_total) / number("scale", scale, POSITIVE))
    return Chart(
        pd.DataFrame(points), f'Survival of "{component}" alone', "time", "share working", True, tuple(warnings)
    )
