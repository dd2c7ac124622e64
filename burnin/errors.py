"""The one error that bad input raises, and the warning for a figure that missed its accuracy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and the cure."""

    def __init__(self, problem: str, *place: str) -> None:
        super().__init__(": ".join((*place, problem)))
        self.problem = problem
        self.place = place


class AccuracyWarning(RuntimeWarning):
    """A computation stopped short of its accuracy."""


@contextmanager
def located(*place: str) -> Iterator[None]:
    """Put `place` in front of any `InputError` raised inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, *filter(None, place), *error.place) from None


def unknown(what: str, word: object, known: Iterable[str]) -> str:
    """Word the refusal of a name, offering the nearest known one, or all when none is near."""
    names = list(known)
    nearest = get_close_matches(str(word).lower(), names, n=1, cutoff=0.7)
    if nearest:
        cure = f'Did you mean "{nearest[0]}"?'
    else:
        cure = f"Use one of: {', '.join(names)}." if names else "None is allowed here; remove it."
    return f'unknown {what} "{word}". {cure}'
