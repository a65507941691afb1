"""Start quickly: import a slow library only when a run needs it."""

import atexit
import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

from distcover.basics import clock

#: Called with the name of each kernel that is about to be compiled, since the cache lacks it.
compile_listeners: list[Callable[[str], None]] = []


@contextmanager
def listening(listeners: list[Any], listener: Callable[..., None]) -> Iterator[None]:
    listeners.append(listener)
    try:
        yield
    finally:
        listeners.remove(listener)


@cache
def load(module: str) -> Any:
    """The module, imported off the clock."""
    with clock.paused(), without_collecting():
        return import_module(module)


def collect_rarely() -> None:
    """Imports and the compiler make a million lasting objects, for each collection to scan."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


@contextmanager
def without_collecting() -> Iterator[None]:
    """The same for a while, in a process that is not ours: a user's program, or Ray's worker."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def arrow_without_pandas() -> Iterator[None]:
    """Arrow imports pandas to ask whether a list is a Series. None is, while pandas is unloaded."""
    probe = getattr(import_module("pyarrow.lib"), "_pandas_api", None)
    if probe is None or "pandas" in sys.modules:
        yield
        return
    refusal = _NoPandas()
    sys.meta_path.insert(0, refusal)
    try:
        # Arrow remembers that this import failed.
        probe.is_data_frame(None)
    finally:
        sys.meta_path.remove(refusal)
    try:
        yield
    finally:
        # And forgets it again, for the program's own use of the two.
        probe.__init__()


class _NoPandas:
    """An import hook that hides pandas from the thread that made it."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "pandas" and threading.get_ident() == self._thread:
            raise ModuleNotFoundError(name)
