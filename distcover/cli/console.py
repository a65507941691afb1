"""The two streams. Markup is off on both, so users' text stays text."""

import logging
import sys
from typing import NoReturn

from rich.console import Console


def _console(stderr: bool) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    # Through a pipe, a table keeps its natural width instead of folding at 80 columns.
    width = None if stream.isatty() else 200
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


#: Results.
out = _console(stderr=False)
#: Progress and notes.
err = _console(stderr=True)


def printable(text: object) -> str:
    """Text with control characters escaped, so that a name cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))


def number(value: float | None) -> str:
    return "-" if value is None else f"{value:.10g}"


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.2%}"


def fail(message: str, status: int) -> NoReturn:
    err.print(f"error: {printable(message)}", soft_wrap=True)
    sys.exit(status)


class NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        err.print(f"note: {printable(record.getMessage())}", soft_wrap=True)
