"""The one writer of a result set: it commits small batches in the background."""

import errno
import json
import os
import threading
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

import pyarrow as pa

from distcover.errors import DistcoverError, InputError
from distcover.results.compaction import compact, encoded, recover
from distcover.results.folder import MANIFEST, PLAN, UNFINISHED, Folder
from distcover.results.lock import lock_for
from distcover.results.schema import FORMAT_VERSION, TABLES, Rows

COMMIT_SECONDS = 1.0
_MOST_ROWS_HELD = 20_000


class StorageError(DistcoverError):
    """The result set cannot be written. What it already holds is intact."""


def check_folder(folder: Folder) -> dict[str, Any] | None:
    """The manifest of the result set in a folder, or None if one can be started there."""
    with storage_errors(folder):
        if folder.is_local and os.path.isfile(folder.root):
            raise InputError("it is a file", "Give a folder for the results.", folder.name)
        manifest = folder.manifest()
        if manifest is None and any(folder.table_files(table) for table in TABLES):
            cause = f"it holds Parquet tables but no {MANIFEST}"
            raise InputError(cause, "Restore the file, or use another folder.", folder.name)
        return manifest


@contextmanager
def storage_errors(folder: Folder) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cause = os.strerror(error.errno) if error.errno else str(error)
        fix = "Free some space" if full else "Mend that, or choose another place with --out"
        raise StorageError(
            f"{folder.name}: cannot store results: {'the disk is full; ' * full}{cause}. "
            f"Runs already stored are intact. {fix}; the same command then goes on from there."
        ) from None


class Writer:
    """Holds the folder's lock while open. Leaving it commits what it holds, whatever the cause."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._lock = lock_for(folder)
        self._held: list[Rows] = []
        self._rows_held = 0
        self._holding, self._committing = threading.Lock(), threading.Lock()
        self._closing = threading.Event()
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._commit_regularly, daemon=True)

    def __enter__(self) -> "Writer":
        check_folder(self.folder)
        with storage_errors(self.folder):
            self.folder.make(UNFINISHED)
            self._lock.acquire()
            try:
                if self.folder.manifest() is None:
                    self.describe({})
                recover(self.folder)
            except BaseException:
                self._lock.release()
                raise
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        try:
            self._thread.join()
            if self._failure is None:
                self.commit()
        finally:
            self._lock.release()

    def describe(self, manifest: Mapping[str, Any], plan: bytes = b"") -> None:
        """Write the manifest, and the ids of the planned runs, eight bytes each."""
        text = json.dumps({"format_version": FORMAT_VERSION, **manifest}, indent=1)
        with storage_errors(self.folder):
            self.folder.write(MANIFEST, text.encode() + b"\n")
            self.folder.write(PLAN, plan)

    def add(self, rows: Rows) -> None:
        with self._holding:
            self._held.append(rows)
            self._rows_held += sum(map(len, rows.values()))
        if self._rows_held >= _MOST_ROWS_HELD:
            self.commit()

    def check(self) -> None:
        """Raise what stopped the background commits, if anything did."""
        if self._failure is not None:
            raise self._failure

    def commit(self) -> None:
        with self._committing, storage_errors(self.folder):
            self.check()
            self._lock.renew()
            with self._holding:
                held, self._held, self._rows_held = self._held, [], 0
            name = f"batch-{time.time_ns():x}-{uuid4().hex[:8]}.parquet"
            for table, schema in TABLES.items():
                if rows := [row for run in held for row in run.get(table, ())]:
                    data = encoded(pa.Table.from_pylist(rows, schema))
                    self.folder.write(f"{table}/{name}", data)

    def compact(self, without: Collection[str] = ()) -> None:
        """Commit, then merge the files. `without` names failed runs to drop."""
        self.commit()
        with storage_errors(self.folder):
            compact(self.folder, without)

    def _commit_regularly(self) -> None:
        try:
            while not self._closing.wait(COMMIT_SECONDS):
                self.commit()
        except Exception as error:
            self._failure = error
