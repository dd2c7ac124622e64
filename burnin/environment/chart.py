"""The points of a graphical check, and their picture."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Chart:
    """`points` holds x in its first column, the estimate from the data in its second, and curves to compare it with."""

    points: pd.DataFrame
    title: str
    x_label: str
    y_label: str
    steps: bool = False
    warnings: tuple[str, ...] = ()

    def plot(self) -> "Figure":
        """A Matplotlib figure. Show it in a notebook, or call its `savefig`."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(6, 4.5), layout="constrained")
        axes = figure.subplots()
        x, data, *curves = self.points
        style = "steps-post" if self.steps else "default"
        dots = (
            {} if self.steps else {"linestyle": "", "marker": "o", "markersize": 4 if len(self.points) < 200 else 1.5}
        )
        axes.plot(self.points[x], self.points[data], color="black", label=data, drawstyle=style, zorder=3, **dots)  # type: ignore[arg-type]
        for name, dashes in zip(curves, ("--", "-", ":"), strict=False):
            axes.plot(self.points[x], self.points[name], dashes, label=name, drawstyle=style)
        axes.set(title=self.title, xlabel=self.x_label, ylabel=self.y_label)
        axes.grid(alpha=0.3)
        axes.legend()
        return figure
