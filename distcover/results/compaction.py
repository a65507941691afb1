"""Merge each table's small files into one, revise runs, and finish what a killed writer left.

A run exists while its row is in `runs`. So a commit writes that table last, and a run is dropped
from it first. Rows of other tables without a run are strays, which readers skip and the next
writer removes before it can store the run again.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from distcover.results.folder import UNFINISHED, Folder, merged_copy
from distcover.results.reading import has_merged_copy, ids_by_file, row_groups, stored_schema
from distcover.results.schema import RUNS, TABLES

#: Every table always has this file, if only an empty one, so that a plain read finds its columns.
MERGED = "all.parquet"


@dataclass(frozen=True)
class Revision:
    """Changes to stored runs. Making them twice does no harm."""

    dropped: Collection[str] = ()
    #: New values, by column and then by run id.
    changed: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.dropped or any(self.changed.values()))

    def applied(self, runs: pa.Table) -> pa.Table:
        runs = runs.filter(pc.invert(pc.is_in(runs["run_id"], _texts(self.dropped))))
        for name, values in self.changed.items():
            places = pc.index_in(runs["run_id"], _texts(values))
            new = pa.array(list(values.values()), RUNS.field(name).type).take(places)
            column = pc.if_else(pc.is_valid(places), new, runs[name])
            runs = runs.set_column(runs.schema.get_field_index(name), name, column)
        return runs


def encoded(table: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return sink.getvalue()


def recover(folder: Folder) -> None:
    """Bring the folder to a state where every run is there once, with all of its rows."""
    _finish_merging(folder)
    for table, schema in TABLES.items():
        if MERGED not in folder.table_files(table):
            folder.write(f"{table}/{MERGED}", encoded(schema.empty_table()))
    _remove_strays(folder)


def compact(folder: Folder, revision: Revision) -> None:
    """Leave one file per table."""
    _finish_merging(folder)
    for table in TABLES:
        if table == "runs" and revision:
            _rewrite(folder, table, revision.applied)
        elif folder.table_files(table) != [MERGED]:
            _rewrite(folder, table, lambda rows: rows)
    if revision.dropped:
        _remove_strays(folder)


def write_rows(
    folder: Folder, name: str, schema: pa.Schema, groups: Any, change: Callable[[Any], Any]
) -> None:
    """Write groups of rows to one file, which appears only when it is whole."""
    with (
        folder.creating(name) as stream,
        pq.ParquetWriter(stream, schema, compression="zstd") as writer,
    ):
        for group in groups:
            writer.write_table(change(group))


def only(run_ids: pa.Array) -> Callable[[pa.Table], pa.Table]:
    """A filter that keeps the rows of these runs."""
    return lambda rows: rows.filter(pc.is_in(rows["run_id"], run_ids))


def _texts(values: Collection[str]) -> pa.Array:
    return pa.array(list(values), pa.string())


def _finish_merging(folder: Folder) -> None:
    folder.clear(UNFINISHED)
    for table in TABLES:
        folder.make(table)
        if has_merged_copy(folder, table):
            _replace_files(folder, table)
        elif folder.exists(merged_copy(table)):
            folder.delete(merged_copy(table))


def _remove_strays(folder: Folder) -> None:
    stored = pa.concat_arrays([_texts(()), *ids_by_file(folder, "runs").values()])
    for table in [name for name in TABLES if name != "runs"]:
        by_file = ids_by_file(folder, table)
        every = pa.concat_arrays([_texts(()), *by_file.values()])
        strays = every.filter(pc.invert(pc.is_in(every, stored)))
        if not len(strays):
            continue
        is_mixed = False
        for name, ids in by_file.items():
            count = pc.sum(pc.is_in(ids, strays)).as_py()
            if count == len(ids) and name != f"{table}/{MERGED}":
                folder.delete(name)
            elif count:
                is_mixed = True
        if is_mixed:
            _rewrite(folder, table, only(stored))


def _rewrite(folder: Folder, table: str, change: Callable[[pa.Table], pa.Table]) -> None:
    schema = stored_schema(folder, table)
    write_rows(folder, merged_copy(table), schema, row_groups(folder, table, schema), change)
    if not _exchanged(folder, table):
        _replace_files(folder, table)


def _exchanged(folder: Folder, table: str) -> bool:
    """Put the merged copy in place in one step, so that a plain read never misses a row."""
    if not folder.is_local or folder.names(table) != folder.table_files(table):
        return False
    spare = f"{UNFINISHED}/{table}"
    folder.make(spare)
    folder.move(merged_copy(table), f"{spare}/{MERGED}")
    exchanged = folder.exchange(spare, table)
    if not exchanged:
        folder.move(f"{spare}/{MERGED}", merged_copy(table))
    folder.clear(UNFINISHED)
    return exchanged


def _replace_files(folder: Folder, table: str) -> None:
    """Delete first, so that no run shows twice. Until the move, our reader takes the copy."""
    for name in folder.table_files(table):
        if name != MERGED:
            folder.delete(f"{table}/{name}")
    folder.move(merged_copy(table), f"{table}/{MERGED}")
