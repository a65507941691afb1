"""A digest of all that shapes a kernel's machine code, and of nothing else.

Numba copies helpers and constants into a kernel, from whichever file. Paths, line numbers and
comments are left out, so every copy of the same code has the same digest.
"""

import hashlib
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

#: Modules whose version stands for their contents.
_VERSIONED = {"numba", "numpy", *sys.stdlib_module_names}
_VERSIONS = sys.implementation.cache_tag, numba.__version__, np.__version__
_SETTINGS = "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE"


def fingerprint(dispatcher: Any, arguments: tuple[Any, ...]) -> str:
    """The digest of a Numba function, compiled for these argument types on this processor."""
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    facts = _VERSIONS, settings, dispatcher.targetctx.codegen().magic_tuple()
    words = [repr(facts), *_describe((dispatcher, arguments), (), set())]
    return hashlib.sha256("\0".join(words).encode()).hexdigest()[:32]


def _describe(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[str]:
    """`names` are those that the code in hand mentions, and so may take from a module."""
    inner: list[Any] = []
    if isinstance(value, numba.core.dispatcher.Dispatcher):
        inner = [sorted(value.targetoptions.items()), value.py_func]
    elif isinstance(value, numba.types.BaseTuple):
        # A named tuple's type does not tell the order of its fields.
        inner = [getattr(value, "instance_class", None), value.types]
    elif isinstance(value, FunctionType):
        yield f"{value.__module__}.{value.__qualname__}"
        if value not in seen and value.__module__.partition(".")[0] not in _VERSIONED:
            seen.add(value)
            names = tuple(_names(value.__code__))
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            inner = [value.__code__, value.__defaults__, cells, _among(value.__globals__, names)]
    elif isinstance(value, ModuleType):
        yield value.__name__
        if (value, names) not in seen and value.__name__.partition(".")[0] not in _VERSIONED:
            seen.add((value, names))
            inner = _among(vars(value), names)
    elif isinstance(value, CodeType):
        inner = [value.co_code, value.co_names, value.co_varnames, value.co_consts]
    elif isinstance(value, type):
        yield f"{value.__module__}.{value.__qualname__}"
        inner = [getattr(value, "_fields", None), getattr(value, "_field_defaults", None)]
    elif isinstance(value, np.ndarray):
        inner = [value.dtype, value.shape, value.tobytes()]
    elif isinstance(value, tuple | list):
        yield f"{len(value)} items"
        inner = [*value, type(value)] if hasattr(value, "_fields") else list(value)
    else:
        yield repr(sorted(value, key=repr) if isinstance(value, frozenset) else value)
    for item in inner:
        yield from _describe(item, names, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _among(namespace: dict[str, Any], names: tuple[str, ...]) -> list[Any]:
    return [(name, namespace[name]) for name in names if name in namespace]
