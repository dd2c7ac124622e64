"""What every result can do: become a page, a plot, a table, or a notebook's output."""

import os
from types import ModuleType
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


def _views() -> ModuleType:
    """The one import that runs against the layers. It waits for the call, so results load without Matplotlib."""
    from burnin.report import views

    return views


class Showable:
    def report(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained HTML page, replacing any earlier one in one step."""
        _views().write(self, path)

    def plot(self, name: str | None = None, *, ax: "Axes | None" = None) -> "Figure":
        """One of the report's plots, by default the first: on a new Matplotlib figure, or on the axes `ax`."""
        return cast("Figure", _views().plot(self, name, ax))

    def to_frame(self) -> "DataFrame":
        """The main table, with its numbers unrounded."""
        return cast("DataFrame", _views().frame(self))

    def _repr_html_(self) -> str:
        return cast(str, _views().summary(self))
