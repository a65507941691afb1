"""Sweeps: job files, plans, scheduling on Ray and submission. Nothing else imports Ray.

A `job` becomes a `plan` of runs; a `session` has the `scheduler` send those that are not stored
to a `worker`, and stores their `records`.
"""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from distcover.results import Results


def sweep(
    job: str | PathLike[str] | Mapping[str, Any],
    *,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    address: str | None = None,
    dry_run: bool = False,
    retry_failed: bool = False,
    fail_fast: bool = False,
    redo: str | Iterable[str] | None = None,
    shard: str | tuple[int, int] | None = None,
) -> "Results":
    """Do those runs of a job that its result set lacks, and return the result set.

    `job` is a job file, or a mapping of the same form with paths relative to the working folder.
    `out` is a folder or an object store's URI, by default `results/<name>`. The runs go to a local
    Ray with `workers` cores (by default all; 0 stays in this process), to the cluster at
    `address`, or to the Ray that this process has initialised. A failed run is a row, not an
    exception. `dry_run` prints the plan and writes nothing. `redo` names algorithms or labels
    whose stored runs are replaced. `shard`, such as "3/10", does a fixed tenth of the runs.

    Examples
    --------
    >>> import distcover as dc
    >>> runs = [{"problem": "minmax-tree", "k": [1, 2], "algorithms": ["even"]}]
    >>> job = {"instances": ["instances/example.csv"], "runs": runs}
    >>> dc.sweep(job, out="example", workers=0).best()["k"].to_pylist()
    [1, 2]
    """
    from distcover.sweep.job import load_job
    from distcover.sweep.session import Session

    session = Session(
        load_job(job), out, workers, address, retry_failed, fail_fast, redo=redo, shard=shard
    )
    if dry_run:
        print(session.preview())
    else:
        session.run()
    return session.results
