"""What the terminal can show, and text that is safe to show there."""

import locale
import os
import re
import shutil
import sys
from typing import TextIO

NARROWEST, WIDEST = 40, 200

_ASCII = str.maketrans(
    {"×": "x", "·": "*", "µ": "u", "│": "|", "┤": "|", "─": "-", "└": "+", "├": "+", "┬": "+"}
    | {"π": "pi", "²": "^2", "′": "'", "←": "<-", "ω": "w", "…": "~", "±": "+-", "°": " deg"}
)
_STYLES = {"bold": "1", "dim": "2", "plot": "36", "warning": "33", "error": "31"}


def width() -> int:
    return min(max(shutil.get_terminal_size((88, 24)).columns, NARROWEST), WIDEST)


def has_unicode(stream: TextIO | None = None) -> bool:
    """In the C locale Python writes UTF-8, though the terminal may not read it."""
    encodings = [getattr(stream or sys.stdout, "encoding", None) or "ascii"]
    if os.name == "posix":
        encodings.append(locale.getencoding())
    return all(name.lower().replace("-", "") == "utf8" for name in encodings)


def has_colour(stream: TextIO | None = None) -> bool:
    wanted = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return wanted and (stream or sys.stdout).isatty()


def safe(text: str, stream: TextIO | None = None) -> str:
    """Spell out control characters, and whatever the stream cannot encode."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
    if text.isascii() or has_unicode(stream):
        return text
    return text.translate(_ASCII).encode("ascii", "backslashreplace").decode()


def styled(text: str, style: str, stream: TextIO | None = None) -> str:
    """The text must be safe already."""
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if has_colour(stream) else text


def unstyled(lines: list[str]) -> list[str]:
    return [re.sub(r"\x1b\[[\d;]*m", "", line) for line in lines]


def cells(text: str) -> int:
    """Return the columns that a text takes."""
    if all(letter < "\u0300" for letter in text):
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def show(lines: list[str]) -> None:
    sys.stdout.write("".join(f"{line}\n" for line in lines))
    sys.stdout.flush()


def complain(label: str, message: str) -> None:
    """Write an "error" or a "warning" to standard error."""
    start = styled(f"{label.capitalize()}:", label, sys.stderr)
    print(start, safe(message, sys.stderr), file=sys.stderr, flush=True)
