"""The one look of a table in the terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table
from rich.text import Text


def grid(headings: Sequence[str], rows: Iterable[Sequence[str]], labelled: bool = True) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(Text(heading), justify="left" if labelled and position == 0 else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    return table
