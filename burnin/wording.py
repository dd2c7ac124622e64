"""Numbers as people read them."""

import math
import re
from collections.abc import Iterable
from typing import Any

#: The time unit is a free label, so only known plurals lose their ending: "ms" must not.
_PLURAL = re.compile(r"\b(sec|second|min|minute|hr|hour|day|week|month|yr|year|cycle|mile|unit)s\b", re.IGNORECASE)
_IN_PPM_BELOW = 1e-3


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, with an exponent only for the very large and very small."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "infinite" if value > 0 else "minus infinity"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def share(value: float, digits: int = 3) -> str:
    """A percentage that never rounds to 100%, or ppm when it is small."""
    if not 0 < value < 1:
        return f"{number(100 * value)}%" if math.isfinite(value) else number(value)
    if value < 1e-10:
        return number(value, digits)
    if value < _IN_PPM_BELOW:
        return f"{number(1e6 * value, digits)} ppm"
    nines = math.floor(-math.log10(1 - value))
    return f"{number(100 * value, min(digits + max(0, nines - 1), 12))}%"


def error_of_share(error: float, estimate: float) -> str:
    """A standard error in the unit, percent or ppm, in which `share` gives its estimate."""
    if not (math.isfinite(error) and estimate >= 1e-10):
        return share(error, 2)
    return f"{number(1e6 * error, 2)} ppm" if estimate < _IN_PPM_BELOW else f"{number(100 * error, 2)}%"


def singular(time_unit: str) -> str:
    return _PLURAL.sub(r"\1", time_unit)


def quantity(value: float, unit: str, time_unit: str, digits: int = 3) -> str:
    """A value of a measure whose `unit` is "share", "time", "rate" or anything plain."""
    if unit == "share":
        return share(value, digits)
    text, one = number(value, digits), singular(time_unit)
    label = {"time": f" {one if text == '1' else time_unit}", "rate": f" per {one}"}.get(unit, "")
    return text + (label if time_unit and math.isfinite(value) else "")


def duration(value: Any, time_unit: str) -> str:
    """A length of time in a sentence."""
    return quantity(float(value), "time", time_unit or "time units", 4)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(words: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."
