"""Reading life data from a file or a DataFrame."""

import io
import os
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from burnin.data.layout import Layout
from burnin.data.life_data import LifeData
from burnin.data.text import read_text
from burnin.errors import InputError, located

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def place_of(source: Source) -> str:
    """What to call the data in a message."""
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "data"


def read_life_data(source: Source, layout: Layout | None = None) -> LifeData:
    """Read a table of life data; `layout` settles what the table leaves open."""
    layout = layout or Layout()
    with located(place_of(source)):
        frame = source if isinstance(source, pd.DataFrame) else pd.read_csv(io.StringIO(read_text(Path(source))))
        frame = frame[frame["count"] > 0] if "count" in frame else frame
        status = frame["status"]
        if status.dtype.kind in "iub":
            if layout.failed_code is None:
                raise InputError('column "status" holds 0 and 1. Pass --failed-code 1 or --failed-code 0.')
            status = (status == int(layout.failed_code)).map({True: "failed", False: "censored"})
        time = frame["time"].to_numpy(float)
        upper = np.where(status == "failed", time, np.inf)
        if "time_upper" in frame:
            upper = np.where(status == "interval", frame["time_upper"].to_numpy(float), upper)
        return LifeData(
            time=time,
            upper=upper,
            count=frame["count"].to_numpy(float) if "count" in frame else np.ones_like(time),
            entry=frame["entry"].fillna(0).to_numpy(float) if "entry" in frame else np.zeros_like(time),
            temperature_c=frame["temperature_c"].to_numpy(float) if "temperature_c" in frame else None,
            unit=pd.factorize(frame["unit"])[0] if "unit" in frame else None,
            repairable=bool((status == "end").any()),
        )
