"""`distcover fetch`."""

from contextlib import nullcontext
from typing import Annotated

import typer

from distcover.cli.console import err, out, printable
from distcover.errors import counted
from distcover.suites.download import Fetched, fetch


def command(
    suites: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SUITE]...", help="See `distcover list`; by default all."),
    ] = None,
) -> None:
    """Download public benchmark suites, for `{suite: NAME}` in a job.

    The files go to your cache, or to the folder DISTCOVER_DATA. They come from GitHub, or from the
    server DISTCOVER_MIRROR.
    """
    with err.status("fetching") if err.is_terminal else nullcontext():
        folder = fetch(*suites or (), on_fetched=_print)
    out.print(printable(f"The files are in {folder}"), soft_wrap=True)


def _print(fetched: Fetched) -> None:
    counts = f"{counted(fetched.instances, 'instance')}, {counted(fetched.downloaded, 'file')}"
    line = f"{fetched.suite}: {counts} downloaded. {fetched.credit}"
    out.print(printable(line.strip()), soft_wrap=not out.is_terminal)
