"""Join result sets, such as the shards of one job, into another. The inputs are only read."""

import os
from collections.abc import Iterable
from functools import partial
from os import PathLike
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.errors import InputError, counted, log, quote
from distcover.results.compaction import Revision, only, write_rows
from distcover.results.folder import WHOLE_PLAN, Folder
from distcover.results.lock import is_in_use
from distcover.results.methods import codes, mixed_versions, short_hash, version_notes
from distcover.results.reading import read_table, row_groups, stored_schema
from distcover.results.result_set import Results, existing_folder
from distcover.results.schema import FAILED, TABLES
from distcover.results.writer import Writer, batch_name, check_folder

_COLUMNS = (
    *("run_id", "case_id", "instance", "problem", "algorithm", "algorithm_hash", "version"),
    *("status", "reference", "reading_version"),
)
_MOST_PLACES = 3


def merge(
    results: Iterable[str | PathLike[str]], *, out: str | PathLike[str], keep_versions: bool = False
) -> Results:
    """Join result sets in `out`, each run once, and return that result set.

    Of a run's several copies the first that did not fail is kept, and `out`'s own comes last.
    Two versions of one algorithm raise `InputError`; with `keep_versions`, only if one run has
    both.

    Examples
    --------
    >>> import distcover as dc
    >>> runs = [{"problem": "minmax-tree", "k": [1, 2, 3], "algorithms": ["even"]}]
    >>> job = {"instances": ["instances/example.csv"], "runs": runs}
    >>> shards = [dc.sweep(job, shard=f"{i}/2", workers=0).location for i in (1, 2)]
    >>> dc.merge(shards, out="whole").progress().done
    3
    """
    target = Folder(out)
    inputs = _inputs([results] if isinstance(results, str | PathLike) else results, target)
    tables = [read_table(folder, "runs", _COLUMNS) for folder in inputs]
    if check_folder(target) is None:
        # A refusal leaves no folder behind.
        _check_versions(_together(tables), inputs, keep_versions)
    with Writer(target) as writer:
        tables.append(writer.attempt(lambda: read_table(target, "runs", _COLUMNS)))
        runs = _together(tables)
        _check_versions(runs, [*inputs, target], keep_versions)
        kept = _once_each(runs)
        writer.describe(*writer.attempt(lambda: _description(inputs, target)))
        taken = [
            kept["run_id"].filter(pc.equal(kept["input"], number)).combine_chunks()
            for number in range(len(tables))
        ]
        own = tables[-1]["run_id"]
        writer.compact(Revision(own.filter(pc.invert(pc.is_in(own, taken[-1]))).to_pylist()))
        for folder, run_ids in zip(inputs, taken, strict=False):
            if len(run_ids):
                writer.attempt(partial(_copy, folder, run_ids, target, batch_name()))
        writer.compact()
    for note in [*version_notes(kept), *_reference_notes(kept), *_shard_notes(inputs)]:
        log.warning(note)
    return Results(target)


def _inputs(locations: Iterable[str | PathLike[str]], target: Folder) -> list[Folder]:
    folders = {_place(folder): folder for folder in map(existing_folder, locations)}
    if not folders:
        raise InputError("there is nothing to merge", "Name at least one result set.")
    for place, folder in folders.items():
        if f"{_place(target)}/".startswith(f"{place}/"):
            cause = "--out lies in this input, and merging never changes an input"
            raise InputError(cause, "Choose another --out.", folder.name)
        if is_in_use(folder):
            raise InputError("a sweep is still writing it", "Wait for that to end.", folder.name)
    return list(folders.values())


def _place(folder: Folder) -> str:
    if folder.is_local:
        return os.path.realpath(folder.root)
    return f"{folder.filesystem.type_name}://{folder.root}"


def _together(tables: list[pa.Table]) -> pa.Table:
    numbers = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    return pa.concat_tables(tables).append_column("input", pa.array(numbers))


