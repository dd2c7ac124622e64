"""A frozen continuous SciPy distribution as a lifetime."""

from typing import Any

import numpy as np

from burnin.errors import InputError
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, floats


class FromScipy(Lifetime):
    """As accurate in the far tail as the distribution's own `logsf`."""

    def __init__(self, frozen: Any) -> None:
        self._frozen = frozen
        if not hasattr(frozen, "logpdf") or not hasattr(frozen, "dist"):
            raise InputError("only a frozen continuous distribution will do. Pass one like stats.expon(scale=9).")
        below = frozen.cdf(0.0)
        if np.ndim(below) or np.isnan(below):
            raise InputError("the SciPy distribution has invalid or array parameters. Give it single numbers.")
        if below > 1e-15:
            raise InputError(
                f"the SciPy distribution puts {below:.3g} of its mass below 0. Use one on the positive "
                "numbers, such as stats.truncnorm or burnin.Normal."
            )

    def __repr__(self) -> str:
        return f"scipy.stats.{self._frozen.dist.name}(...)"

    @property
    def support(self) -> tuple[float, float]:
        low, high = self._frozen.support()
        return max(float(low), 0.0), float(high)

    def log_density(self, t: Array) -> Array:
        return floats(self._frozen.logpdf(t))

    def _hazard(self, t: Array) -> Array:
        spent = self._cumulative_hazard(t)
        return np.where(np.isinf(spent), np.inf, np.exp(self.log_density(t) + spent))

    def _cumulative_hazard(self, t: Array) -> Array:
        failed = self._frozen.cdf(t)
        late = np.nan_to_num(-self._frozen.logsf(t), nan=np.inf, posinf=np.inf)
        return floats(np.where(failed < 0.5, -np.log1p(-failed), late))
