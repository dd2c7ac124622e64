"""What a test with few failures shows: upper bounds on ppm and FIT, and the sample that a target needs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator
from scipy.special import betainc, gammainc

from burnin.errors import InputError
from burnin.numerics.arrays import Array, floats, quietly
from burnin.tables.fields import Domain, Level, NonNegative, Positive, Share
from burnin.tables.strict_json import strict
from burnin.tables.table import Table
from burnin.wording import counted, number

_MOST_UNITS = 10**15
_Units = Annotated[float, PlainValidator(Domain("a whole number from 1 to 1e15", 1, _MOST_UNITS, whole=True))]
_Failures = Annotated[float, PlainValidator(Domain("a whole number from 0 to 1e15", 0, _MOST_UNITS, whole=True))]
_Ppm = Annotated[float, PlainValidator(Domain("a number between 0 and 1000000", 0, 1e6, open_ends=True))]


@dataclass(frozen=True, kw_only=True)
class Demonstration:
    """One-sided upper bounds at `confidence`, and the sample for a target. What was not asked for is None.

    `ppm` bounds the share that would fail the test, `fit` the failure rate in the field, and `field_ppm` the
    share that fails within `field_hours`.
    """

    confidence: float
    units: int | None
    failures: int
    ppm: float | None
    fit: float | None
    field_hours: float | None
    field_ppm: float | None
    target_ppm: float | None
    target_fit: float | None
    target_met: bool | None
    required_units: int | None
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `burnin demonstrate`."""
        return strict({"format": 1, **vars(self)})

    def __str__(self) -> str:
        """The verdict, then the bounds."""
        sure = f"at {100 * self.confidence:.10g}% confidence"
        seen = counted(self.failures, "failure")
        period = f" in {number(self.field_hours)} h of use" if self.field_hours else ""
        bounds = [
            f"{number(value, 4)} {words}"
            for value, words in (
                (self.field_ppm, f"ppm fail{period}"),
                (self.fit, "FIT on average over that period" if period else "FIT in use"),
                (self.ppm, "ppm fail such a test"),
            )
            if value is not None
        ]
        lines = [f"At most {each}, {sure}." for each in bounds]
        if self.required_units is not None:
            target = f"{self.target_fit:g} FIT" if self.target_fit else f"{self.target_ppm:g} ppm{period}"
            allowed = f"no more than {seen}" if self.failures else "no failure"
            needed = f"{counted(self.required_units, 'unit')} with {allowed}"
            if self.units is None:
                return f"Test {needed} to show {target} {sure}."
            more = "" if self.target_met else f": {self.required_units - self.units:,} more"
            verdict = f"{target} is {'' if self.target_met else 'not '}shown {sure}. It takes {needed}{more}."
            lines.insert(0, verdict)
        return "\n".join([*lines, f"From {seen} in {counted(self.units or 0, 'unit')}."])


class _Test(Table):
    """Every bound is one on the cumulative hazard H of a tested unit, which the other figures are multiples of."""

    units: _Units | None
    failures: _Failures
    confidence: Level
    target_ppm: _Ppm | None
    target_fit: Positive | None
    hours: Positive | None
    acceleration: Positive
    field_hours: Positive | None
    shape: Positive
    burn_in_hours: NonNegative
    countermeasures: tuple[Share, ...]
    area_ratio: Positive
    stopped_at_failure: bool

    def _check(self) -> None:
        if self.units is None and self.target_ppm is None and self.target_fit is None:
            raise InputError("Give --units for a bound, or --target-ppm or --target-fit for a sample size.")
        if self.target_ppm is not None and self.target_fit is not None:
            raise InputError("there are two targets. Give --target-ppm or --target-fit.")
        if self.failures > (self.units or math.inf):
            raise InputError("there are more failures than units. Check the two.", "failures")
        if len(self.countermeasures) > self.failures:
            raise InputError("there are more of them than failures. Give one for each mended cause.", "countermeasures")
        if self.stopped_at_failure and (self.countermeasures or not self.failures):
            raise InputError("this needs a failure, and no countermeasures. Leave it out.", "stopped_at_failure")
        for needed, what, defaults in (
            ("hours", "each unit's time on test", {"acceleration": 1, "field_hours": None, "target_fit": None}),
            ("hours", "each unit's time on test", {"stopped_at_failure": False}),
            ("field_hours", "the period of use", {"shape": 1, "burn_in_hours": 0}),
        ):
            for key, default in defaults.items():
                if getattr(self, needed) is None and getattr(self, key) != default:
                    raise InputError(f"this needs {what}. Add --{needed.replace('_', '-')}.", key)

    @cached_property
    def _remaining(self) -> tuple[Array, Array]:
        """How many failures may still count after the countermeasures, and the chance of each number."""
        chances = reduce(np.convolve, ([each, 1 - each] for each in self.countermeasures), floats([1.0]))
        return floats(self.failures - len(self.countermeasures) + np.arange(len(chances))), chances

    def binomial(self, units: float, hazard: float) -> float:
        """The confidence that H is below `hazard`, after Clopper and Pearson."""
        counts, chances = self._remaining
        some_left = counts < units
        counts, chances = counts[some_left], chances[some_left]
        return float(chances @ betainc(counts + 1, units - counts, -math.expm1(-hazard)))

    def poisson(self, units: float, hazard: float) -> float:
        """The same from device-hours: chi-squared with 2r + 2 degrees of freedom, or 2r if a failure ended the test."""
        counts, chances = self._remaining
        return float(chances @ gammainc(counts + (not self.stopped_at_failure), units * hazard))

    def bound(self, confidence_in: Callable[[float, float], float], units: float) -> float:
        log = _first(lambda log: confidence_in(units, math.exp(log)) >= self.confidence, -700.0, 700.0, 1e-13)
        return math.inf if log == 700 else math.exp(log)

    def sample(self, confidence_in: Callable[[float, float], float], hazard: float) -> int:
        def enough(units: float) -> bool:
            return confidence_in(math.floor(units), hazard) >= self.confidence

        if not enough(_MOST_UNITS):
            raise InputError("no sample up to 1e15 units shows this. Raise the target, or test for longer.")
        return math.floor(_first(enough, max(self.failures, 1), _MOST_UNITS, 0.25))

    def in_field(self, hours: float) -> float:
        """The cumulative hazard of `hours` of use, after any burn-in, as a multiple of H."""
        tested, burnt = floats(self.hours) * self.acceleration, self.burn_in_hours * self.acceleration
        with quietly():
            new_share = -np.expm1(-self.shape * np.log1p(hours / floats(burnt)))
            factor = float(self.area_ratio * ((burnt + hours) / tested) ** self.shape * new_share)
        if not 0 < factor < math.inf:
            raise InputError("the test and the field lie too far apart to compare. Check the hours and the shape.")
        return factor


