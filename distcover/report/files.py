"""Check the report's destinations, build it, and write its files."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from matplotlib import style

from distcover.errors import InputError
from distcover.formats.saving import checked_extension, replacing
from distcover.report.contents import chosen_runs, sections
from distcover.report.latex import as_latex
from distcover.report.page import Chart, Page
from distcover.report.style import rendered
from distcover.report.table import Table, as_csv, as_markdown
from distcover.results import Results, open_results
from distcover.results.folder import is_uri

Place = str | PathLike[str]
_FORMATS = {"csv": as_csv, "md": as_markdown, "tex": as_latex}


@style.context("default")
def write_files(
    source: Results | Place,
    out: Place | None,
    tables: Place | None,
    figures: Place | None,
    algorithms: str | Sequence[str] | None,
    baseline: str | None,
) -> Path:
    results = source if isinstance(source, Results) else open_results(source)
    home = Path() if is_uri(results.location) else Path(results.location)
    path = _local(home / "report.html" if out is None else out)
    checked_extension(path, (".html", ".htm"))
    selection = chosen_runs(results, algorithms, baseline)
    table_folder, figure_folder = _folder(tables), _folder(figures)
    page = Page(str(results.manifest.get("name") or results.location))
    # Each figure is drawn, used and dropped in turn, so memory does not grow with the report.
    for block in sections(results, selection):
        page.add(block)
        if table_folder and isinstance(block, Table):
            for extension, write in _FORMATS.items():
                _write(table_folder / f"{block.name}.{extension}", write(block))
        if figure_folder and isinstance(block, Chart):
            _write(figure_folder / f"{block.name}.pdf", rendered(block.figure, "pdf"))
    _write(path, page.html().encode())
    return path


def _local(place: Place) -> Path:
    if is_uri(place):
        raise InputError("a report is written to a disk, not to a URI", "Give a local path.")
    return Path(place).expanduser()


def _folder(place: Place | None) -> Path | None:
    if place is None:
        return None
    folder = _local(place)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"it cannot be made a folder ({error.strerror})"
        raise InputError(cause, "Choose another folder.", folder) from None
    return folder


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)
