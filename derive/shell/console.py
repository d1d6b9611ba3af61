"""The standard streams: results on one, and errors, warnings and progress on the other."""

from __future__ import annotations

import codecs
import io
import os
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from derive.errors import DeriveError, InputError
from derive.report.terminal import Terminal, harmless, sentence
from derive.workers import Progress

_QUIET_SECONDS = 0.7
_ASCII = {
    "−": "-",
    "·": "*",
    "×": "*",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~=",
    "∼": "~",
    "→": "->",
    "′": "'",
}
_ASCII |= {"∞": "inf", "√": "sqrt", "∂": "d", "∑": "sum", "∏": "prod", "∫": "int", "∈": "in", "⋯": "..."}


def prepare_streams() -> None:
    """Have a terminal that lacks a character get its nearest ASCII, and not a traceback."""
    codecs.register_error("derive.ascii", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="derive.ascii")
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(errors="replace")


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    spelt, script = "", ""
    for character in error.object[error.start : error.end]:
        name, plain = unicodedata.name(character, ""), unicodedata.normalize("NFKC", character)
        mark = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(character).partition(" ")[0], "")
        if name.startswith("GREEK") and " LETTER " in name:
            word = name.split()[-1].replace("LAMDA", "LAMBDA")
            plain = word.title() if "CAPITAL" in name else word.lower()
        spelt += (mark if mark != script else "") + _ASCII.get(plain, plain if plain.isascii() else "?")
        script = mark
    return spelt, error.end


def terminal() -> Terminal:
    if not sys.stdout.isatty():
        return Terminal()
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return Terminal(colour, max(shutil.get_terminal_size().columns, 40))


def show(lines: Iterable[str]) -> None:
    for line in lines:
        print(line)
    sys.stdout.flush()


def complain(kind: str, message: object) -> None:
    print(harmless(f"{kind}: {message}"), file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar on standard error, if that is a terminal, once the work has taken a noticeable time."""
    start, drawn = time.monotonic(), ""

    def draw(done: int, total: int) -> None:
        nonlocal drawn
        elapsed = time.monotonic() - start
        bar = f"[{'#' * (24 * done // total):24}] {100 * done // total:3}%  {elapsed:.0f} s"
        if elapsed > _QUIET_SECONDS and bar != drawn:
            drawn = bar
            print(f"\r{bar}", end="", file=sys.stderr, flush=True)

    try:
        yield draw if sys.stderr.isatty() else None
    finally:
        if drawn:
            print(f"\r{' ' * (len(drawn) + 2)}\r", end="", file=sys.stderr, flush=True)


def complain_of(error: DeriveError) -> None:
    # The user's own text, above a caret or in backticks, is shown as it was typed.
    if isinstance(error, InputError) and error.offset is not None:
        complain("error", error)
    else:
        parts = str(error).split("`")
        complain("error", "`".join(part if place % 2 else sentence(part) for place, part in enumerate(parts)))
