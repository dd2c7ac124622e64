"""Reading a study file."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from burnin.data.text import read_text
from burnin.errors import InputError, located
from burnin.study.limits import TOO_DEEP, TOO_LARGE, check_limits
from burnin.study.overrides import override
from burnin.study.study import FORMAT, Study, known_format


def load_study(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Study:
    """Read a TOML study. `overrides` replaces keys by their paths, as in {"mission.duration": 100}."""
    if not isinstance(overrides, Mapping | None):
        raise InputError('this is not a dict. Write it like {"mission.duration": 100}.', "overrides")
    with located(str(path)):
        keys = read_keys(path)
        override(keys, overrides or {})
        return study_in(Path(path).parent, keys)


def read_keys(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The keys of a TOML file in a known format."""
    text = read_text(Path(path))
    if re.search(r"(?:\.[\w-]+){100}", text):  # The TOML reader takes quadratic time over a dotted key.
        raise InputError(TOO_DEEP)
    try:
        keys = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}. Check the quotes and brackets there.") from None
    except ValueError:
        raise InputError(TOO_LARGE) from None
    check_limits(keys.get("format"), "format")
    with located("format"):
        known_format(keys.get("format", FORMAT))
    check_limits(keys)
    return keys


def study_in(folder: Path, keys: dict[str, Any]) -> Study:
    """The study whose files are named relative to `folder`."""
    population = keys.get("population")
    for key in ("data", "fit"):
        if isinstance(population, dict) and isinstance(population.get(key), str):
            population[key] = folder / population[key]
    return Study(**keys)
