"""Remove an algorithm's runs from a result set."""

from os import PathLike

from distcover.errors import InputError, quote, suggest
from distcover.results.compaction import Revision
from distcover.results.methods import METHOD_COLUMNS, is_named, method_names
from distcover.results.reading import read_table
from distcover.results.result_set import existing_folder
from distcover.results.writer import Writer


def drop(results: str | PathLike[str], *, algorithm: str) -> int:
    """Remove an algorithm's runs with all their rows, and return how many there were.

    `algorithm` is a name or a label, and `NAME@HASH` is one version of it. A kill at any moment
    leaves either all of these runs or none.

    Examples
    --------
    >>> import distcover as dc
    >>> runs = [{"problem": "minmax-tree", "k": [1, 2], "algorithms": ["even", "khani"]}]
    >>> job = {"instances": ["instances/example.csv"], "runs": runs}
    >>> results = dc.sweep(job, out="example", workers=0)
    >>> dc.drop("example", algorithm="khani")
    2
    >>> results.runs()["algorithm"].to_pylist()
    ['even', 'even']
    """
    folder = existing_folder(results)
    with Writer(folder) as writer:
        runs = writer.attempt(lambda: read_table(folder, "runs", ["run_id", *METHOD_COLUMNS]))
        dropped = runs["run_id"].filter(is_named(runs, algorithm)).to_pylist()
        if not dropped:
            fix = suggest(algorithm, method_names(runs).unique().to_pylist())
            raise InputError(f"it has no runs of {quote(algorithm)}", fix, folder.name)
        writer.compact(Revision(dropped))
    return len(dropped)
