"""Replacing a file in one step, so that it is never half written."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from burnin.errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """An empty file beside `path`, which takes its place if the block ends well and is removed if not."""
    target = Path(path)
    draft = target.parent / f".burnin-{secrets.token_hex(8)}.tmp"
    try:
        draft.touch(exist_ok=False)
    except (OSError, ValueError) as error:
        raise _refusal(path, error) from None
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        try:
            draft.replace(target)
        except ValueError as error:
            raise _refusal(path, error) from None
    except OSError as error:
        raise _refusal(path, error) from None
    finally:
        draft.unlink(missing_ok=True)


def _refusal(path: str | os.PathLike[str], error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"it cannot be written ({cause}). Choose another name or folder.", str(path))
