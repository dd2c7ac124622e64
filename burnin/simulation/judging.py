"""Whether a computed measure and its estimate agree, and whether the sample is large enough to tell."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from burnin.simulation.chance import Unplayable
from burnin.simulation.estimates import Estimate
from burnin.simulation.tally import SHIPS, Column, Tally
from burnin.wording import number

#: Standard errors. Chance alone goes beyond this for one measure in 16,000.
LIMIT = 4.0
#: With fewer events than this a standard error is itself unsure; `_ENOUGH` give a count to 10%.
_FEW, _ENOUGH = 25, 100
_ACCURACY = 1e-8
#: The columns that hold amounts. The others count events.
_AMOUNTS = frozenset({"life", "work", "gain", "jobs", "loss", "uptime", "cost_per_time"})


@dataclass(frozen=True)
class Expected:
    """What the engine expects per unit started: the units that ship, the rarest kind among them, and `events`.

    These only word the verdict. No estimate uses them.
    """

    shipped: float
    rarest_kind: float
    events: Mapping[Column, float]


def judged(computed: float, found: Estimate, tally: Tally, expected: Expected, bounded: bool) -> dict[str, Any]:
    """A measure's entry in the result. It is `bounded` if no single unit can move it far."""
    if math.isnan(computed):
        raise Unplayable("it is undefined")
    if math.isinf(computed) and found.value != computed:
        raise Unplayable("it is infinite, which the mean of a sample cannot show")
    if ("lot", "made") in found.slopes and tally.sums.get(("lot", "made"), 0.0) < _FEW:
        rate = min(filter(None, (expected.events[column] for column in found.slopes)))
        cure = f"{number(float(_enough(rate)))} units would do"
        raise Unplayable(f"the sample holds fewer than {_FEW} whole lots; {cure}")
    verdict, needed = _verdict(computed, found, tally, expected, bounded)
    return {
        "computed": computed,
        "simulated": found.value,
        "standard_error": found.standard_error,
        "verdict": verdict,
        "units_needed": needed,
    }


def _verdict(
    computed: float, found: Estimate, tally: Tally, expected: Expected, bounded: bool
) -> tuple[str, int | None]:
    units, error, gap = tally.units, found.standard_error, abs(found.value - computed)
    rates = {column: rate for column in found.slopes if 0 < (rate := expected.events.get(column, 0.0)) < _FEW / units}
    if math.isnan(found.value) or (math.isinf(found.value) and not tally.mean(SHIPS)):
        if expected.shipped * units >= _FEW and not tally.mean(SHIPS):
            return "disagrees", None
        if not rates and expected.shipped * units >= _FEW:
            raise Unplayable("it depends on the whole of a life, and some lives never end")
        return "too rare", _enough(min([expected.shipped, *rates.values()]))
    if not math.isfinite(error):
        if found.value == computed or gap <= _ACCURACY * abs(computed):
            return "agrees", None
        return ("unsteady" if math.isfinite(found.value) else "disagrees"), None
    # How far one more event, or one more unit like the most extreme, would move the estimate.
    pulls = {
        column: abs(slope) * max(tally.peaks.get(column, 0.0), float(column[1] not in _AMOUNTS)) / units
        for column, slope in found.slopes.items()
    }
    # Wilson's score bound, which holds down to no events at all and becomes LIMIT standard errors with many.
    half = LIMIT * max(pulls.values(), default=0.0) / 2
    if gap > LIMIT * (math.hypot(error, half) + half) + _ACCURACY * abs(computed):
        unseen = not bounded and expected.rarest_kind * units < _FEW / 2
        return ("unsettled", _enough(expected.rarest_kind)) if unseen else ("disagrees", None)
    rare = [
        rate
        for column, rate in rates.items()
        if (slope := abs(found.slopes[column])) * math.sqrt(rate / units) > error / 2
        and slope * rate > _ACCURACY * abs(computed)
    ]
    if rare or expected.shipped * units < _FEW:
        return "too rare", _enough(min([expected.shipped, *rare]))
    return ("unsteady" if _extreme(found, tally) > max(0.4 * error, _ACCURACY * abs(computed)) else "agrees"), None


def _extreme(found: Estimate, tally: Tally) -> float:
    """How much of the estimate is owed to the unit that stands out most."""
    amounts = [column for column in found.slopes if column[1] in _AMOUNTS]
    usual = {column: abs(tally.mean(column)) / (tally.mean(SHIPS) or 1.0) for column in amounts}
    excess = [abs(found.slopes[column]) * (tally.peaks.get(column, 0.0) - usual[column]) for column in amounts]
    return max(excess, default=0.0) / tally.units


def _enough(rate: float) -> int:
    """The units that would show enough events of this rate, rounded up to two digits."""
    needed = math.ceil(_ENOUGH / max(rate, 1e-300))
    step: int = 10 ** max(len(str(needed)) - 2, 0)
    return -(-needed // step) * step
