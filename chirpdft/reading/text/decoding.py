"""From bytes to lines."""

import codecs
import re

from chirpdft.errors import ChirpdftError

LONGEST_LINE = 1 << 26

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

_STAND_INS = {
    **dict.fromkeys("\0\f\x1a\ufeff\u200b\u200e\u200f", ""),
    **dict.fromkeys("\xa0\u202f\u2009", " "),
    **dict.fromkeys("\u2212\u2013", "-"),
    **dict.fromkeys("\u2028\u2029", "\n"),
    "\u03bc": "µ",
}

_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f\x7f-\x9f\ufffd]")


def recognises(head: bytes) -> bool:
    """Text has digits or letters, and next to no control characters. Loggers do leave NULs."""
    text = _decode(head, whole=False)
    if text.count("\0") > len(text) / 4 and not re.search(r"\d[\r\n]", text):
        return False
    printable = sum(map(str.isascii, text))
    has_breaks = len(text) < 200 or re.search(r"[\s,;|]", text)
    return (
        bool(has_breaks)
        and len(_CONTROL.findall(text)) <= len(text) / 500
        and printable > len(text) / 2
    )


def lines(data: bytes) -> list[str]:
    text = _decode(data, whole=True)
    del data
    for odd, plain in _STAND_INS.items():
        if odd in text:
            text = text.replace(odd, plain)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    found = text.split("\n")
    if len(text) > LONGEST_LINE and max(map(len, found)) > LONGEST_LINE:
        raise ChirpdftError(
            f"A line is longer than {LONGEST_LINE:,} characters. Write one sample on each line."
        )
    return found


def _decode(data: bytes, whole: bool) -> str:
    """Digits are alike in all legacy code pages, so a wrong guess can spoil only a name."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    even, odd = (data[at:4096:2].count(0) / max(1, len(data[at:4096:2])) for at in (0, 1))
    if max(even, odd) > 0.7 and min(even, odd) < 0.1:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    try:
        return codecs.getincrementaldecoder("utf-8")().decode(data, final=whole)
    except UnicodeDecodeError:
        pass
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")
