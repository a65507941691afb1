"""The decorators for compiled kernels: cached on disk, off the clock, one compiler at a time."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

import numba

from distcover.basics import clock
from distcover.basics.loading import compile_listeners, without_collecting
from distcover.kernels.cache import KernelCache
from distcover.kernels.helper_compiler import HelperCompiler
from distcover.kernels.interpreting import entries, interpret

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")

# Kernels allocate nothing, so they do without reference counts: a third faster to compile and run.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
#: A light kernel compiles once it has spent this long as Python, or is given more numbers.
_PYTHON_SECONDS, _PYTHON_ENTRIES = 0.15, 12_000
#: What it costs to decide that.
_CALL_SECONDS = 3e-4
_may_interpret = ContextVar("may_interpret", default=True)
_searching = ContextVar("searching", default=True)


def kernel(function: Function) -> Function:
    """Compile a function with Numba at its first call, unless the cache has it."""
    if numba.config.DISABLE_JIT:
        return function
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = cache = KernelCache(dispatcher)
    compile_signature = dispatcher.compile

    def compile_off_the_clock(signature: Any) -> Any:
        with clock.paused(), without_collecting(), cache.turn(signature):
            for listener in () if cache.holds(signature) else compile_listeners:
                listener(function.__name__)
            return compile_signature(signature)

    dispatcher.compile = compile_off_the_clock
    return cast(Function, dispatcher)


def light(function: Function) -> Function:
    """A `kernel` whose work is about a pass over its arguments, and which only Python calls.

    Until it is in the cache, it runs as Python for as long as that is quicker than compiling.
    """
    compiled: Any = kernel(function)
    if numba.config.DISABLE_JIT:
        return function
    allowance = _PYTHON_SECONDS

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal allowance
        if allowance > 0 and _may_interpret.get():
            with clock.paused():
                if entries(arguments) <= _PYTHON_ENTRIES and not is_cached(arguments):
                    began = time.thread_time()
                    answer = interpret(compiled, arguments)
                    allowance -= time.thread_time() - began + _CALL_SECONDS
                    return answer
            allowance = 0
        return compiled(*arguments)

    def is_cached(arguments: tuple[Any, ...]) -> bool:
        return bool(compiled._cache.holds(tuple(map(numba.typeof, arguments))))

    return cast(Function, call)


def searches(function: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Mark a caller of kernels that only improves a state, so that a run can do without it."""

    @wraps(function)
    def call(*arguments: Arguments.args, **named: Arguments.kwargs) -> None:
        if _searching.get():
            function(*arguments, **named)

    return call


def always_compiling() -> AbstractContextManager[None]:
    """Compile `light` kernels however small their arguments are."""
    return _switched_off(_may_interpret)


def without_searching() -> AbstractContextManager[None]:
    """Skip whatever `searches`, to reach the kernels that come after it."""
    return _switched_off(_searching)


@contextmanager
def _switched_off(switch: ContextVar[bool]) -> Iterator[None]:
    token = switch.set(False)
    try:
        yield
    finally:
        switch.reset(token)


def step(function: Function) -> Function:
    """Compile a helper that only kernels call; it is cached as part of them."""
    # Unless told, Numba inlines it by force whenever its first caller is inlined.
    return _helper(function, forceinline=False)


def inline(function: Function) -> Function:
    """A `step` that is always inlined: it is small and hot, or has one caller."""
    return _helper(function, forceinline=True)


def _helper(function: Function, **options: Any) -> Function:
    options |= {"no_cpython_wrapper": True, "pipeline_class": HelperCompiler}
    compiled = numba.njit(**_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:
        # Numba would compile the helper again for every constant that it is called with.
        resolve = compiled.get_call_template
        compiled.get_call_template = lambda types, named: resolve(
            tuple(map(numba.types.unliteral, types)), named
        )
    return cast(Function, compiled)
