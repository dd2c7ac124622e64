"""Matplotlib figures, made without pyplot, and as SVG for a page."""

import io
import re
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator, ScalarFormatter
from matplotlib.transforms import ScaledTranslation

from burnin.wording import number


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows it even if pyplot was never loaded."""
        self.savefig(file := io.BytesIO(), format="png", dpi=120)
        return file.getvalue()


def new_axes() -> Axes:
    return _Figure(figsize=(4.9, 3.5), layout="constrained").add_subplot()


def finished(ax: Axes) -> Figure:
    """Give the plot the one look, with plain numbers, and keep its text from being read as mathematics."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color("#98a2b0")
    ax.tick_params(color="#98a2b0", labelsize=9.5)
    ax.set_axisbelow(True)
    for axis, count in ((ax.xaxis, 5), (ax.yaxis, 6)):
        low, high = sorted(axis.get_view_interval())
        if axis.get_scale() == "log":
            wide = high > 100 * low
            steps = LogLocator(subs=(1,) if wide else (1, 2, 5), numticks=count + 1 if wide else 9)
            axis.set_major_locator(steps if high > 5 * low else MaxNLocator(count))
            axis.set_minor_locator(NullLocator())
        elif not isinstance(axis.get_major_formatter(), ScalarFormatter):
            continue
        elif type(axis.get_major_locator()).__name__ == "AutoLocator":
            axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]))
        tiny = axis.get_scale() == "log" and low < 1e-4
        axis.set_major_formatter(FuncFormatter(_exponent if tiny else lambda value, _: number(value, 10)))
        axis.grid(True, color="#e6e9ee")
    if ax.get_legend_handles_labels()[0]:
        drop = 34 + 13 * ax.get_xlabel().count("\n")
        below = ax.transAxes + ScaledTranslation(0, -drop / 72, ax.figure.dpi_scale_trans)
        tight: dict[str, Any] = {"columnspacing": 1.2, "borderaxespad": 0.2, "borderpad": 0, "frameon": False}
        ax.legend(loc="upper center", bbox_to_anchor=(0.45, 0), bbox_transform=below, ncols=2, fontsize=9.5, **tight)
    for text in ax.findobj(Text):
        text.set(parse_math=False, usetex=False)
    return cast(Figure, ax.figure)


def _exponent(value: float, _: object) -> str:
    return np.format_float_scientific(value, 6, trim="-", exp_digits=1).removesuffix("e+0").replace("+", "")


def svg(ax: Axes, salt: str) -> str:
    """Matplotlib escapes the text. The `salt` keeps the ids of the plots on one page apart."""
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": salt, "savefig.bbox": None}):
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        finished(ax).savefig(file := io.StringIO(), format="svg", metadata=unsigned)
    start, _, rest = file.getvalue().partition("<svg")[2].partition(">")
    return (
        "<svg" + re.sub(r' (xmlns\S*|width|height)="[^"]*"', "", start) + ">" + re.sub(r'<g id="\w+\.?\w*"', "<g", rest)
    )


def places(ax: Axes, points: Sequence[tuple[float, float]]) -> list[list[float]]:
    """Where the points lie in the figure, in percent from its top left; those beyond the axes stay on the edge."""
    inside = np.clip(np.nan_to_num((ax.transData - ax.transAxes).transform(points), nan=1.0), 0, 1)
    x, y = (ax.transAxes - ax.figure.transFigure).transform(inside).T
    return cast(list[list[float]], np.round(100 * np.column_stack([x, 1 - y]), 2).tolist())
