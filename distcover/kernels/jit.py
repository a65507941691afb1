"""The decorator for compiled kernels: cached on disk, off the clock, one compiler at a time."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from distcover.basics import clock
from distcover.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they do without reference counts: a third faster to compile and run.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function with Numba at its first call, unless the cache has it."""
    if numba.config.DISABLE_JIT:
        return function
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = cache = KernelCache(dispatcher)
    compile_signature = dispatcher.compile

    def compile_off_the_clock(signature: Any) -> Any:
        with clock.paused(), cache.turn(signature):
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
    options |= {"no_cpython_wrapper": True}
    compiled = numba.njit(**_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:
        # Numba would compile the helper again for every constant that it is called with.
        resolve = compiled.get_call_template
        compiled.get_call_template = lambda types, named: resolve(
            tuple(map(numba.types.unliteral, types)), named
        )
    return cast(Function, compiled)
