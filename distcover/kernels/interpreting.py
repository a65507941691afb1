"""Run a kernel as plain Python, where that is quicker than compiling it."""

from functools import cache
from types import FunctionType
from typing import Any

import numba
import numpy as np


def entries(value: Any) -> int:
    """How many numbers a kernel's arguments hold."""
    return sum(map(entries, value)) if isinstance(value, tuple) else int(getattr(value, "size", 1))


def interpret(dispatcher: Any, arguments: tuple[Any, ...]) -> Any:
    """What the compiled kernel would return."""
    with np.errstate(all="ignore"):
        return _plain(_as_python(dispatcher)(*arguments))


@cache
def _as_python(dispatcher: Any) -> Any:
    """A copy of the function that calls such copies of its helpers."""
    function = dispatcher.py_func
    namespace = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(namespace.get(name), numba.core.dispatcher.Dispatcher):
            namespace[name] = _as_python(namespace[name])
    return FunctionType(function.__code__, namespace, argdefs=function.__defaults__)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