def _first(holds: Callable[[float], bool], low: float, high: float, tolerance: float) -> float:
    """Where a condition starts to hold, approached from above so that a bound is never too low."""
    while high - low > tolerance and low < (middle := (low + high) / 2) < high:
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _ppm(hazard: float) -> float:
    return -1e6 * math.expm1(-hazard)


def demonstrate(
    *,
    units: float | None = None,
    failures: float = 0,
    confidence: float = 0.9,
    target_ppm: float | None = None,
    target_fit: float | None = None,
    hours: float | None = None,
    acceleration: float = 1.0,
    field_hours: float | None = None,
    shape: float = 1.0,
    burn_in_hours: float = 0.0,
    countermeasures: Sequence[float] = (),
    area_ratio: float = 1.0,
    stopped_at_failure: bool = False,
) -> Demonstration:
    """Bound the ppm and FIT that `failures` among `units` allow, and find the sample that a target needs.

    With `hours` on test, `acceleration` times as harsh as use, there is a bound in FIT. With `field_hours` too
    there is one on the ppm in that period, for a Weibull `shape` and after `burn_in_hours` at the test's stress;
    `target_ppm` is then for that period. `countermeasures` holds the effectiveness, 0 to 1, of the fix for each
    mended failure. `area_ratio` carries everything over to a chip that many times as large.
    """
    test = _Test(**locals())
    period = test.field_hours or 1.0
    factor = test.in_field(period) if test.hours else math.nan
    ppm = fit = field_ppm = required = None
    if test.units:
        ppm = _ppm(test.area_ratio * test.bound(test.binomial, test.units))
        if test.hours:
            hazard = factor * test.bound(test.poisson, test.units)
            fit, field_ppm = 1e9 * hazard / period, _ppm(hazard) if test.field_hours else None
    target_ppm = test.target_ppm
    if test.target_fit:
        allowed = 1e-9 * test.target_fit * period
        required, target_ppm = test.sample(test.poisson, allowed / factor), _ppm(allowed) if test.field_hours else None
    elif target_ppm:
        confidence_in, multiple = (test.poisson, factor) if test.field_hours else (test.binomial, test.area_ratio)
        required = test.sample(confidence_in, -math.log1p(-target_ppm / 1e6) / multiple)
    warnings = []
    if test.burn_in_hours and test.shape >= 1:
        warnings.append("Burn-in helps only if the failure rate falls. Give a shape below 1.")
    if test.hours and test.failures > 0.1 * (test.units or required or 0):
        warnings.append(
            "Over a tenth of the units failed, and each is credited with the whole test, so the bounds on use are too "
            "low. Fit the failure times instead."
        )
    return Demonstration(
        confidence=test.confidence,
        units=None if test.units is None else int(test.units),
        failures=int(test.failures),
        ppm=ppm,
        fit=fit,
        field_hours=test.field_hours,
        field_ppm=field_ppm,
        target_ppm=target_ppm,
        target_fit=test.target_fit,
        target_met=test.units >= required if test.units and required else None,
        required_units=required,
        warnings=warnings,
    )
