"""Pictures of covers, and the report on a result set."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from distcover.results import Results

__all__ = ["write_report"]


def write_report(
    results: "Results | str | PathLike[str]",
    out: str | PathLike[str] | None = None,
    *,
    tables: str | PathLike[str] | None = None,
    figures: str | PathLike[str] | None = None,
) -> Path:
    """Write one self-contained HTML page on a result set, and return its path.

    Without `out`, the page is `report.html` in the result set's folder, or in the current folder
    if the set is in an object store. The folder `tables` also gets each table as CSV, Markdown
    and LaTeX, and the folder `figures` each chart and cover as PDF.
    """
    from distcover.report.files import write_files

    return write_files(results, out, tables, figures)
