"""Work that heeds neither a deadline nor Ctrl-C, done in a child process that can be killed."""

import ctypes
import os
import pickle
import selectors
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TypeVar

from distcover.basics import clock
from distcover.basics.clock import Deadline
from distcover.errors import DistcoverError

Value = TypeVar("Value")

_PR_SET_PDEATHSIG = 1
_LONGEST_WAIT = 1e6


def stoppable(work: Callable[[], Value], deadline: Deadline) -> Value:
    """The work's value, or `TimeoutError` at the deadline. Where nothing can fork, it just works.

    The child has none of this process's threads or files, so the work must only compute.
    """
    if deadline.expired:
        raise TimeoutError
    if sys.platform == "win32":
        return work()
    reader, writer = os.pipe()
    with open(reader, "rb") as replies:
        # Ctrl-C must find the child neither unknown to its parent nor in its parent's code.
        mask, child = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT}), None
        try:
            child = _forked(work, writer)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            if child is None:
                return work()
            _wait_for(reader, deadline)
            failure, value = pickle.load(replies)
        except (EOFError, pickle.UnpicklingError):
            raise DistcoverError("a helper process died. Memory may be short.") from None
        finally:
            if child:
                _end(child)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    if failure:
        raise failure
    return value  # type: ignore[no-any-return]


def _forked(work: Callable[[], object], writer: int) -> int | None:
    parent = os.getpid()
    try:
        # Python warns of the locks that other threads hold, and computing takes none.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            child = os.fork()
    except OSError:
        child = None
    if child == 0:
        _serve(work, writer, parent)
    os.close(writer)
    return child


def _serve(work: Callable[[], object], writer: int, parent: int) -> NoReturn:
    try:
        # A sweep's worker can be killed outright, and Ray learns of that by its sockets closing.
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
        os.closerange(3, writer)
        os.closerange(writer + 1, min(os.sysconf("SC_OPEN_MAX"), 2**16))
        reply: tuple[Exception | None, object]
        try:
            reply = None, work() if os.getppid() == parent else None
        except Exception as error:
            reply = error, None
        with open(writer, "wb") as file:
            pickle.dump(reply, file, protocol=5)
    finally:
        os._exit(0)


def _wait_for(reader: int, deadline: Deadline) -> None:
    with selectors.DefaultSelector() as selector:
        selector.register(reader, selectors.EVENT_READ)
        if not selector.select(deadline.remaining if deadline.remaining < _LONGEST_WAIT else None):
            raise TimeoutError


def _end(child: int) -> None:
    # A program that ignores its children's ends leaves none to wait for.
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(child, signal.SIGKILL)
        usage = os.wait4(child, 0)[2]
        clock.count_cpu(usage.ru_utime + usage.ru_stime)