def _check_versions(runs: pa.Table, folders: list[Folder], keep_versions: bool) -> None:
    run = codes(runs, "run_id")
    firsts = np.unique(codes(runs, "run_id", "algorithm_hash"), return_index=True)[1]
    clashing = runs.filter(np.bincount(run[firsts])[run] > 1)
    if len(clashing):
        name = clashing["algorithm"][0].as_py()
        same_run = pc.equal(clashing["run_id"], clashing["run_id"][0])
        digests, otherwise = clashing["algorithm_hash"].filter(same_run).to_pylist(), ""
    elif not keep_versions and (mixed := mixed_versions(runs)):
        name, counts = next(iter(mixed.items()))
        digests, otherwise = list(counts), ", or give --keep-versions to store them apart"
    else:
        return
    versions = []
    for digest in dict.fromkeys(digests):
        has_it = pc.is_in(runs["algorithm_hash"], pa.array([digest], pa.string()))
        places = [folders[i].name for i in pc.unique(runs["input"].filter(has_it)).to_pylist()]
        shown = ", ".join(places[:_MOST_PLACES]) + ", ..." * (len(places) > _MOST_PLACES)
        versions.append(f"@{short_hash(digest)} in {shown}")
    raise InputError(
        f"{quote(name)} is stored in {len(versions)} versions: {'; '.join(versions)}",
        f"Replace the old one with `sweep --redo`, or remove it with `drop`{otherwise}.",
    )


def _once_each(runs: pa.Table) -> pa.Table:
    """Never by objective: the best of several tries would flatter the algorithm."""
    failed = np.asarray(pc.is_in(runs["status"], pa.array(FAILED)))
    reading = pc.fill_null(runs["reading_version"], 1).to_numpy()
    order = np.lexsort((failed, -reading))
    return runs.take(order[np.unique(codes(runs, "run_id")[order], return_index=True)[1]])


def _copy(source: Folder, run_ids: pa.Array, target: Folder, name: str) -> None:
    for table in TABLES:
        schema = stored_schema(source, table)
        groups = row_groups(source, table, schema)
        # Not named as a sweep's batch, since each input may have columns of its own.
        write_rows(target, f"{table}/merged-{name}", schema, groups, only(run_ids))


def _description(inputs: list[Folder], target: Folder) -> tuple[dict[str, Any], bytes]:
    """The first input's manifest, planning every input's whole job and the target's runs."""
    stored = read_table(target, "runs", ["run_id"])["run_id"].to_pylist()
    planned = set(target.planned_ids()).intersection(stored)
    for folder in inputs:
        planned.update(folder.planned_ids(WHOLE_PLAN) or folder.planned_ids())
    manifests = [folder.manifest() or {} for folder in (*inputs, target)]
    paths = {key: path for item in manifests[::-1] for key, path in item.get("paths", {}).items()}
    manifest = {key: value for key, value in manifests[0].items() if key != "shard"}
    manifest |= {"planned": len(planned), "paths": paths}
    manifest["merged"] = [folder.name for folder in inputs]
    return manifest, bytes.fromhex("".join(sorted(planned)))


def _reference_notes(runs: pa.Table) -> list[str]:
    runs = runs.filter(pc.is_valid(runs["reference"]))
    counts = runs.group_by("case_id").aggregate([("reference", "count_distinct")])
    disputed = pc.sum(pc.greater(counts["reference_count_distinct"], 1)).as_py()
    if not disputed:
        return []
    return [
        f"the inputs disagree on the reference of {counted(disputed, 'case')}. Sweep the job once "
        "more with this --out: that stores its references, and redoes nothing."
    ]


def _shard_notes(inputs: list[Folder]) -> list[str]:
    shards = {
        tuple(shard) for folder in inputs if (shard := (folder.manifest() or {}).get("shard"))
    }
    notes = []
    for count in sorted({count for _, count in shards}):
        if missing := [str(i) for i in range(1, count + 1) if (i, count) not in shards]:
            shown = ", ".join(missing[:20]) + ", ..." * (len(missing) > 20)
            notes.append(f"of {count} shards, these are not among the inputs: {shown}")
    return notes
