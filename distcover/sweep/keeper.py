"""A script that reads a worker's output as it comes, and keeps only its start and its end.

It is a process of its own, so it keeps reading while compiled code holds the interpreter's lock,
and it outlives a worker that crashes or is killed: it then adds what it has to the task's note.
It imports only the standard library, to stay small.
"""

import json
import os
import select
import sys
import time
from contextlib import suppress

#: What a log keeps of each stream.
HEAD_BYTES, TAIL_BYTES = 4_000, 12_000
#: Starts the line that is added to a note.
REMAINS = "\n< "
#: Sent before the first output after each `take` is read, so a silent run needs no question.
HAS_OUTPUT = b"!"

_PIPE_BYTES = 1 << 20
_LOOK_SECONDS = 0.25


class Excerpt:
    """The start and the end of a stream."""

    def __init__(self) -> None:
        self._head, self._tail, self._size = b"", b"", 0

    def add(self, data: bytes) -> None:
        room = HEAD_BYTES - len(self._head)
        self._head += data[:room]
        self._tail = (self._tail + data[room:][-TAIL_BYTES:])[-TAIL_BYTES:]
        self._size += len(data)

    def take(self) -> str:
        """The text so far, which is then forgotten."""
        skipped = self._size - len(self._head) - len(self._tail)
        gap = f"\n[{skipped:,} bytes left out]\n".encode() if skipped else b""
        text = (self._head + gap + self._tail).decode(errors="replace")
        self._head, self._tail, self._size = b"", b"", 0
        return text


def peak_memory(process: int | str = "self") -> int | None:
    """The most bytes that a process has held since its peak was reset. Only Linux tells."""
    with suppress(OSError, ValueError, IndexError), open(f"/proc/{process}/status", "rb") as file:
        return int(file.read().partition(b"VmHWM:")[2].split(None, 1)[0]) * 1024
    return None


class _Keeper:
    def __init__(self, stdout: int, stderr: int) -> None:
        self._streams = {"stdout": (stdout, Excerpt()), "stderr": (stderr, Excerpt())}
        self._pipes, self._worker = [stdout, stderr], os.getppid()
        self._note, self._has_told = "", False

    def serve(self) -> None:
        """Obey `take` and `note PATH`, a line each, until the worker is gone."""
        peak, looked, orders = None, 0.0, b""
        while os.getppid() == self._worker:
            ready = select.select([0, *self._pipes], [], [], _LOOK_SECONDS)[0]
            if self._read() < HEAD_BYTES and 0 not in ready:
                # Let small prints gather, so that we do not wake for each.
                select.select([0], [], [], 0.002)
            if 0 in ready:
                if not (more := os.read(0, _PIPE_BYTES)):
                    break
                *lines, orders = (orders + more).split(b"\n")
                for line in lines:
                    self._obey(os.fsdecode(line))
            if self._note and time.monotonic() - looked > _LOOK_SECONDS / 2:
                peak, looked = peak_memory(self._worker) or peak, time.monotonic()
        remains = json.dumps({**self._take(), "peak_memory": peak})
        with suppress(OSError), open(os.open(self._note, os.O_WRONLY | os.O_APPEND), "w") as note:
            note.write(f"{REMAINS}{remains}\n")

    def _obey(self, order: str) -> None:
        if order == "take":
            self._tell(json.dumps(self._take()).encode() + b"\n")
            self._has_told = False
        else:
            self._note = order.removeprefix("note ")

    def _take(self) -> dict[str, str]:
        self._read()
        return {name: excerpt.take() for name, (_, excerpt) in self._streams.items()}

    def _read(self) -> int:
        size, ready = 0, select.select(self._pipes, [], [], 0)[0]
        if ready and not self._has_told:
            self._tell(HAS_OUTPUT)
            self._has_told = True
        for pipe, excerpt in self._streams.values():
            if pipe in ready:
                excerpt.add(data := os.read(pipe, _PIPE_BYTES))
                size += len(data)
        return size

    def _tell(self, data: bytes) -> None:
        with suppress(BrokenPipeError):
            while data:
                data = data[os.write(1, data) :]


if __name__ == "__main__":
    _Keeper(*map(int, sys.argv[1:])).serve()
