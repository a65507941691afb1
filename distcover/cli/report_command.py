"""`distcover report`."""

from contextlib import nullcontext
from typing import Annotated

import typer

from distcover.cli.console import err, printable
from distcover.cli.console import out as console
from distcover.report import write_report


def command(
    results: Annotated[
        str, typer.Argument(metavar="RESULTS", help="A result set's folder or URI.")
    ],
    out: Annotated[
        str | None,
        typer.Option(metavar="FILE.html", help="The page; by default RESULTS/report.html."),
    ] = None,
    tables: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="Also write each table as CSV, Markdown and LaTeX."),
    ] = None,
    figures: Annotated[
        str | None, typer.Option(metavar="DIR", help="Also write each chart and cover as PDF.")
    ] = None,
) -> None:
    """Compare a sweep's algorithms in one HTML file that works offline."""
    with err.status("drawing the report") if err.is_terminal else nullcontext():
        path = write_report(results, out, tables=tables, figures=figures)
    console.print(printable(path), soft_wrap=True)
