"""Long jobs in independent pieces: where the pieces run, and who hears of the progress."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
R = TypeVar("R")

#: Hears what is being done, how many pieces are finished, and how many there are if that is known.
Listener: TypeAlias = Callable[[str, int, int | None], None]
#: Like the built-in `map`: lazy, and in order.
Runner: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_runner: ContextVar[Runner] = ContextVar("runner", default=map)


def spread(function: Callable[[T], R], pieces: Iterable[T], doing: str, total: int | None) -> Iterator[R]:
    """The result for each piece, in order. `function` must be pure, since it may run in another process."""
    return counted(_runner.get()(function, pieces), doing, total)


def counted(items: Iterable[T], doing: str, total: int | None, size: Callable[[T], int] | None = None) -> Iterator[T]:
    """The items as they are, with their progress told by number or `size`. Work inside an item tells nothing."""
    listener, iterator, done = _listener.get(), iter(items), 0
    while True:
        if listener:
            listener(doing, done, total)
        with heard_by(None):
            try:
                item = next(iterator)
            except StopIteration:
                return
        yield item
        done += size(item) if size else 1


@contextmanager
def heard_by(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def run_by(runner: Runner) -> Iterator[None]:
    token = _runner.set(runner)
    try:
        yield
    finally:
        _runner.reset(token)
