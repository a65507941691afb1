"""The one writer of a result set: it commits small batches in the background."""

import json
import os
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any
from uuid import uuid4

import pyarrow as pa

from distcover.errors import InputError
from distcover.results.compaction import Revision, compact, encoded, recover
from distcover.results.folder import MANIFEST, PLAN, UNFINISHED, WHOLE_PLAN, Folder
from distcover.results.lock import new_lock
from distcover.results.outages import Patience, Value
from distcover.results.outages import StorageError as StorageError
from distcover.results.schema import FORMAT_VERSION, TABLES, Rows

COMMIT_SECONDS = 1.0
_MOST_ROWS_HELD = 20_000
#: A log weighs as much as many other rows.
_CHARACTERS_PER_ROW = 1000


def check_folder(folder: Folder) -> dict[str, Any] | None:
    """The manifest of the result set in a folder, or None if one can be started there."""
    if folder.is_local and os.path.isfile(folder.root):
        raise InputError("it is a file", "Give a folder for the results.", folder.name)
    manifest = folder.manifest()
    if manifest is None and any(folder.table_files(table) for table in TABLES):
        cause = f"it holds Parquet tables but no {MANIFEST}"
        raise InputError(cause, "Restore the file, or use another folder.", folder.name)
    return manifest


def batch_name() -> str:
    return f"batch-{time.time_ns():x}-{uuid4().hex[:8]}.parquet"


class Writer:
    """Holds the folder's lock while open. Leaving it commits what it holds, whatever the cause."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._patiently = Patience(folder)
        self._held: list[Rows] = []
        self._rows_held = 0
        #: The files of a commit that Ctrl-C has cut short, which the next one completes.
        self._unwritten: dict[str, pa.Buffer] = {}
        self._holding, self._committing = threading.Lock(), threading.Lock()
        self._closing = threading.Event()
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._commit_regularly, daemon=True)

    def __enter__(self) -> "Writer":
        folder = self.folder
        self._patiently(lambda: check_folder(folder))
        self._patiently(lambda: folder.make(UNFINISHED))
        self._lock = self._patiently(lambda: new_lock(folder))
        self._patiently(self._lock.acquire)
        # From here on, since it renews the lease while a long recovery lasts.
        self._thread.start()
        try:
            if self.attempt(folder.manifest) is None:
                self.describe({})
            self.attempt(lambda: recover(folder))
        except BaseException as error:
            self.__exit__(type(error))
            raise
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        self._closing.set()
        if kind is not None:
            self._patiently.end()
        try:
            self._thread.join()
            # Ctrl-C must not pass for "all is saved" if the last rows could not be.
            if self._failure is None or kind in (None, KeyboardInterrupt):
                self.commit()
        finally:
            self._patiently.end()
            self._lock.release()

    def attempt(self, step: Callable[[], Value]) -> Value:
        """Take a step that is safe to repeat, once the store answers and if it is still ours."""

        def renewed() -> Value:
            self._lock.renew()
            return step()

        return self._patiently(renewed)

    def describe(
        self, manifest: Mapping[str, Any], plan: bytes = b"", whole_plan: bytes = b""
    ) -> None:
        """Write the manifest, and the ids of the planned runs, eight bytes each."""
        text = json.dumps({"format_version": FORMAT_VERSION, **manifest}, indent=1)

        def write() -> None:
            self.folder.write(MANIFEST, text.encode() + b"\n")
            self.folder.write(PLAN, plan)
            if whole_plan:
                self.folder.write(WHOLE_PLAN, whole_plan)
            elif self.folder.exists(WHOLE_PLAN):
                self.folder.delete(WHOLE_PLAN)

        self.attempt(write)

    def add(self, rows: Rows) -> None:
        with self._holding:
            self._held.append(rows)
            self._rows_held += sum(map(len, rows.values()))
            for entry in (*rows.get("logs", ()), *rows.get("certificates", ())):
                self._rows_held += (
                    sum(map(len, filter(None, entry.values()))) // _CHARACTERS_PER_ROW
                )
        if self._rows_held >= _MOST_ROWS_HELD:
            self.commit()

    def check(self) -> None:
        """Raise what stopped the background commits, if anything did."""
        if self._failure is not None:
            raise self._failure

    def commit(self) -> None:
        with self._committing:
            self.check()
            with self._holding:
                held, self._held, self._rows_held = self._held, [], 0
            name = batch_name()
            self._unwritten |= {
                f"{table}/{name}": encoded(pa.Table.from_pylist(rows, schema))
                for table, schema in TABLES.items()
                if (rows := [row for run in held for row in run.get(table, ())])
            }
            try:
                self.attempt(self._write_batch)
            except Exception as error:
                self._failure = error
                raise
            self._unwritten = {}

    def compact(self, revision: Revision | None = None) -> None:
        """Commit, then merge the files."""
        self.commit()
        self.attempt(lambda: compact(self.folder, revision or Revision()))

    def _write_batch(self) -> None:
        for name, data in self._unwritten.items():
            self.folder.write(name, data)

    def _commit_regularly(self) -> None:
        try:
            while not self._closing.wait(COMMIT_SECONDS):
                self.commit()
        except Exception as error:
            self._failure = error
