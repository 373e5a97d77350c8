"""What the terminal can show, and text that is safe to show there.

Rich is imported on first use, so that output for scripts never pays for it.
"""

import locale
import os
import re
import shutil
import sys
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

NARROWEST, WIDEST = 40, 200

is_for_scripts = False
"""If so, nothing is styled and no progress is shown."""

_ASCII = str.maketrans(
    {"×": "x", "·": "*", "µ": "u", "│": "|", "┤": "|", "─": "-", "└": "+", "├": "+", "┬": "+"}
    | {"π": "pi", "²": "^2", "′": "'", "←": "<-", "ω": "w", "…": "~", "±": "+-", "°": " deg"}
)
_COMPLAINTS = {"warning": "yellow", "error": "red"}


def width() -> int:
    return min(max(shutil.get_terminal_size((88, 24)).columns, NARROWEST), WIDEST)


def height() -> int | None:
    """Return the rows of the screen, if the output goes to one."""
    return shutil.get_terminal_size().lines if sys.stdout.isatty() else None


def console(stream: TextIO | None = None, columns: int = 0) -> "Console":
    """Text that it prints is never read as markup."""
    from rich.console import Console

    file = stream or sys.stdout
    return Console(
        file=file,
        width=columns or width(),
        height=25,
        force_terminal=file.isatty(),
        color_system=None if os.environ.get("NO_COLOR") else "auto",
        markup=False,
        emoji=False,
        highlight=False,
    )


def rendered(
    content: "RenderableType", columns: int = 0, stream: TextIO | None = None
) -> list[str]:
    drawing = console(stream, columns)
    with drawing.capture() as captured:
        drawing.print(content)
    return [line.rstrip() for line in captured.get().splitlines()]


def has_unicode(stream: TextIO | None = None) -> bool:
    """In the C locale Python writes UTF-8, though the terminal may not read it."""
    encodings = [getattr(stream or sys.stdout, "encoding", None) or "ascii"]
    if os.name == "posix":
        encodings.append(locale.getencoding())
    return all(name.lower().replace("-", "") == "utf8" for name in encodings)


def safe(text: str, stream: TextIO | None = None) -> str:
    """Spell out control characters, and whatever the stream cannot encode."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
    if text.isascii() or has_unicode(stream):
        return text
    return text.translate(_ASCII).encode("ascii", "backslashreplace").decode()


def styled(text: str, style: str, stream: TextIO | None = None) -> str:
    """The text must be safe already."""
    if is_for_scripts or not text or not (stream or sys.stdout).isatty():
        return text
    from rich.text import Text

    return rendered(Text(text, style), 2 * len(text), stream)[0]


def unstyled(lines: list[str]) -> list[str]:
    return [re.sub(r"\x1b\[[\d;]*m", "", line) for line in lines]


def show(lines: list[str]) -> None:
    sys.stdout.write("".join(f"{line}\n" for line in lines))
    sys.stdout.flush()


def complain(label: str, message: str) -> None:
    """Write an "error" or a "warning" to standard error."""
    start = styled(f"{label.capitalize()}:", _COMPLAINTS[label], sys.stderr)
    print(start, safe(message, sys.stderr), file=sys.stderr, flush=True)
