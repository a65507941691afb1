"""Compiled kernels on disk: one file each, named by its fingerprint.

Numba's own cache goes by the path and the text of a kernel's file. It would miss an edit to a
helper elsewhere, and compile again for every copy of the package that a cluster unpacks.
"""

import os
import pickle
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from distcover.kernels.fingerprints import fingerprint


class KernelCache:
    """What a Numba dispatcher asks of its cache."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._names: dict[Any, str] = {}

    @property
    def cache_path(self) -> Path | None:
        return cache_folder()

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in _folders():
            try:
                parts = pickle.loads(data := (folder / self._name(signature)).read_bytes())
            except (OSError, EOFError, pickle.UnpicklingError):
                continue
            # Numba's runtime takes a quarter of a second to load, and kernels do without it.
            if b"NRT_" in data:
                context.refresh()
            return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Code that holds an address is good only in this process.
        if (folder := cache_folder()) is None or compiled.library.has_dynamic_globals:
            return
        draft = folder / f".{os.urandom(8).hex()}"
        try:
            draft.write_bytes(dumps(compiled._reduce()))
            draft.replace(folder / self._name(signature))
        except OSError:
            # A full disk costs only the next run's time.
            with suppress(OSError):
                draft.unlink()

    def holds(self, signature: Any) -> bool:
        return any((folder / self._name(signature)).exists() for folder in _folders())

    @contextmanager
    def turn(self, signature: Any) -> Iterator[None]:
        """Wait for any process that compiles the same kernel, to load its work afterwards."""
        name, locks = self._name(signature), _private_folder()
        with ExitStack() as held:
            if locks and not self.holds(signature):
                import fcntl

                with suppress(OSError):
                    lock = held.enter_context((locks / f"{name}.lock").open("w"))
                    fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _name(self, signature: Any) -> str:
        arguments = tuple(getattr(signature, "args", signature))
        if arguments not in self._names:
            digest = fingerprint(self._dispatcher, arguments)
            self._names[arguments] = f"{self._dispatcher.__name__}-{digest}.kernel"
        return self._names[arguments]


@cache
def cache_folder() -> Path | None:
    """Where new kernels are kept; None if nowhere can be written."""
    if usual := _usual_folder():
        with suppress(OSError):
            usual.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=usual).close()
            return usual
    return _private_folder()


def _folders() -> list[Path]:
    return [folder for folder in (_usual_folder(), cache_folder()) if folder]


def _usual_folder() -> Path | None:
    """It is read even if it cannot be written, as in an image that was built with its kernels."""
    root = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME")
    try:
        return Path(root or Path.home() / ".cache", "distcover", "kernels").absolute()
    except RuntimeError:
        return None


@cache
def _private_folder() -> Path | None:
    """A temporary folder that only this user can write, since a cache holds machine code."""
    if sys.platform == "win32":
        return None
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"distcover-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o022:
            return folder
    return None
