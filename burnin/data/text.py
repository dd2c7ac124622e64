"""A file as bytes, and bytes as text."""

import codecs
import re
from pathlib import Path

from burnin.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1251", "cp1253", "cp932", "cp949", "gb18030", "big5"]
_SAMPLE = 1 << 16
UTF_8 = "utf-8", "strict"


def read_text(path: Path) -> str:
    """Read a small file, such as a study, in any usual encoding and with any line ends."""
    return decode(read_bytes(path, megabytes=10)).replace("\xa0", " ")


def read_bytes(path: Path, megabytes: int) -> bytes:
    limit = megabytes * 10**6
    try:
        with path.open("rb") as file:
            raw = None if path.stat().st_size > limit else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"the file cannot be read ({cause}). Give the path of a readable file.") from None
    if raw is None or len(raw) > limit:
        raise InputError(f"the file is over the limit of {megabytes} MB. Check that it is the right one, or trim it.")
    return raw


def decode(raw: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends. Digits and separators read the same in every code page that may be guessed."""
    try:
        text = raw.decode(encoding) if encoding else raw.decode(*codec_of(raw))
    except LookupError:
        raise InputError(f'unknown encoding "{encoding}". Give one such as utf-8, cp1252 or cp932.') from None
    except ValueError:
        raise InputError(f"the file is not {encoding or 'whole'} text. Save it again as UTF-8.") from None
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:_SAMPLE])) > len(text[:_SAMPLE]) / 100:
        raise InputError("the file is not text. Save it as UTF-8 (from a spreadsheet, as CSV UTF-8).")
    text = text.replace("\0", "").replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def codec_of(raw: bytes) -> tuple[str, str]:
    """The likely encoding, and the name of the way to handle bytes that do not fit it."""
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding, "strict"
    even, odd = (raw[start:_SAMPLE:2].count(0) for start in (0, 1))
    if abs(even - odd) > len(raw[:_SAMPLE]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be", "strict"
    try:
        raw.decode()
        return UTF_8
    except UnicodeDecodeError as error:
        sample = raw[raw.rfind(b"\n", 0, error.start) + 1 :][:_SAMPLE]
    # Statistics cannot place a few lone accents; other scripts come in runs.
    if re.search(r"[^\0-\x7f]{4}", (mixed := sample.decode(errors="replace"))) and mixed.count("\ufffd") > 1:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample.rpartition(b"\n")[0] or sample, cp_isolation=_CODE_PAGES).best():
            return best.encoding, "replace"
    return "utf-8", "burnin-cp1252"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("burnin-cp1252", _as_cp1252)
