"""The command line: each module below parses, calls and prints for one command."""

import io
import logging
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from distcover.basics.loading import collect_rarely
from distcover.cli.console import NoteHandler, fail
from distcover.errors import DistcoverError, InvalidCoverError, log
from distcover.version import __version__

COMMANDS = (
    "plan",
    "solve",
    "verify",
    "fetch",
    "sweep",
    "submit",
    "status",
    "show",
    "merge",
    "drop",
    "report",
    "generate",
    "compile",
    "list",
)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"distcover.cli.{_name}_command").command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"distcover {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Cover a graph with trees and tours. Every cover is checked and has a proved lower bound."""


def main() -> None:
    """Exit with 0 for success, 1 for no accepted cover or failed runs, and 2 for bad input."""
    collect_rarely()
    log.handlers, log.propagate = [NoteHandler()], False
    log.setLevel(logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the locale cannot encode is escaped instead of ending the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="distcover")
    except InvalidCoverError as error:
        fail(f"the checker rejects the cover: {error}", 1)
    except DistcoverError as error:
        fail(str(error), 2)
    except BrokenPipeError:
        # The reader has gone, as `head` does; keep Python from flushing into the pipe again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except MemoryError:
        fail("out of memory. Try --sparsify, or a machine with more memory.", 1)
