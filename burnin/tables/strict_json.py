"""Results as strict JSON, which has no infinity and no NaN."""

import math
from collections.abc import Mapping
from typing import Any


def strict(data: Mapping[str, Any]) -> dict[str, Any]:
    """A copy in which infinity is the text "inf" and an undefined value is None."""
    return {key: _value(value) for key, value in data.items()}


def _value(value: Any) -> Any:
    if isinstance(value, Mapping):
        return strict(value)
    if isinstance(value, list | tuple):
        return [_value(each) for each in value]
    if isinstance(value, float):
        return None if math.isnan(value) else float(value) + 0.0 if math.isfinite(value) else str(float(value))
    return value
