"""The progress of a long run, on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from burnin.jobs import heard_by


@contextmanager
def showing_progress(after: float = 1.5) -> Iterator[None]:
    """A terminal gets one line that is redrawn, and a log gets a line now and then. A short run shows nothing."""
    live, due, width = sys.stderr.isatty(), time.monotonic() + after, 0

    def show(doing: str, done: int, total: int | None) -> None:
        nonlocal due, width
        if time.monotonic() >= due and done:
            line = f"{doing}: {done / total:.0%}" if total else f"{doing}: {done:,}"
            print(f"\r{line:{width}}" if live else line, end="" if live else "\n", file=sys.stderr, flush=True)
            due, width = time.monotonic() + (0.2 if live else 5.0), len(line)

    try:
        with heard_by(show):
            yield
    finally:
        if live and width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
