"""Catch what a run prints, for its row in `logs`."""

import ctypes
import json
import os
import select
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from distcover.sweep import keeper

#: The text of `stdout` and `stderr`.
Output = dict[str, str]


class Capture:
    """A worker's output, down to its compiled code and its children, by way of a `keeper`."""

    def __init__(self) -> None:
        (out, self._stdout), (err, self._stderr) = os.pipe(), os.pipe()
        self._unread = [out, err]
        self._flush_c_streams = ctypes.CDLL(None).fflush
        self._has_output = False
        self._start()

    @contextmanager
    def during_task(self, note: Path) -> Iterator[None]:
        """If the worker dies in this block, what has not been taken is added to its note."""
        if self._keeper.poll() is not None:
            self._start()
        self._order(b"note " + os.fsencode(note))
        self.take()
        usual = os.dup(1), os.dup(2)
        os.dup2(self._stdout, 1)
        os.dup2(self._stderr, 2)
        try:
            yield
        finally:
            for number, descriptor in enumerate(usual, 1):
                os.dup2(descriptor, number)
                os.close(descriptor)
            self._order(b"note ")

    def take(self) -> Output:
        """What has been printed since the last call."""
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError):
                stream.flush()
        self._flush_c_streams(None)
        # In this order: the keeper says that there is output before it empties the pipes.
        if not (self._has_output or _is_ready(self._unread) or _is_ready([self._replies])):
            return {}
        self._order(b"take")
        reply = b""
        while b"\n" not in reply and (more := os.read(self._replies, 1 << 20)):
            reply += more
        line, _, rest = reply.lstrip(keeper.HAS_OUTPUT).partition(b"\n")
        self._has_output = bool(rest)
        return dict(json.loads(line or b"{}"))

    def _start(self) -> None:
        self._keeper = subprocess.Popen(
            [sys.executable, "-I", "-S", keeper.__file__, *map(str, self._unread)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pass_fds=self._unread,
            # Ray kills a dead worker's whole process group.
            start_new_session=True,
        )
        assert self._keeper.stdin and self._keeper.stdout
        self._orders, self._replies = self._keeper.stdin.fileno(), self._keeper.stdout.fileno()

    def _order(self, line: bytes) -> None:
        with suppress(BrokenPipeError):
            os.write(self._orders, line + b"\n")


class Echo:
    """What Python prints in this process, which also still shows, as a debugger needs."""

    def __init__(self) -> None:
        self._streams: dict[str, Any] = {"stdout": _Tee(sys.stdout), "stderr": _Tee(sys.stderr)}

    @contextmanager
    def during_run(self) -> Iterator[None]:
        self.take()
        with redirect_stdout(self._streams["stdout"]), redirect_stderr(self._streams["stderr"]):
            yield

    def take(self) -> Output:
        return {name: stream.excerpt.take() for name, stream in self._streams.items()}


class _Tee:
    def __init__(self, stream: Any) -> None:
        self._stream, self.excerpt = stream, keeper.Excerpt()

    def write(self, text: str) -> int:
        self.excerpt.add(text.encode(errors="backslashreplace"))
        return int(self._stream.write(text) or 0)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _is_ready(descriptors: list[int]) -> bool:
    # A worker may have more files open than `select` can number.
    poll = select.poll()
    for descriptor in descriptors:
        poll.register(descriptor, select.POLLIN)
    return bool(poll.poll(0))
