"""Read one table whole, even while a sweep writes or compacts it."""

from collections.abc import Callable, Iterator, Sequence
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
_GROUP_BYTES = 16 << 20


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
            pieces = _for_each(folder, read, files)
        except (OSError, InputError):
            if not attempts_left or _still_there(folder, table, files):
                raise
        else:
            if _still_there(folder, table, files):
                break
    return pa.concat_tables([schema.empty_table(), *pieces]).combine_chunks()


def ids_by_file(folder: Folder, table: str) -> dict[str, pa.Array]:
    """The runs that each of a table's files has rows of."""

    def read(name: str) -> pa.Array:
        with damage_reported(folder, name):
            rows = _read_file(folder, name, pa.schema({"run_id": pa.string()}), None)
        return pc.unique(rows["run_id"])

    files = _files(folder, table)
    return dict(zip(files, _for_each(folder, read, files), strict=True))


def stored_schema(folder: Folder, table: str) -> pa.Schema:
    """Our columns, and those that a later release of this format version has added."""
    fields = {item.name: item for item in TABLES[table]}
    files = _files(folder, table)
    # One sweep's batches are alike, and may be thousands.
    batches = [name for name in files if name.startswith(f"{table}/batch-")]
    for name in sorted(set(files) - set(batches[1:-1])):
        with damage_reported(folder, name):
            stored = pq.read_schema(folder.path(name), filesystem=folder.filesystem)
        fields |= {item.name: item for item in stored if item.name not in fields}
    return pa.schema(fields.values())


def row_groups(folder: Folder, table: str, schema: pa.Schema) -> Iterator[pa.Table]:
    """A table's rows in groups of a bounded size, so that memory does not grow with the table."""
    held: list[Any] = []
    size = 0
    for name in _files(folder, table):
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


def has_merged_copy(folder: Folder, table: str) -> bool:
    """Whether a whole copy stands in for the table's files. One cut short has no footer."""
    if not folder.exists(merged_copy(table)):
        return False
    try:
        with folder.secrets_kept():
            pq.read_metadata(folder.path(merged_copy(table)), filesystem=folder.filesystem)
    except (pa.ArrowInvalid, FileNotFoundError):
        return False
    return True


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
        with folder.secrets_kept():
            yield
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError) as error:
        fix = "Restore the file, or move it out of the folder."
        raise InputError(
            f"it is no table of a result set: {error}", fix, folder.name, name
        ) from None


def _for_each(folder: Folder, read: Callable[[str], Any], files: list[str]) -> list[Any]:
    with ThreadPoolExecutor(1 if folder.is_local else 16) as pool:
        return list(pool.map(read, files))


def _files(folder: Folder, table: str) -> list[str]:
    if has_merged_copy(folder, table):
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
