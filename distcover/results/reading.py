"""Read one table whole, even while a sweep writes or compacts it."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from distcover.errors import InputError
from distcover.results.folder import Folder, merged_copy
from distcover.results.schema import TABLES

_ATTEMPTS = 8


def read_table(
    folder: Folder, table: str, columns: Sequence[str] | None = None, run_id: str | None = None
) -> pa.Table:
    """The table's rows, or one run's. Columns that an older file lacks are null."""
    schema = TABLES[table]
    if columns is not None:
        schema = pa.schema([schema.field(name) for name in columns])

    def read(name: str) -> pa.Table:
        with damage_reported(folder, name):
            return _read_file(folder, name, schema, run_id)

    for attempts_left in reversed(range(_ATTEMPTS)):
        files = _files(folder, table)
        try:
            with ThreadPoolExecutor(1 if folder.is_local else 16) as pool:
                pieces = list(pool.map(read, files))
        except (OSError, InputError):
            if not attempts_left or _still_there(folder, table, files):
                raise
        else:
            if _still_there(folder, table, files):
                break
    return pa.concat_tables([schema.empty_table(), *pieces]).combine_chunks()


def conformed(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    present = set(rows.column_names)
    columns = [
        rows[field.name] if field.name in present else pa.nulls(len(rows), field.type)
        for field in schema
    ]
    return pa.Table.from_arrays(columns, schema=schema)


@contextmanager
def damage_reported(folder: Folder, name: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError) as error:
        fix = "Restore the file, or move it out of the folder."
        raise InputError(
            f"it is no table of a result set: {error}", fix, folder.name, name
        ) from None


def _files(folder: Folder, table: str) -> list[str]:
    if folder.exists(merged_copy(table)):
        return [merged_copy(table)]
    return [f"{table}/{name}" for name in folder.table_files(table)]


def _still_there(folder: Folder, table: str, files: list[str]) -> bool:
    """Commits only add files, so a file that has gone means a compaction."""
    return set(files) <= set(_files(folder, table))


def _read_file(folder: Folder, name: str, schema: pa.Schema, run_id: str | None) -> pa.Table:
    with pq.ParquetFile(folder.path(name), filesystem=folder.filesystem) as file:
        present = set(file.schema_arrow.names)
        columns = [column for column in schema.names if column in present]
        if run_id is None:
            return conformed(file.read(columns), schema)
        pieces: list[Any] = [schema.empty_table()]
        for number in range(file.num_row_groups):
            wanted = pc.equal(file.read_row_group(number, ["run_id"])["run_id"], run_id)
            if pc.any(wanted).as_py():
                pieces.append(
                    conformed(file.read_row_group(number, columns).filter(wanted), schema)
                )
        return pa.concat_tables(pieces)
