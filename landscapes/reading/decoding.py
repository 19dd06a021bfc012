"""Bytes to text, in the encodings that Notepad and spreadsheets save."""

import codecs
import re
from os import PathLike

from landscapes.errors import InputError

# The little-endian mark of UTF-32 begins with that of UTF-16, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
# Accented letters and punctuation in UTF-8. In Windows-1252 they would read as "Ã±" or "â€™".
_UTF8_SEQUENCE = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}")


def decode(
    data: bytes,
    path: str | PathLike[str],
    encoding: str | None = None,
    *,
    option: str | None = None,
) -> str:
    """Return a file's text, without its byte-order mark and with its line endings as they are.

    Args:
        data: The file's bytes: UTF-8 or UTF-16, with or without a mark, or Windows-1252.
        path: The file's name, for messages.
        encoding: The encoding to use if the file has no mark.
        option: The flag or key that sets the encoding, for messages.

    Raises:
        InputError: The bytes are not text in any of those encodings.
    """
    fix = "Save it as UTF-8" + (f", or name its encoding with {option}." if option else ".")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_encoding(data)
    try:
        text = data.decode(chosen)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(chosen, "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: byte 0x{data[error.start]:02X} is not {chosen} text. {fix}"
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{path}: {chosen!r} is not a known encoding. "
            f"Give {option or 'it'} a name such as utf-8, cp1252 or mac-roman."
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {line}: a NUL byte shows this is not plain text. {fix}")
    return text.lstrip("\ufeff")


def _unmarked_encoding(data: bytes) -> str:
    """Choose by rule. A statistical guess is unreliable on a table with one accented letter."""
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    try:
        data.decode("UTF-8")
    except UnicodeDecodeError:
        return "UTF-8" if _UTF8_SEQUENCE.search(data) else "Windows-1252"
    return "UTF-8"
