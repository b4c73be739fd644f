"""From a file's bytes to its text, in whichever encoding it was saved."""

import codecs
import re
import unicodedata
from collections.abc import Callable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# For the bytes that are not UTF-8, as "surrogateescape" leaves them. Edits mix the two encodings.
_WINDOWS_1252 = {
    0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)
}


def text_of(data: bytes, encoding: str | None, notice: Callable[[str], None]) -> str:
    """The text, with plain line ends and spaces. A ValueError says why there is none."""
    text = _decoded(data, encoding or _evident_encoding(data), notice)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise ValueError(
            "this is binary data, not a supported format; if it is text, give --encoding"
        )
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):  # copied from Markdown with its fence
        text = re.sub(r"\A```\w*|```\s*\Z", "", text)
    if not text.strip():
        raise ValueError("the file is empty")
    return plain_text(text)


def _evident_encoding(data: bytes) -> str | None:
    """That of a byte-order mark or an XML declaration, or UTF-16 if many bytes are zero."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if declared := re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", data):
        return declared[1].decode()
    start = data[:200]
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _decoded(data: bytes, encoding: str | None, notice: Callable[[str], None]) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise ValueError(f"not valid {encoding} ({error}); give --encoding") from None
    # Any one-byte code page gives the same graph. Only the spelling of labels is a guess.
    notice("not UTF-8, so read as Windows-1252; give --encoding if labels look wrong")
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)


def plain_text(text: str) -> str:
    """With one spelling for what looks the same: accents, spaces and minus signs."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFC", text)
    return text.replace("\xa0", " ").replace("\u2212", "-").replace("\u200b", "")
