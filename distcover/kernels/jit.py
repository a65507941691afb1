"""The decorator for compiled kernels: cached on disk, off the clock, one compiler at a time."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from distcover.basics import clock

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they do without reference counts: a third faster to compile and run.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function with Numba at its first call.

    Numba notices edits only in the kernel's own file: after changing one that other files call,
    delete their `__pycache__`.
    """
    dispatcher = _cached(function)
    if numba.config.DISABLE_JIT:
        return function
    compile_signature = dispatcher.compile

    def compile_off_the_clock(signature: Any) -> Any:
        with clock.paused(), _lock(f"{function.__module__}.{function.__name__}"):
            return compile_signature(signature)

    dispatcher.compile = compile_off_the_clock
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """Compile a helper that only kernels call; it is cached as part of them."""
    return _helper(function)


def inline(function: Function) -> Function:
    """A `step` that is small and hot enough to be inlined everywhere."""
    return _helper(function, forceinline=True)


def merged(function: Function) -> Function:
    """A `step` with one caller, into which it is merged: each level of calls is optimised anew."""
    return _helper(function, inline="always")


def _helper(function: Function, **options: Any) -> Function:
    compiled = numba.njit(no_cpython_wrapper=True, **_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:
        # Numba would compile the helper again for every constant that it is called with.
        resolve = compiled.get_call_template
        compiled.get_call_template = lambda types, named: resolve(
            tuple(map(numba.types.unliteral, types)), named
        )
    return cast(Function, compiled)


def _cached(function: Callable[..., Any]) -> Any:
    options = {"nogil": True, **_OPTIONS}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        # Neither the install nor the user's cache folder is writable.
        if _private_folder() is None:
            return numba.njit(**options)(function)
        numba.config.CACHE_DIR = str(_private_folder())
        return numba.njit(cache=True, **options)(function)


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


@contextmanager
def _lock(name: str) -> Iterator[None]:
    """Numba updates its cache without a lock, and a waiting process can load instead of compile."""
    folder = _private_folder()
    if folder is None or not folder.is_dir():
        yield
        return
    import fcntl

    key = hashlib.sha256(f"{__file__}:{name}".encode()).hexdigest()[:16]
    with (folder / f"{key}.lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
