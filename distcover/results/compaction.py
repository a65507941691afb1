"""Merge each table's small files into one, and finish what a killed writer left undone.

A commit is one file per table, all of one name, with the file in `runs` written last. So a file
of another table without its namesake in `runs` is the remnant of a commit that never happened.
Compaction keeps that true by merging `runs` last.
"""

from collections.abc import Collection, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from distcover.results.folder import UNFINISHED, Folder, merged_copy
from distcover.results.reading import conformed, damage_reported
from distcover.results.schema import TABLES

#: Every table always has this file, if only an empty one, so that a plain read finds its columns.
MERGED = "all.parquet"

_GROUP_BYTES = 16 << 20


def encoded(table: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return sink.getvalue()


def recover(folder: Folder) -> None:
    """Bring the folder to a state where every run is there once, with all of its rows."""
    folder.clear(UNFINISHED)
    for table in TABLES:
        folder.make(table)
        if folder.exists(merged_copy(table)):
            _replace_files(folder, table)
    committed = {MERGED, *folder.table_files("runs")}
    for table, schema in TABLES.items():
        names = folder.table_files(table)
        if MERGED not in names:
            folder.write(f"{table}/{MERGED}", encoded(schema.empty_table()))
        for name in names:
            if name not in committed and name.startswith("batch-"):
                folder.delete(f"{table}/{name}")


def compact(folder: Folder, without: Collection[str] = ()) -> None:
    """Leave one file per table. `without` names failed runs to drop; only `runs` holds those."""
    for table, schema in TABLES.items():
        names = folder.table_files(table)
        dropped = pa.array(list(without) if table == "runs" else [], pa.string())
        if names == [MERGED] and not len(dropped):
            continue
        # A later release of this format version may have added columns, which must survive.
        with damage_reported(folder, f"{table}/{MERGED}"):
            stored = pq.read_schema(folder.path(f"{table}/{MERGED}"), filesystem=folder.filesystem)
        schema = pa.schema([*schema, *(item for item in stored if item.name not in schema.names)])
        with (
            folder.creating(merged_copy(table)) as stream,
            pq.ParquetWriter(stream, schema, compression="zstd") as writer,
        ):
            for group in _row_groups(folder, [f"{table}/{name}" for name in names], schema):
                writer.write_table(group.filter(pc.invert(pc.is_in(group["run_id"], dropped))))
        if not _exchanged(folder, table):
            _replace_files(folder, table)


def _row_groups(folder: Folder, files: list[str], schema: pa.Schema) -> Iterator[pa.Table]:
    """The files' rows in groups of a bounded size, so that memory does not grow with the table."""
    held: list[Any] = []
    size = 0
    for name in files:
        with (
            damage_reported(folder, name),
            pq.ParquetFile(folder.path(name), filesystem=folder.filesystem) as file,
        ):
            for number in range(file.num_row_groups):
                held.append(conformed(file.read_row_group(number, use_threads=False), schema))
                size += held[-1].nbytes
                if size >= _GROUP_BYTES:
                    yield pa.concat_tables(held)
                    held, size = [], 0
    if held:
        yield pa.concat_tables(held)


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
