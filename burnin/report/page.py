"""What a report is made of, whatever the result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Card(NamedTuple):
    label: str
    value: str
    notes: Sequence[str] = ()


class Listing(NamedTuple):
    """A table. Its first `words` columns hold text, and the others numbers."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: int = 1


class Chart(NamedTuple):
    """`draw` returns the caption, or None if it turns out that there is nothing to show."""

    title: str
    draw: Callable[["Axes"], str | None]


class Slider(NamedTuple):
    """It moves along the plot named `chart`. Each stop has the texts under `labels`, and its place in the plot."""

    chart: str
    title: str
    labels: Sequence[str]
    stops: Sequence[dict[str, Any]]
    start: int


@dataclass(frozen=True, kw_only=True)
class Page:
    """Making one is quick: whatever takes time waits in a function. `records` are the rows of `to_frame`."""

    kind: str
    title: str = ""
    verdict: str
    tone: str = "good"
    cards: Sequence[Card] = ()
    notes: Sequence[str] = ()
    charts: dict[str, Chart] = field(default_factory=dict)
    slider: Callable[[], Slider | None] = lambda: None
    listings: Sequence[Listing]
    #: How many of the listings come before the plots.
    leading: int = 0
    warnings: Sequence[str]
    inputs: Sequence[tuple[str, str]] = ()
    files: Sequence[Any] = ()
    records: Sequence[dict[str, Any]]
    index: str | None = None


def unbroken(span: str) -> str:
    """A short range of numbers, kept on one line."""
    return span.replace(" ", "\u00a0") if len(span) < 20 else span
