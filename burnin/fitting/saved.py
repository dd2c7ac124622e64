"""A fit as a file: the JSON of `burnin fit`, and under "data" the distinct rows, a list for each column."""

import json
import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from burnin.data.atomic import replacing
from burnin.data.life_data import LifeData
from burnin.data.text import read_bytes
from burnin.errors import InputError, located
from burnin.fitting.options import CELSIUS
from burnin.fitting.result import FORMAT, Fit
from burnin.fitting.sample import merged
from burnin.numerics.arrays import floats, quietly
from burnin.tables.fields import LEVEL
from burnin.tables.table import shown

_AGAIN = "Write it again, with: burnin fit DATA --save FILE.json"


def save_fit(fit: Fit, path: str | os.PathLike[str]) -> None:
    """Replace the file in one step, so that it is never half written."""
    data = fit.data
    columns = {name: getattr(data, name) for name in ("time", "upper", "count", "entry", "temperature_c", "unit")}
    rows = {name: column.tolist() for name, column in columns.items() if column is not None}
    rows["upper"] = [each if each < math.inf else "inf" for each in rows["upper"]]
    keys = fit.to_dict() | {"data": {"repairable": data.repairable, **rows}}
    lines = [f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in keys.items()]
    with replacing(_path(path)) as draft:
        draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def load_fit(path: str | os.PathLike[str]) -> Fit:
    """Read a fit that `Fit.save` or `burnin fit --save` wrote."""
    with located(str(_path(path))):
        try:
            keys = json.loads(read_bytes(Path(path), megabytes=1000))
        except InputError:
            raise
        except (ValueError, RecursionError):
            raise InputError(f"this is not JSON, or it is cut short. {_AGAIN}") from None
        version = keys.get("format") if isinstance(keys, dict) else None
        if type(version) is int and version > FORMAT:
            raise InputError(f"the fit has format {version}, and this burnin reads up to {FORMAT}. Upgrade burnin.")
        if version != FORMAT or "data" not in keys:
            raise InputError(f"this is not a saved fit. {_AGAIN}")
        try:
            with quietly():
                fit = _fit(keys)
                whole = math.isclose(fit.recomputed(), fit.log_likelihood, rel_tol=1e-6, abs_tol=1e-3)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            whole = False
        if not whole:
            raise InputError(f"the saved fit is damaged or was edited: its parts do not agree. {_AGAIN}")
    return fit


def _path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{shown(path)} is not a path. Give one like fit.json.")
    return Path(path)


def _fit(keys: dict[str, Any]) -> Fit:
    def numbers(values: dict[str, Any]) -> dict[str, float]:
        return {name: math.nan if value is None else float(value) for name, value in values.items()}

    reference = keys["reference_temperature_c"]
    return Fit(
        model=keys["model"],
        parameters=numbers(keys["parameters"]),
        log_likelihood=float(keys["log_likelihood"]),
        fixed=list(keys["fixed"]),
        held=list(keys["held"]),
        reference_temperature_c=None if reference is None else CELSIUS(reference),
        confidence=LEVEL(keys["confidence"]),
        warnings=list(map(str, keys["warnings"])),
        rivals=[{**each, "parameters": numbers(each["parameters"])} for each in keys["rivals"]],
        ranking=list(map(dict, keys["ranking"])),
        data=_data(**keys["data"]),
    )


def _data(repairable: bool, unit: list[int] | None = None, **lists: list[float | str]) -> LifeData:
    columns: dict[str, Any] = {name: floats(values) for name, values in lists.items()}
    data = LifeData(**columns, unit=None if unit is None else np.array(unit, np.intp), repairable=bool(repairable))
    if not ((data.entry >= 0) & (data.time >= 0) & (data.time <= data.upper) & (data.count >= 1)).all():
        raise ValueError("a row is impossible")
    return merged(data)
