"""`distcover report`."""

from contextlib import nullcontext
from typing import Annotated

from distcover.cli.console import err, printable
from distcover.cli.console import out as console
from distcover.cli.flags import ResultSet, flag
from distcover.report import write_report


def command(
    results: ResultSet,
    out: Annotated[
        str | None, flag("FILE.html", "The page; by default RESULTS/report.html.")
    ] = None,
    tables: Annotated[
        str | None, flag("DIR", "Also write each table as CSV, Markdown and LaTeX.")
    ] = None,
    figures: Annotated[str | None, flag("DIR", "Also write each chart and cover as PDF.")] = None,
    algorithms: Annotated[
        str | None, flag("A,B", "Show only these, by name or label, and in this order.")
    ] = None,
    baseline: Annotated[
        str | None, flag("A", "Count wins and losses against this; by default the leader.")
    ] = None,
) -> None:
    """Compare a sweep's algorithms in one HTML file that works offline."""
    with err.status("drawing the report") if err.is_terminal else nullcontext():
        path = write_report(
            results, out, tables=tables, figures=figures, algorithms=algorithms, baseline=baseline
        )
    console.print(printable(path), soft_wrap=True)
