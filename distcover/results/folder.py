"""A result set's folder, on a disk or in an object store, with writes that are all or nothing."""

import ctypes
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any
from uuid import uuid4

import pyarrow as pa
from pyarrow import fs

from distcover.errors import InputError, quote
from distcover.results.locations import file_system, scrubbed, without_secrets
from distcover.results.locations import is_uri as is_uri
from distcover.results.schema import FORMAT_VERSION

MANIFEST = "manifest.json"
#: Bookkeeping. Readers of Parquet skip names that start with a dot.
PRIVATE = ".distcover"
UNFINISHED = f"{PRIVATE}/unfinished"
PLAN = f"{PRIVATE}/plan"
#: A shard's note of the runs of all the shards.
WHOLE_PLAN = f"{PRIVATE}/whole-plan"
#: Arrow moves an object by one request to copy it, which S3 refuses past 5 GB.
LARGEST_COPY = 4_000_000_000
_COPIED_AT_ONCE = 64 << 20

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def merged_copy(table: str) -> str:
    """Where compaction keeps a table's complete copy while it deletes the table's files."""
    return f"{PRIVATE}/{table}.merged"


class Folder:
    """Files by their names relative to the folder."""

    def __init__(self, location: str | PathLike[str]) -> None:
        text = os.fspath(location)
        self.name = without_secrets(text)
        #: Takes this location's secrets out of a library's message.
        self.scrubbed = partial(scrubbed, location=text)
        if is_uri(text):
            self.filesystem, self.root = file_system(text)
        else:
            self.filesystem, self.root = (
                fs.LocalFileSystem(),
                os.path.abspath(Path(text).expanduser()),
            )
        self.is_local = isinstance(self.filesystem, fs.LocalFileSystem)

    def path(self, name: str) -> str:
        return f"{self.root}/{name}"

    @contextmanager
    def secrets_kept(self) -> Iterator[None]:
        """Arrow's errors name the URL that failed, which on Azure holds the token."""
        try:
            yield
        except OSError as error:
            if (text := self.scrubbed(str(error))) == str(error):
                raise
            raise type(error)(text) from None

    def exists(self, name: str) -> bool:
        with self.secrets_kept():
            return bool(self.filesystem.get_file_info(self.path(name)).type != fs.FileType.NotFound)

    def names(self, directory: str) -> list[str]:
        selector = fs.FileSelector(self.path(directory), allow_not_found=True)
        with self.secrets_kept():
            return sorted(item.base_name for item in self.filesystem.get_file_info(selector))

    def table_files(self, table: str) -> list[str]:
        names = self.names(table)
        return [name for name in names if name.endswith(".parquet") and name[0] not in "._"]

    def read(self, name: str) -> bytes | None:
        try:
            with (
                self.secrets_kept(),
                self.filesystem.open_input_stream(self.path(name), compression=None) as stream,
            ):
                return bytes(stream.read())
        except (FileNotFoundError, NotADirectoryError):
            return None

    def manifest(self) -> dict[str, Any] | None:
        """The manifest, if there is one. Raises `InputError` unless we know its format."""
        data = self.read(MANIFEST)
        if data is None:
            return None
        try:
            manifest: dict[str, Any] = json.loads(data)
            version = manifest["format_version"]
        except (ValueError, TypeError, KeyError, RecursionError):
            cause = f"its {MANIFEST} is damaged, or is not that of a result set"
            raise InputError(cause, "Restore the file, or use another folder.", self.name) from None
        if version != FORMAT_VERSION or isinstance(version, bool):
            cause = f"format_version {quote(version)} is unknown; this distcover reads only 1"
            raise InputError(cause, "Upgrade distcover, or use another folder.", self.name)
        return manifest

    def planned_ids(self, name: str = PLAN) -> list[str]:
        digits = (self.read(name) or b"").hex()
        return [digits[start : start + 16] for start in range(0, len(digits), 16)]

    def make(self, directory: str) -> None:
        if self.is_local:
            os.makedirs(self.path(directory), exist_ok=True)

    def write(self, name: str, data: bytes | pa.Buffer) -> None:
        # An object store shows an object only once it is whole.
        with self.creating(name) if self.is_local else self._open(name) as stream:
            stream.write(data)

    @contextmanager
    def creating(self, name: str) -> Iterator[Any]:
        """A stream whose file gets its name only when it is whole and on the disk."""
        draft = f"{UNFINISHED}/{uuid4().hex}"
        try:
            with self._open(draft) as stream:
                yield stream
            self._sync(draft)
            self.move(draft, name)
        except BaseException:
            with suppress(OSError):
                self.delete(draft)
            raise

    def move(self, name: str, target: str) -> None:
        """Past `LARGEST_COPY`, a failure in an object store may leave the target cut short."""
        if self.is_local or self.filesystem.get_file_info(self.path(name)).size <= LARGEST_COPY:
            self.filesystem.move(self.path(name), self.path(target))
            self._sync(os.path.dirname(target))
            return
        with self.filesystem.open_input_file(self.path(name)) as source, self._open(target) as sink:
            while chunk := source.read(_COPIED_AT_ONCE):
                sink.write(chunk)
                # Otherwise Arrow holds every part that the network has not yet taken.
                sink.flush()
        self.delete(name)

    def delete(self, name: str) -> None:
        with suppress(FileNotFoundError):
            self.filesystem.delete_file(self.path(name))

    def clear(self, directory: str) -> None:
        self.filesystem.delete_dir_contents(self.path(directory), missing_dir_ok=True)

    def exchange(self, first: str, second: str) -> bool:
        """Swap two directories in one step, and tell whether the file system could."""
        if not self.is_local or sys.platform == "win32":
            return False
        library = ctypes.CDLL(None)
        one, other = os.fsencode(self.path(first)), os.fsencode(self.path(second))
        if hasattr(library, "renameat2"):
            failed = library.renameat2(_AT_FDCWD, one, _AT_FDCWD, other, _RENAME_EXCHANGE)
        elif hasattr(library, "renamex_np"):
            failed = library.renamex_np(one, other, _RENAME_EXCHANGE)
        else:
            return False
        self._sync("")
        return not failed

    def _open(self, name: str) -> Any:
        return self.filesystem.open_output_stream(self.path(name), compression=None)

    def _sync(self, name: str) -> None:
        if self.is_local and sys.platform != "win32":
            descriptor = os.open(self.path(name), os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
