"""Pictures of covers, and the report on a result set.

`plot` draws one cover. `study` judges runs, `scores` sums them up by case, and `duels` tests pairs.
`standings`, `instances`, `summaries` and `charts` show them, and `contents` and `page`
make the HTML.
"""

from collections.abc import Sequence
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
    algorithms: str | Sequence[str] | None = None,
    baseline: str | None = None,
) -> Path:
    """Write one self-contained HTML page on a result set, and return its path.

    Without `out`, the page is `report.html` in the result set's folder, or in the current folder
    if the set is in an object store. The folder `tables` also gets each table as CSV, Markdown
    and LaTeX, and the folder `figures` each chart and cover as PDF.

    `algorithms` names those to show, by name or label and in the order of the table of instances.
    Wins, ties and losses are counted against `baseline`, or without it against the leader.

    Examples
    --------
    >>> import distcover as dc
    >>> runs = [{"problem": "minmax-tree", "k": [1, 2], "algorithms": ["even", "khani"]}]
    >>> job = {"instances": ["instances/example.csv"], "runs": runs}
    >>> results = dc.sweep(job, out="example", workers=0)
    >>> dc.write_report(results, tables="tables", baseline="even").name
    'report.html'
    """
    from distcover.report.files import write_files

    return write_files(results, out, tables, figures, algorithms, baseline)
