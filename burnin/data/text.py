"""A file as text."""

import codecs
from pathlib import Path

from burnin.errors import InputError


def read_text(path: Path) -> str:
    """Read UTF-8, or UTF-16 with its byte-order mark, with any line ends."""
    try:
        raw = path.read_bytes()
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"the file cannot be read ({cause}). Give the path of a readable file.") from None
    try:
        text = raw.decode("utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("the file is not UTF-8 text. Save it as UTF-8 (from a spreadsheet, as CSV UTF-8).")
    return text.replace("\r\n", "\n").replace("\r", "\n")
