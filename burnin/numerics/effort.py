"""How much accuracy the computation in hand needs from the integrals inside it."""

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from enum import IntEnum

from burnin.errors import AccuracyWarning


class Effort(IntEnum):
    #: Only the shape of the result is read.
    SHAPE = 0
    #: Its order of magnitude.
    SCOUT = 1
    #: Some five digits.
    ROUGH = 2
    FULL = 3


_effort = ContextVar("effort", default=Effort.FULL)


def effort() -> Effort:
    return _effort.get()


@contextmanager
def with_effort(level: Effort) -> Iterator[None]:
    token = _effort.set(level)
    try:
        yield
    finally:
        _effort.reset(token)


def in_full() -> AbstractContextManager[None]:
    """A block for what will be cached: it gets full accuracy even while an outer integral is scouting."""
    return with_effort(Effort.FULL)


def doubt(what: str) -> None:
    """Warn of a missed accuracy, if that was asked for."""
    if effort() == Effort.FULL:
        warnings.warn(f"{what} did not reach its accuracy", AccuracyWarning, stacklevel=5)
