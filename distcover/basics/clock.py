"""A clock that stands still while kernels compile or load, and deadlines on it."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class _Pauses:
    depth: int = 0
    began: float = 0.0
    wall: float = 0.0
    cpu: float = 0.0


_pauses = _Pauses()

#: Called with True when a pause begins and with False when it ends.
pause_listeners: list[Callable[[bool], None]] = []


def now() -> float:
    return (_pauses.began if _pauses.depth else time.monotonic()) - _pauses.wall


def cpu_now() -> float:
    return time.process_time() - _pauses.cpu


@contextmanager
def paused() -> Iterator[None]:
    """Leave the enclosed work out of every run's time and limit."""
    if _pauses.depth:
        yield
        return
    _pauses.began, cpu_began = time.monotonic(), time.process_time()
    _pauses.depth = 1
    for listener in pause_listeners:
        listener(True)
    try:
        yield
    finally:
        _pauses.wall += time.monotonic() - _pauses.began
        _pauses.cpu += time.process_time() - cpu_began
        _pauses.depth = 0
        for listener in pause_listeners:
            listener(False)


def count_paused(seconds: float) -> None:
    """Count part of the current pause after all, such as time that another process worked."""
    _pauses.wall -= max(0.0, seconds)


def count_cpu(seconds: float) -> None:
    """Add the CPU time of a child process to this one's."""
    _pauses.cpu -= seconds


class Deadline:
    """A moment on the clock. It keeps its meaning when sent to another process."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else now() + seconds

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - now())

    @property
    def expired(self) -> bool:
        return now() >= self._end

    def within(self, seconds: float) -> "Deadline":
        """The earlier of this deadline and `seconds` from now."""
        return Deadline(min(self.remaining, seconds))

    def share(self, fraction: float) -> "Deadline":
        """A deadline after a positive fraction of the remaining time."""
        return Deadline(self.remaining * fraction)

    def __reduce__(self) -> tuple[Callable[[float], "Deadline"], tuple[float]]:
        # Monotonic clocks mean nothing on another machine, so a deadline travels as wall time.
        return _at_wall_time, (time.time() + self.remaining,)


def _at_wall_time(moment: float) -> Deadline:
    return Deadline(moment - time.time())
